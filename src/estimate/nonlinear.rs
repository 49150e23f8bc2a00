//! What linearising the equation and the goal leaves out.
//!
//! Second differences stand in for second derivatives, because they also see a step or a kink in u.

use super::{Stability, Terms, integral};
use crate::expr::{Derivative, Expr, Field, Unary, Var};
use crate::geometry::{Points, Region};
use crate::network::Fields;
use crate::problem::{Adjoint, Goal};
use crate::train::Context;

/// The error is not spread evenly, so differences step this many times its root mean square.
const PEAK: f64 = 2.0;

/// Bounds on the root mean square of the primal error and of its gradient.
#[derive(Clone, Copy)]
pub struct Deviation {
    value: f64,
    gradient: f64,
}

impl Deviation {
    pub fn new(context: &Context, stability: &Stability, error: f64) -> Self {
        let gradient =
            stability.amplification * error / (stability.least_diffusion * context.volume()).sqrt();
        Self { value: stability.length * gradient, gradient }
    }

    /// Half the second difference of `expr`, summed over the ways in which u enters it.
    fn curvature(self, expr: &Expr) -> Expr {
        let step = |var| match var {
            Var::Field(_, Derivative::Value) => PEAK * self.value,
            // The energy does not control the normal derivative on the boundary, where the error is largest.
            Var::Field(_, Derivative::Dn) => 10.0 * PEAK * self.gradient,
            _ => PEAK * self.gradient,
        };
        let difference = |vars: &[Var]| {
            if expr.is_affine(|v| vars.contains(&v)) {
                return 0.0.into();
            }
            let moved =
                |sign: f64| expr.substitute(|v| vars.contains(&v).then(|| Expr::from(v) + sign * step(v)));
            (moved(1.0) + moved(-1.0) - expr * 2.0).apply(Unary::Abs) * 0.5
        };
        let u = Field::U.value();
        let slopes =
            expr.vars().into_iter().filter(|&v| Field::U.owns(v) && v != u && v != Field::U.laplacian());
        slopes
            .map(|slope| difference(&[slope]).combine(crate::expr::Binary::Max, difference(&[u, slope])))
            .sum::<Expr>()
            + difference(&[u])
    }

    /// The remainder of a region's share of J(u) + η.
    pub fn remainder(
        self,
        context: &Context,
        fields: Fields,
        goal: &Expr,
        adjoint: &Adjoint,
        rule: (Region, &Points),
    ) -> f64 {
        let (region, points) = rule;
        let residual = context.problem.equation.residual(region, Field::U, context.dim());
        let density =
            self.curvature(goal) + self.curvature(&residual) * adjoint.weight(region).apply(Unary::Abs);
        if density.is_zero() { 0.0 } else { integral(points, defined(fields.column(&density, points))) }
    }

    /// Kantorovich's test: one Newton step from here would shrink the error, so a solution is near.
    pub fn contracts(
        self,
        context: &Context,
        stability: &Stability,
        fields: Fields,
        points: &Points,
    ) -> bool {
        let density = self.curvature(&context.problem.equation.lower_order);
        density.is_zero() || {
            let mean_square =
                integral(points, defined(fields.column(&density, points)).map(|d| d * d)) / context.volume();
            mean_square.sqrt() / (PEAK * PEAK) * stability.length.powi(2) / stability.least_diffusion
                <= 0.25 * self.value
        }
    }

    /// The remainder of a goal that is a nonlinear function of its terms. `size` is that of u.
    pub fn outer_remainder(self, goal: &Goal, terms: &Terms, size: f64) -> f64 {
        let steps = goal.terms.iter().enumerate().filter(|(_, term)| term.depends_on_u()).map(|(k, term)| {
            let unit = if matches!(term, crate::problem::Term::Point(..)) { size } else { terms.moduli[k] };
            (k, PEAK * PEAK * unit * self.value / size)
        });
        let steps: Vec<(usize, f64)> = steps.collect();
        if goal.outer.is_affine(|v| steps.iter().any(|&(k, _)| v == Var::Term(k))) {
            return 0.0;
        }
        let at = |moves: &[(usize, f64)], sign: f64| {
            let mut values = terms.values.clone();
            moves.iter().for_each(|&(k, step)| values[k] += sign * step);
            Goal::evaluate(&goal.outer, &values)
        };
        let difference =
            |moves: &[(usize, f64)]| (at(moves, 1.0) + at(moves, -1.0) - 2.0 * at(&[], 0.0)).abs() / 2.0;
        let pairs = (0..steps.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let sum = steps
            .iter()
            .map(|&step| difference(&[step]))
            .chain(pairs.map(|(i, j)| difference(&[steps[i], steps[j]])));
        sum.map(|d| if d.is_finite() { d } else { 1e290 }).sum()
    }
}

/// A step may leave the range of a root or a logarithm where u nears the end of that range.
fn defined(values: Vec<f64>) -> impl Iterator<Item = f64> {
    let finite = values.iter().copied().filter(|v| !v.is_nan());
    let worst = finite.reduce(f64::max).unwrap_or(f64::MAX).min(1e140);
    values.into_iter().map(move |v| if v.is_finite() { v.min(worst) } else { worst })
}
