//! Another layout's solution of the same problem, which takes the place of the adjoint networks.

use crate::expr::{Derivative, Expr, Field, Var};
use crate::geometry::Points;
use crate::layout::{Approximation, GoalEstimate};
use crate::network::Fields;

/// The step of the difference that gives ∂ₙz, against the domain's length. It only shapes a density.
const STEP: f64 = 1e-6;

pub struct Guide {
    pub goals: Vec<GoalEstimate>,
    pub solution: Box<dyn Approximation + Send + Sync>,
}

impl Guide {
    /// The guide's value and bar, so that η is the true error of `network_value`, up to that bar.
    pub(super) fn correct(&self, goal: usize, network_value: f64) -> GoalEstimate {
        let guide = self.goals[goal];
        GoalEstimate { network_value, eta: guide.value() - network_value, ..guide }
    }

    /// An expression that is affine in z and ∂ₙz, with the guide's adjoint for z.
    pub(super) fn evaluate(
        &self,
        goal: usize,
        expr: &Expr,
        fields: Fields,
        points: &Points,
        length: f64,
    ) -> Vec<f64> {
        let with = |value: f64, slope: f64| {
            expr.substitute(|var| match var {
                Var::Field(Field::Z, Derivative::Value) => Some(value.into()),
                Var::Field(Field::Z, Derivative::Dn) => Some(slope.into()),
                Var::Field(Field::Z, Derivative::D(i)) => Some(Expr::from(Var::Normal(i)) * slope),
                _ => None,
            })
        };
        let at = fields.columns(&[with(0.0, 0.0), with(1.0, 0.0), with(0.0, 1.0)], points);
        let step = STEP * length;
        let z = self.adjoint(goal, points, step);
        let deeper =
            if points.normal.is_empty() { z.clone() } else { self.adjoint(goal, points, 2.0 * step) };
        let value = |i: usize| {
            let slope = (z[i] - deeper[i]) / step;
            at[0][i] + (at[1][i] - at[0][i]) * z[i] + (at[2][i] - at[0][i]) * slope
        };
        (0..points.len()).map(value).map(|value| if value.is_finite() { value } else { 0.0 }).collect()
    }

    /// z at the points, with those of the boundary moved inward by `depth`.
    fn adjoint(&self, goal: usize, points: &Points, depth: f64) -> Vec<f64> {
        let mut x = points.x.clone();
        x.iter_mut().zip(&points.normal).for_each(|(x, normal)| *x -= depth * normal);
        self.solution.values(&x, None).adjoints.swap_remove(goal).swap_remove(0)
    }
}
