//! One condition for each part of the boundary.

use super::equation::without;

use super::samples::holds_u;
use super::written::Formula;
use super::{Checker, is_gradient};
use crate::expr::{Derivative, Expr, Field, Unary, Var};
use crate::geometry::Region;
use crate::language::evaluate::Selection;
use crate::language::fault::{Fault, Outcome, Span, point_text};
use crate::problem::{Condition, Equation};

const FORMS: &str = "write `u = …`, or `dn(u) = …` with any expression in `u` on the right";

impl Checker<'_, '_> {
    pub(super) fn conditions(&mut self, diffusion: &Expr) -> Option<Vec<Condition>> {
        let written = self.written;
        let lines = &written.selections[..written.conditions.len()];
        let matched: Vec<_> =
            lines.iter().map(|selection| self.keep(|this| this.parts_of(selection))).collect();
        // A line that fails on one part would fail on its others too.
        let conditions =
            self.keep(|this| (0..this.domain.parts()).map(|part| this.condition(part, diffusion)).collect());
        let is_covered = (0..self.domain.parts()).all(|part| self.lines_on(part).next().is_some());
        if let Some(g) = written.g.as_ref().filter(|_| is_covered && !written.g_is_named) {
            let fault =
                Fault::new(g.span, "`g` has no effect, because the `on` lines cover the whole boundary");
            self.evaluator.faults.push(fault.into_warning());
        }
        conditions.filter(|_| matched.iter().all(Option::is_some))
    }

    /// The parts that a selection matches, which are at least one.
    pub(super) fn parts_of(&self, selection: &Selection) -> Outcome<Vec<usize>> {
        let is_this = |&k: &usize| self.written.selections[k].is(selection);
        let parts: Vec<usize> =
            (0..self.domain.parts()).filter(|&p| self.domain.selected_by(p).iter().any(is_this)).collect();
        if parts.is_empty() {
            let help = "a condition must hold along a piece of the boundary, not at single points; a shape must have a \
                        piece of the boundary in common with the domain";
            return Err(Fault::new(selection.span, "this matches no part of the boundary").help(help));
        }
        Ok(parts)
    }

    /// The `on` lines that claim a part.
    pub(super) fn lines_on(&self, part: usize) -> impl Iterator<Item = usize> {
        self.domain.selected_by(part).iter().copied().filter(|&k| k < self.written.conditions.len())
    }

    pub(super) fn part_name(&self, part: usize) -> String {
        let mut names: Vec<String> = Vec::new();
        let everywhere =
            |k: &usize| (0..self.domain.parts()).all(|part| self.domain.selected_by(part).contains(k));
        for &k in self.domain.selected_by(part).iter().filter(|k| !everywhere(k)) {
            let text = self.evaluator.text(self.written.selections[k].span);
            let name = text.split_whitespace().collect::<Vec<_>>().join(" ");
            if !names.contains(&name) {
                names.push(name);
            }
        }
        match (names.is_empty(), self.domain.parts()) {
            (true, 1) => "the whole boundary".into(),
            (true, _) => "the rest".into(),
            _ => names.join("; "),
        }
    }

    fn condition(&mut self, part: usize, diffusion: &Expr) -> Outcome<Condition> {
        let written = self.written;
        match self.lines_on(part).collect::<Vec<_>>()[..] {
            [] => {
                let Some(g) = &written.g else { return Ok(Condition::Dirichlet(0.0.into())) };
                self.evaluator.budget.visit(&g.expr, 2, g.span)?;
                let value = self.domain.tolerant(&g.expr);
                self.check_finite(&value, Region::Part(part), g.span, "`g`")?;
                Ok(Condition::Dirichlet(value))
            }
            [line] => self.classified(&written.conditions[line], part, diffusion),
            [first, second, ..] => {
                let x = point_text(self.samples.of(Region::Part(part)).at(0));
                let cause = format!("two `on` lines claim the same part of the boundary, around {x}");
                let fault = Fault::new(written.selections[second].span, cause)
                    .also(written.selections[first].span, "claimed here too");
                Err(fault.help("narrow one of them, for example with `and`"))
            }
        }
    }

