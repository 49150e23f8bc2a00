//! `exact` must solve the problem, or every error reported against it would be wrong.

use super::Checker;
use super::rounded::Rounded;
use super::written::Formula;
use crate::expr::{Derivative, Expr, Tape, Unary, Var};
use crate::geometry::Region;
use crate::language::fault::{Fault, Outcome, point_text, short_text};
use crate::problem::{Condition, Equation};

/// The share of the terms' size by which the two sides may differ.
const TOLERANCE: f64 = 1e-6;

struct Mismatch {
    x: String,
    found: String,
    wanted: String,
}

impl Checker<'_, '_> {
    pub(super) fn check_exact(&mut self, equation: &Equation) -> Outcome<()> {
        let written = self.written;
        let Some(Formula { expr: exact, span }) = &written.exact else { return Ok(()) };
        self.check_finite(exact, Region::Interior, *span, "`exact`")?;
        let gradient = self.evaluator.grad(exact, *span)?;
        let flux: Vec<Expr> = gradient.iter().map(|slope| &equation.diffusion * slope).collect();
        let second = self.evaluator.diagonal(&flux, *span)?;
        let help = "it solves no equation that a script can state; remove it, or correct it";
        self.refuse_lost_deltas("`exact` or its gradient").map_err(|fault| fault.help(help))?;
        let dn: Expr = gradient.iter().enumerate().map(|(i, slope)| slope * Var::Normal(i)).sum();
        let at_exact = |expr: &Expr| {
            expr.substitute(|var| match var {
                Var::Field(_, Derivative::Value) => Some(exact.clone()),
                Var::Field(_, Derivative::D(i)) => Some(gradient[i].clone()),
                Var::Field(..) => Some(dn.clone()),
                _ => None,
            })
        };

        let sides = [-second.iter().cloned().sum::<Expr>(), -at_exact(&equation.lower_order)];
        self.evaluator.budget.visit(&sides[0], 8, *span)?;
        let terms: Expr = second.iter().map(|term| term.apply(Unary::Abs)).sum();
        if let Some(Mismatch { x, found, wanted }) = self.mismatch(sides, Region::Interior, self.mean(&terms))
        {
            let cause = format!(
                "`exact` does not satisfy the equation: at {x} its diffusion term is {found}, and must be {wanted}"
            );
            let help = "check the sign: the default equation is `-laplace(u) = f`, and `f = -laplace(exact)` always fits it";
            return Err(Fault {
                help: written.equation.is_none().then(|| help.into()),
                ..Fault::new(*span, cause)
            });
        }

        let flux_size = self.mean(&flux.iter().map(|component| component.apply(Unary::Abs)).sum());
        let value_size = self.mean(exact);
        for (part, condition) in equation.conditions.iter().enumerate() {
            let (what, found, wanted, size) = match condition {
                Condition::Dirichlet(g) => ("it", exact.clone(), g.clone(), value_size),
                Condition::Flux(h) => ("its flux", &equation.diffusion * &dn, -at_exact(h), flux_size),
            };
            self.evaluator.budget.visit(&found, 2, *span)?;
            let sides = [self.domain.tolerant(&found), wanted];
            if let Some(Mismatch { x, found, wanted }) = self.mismatch(sides, Region::Part(part), size) {
                let cause = format!(
                    "`exact` does not meet the boundary condition: at {x} {what} is {found}, and must be {wanted}"
                );
                let fault = Fault::new(*span, cause);
                return Err(match self.lines_on(part).next() {
                    Some(line) => fault.also(written.conditions[line].span, "the condition"),
                    None => fault.help("`g = exact` takes the boundary data from it"),
                });
            }
        }
        Ok(())
    }

    /// Of |`expr`| over the domain.
    fn mean(&self, expr: &Expr) -> f64 {
        let weights = &self.samples.of(Region::Interior).weight;
        let spread =
            self.samples.values(expr, Region::Interior).zip(weights).filter(|(_, weight)| **weight > 0.0);
        let sizes: Vec<f64> =
            spread.map(|((_, number), _)| number.value.abs()).filter(|size| size.is_finite()).collect();
        sizes.iter().sum::<f64>() / sizes.len().max(1) as f64
    }

    /// The sample at which the two sides differ most, if they differ by more than is allowed.
    fn mismatch(&self, sides: [Expr; 2], region: Region, typical: f64) -> Option<Mismatch> {
        let (tape, points) = (Tape::new(&sides), self.samples.of(region));
        let gap = |values: &[Rounded]| (values[0].value - values[1].value).abs();
        let allowed =
            |values: &[Rounded]| values.iter().map(|v| TOLERANCE * v.value.abs() + v.noise()).sum::<f64>();
        let values = (0..points.len()).map(|i| (i, self.samples.run(&tape, points, i, |_| f64::NAN)));
        let wrong = values.filter(|(_, values)| gap(values) > allowed(values) + TOLERANCE * typical);
        let (i, values) = wrong.max_by(|a, b| gap(&a.1).total_cmp(&gap(&b.1)))?;
        let text = |number: Rounded| short_text(if number.is_negligible() { 0.0 } else { number.value });
        Some(Mismatch { x: point_text(points.at(i)), found: text(values[0]), wanted: text(values[1]) })
    }
}
