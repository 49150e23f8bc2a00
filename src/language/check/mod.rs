//! From a program to a problem that is known to be well posed, and its settings.

mod boundary;
mod data;
mod equation;
mod exact;
mod goals;
mod identity;
mod jumps;
mod poles;
mod rounded;
mod samples;
mod written;

use super::evaluate::Evaluator;
use super::fault::{Fault, Faults, Outcome};
use super::resolve::Dependencies;
use super::{Case, Script};
use crate::expr::{Derivative, Var};
use crate::geometry::Domain;
use crate::problem::{Equation, Problem, System, Truth};
use crate::settings::{Setting, Settings};
use samples::Samples;
use written::Written;

pub fn case(script: &Script) -> Result<Case, Faults> {
    let mut evaluator = Evaluator::new(&script.program, &script.sources);
    match checked(script, &mut evaluator) {
        Some(case) if evaluator.faults.errors() == 0 => Ok(case),
        _ => Err(evaluator.faults),
    }
}

/// Each step reports all that it can, and a later one runs only on sound input.
fn checked(script: &Script, evaluator: &mut Evaluator) -> Option<Case> {
    let dependencies = Dependencies::new(evaluator.program, &mut evaluator.faults);
    if evaluator.faults.errors() > 0 {
        return None;
    }
    let written = Written::evaluate(evaluator, &dependencies)?;
    let problem = Checker::new(evaluator, &written).and_then(|checker| checker.problem());

    let settings = Settings::from_keys(&written.keys);
    let no_energy = problem.as_ref().and_then(|(problem, ..)| why_no_energy(problem));
    for conflict in settings.conflicts(written.shape.dim(), no_energy) {
        let places = conflict.keys.iter().filter_map(|key| script.program.keys.get(key.as_str()));
        let labels = places.map(|entry| (entry.value.span, "")).collect();
        evaluator.faults.push(Fault {
            cause: conflict.cause,
            labels,
            help: Some(conflict.help),
            warning: conflict.warning,
        });
    }

    let (problem, truth, part_names) = problem?;
    let title = match written.keys.get("title") {
        Some(Setting::Text(title)) => title.clone(),
        _ => script.default_title(),
    };
    let warnings = evaluator.faults.0.iter().filter(|fault| fault.warning);
    let warnings = warnings.map(|warning| script.error(vec![warning.clone()]).to_string()).collect();
    Some(Case { title, problem, truth, settings, warnings, part_names })
}

fn why_no_energy(problem: &Problem) -> Option<&'static str> {
    (!problem.has_energy()).then_some("a term in `grad(u)` makes this one unsymmetric")
}

fn is_gradient(var: Var) -> bool {
    matches!(var, Var::Field(_, Derivative::D(_)))
}

/// The checks that need the domain.
struct Checker<'c, 'a> {
    evaluator: &'c mut Evaluator<'a>,
    written: &'c Written,
    domain: Domain,
    samples: Samples,
}

impl<'c, 'a> Checker<'c, 'a> {
    fn new(evaluator: &'c mut Evaluator<'a>, written: &'c Written) -> Option<Self> {
        let selectors: Vec<_> =
            written.selections.iter().map(|selection| selection.selector.clone()).collect();
        let domain = Domain::new(written.shape.clone(), &selectors);
        let domain = evaluator.faults.keep(domain.map_err(|cause| Fault::new(written.shape_span, cause)))?;
        Some(Self { evaluator, written, samples: Samples::new(&domain), domain })
    }

    fn keep<T>(&mut self, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        if self.evaluator.faults.is_full() {
            return None;
        }
        let outcome = step(self);
        self.evaluator.faults.keep(outcome)
    }

    fn problem(mut self) -> Option<(Problem, Truth, Vec<String>)> {
        let written = self.written;
        self.keep(|this| this.refuse_lost_deltas("the expression that is differentiated here"))?;
        let interior = self.keep(Self::equation);
        let conditions = interior.as_ref().and_then(|(diffusion, _)| self.conditions(diffusion));
        let goals: Vec<_> = written.goals.iter().map(|goal| self.keep(|this| this.goal(goal))).collect();
        self.keep(Self::check_features);

        let ((diffusion, lower_order), conditions) = (interior?, conditions?);
        let equation = Equation { diffusion, lower_order, conditions };
        self.keep(|this| this.check_uniqueness(&equation));
        self.keep(|this| this.check_exact(&equation));
        let part_names = (0..self.domain.parts()).map(|part| self.part_name(part)).collect();
        let truth = Truth {
            exact: written.exact.as_ref().map(|exact| exact.expr.clone()),
            reference: written.reference,
        };
        let goals = goals.into_iter().collect::<Option<_>>()?;
        let system = System::of(&equation, self.domain.dim());
        Some((Problem { domain: self.domain, system, equation: Some(equation), goals }, truth, part_names))
    }
}