    fn classified(&mut self, line: &Formula, part: usize, diffusion: &Expr) -> Outcome<Condition> {
        let (u, dn, region, span) = (Field::U.value(), Field::U.dn(), Region::Part(part), line.span);
        let residual = without(&self.on_part(&line.expr, part, span)?, |var| Field::U.owns(var));
        let refusal = |cause: String| Err(Fault::new(span, cause).help(FORMS));
        let (unknown, name) = match residual.vars() {
            vars if vars.contains(&dn) => (dn, "dn(u)"),
            vars if vars.contains(&u) => (u, "u"),
            _ => return refusal("this condition holds neither `u` nor `dn(u)`".into()),
        };
        let coefficient = without(&residual.partial(unknown), |var| Field::U.owns(var));
        if holds_u(&coefficient) {
            return refusal(format!(
                "this condition is not linear in `{name}`, with a coefficient that is free of `u`"
            ));
        }
        if let Some((x, _)) = self.samples.values(&coefficient, region).find(|(_, c)| c.is_negligible()) {
            return refusal(format!("the coefficient of `{name}` is zero at {}", point_text(x)));
        }
        self.refuse_jump_in_u(&residual, region, span, "this condition")?;
        let rest = residual.substitute(|var| (var == unknown).then(|| 0.0.into()));
        let data = match unknown == u {
            true => -rest / coefficient,
            false if coefficient == *diffusion => rest,
            false if coefficient == -diffusion => -rest,
            false => diffusion * rest / coefficient,
        };
        self.check_finite(&data, region, span, "the data of this condition")?;
        Ok(if unknown == u { Condition::Dirichlet(data) } else { Condition::Flux(data) })
    }

    /// `expr` on one part, in x, the normal, u and ∂ₙu.
    pub(super) fn on_part(&mut self, expr: &Expr, part: usize, span: Span) -> Outcome<Expr> {
        self.evaluator.budget.visit(expr, 16, span)?;
        let expr = self.domain.tolerant(expr);
        if !expr.depends_on(is_gradient) {
            return Ok(expr);
        }
        let dim = self.domain.dim();
        self.evaluator.budget.visit(&expr, 8 * dim, span)?;
        let normal = |i| Expr::from(Var::Normal(i));
        let slopes: Vec<Expr> = (0..dim).map(|i| expr.partial(Field::U.d(i))).collect();
        let along: Expr = slopes.iter().enumerate().map(|(i, slope)| slope * normal(i)).sum();
        let across =
            slopes.iter().enumerate().map(|(i, slope)| (slope - &along * normal(i)).apply(Unary::Abs));
        let mut tangential = self.samples.values(&across.sum(), Region::Part(part));
        if let Some((x, _)) = tangential.find(|(_, slope)| slope.value > slope.noise()) {
            let cause = format!("this holds a tangential derivative of `u` at {}", point_text(x));
            return Err(Fault::new(span, cause).help("on the boundary, only `u` and `dn(u)` are supported"));
        }
        Ok(expr.substitute(|var| match var {
            Var::Field(_, Derivative::D(i)) => Some(normal(i) * Field::U.dn()),
            _ => None,
        }))
    }

    /// Where nothing fixes the level of u, a constant can be added to any solution.
    pub(super) fn check_uniqueness(&self, equation: &Equation) -> Outcome<()> {
        let holds_value = |expr: &Expr| !expr.partial(Field::U.value()).is_zero();
        let is_free =
            |&part: &usize| matches!(&equation.conditions[part], Condition::Flux(h) if !holds_value(h));
        if holds_value(&equation.lower_order) || !(0..self.domain.parts()).any(|part| is_free(&part)) {
            return Ok(());
        }
        let components = self.domain.components();
        let Some(parts) = components.iter().find(|parts| parts.iter().all(is_free)) else { return Ok(()) };
        let place = parts
            .iter()
            .find_map(|&part| self.lines_on(part).next())
            .map(|line| self.written.conditions[line].span);
        let boundary = if components.len() == 1 {
            "the whole boundary"
        } else {
            "the whole boundary of one piece of the domain"
        };
        let cause = format!(
            "the solution is not unique, because {boundary} has Neumann conditions; and there is none unless the fluxes \
             are compatible with the source"
        );
        Err(Fault::new(place, cause).help(
            "fix `u` on a part, make one condition a Robin condition, or add a term in `u` to the equation",
        ))
    }
}
