//! The equation in the form −∇·(a∇u) + N(x, u, ∇u) − f = 0, however the script arranges it.

use super::Checker;
use super::identity::vanishes;
use super::poles::Zeros;
use super::samples::holds_u;
use super::written::Formula;
use crate::expr::{Derivative, Expr, Field, Var};
use crate::geometry::Region;
use crate::language::fault::{Fault, Outcome, Span, point_text, short_text};

use crate::language::summands::summands;

const CLASS: &str = "equations have the form `-div(a*grad(u)) + N = f`, with a smooth a > 0 that depends on the position \
                     alone, and N in the position, `u` and `grad(u)`";

impl Checker<'_, '_> {
    /// a, and N − f.
    pub(super) fn equation(&mut self) -> Outcome<(Expr, Expr)> {
        let written = self.written;
        let Some(Formula { expr, span }) = &written.equation else {
            if let Some(f) = &written.f {
                self.check_integrable(&f.expr, f.span, "`f`")?;
            }
            return Ok((1.0.into(), written.f.as_ref().map_or(0.0.into(), |f| -&f.expr)));
        };
        let coefficient = self.laplacian_coefficient(expr, *span)?;
        self.check_finite(&coefficient, Region::Interior, *span, "the diffusion coefficient")?;
        let negative =
            self.samples.values(&coefficient, Region::Interior).next().is_some_and(|(_, c)| c.value < 0.0);
        let (diffusion, residual) =
            if negative { (-coefficient, expr.clone()) } else { (coefficient, -expr) };
        self.refuse_jump(
            &diffusion,
            *span,
            "the diffusion coefficient",
            "the flux across the interface would be lost",
        )?;
        self.check_positive(&diffusion, *span)?;
        let lower_order = self.lower_order(&residual, &diffusion, *span)?;
        self.check_integrable(&lower_order, *span, "a term of the equation")?;
        self.refuse_jump_in_u(&lower_order, Region::Interior, *span, "a term of the equation")?;
        Ok((diffusion, lower_order))
    }

    /// c, where the second derivatives in `residual` come to c Δu.
    fn laplacian_coefficient(&mut self, residual: &Expr, span: Span) -> Outcome<Expr> {
        let outside = |cause: &str| Err(Fault::new(span, cause).help(CLASS));
        let vars: Vec<Var> = residual.vars().into_iter().filter(|&var| is_above_first_order(var)).collect();
        self.evaluator.budget.visit(residual, vars.len(), span)?;
        let mut diagonal = vec![Expr::from(0.0); self.domain.dim()];
        for var in vars {
            match (var, residual.partial(var)) {
                (Var::Field(_, Derivative::DD(i, j)), coefficient) if i == j => diagonal[i] = coefficient,
                // All higher derivatives are one variable, so terms in it may cancel only in seeming.
                (Var::Field(_, Derivative::Higher), _) => {
                    return outside("the equation has derivatives of third or higher order");
                }
                (_, coefficient) if vanishes(&coefficient) => {}
                _ => {
                    return outside(
                        "the equation has mixed second derivatives, so its diffusion is not a scalar",
                    );
                }
            }
        }
        if diagonal.iter().all(vanishes) {
            return outside("the equation has no second derivatives of `u`");
        }
        if !diagonal.iter().all(|other| vanishes(&(other - &diagonal[0]))) {
            return outside(
                "the second derivatives of `u` have different coefficients, so the diffusion is not a scalar",
            );
        }
        self.evaluator.budget.visit(&diagonal[0], diagonal[0].vars().len(), span)?;
        match without(&diagonal[0], |var| Field::U.owns(var)) {
            coefficient if holds_u(&coefficient) => outside("the diffusion coefficient depends on `u`"),
            coefficient => Ok(coefficient),
        }
    }

    fn check_positive(&self, diffusion: &Expr, span: Span) -> Outcome<()> {
        let fault = |x: &[f64], value: f64| {
            let (x, value) = (point_text(x), short_text(value));
            let cause = format!(
                "the diffusion coefficient must be finite, of one sign and never zero, but it comes to {value} at {x}"
            );
            Err(Fault::new(span, cause).help(CLASS))
        };
        for region in self.domain.regions() {
            let mut values = self.samples.values(diffusion, region);
            if let Some((x, a)) = values.find(|(_, a)| !(a.value > a.noise() && a.value.is_finite())) {
                return fault(x, if a.is_negligible() { 0.0 } else { a.value });
            }
        }
        let zeros = Zeros::new(diffusion, &self.domain, &self.samples);
        match zeros.and_then(|zeros| Some(zeros.tidied(&zeros.find()?.1))) {
            Some(x) => fault(&x, 0.0),
            None => Ok(()),
        }
    }

    /// −aΔu + rest is −∇·(a∇u) + ∇a·∇u + rest.
    fn lower_order(&mut self, residual: &Expr, diffusion: &Expr, span: Span) -> Outcome<Expr> {
        let dim = self.domain.dim();
        let mut rest = residual.substitute(|var| is_above_first_order(var).then(|| 0.0.into()));
        self.evaluator.budget.visit(diffusion, dim, span)?;
        let slopes = diffusion.grad(dim);
        self.evaluator.budget.visit(&rest, 2 * dim, span)?;
        let (mut cancelled, mut convection) = (Vec::new(), Vec::new());
        for (i, slope) in slopes.iter().enumerate() {
            let coefficient = rest.partial(Field::U.d(i)) + slope;
            if vanishes(&coefficient) {
                cancelled.push(Field::U.d(i));
            } else {
                self.refuse_jump(
                    &coefficient,
                    span,
                    "the coefficient of `grad(u)`",
                    "the adjoint would hold a delta",
                )?;
                convection.extend((!slope.is_zero()).then(|| slope * Field::U.d(i)));
            }
        }
        // Whether the equation has an energy is read from the variables that remain.
        rest = rest.substitute(|var| cancelled.contains(&var).then(|| 0.0.into()));
        for term in convection {
            let mut terms = summands(&rest);

            match terms.iter().position(|other| *other == -&term) {
                Some(opposite) => drop(terms.remove(opposite)),
                None => terms.push(term),
            }
            rest = terms.into_iter().sum();
        }
        Ok(without(&rest, |var| var == Field::U.value()))
    }
}

fn is_above_first_order(var: Var) -> bool {
    matches!(var, Var::Field(_, Derivative::DD(..) | Derivative::Higher))
}

/// `expr` without those of the chosen variables that cancel in it.
pub fn without(expr: &Expr, chosen: impl Fn(Var) -> bool) -> Expr {
    // The slope alone would miss a step, and the change alone a small term beside a large one.
    let cancels = |&var: &Var| {
        let moved = || expr.substitute(|other| (other == var).then(|| 1.0.into()));
        vanishes(&expr.partial(var)) && vanishes(&(expr - moved()))
    };
    let idle: Vec<Var> = expr.vars().into_iter().filter(|&var| chosen(var)).filter(cancels).collect();
    if idle.is_empty() {
        expr.clone()
    } else {
        expr.substitute(|var| idle.contains(&var).then(|| 1.0.into()))
    }
}
