//! The equations as the balances of a system.

use super::Checker;
use super::elliptic::SPREADS;
use super::samples::State;
use crate::expr::{Derivative, Expr, Field, Var};
use crate::geometry::Region;
use crate::language::fault::{Fault, Outcome};
use crate::language::parse::Label;
use crate::problem::Balance;

impl Checker<'_, '_> {
    pub(super) fn balances(&mut self) -> Outcome<Vec<Balance>> {
        let line = &self.written.equations[0];
        let [residual] = &line.exprs[..] else {
            return Err(Fault::new(
                line.span,
                format!("this gives {} equations for one unknown", line.exprs.len()),
            ));
        };
        let balance = self.balance(residual, line.span)?;
        let balances = vec![self.oriented(balance, Field::U, line.span)?];
        self.divide_boundary(&balances)?;
        let what = if self.evaluator.program.has(Label::Equation) { "a term of the equation" } else { "`f`" };
        let Balance { flux, source, .. } = &balances[0];
        self.check_integrable(source, line.span, what)?;
        for expr in flux.iter().chain([source]) {
            self.refuse_jump_in_u(expr, Region::Interior, line.span, what)?;
        }
        self.check_finite(&flux.iter().cloned().sum(), Region::Interior, line.span, "the flux")?;
        Ok(balances)
    }

    /// The level of a field is that of its guess, or else of the first value that it has on the boundary.
    pub(super) fn typical_state(&self) -> State {
        let written = self.written;
        let fixed = |condition: &Expr| {
            let mut unknowns = condition.vars().into_iter().filter(|var| var.is_unknown());
            let (Some(var @ Var::Field(_, Derivative::Value)), None) = (unknowns.next(), unknowns.next())
            else {
                return None;
            };
            Some((var, Expr::from(var) - condition / condition.partial(var)))
        };
        let guesses = written.guesses.iter().map(|(var, guess)| (*var, guess.expr.clone()));
        let on_boundary = written.conditions.iter().flat_map(|line| &line.exprs).filter_map(fixed);
        let default = written.g.iter().map(|g| (Field::U.value(), g.expr.clone()));
        let level = |(var, data): (Var, Expr)| {
            let data = data.substitute(|var| matches!(var, Var::Normal(_)).then(|| 0.0.into()));
            let (_, level) = self.samples.values_with(&data, Region::Interior, |_| 0.0).next()?;
            level.value.is_finite().then_some((var, level.value))
        };
        State {
            levels: guesses.chain(on_boundary).chain(default).filter_map(level).collect(),
            spread: SPREADS[0],
        }
    }

    /// For each field.
    pub(super) fn guesses(&self, fields: usize) -> Outcome<Vec<Option<Expr>>> {
        let mut guesses = vec![None; fields];
        for (var, guess) in &self.written.guesses {
            self.check_finite(&guess.expr, Region::Interior, guess.span, "the guess")?;
            if let Some(field) = var.field() {
                guesses[field.index()] = Some(guess.expr.clone());
            }
        }
        Ok(guesses)
    }
}
