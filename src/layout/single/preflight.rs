//! What can be seen to be hopeless before any training.

use crate::estimate::Stability;
use crate::expr::Field;
use crate::geometry::Region;
use crate::layout::Refusal;
use crate::network::{Engine, Network};
use crate::problem::{ScalarProblem, Term};
use crate::settings::{Precision, Settings};
use crate::train::Context;

fn refuse(key: &'static str, cause: String, help: impl Into<String>) -> Result<(), Refusal> {
    Err(Refusal::new(key, cause, help))
}

/// Refuses, with the cause and the key concerned, what cannot be solved: a problem without a unique
/// solution, or a tolerance beyond the precision.
pub fn preflight(problem: &ScalarProblem, settings: &Settings) -> Result<(), Refusal> {
    let (precision, reach, help) = match settings.primal.train.precision {
        Precision::F64 => ("f64", 1e-13, "use a tolerance of 1e-13 or more"),
        Precision::F32 => ("f32", 1e-7, "use a tolerance of 1e-7 or more, or train.precision = f64"),
    };
    if let Some(tolerance) = settings.tolerance.filter(|&tolerance| tolerance < reach) {
        return refuse(
            "tolerance",
            format!("a tolerance of {tolerance:e} is beyond the precision of {precision}"),
            help,
        );
    }
    for term in problem.goals.iter().flat_map(|goal| &goal.terms) {
        if let Term::Point(at, _) = term
            && let Some((parts, None)) = problem.domain.on_boundary(at)
            && !parts.iter().any(|&part| problem.equation.is_dirichlet(Region::Part(part)))
        {
            let cause = format!(
                "the adjoint of u at {at:?} needs the solid angle of the boundary there, which is not known"
            );
            return refuse(
                "goal",
                cause,
                "move the point onto a smooth piece of the boundary, or into the domain",
            );
        }
    }
    check_resonance(problem)
}

fn check_resonance(problem: &ScalarProblem) -> Result<(), Refusal> {
    let equation = &problem.equation;
    let damped = equation.reaction(Field::U).as_constant().is_some_and(|c| c >= 0.0);
    if damped || !problem.has_energy() || !equation.is_linear(Field::U) {
        return Ok(());
    }
    let context = Context::new(problem, Engine::on_cpu().clone());
    if !Stability::new(&context, &Network::exactly(problem.dim(), 0.0.into())).is_known {
        let cause = "the equation is at a resonance, so it has no unique solution".into();
        return refuse(
            "equation",
            cause,
            "zero is an eigenvalue of the operator with these boundary conditions; change the coefficient of u",
        );
    }
    Ok(())
}
