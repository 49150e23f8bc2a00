//! Convection that takes coercivity away.
//!
//! Where the flow enters through a part without Dirichlet data, or leaves a point in every direction, the
//! operator can have an eigenvalue like e^(−Péclet). Its eigenfunctions have layers that no small basis
//! resolves, and a network can then have a tiny residual far from the solution.

use crate::expr::{Expr, Field, Unary, Var};
use crate::geometry::Region;
use crate::network::{Fields, Network};
use crate::train::Context;

/// The least values, over the coarsest rules, of the coefficients of the operator's symmetric part.
pub struct Flow<'a> {
    context: &'a Context,
    fields: Fields<'a>,
    b: Vec<Expr>,
    /// The greatest |b| / a.
    pub rate: f64,
}

impl<'a> Flow<'a> {
    pub fn new(context: &'a Context, u: &'a Network) -> Self {
        let (equation, fields) = (&context.problem.equation, Fields::primal(&context.engine, u));
        let mut flow = Self { context, fields, b: equation.convection(Field::U, context.dim()), rate: 0.0 };
        let speed = flow.b.iter().map(|b| b.pow(2.0)).sum::<Expr>().apply(Unary::Sqrt);
        flow.rate = flow.least(&-(speed / &equation.diffusion), 0).abs();
        flow
    }

    /// The least value of `expr` on the k-th region.
    pub fn least(&self, expr: &Expr, k: usize) -> f64 {
        let values = || self.fields.column(expr, &self.context.rules()[k]);
        expr.as_constant().unwrap_or_else(|| values().into_iter().fold(f64::MAX, f64::min))
    }

    fn diameter(&self) -> f64 {
        let (low, high) = self.context.problem.domain.bounds();
        low.iter().zip(high).map(|(low, high)| (high - low).powi(2)).sum::<f64>().sqrt()
    }

    pub fn peclet(&self) -> f64 {
        self.rate * self.diameter()
    }

    /// The wavenumbers below which the interior and the boundary make the form negative, when it takes this
    /// `share` of the convection and is weighted by e^(−2 β·x).
    pub fn adverse(&self, share: f64, beta: &[f64]) -> [f64; 2] {
        let (equation, dim) = (&self.context.problem.equation, self.context.dim());
        let (a, b) = (&equation.diffusion, &self.b);
        let tilt: Expr = beta.iter().zip(b).map(|(&beta, b)| (b - a * beta) * beta).sum();
        let inside = (equation.reaction(Field::U) - Expr::div(b) * (0.5 * share) + tilt) / a;
        let on_part = |(k, &part): (usize, &Region)| {
            let robin = equation.residual(part, Field::U, dim).partial(Field::U.value());
            let outflow: Expr = (0..dim).map(|i| &b[i] * Var::Normal(i)).sum();
            let across: Expr =
                beta.iter().enumerate().map(|(i, &beta)| Expr::from(Var::Normal(i)) * beta).sum();
            -self.least(&((robin + outflow * (0.5 * share)) / a - across.apply(Unary::Abs)), k)
        };
        let parts = self
            .context
            .regions
            .iter()
            .enumerate()
            .skip(1)
            .filter(|(_, part)| !equation.is_dirichlet(**part));
        // A flow along a wall crosses it by round-off.
        let boundary = parts.map(on_part).filter(|&k| k > 1e-9 * self.rate).fold(0.0, f64::max);
        [(-self.least(&inside, 0)).max(0.0).sqrt(), boundary]
    }

    /// A bound on the amplification that needs no eigenfunction. `harmless` is the wavenumber that diffusion
    /// outweighs.
    pub fn amplification(&self, harmless: f64) -> f64 {
        let (context, equation) = (self.context, &self.context.problem.equation);
        // A weight that falls along the mean flow restores coercivity where the flow sweeps the whole domain.
        let mean: Vec<f64> = self.b.iter().map(|b| context.mean(self.fields, b, 0)).collect();
        let length = mean.iter().map(|b| b * b).sum::<f64>().sqrt() * self.diameter();
        let restores = |&fall: &f64| {
            let [inside, boundary] =
                self.adverse(1.0, &mean.iter().map(|b| fall * b / length).collect::<Vec<_>>());
            inside <= harmless && boundary == 0.0
        };
        let swept = [0.0, 0.5, 1.0, 2.0, 4.0].into_iter().filter(|_| length > 0.0).find(restores);
        // A positive reaction bounds the response by the maximum principle.
        let reaction = self.least(&(equation.reaction(Field::U) / &equation.diffusion), 0);
        let damped = (reaction > 0.0 && self.adverse(0.0, &[])[1] == 0.0)
            .then(|| (1.0 + self.rate.powi(2) / reaction).powi(2));
        [swept.map(|fall| (2.0 * fall).exp()), damped]
            .into_iter()
            .flatten()
            .fold(self.peclet().min(100.0).exp(), f64::min)
    }
}
