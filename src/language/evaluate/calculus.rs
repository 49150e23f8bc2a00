//! Derivatives, each paid for and recorded.

use super::{Evaluator, Operand};
use crate::expr::{Derivative, Expr, Field, Var};
use crate::language::fault::{Outcome, Span};

impl Evaluator<'_> {
    fn derivatives(&mut self, expr: &Expr, axes: std::ops::Range<usize>, span: Span) -> Outcome<Vec<Expr>> {
        self.budget.visit(expr, axes.len() + 1, span)?;
        self.differentiated.push((expr.clone(), span));
        Ok(axes.map(|axis| expr.d(axis)).collect())
    }

    pub fn grad(&mut self, expr: &Expr, span: Span) -> Outcome<Vec<Expr>> {
        self.derivatives(expr, 0..self.dimension(span)?, span)
    }

    /// The terms of the Laplacian.
    pub fn second_derivatives(&mut self, expr: &Expr, span: Span) -> Outcome<Vec<Expr>> {
        let gradient = self.grad(expr, span)?;
        self.diagonal(&gradient, span)
    }

    pub(super) fn div(&mut self, operand: &Operand, span: Span) -> Outcome<Expr> {
        let (vector, dim) = (operand.vector()?, self.dimension(span)?);
        if vector.len() != dim {
            return Err(operand.is_not(&format!("a vector of {dim}, the domain's dimension")));
        }
        Ok(self.diagonal(&vector, span)?.into_iter().sum())
    }

    /// ∂vᵢ/∂xᵢ for each i.
    pub fn diagonal(&mut self, vector: &[Expr], span: Span) -> Outcome<Vec<Expr>> {
        vector.iter().enumerate().map(|(i, v)| Ok(self.derivatives(v, i..i + 1, span)?.remove(0))).collect()
    }

    /// It is taken on the boundary alone, where a jump in the interior does no harm.
    pub(super) fn dn(&mut self, expr: &Expr, span: Span) -> Outcome<Expr> {
        let dim = self.dimension(span)?;
        self.budget.visit(expr, dim + 2, span)?;
        let along_normal =
            |slope: &dyn Fn(usize) -> Expr| (0..dim).map(|i| slope(i) * Var::Normal(i)).sum::<Expr>();
        if expr.depends_on(|var| Field::U.owns(var) && var != Field::U.value()) {
            return Ok(along_normal(&|i| expr.d(i)));
        }
        Ok(along_normal(&|i| expr.partial(Var::X(i))) + expr.partial(Field::U.value()) * Field::U.dn())
    }

    /// `dot(k*grad(u), normal)` is written `k*dn(u)`.
    pub(super) fn dot(&mut self, a: &[Expr], b: &[Expr], span: Span) -> Outcome<Expr> {
        let is_normal =
            |v: &[Expr]| v.iter().cloned().eq((0..self.dim.unwrap_or(0)).map(|i| Var::Normal(i).into()));
        if let Some((flux, _)) = [(a, b), (b, a)].into_iter().find(|(_, other)| is_normal(other)) {
            let mut multiples = Vec::new();
            for (i, component) in flux.iter().enumerate() {
                self.budget.visit(component, 3, span)?;
                let factor = component.partial(Field::U.d(i));
                let rest = component.substitute(|var| (var == Field::U.d(i)).then(|| 0.0.into()));
                let is_linear = !factor.depends_on(|var| matches!(var, Var::Field(_, Derivative::D(_))));
                multiples.push((rest.is_zero() && is_linear).then_some(factor));
            }
            if let Some(factor) =
                multiples[0].as_ref().filter(|_| multiples.iter().all(|m| *m == multiples[0]))
            {
                return Ok(factor * Field::U.dn());
            }
        }
        Ok(a.iter().zip(b).map(|(a, b)| a * b).sum())
    }
}
