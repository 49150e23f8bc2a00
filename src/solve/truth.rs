//! Comparisons with a known answer. Nothing here feeds back into a run.

use crate::estimate::{Accuracy, Terms};
use crate::expr::{Expr, Field};
use crate::network::{Fields, Network};
use crate::problem::{Goal, Truth};
use crate::train::Context;

pub struct Known {
    exact: Option<Expr>,
    references: Vec<Option<f64>>,
}

impl Known {
    pub fn new(context: &Context, truth: &Truth) -> Self {
        let from_exact = |goal: &Goal| {
            let u = Network::exactly(context.dim(), truth.exact.clone()?);
            let terms = Terms::of(context, goal, &u, Accuracy { relative: 1e-13, budget: 100_000, seed: 1 });
            Some(Goal::evaluate(&goal.outer, &terms.values)).filter(|value| value.is_finite())
        };
        let references =
            context.problem.goals.iter().map(|goal| truth.reference.or_else(|| from_exact(goal))).collect();
        Self { exact: truth.exact.clone(), references }
    }

    pub fn reference(&self, goal: usize) -> Option<f64> {
        self.references[goal]
    }

    /// ‖exact − u‖ / ‖exact‖
    pub fn l2_error(&self, context: &Context, u: &Network) -> Option<f64> {
        let exact = self.exact.as_ref()?;
        let squares = [(exact - Field::U.value()).pow(2.0), exact.pow(2.0)];
        let integrand = |points: &_| Fields::primal(&context.engine, u).columns(&squares, points);
        let found = context.quadratures[0].integrate(
            &integrand,
            &|sizes| sizes.iter().map(|s| 1e-2 * s).collect(),
            50_000,
            1,
        );
        Some((found.value[0] / found.value[1]).sqrt()).filter(|error| error.is_finite())
    }
}
