//! The adjoint problem and the weights of η, from Green's identity.
//!
//! With L e = −∇·(a∇e) + b·∇e + c e, the equation linearised at u, and J′e = ∫ j e + ∮ (p e + q ∂ₙe),
//! any z with L*z = −∇·(a∇z) − ∇·(b z) + c z = j gives
//!
//! J′e = ∫ z L e + ∮ (q + a z) ∂ₙe + ∮ (p − a ∂ₙz − b·n z) e.
//!
//! On each part the primal condition fixes one combination of e and ∂ₙe. The adjoint condition removes the other.

use super::{Condition, Equation, Goal, ScalarProblem, Term};
use crate::expr::{Expr, Field, Var};
use crate::geometry::Region;

const U: Field = Field::U;
const Z: Field = Field::Z;

/// The adjoint of one goal. u stands for the function at which it is linearised.
#[derive(Clone, Debug)]
pub struct Adjoint {
    /// For z, without the point sources.
    pub equation: Equation,
    /// Point sources and their weights.
    pub poles: Vec<(Vec<f64>, Expr)>,
    /// On each part, η integrates the primal residual times minus this.
    part_weights: Vec<Expr>,
    /// The weight of ∇u in the goal, where it jumps. Its divergence would be a layer that no network
    /// can match, so the adjoint leaves it out and the error bar takes it in.
    pub neglected: Vec<Expr>,
}

impl Adjoint {
    /// `weights` are ∂J/∂term.
    pub fn new(problem: &ScalarProblem, goal: &Goal, weights: &[Expr]) -> Self {
        let (primal, dim) = (&problem.equation, problem.dim());
        let (a, b, z) = (&primal.diffusion, primal.convection(U, dim), Expr::from(Z.value()));
        let along_normal = |v: &[Expr]| (0..dim).map(|i| &v[i] * Var::Normal(i)).sum::<Expr>();

        let interior = goal.integrand(Region::Interior, weights);
        let mut flow: Vec<Expr> = (0..dim).map(|i| interior.partial(U.d(i))).collect();
        let mut neglected = vec![Expr::from(0.0); dim];
        let data = Expr::hoist(&flow, |v| matches!(v, Var::Field(..) | Var::Term(_))).1;
        if data.iter().any(|part| problem.domain.find_jump(part).is_some()) {
            std::mem::swap(&mut flow, &mut neglected);
        }
        let j = interior.partial(U.value()) - divergence(&flow);
        let transport: Vec<Expr> = b.iter().map(|b| b * &z).collect();
        let lower_order = primal.reaction(U) * &z - divergence(&transport) - j;

        let (conditions, part_weights) = (primal.conditions.iter().enumerate())
            .map(|(part, condition)| {
                let integrand = goal.integrand(Region::Part(part), weights);
                let p = integrand.partial(U.value()) + along_normal(&flow);
                let q = integrand.partial(U.dn());
                let outflow = along_normal(&b) * &z - p;
                match condition {
                    Condition::Dirichlet(_) => (
                        Condition::Dirichlet(if q == *a { (-1.0).into() } else { -q / a }),
                        -(a * Z.dn() + outflow),
                    ),
                    Condition::Flux(h) => {
                        let weight = &z + q / a;
                        (Condition::Flux(outflow + h.partial(U.value()) * &weight), weight)
                    }
                }
            })
            .unzip();
        let poles = goal.terms.iter().zip(weights).filter_map(|(term, weight)| match term {
            Term::Point(at, _) => Some((at.clone(), weight.clone())),
            _ => None,
        });
        let equation = Equation { diffusion: a.clone(), lower_order, conditions };
        Self { equation, poles: poles.collect(), part_weights, neglected }
    }

    /// The adjoint for numeric weights.
    pub fn weighted(problem: &ScalarProblem, goal: &Goal, weights: &[f64]) -> Self {
        Self::new(problem, goal, &weights.iter().map(|&w| w.into()).collect::<Vec<Expr>>())
    }

    /// How the goal responds to a primal residual on a region.
    pub fn weight(&self, region: Region) -> Expr {
        match region {
            Region::Interior => Z.value().into(),
            Region::Part(part) => self.part_weights[part].clone(),
        }
    }

    /// The integrand of the strong estimator η on a region.
    pub fn strong(&self, problem: &ScalarProblem, region: Region) -> Expr {
        -(problem.equation.residual(region, U, problem.dim()) * self.weight(region))
    }
}

/// ∇·v, with Δu in place of the second derivatives of u where they add up to it, as they do for |∇u|².
fn divergence(v: &[Expr]) -> Expr {
    use crate::expr::Derivative::DD;
    let sum = Expr::div(v);
    let coefficient = |i| sum.partial(Var::Field(Field::U, DD(i, i)));
    let first = coefficient(0);
    if first.is_zero() || (1..v.len()).any(|i| coefficient(i) != first) {
        return sum;
    }
    sum.substitute(|var| matches!(var, Var::Field(_, DD(i, j)) if i == j).then(|| 0.0.into()))
        + first * U.laplacian()
}
