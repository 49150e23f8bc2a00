//! Each kind of line, evaluated for its place.

use super::place::Place;
use super::written::{Formula, Line, WrittenGoal};
use crate::expr::{Derivative, Expr, Op, Var};
use crate::geometry::Selector;
use crate::language::evaluate::{Evaluator, Extent, Operand, Selection, WrittenTerm};
use crate::language::fault::{Fault, Outcome, Span};
use crate::language::parse::{Node, Relation};

impl Evaluator<'_> {
    /// An equation keeps its slopes, which show what its flux is.
    fn placed(&mut self, expr: &Expr, span: Span, what: &str, place: Place) -> Outcome<Formula> {
        let expr = if place == Place::Equation { expr.clone() } else { self.expanded(expr) };
        let written_out = self.slopes.written_out(&expr);
        self.budget.admit(&written_out, span)?;
        match written_out.vars().into_iter().rev().find_map(|var| place.objection(var)) {
            Some((var, help)) => Err(Fault::new(span, format!("{what} cannot depend on {var}")).help(help)),
            None => Ok(Formula { expr, span }),
        }
    }

    pub(super) fn data(&mut self, name: &str, place: Place) -> Option<Formula> {
        let operand = self.value_of(self.program.position(name)?).ok()?;
        let formula =
            operand.scalar().and_then(|expr| self.placed(&expr, operand.span, &format!("`{name}`"), place));
        self.faults.keep(formula)
    }

    /// The two sides' components in pairs. Zero fits any size.
    fn sides(&mut self, relation: &Relation) -> Outcome<Vec<(Expr, Expr)>> {
        let operands = [self.evaluate(&relation.left)?, self.evaluate(&relation.right)?];
        let (mut left, mut right) = (operands[0].vector()?, operands[1].vector()?);
        let size = left.len().max(right.len());
        for side in [&mut left, &mut right].into_iter().filter(|side| side.len() == 1 && side[0].is_zero()) {
            side.resize(size, 0.0.into());
        }
        if left.len() != right.len() {
            let [left, right] = operands.each_ref().map(|operand| operand.value.kind());
            let cause = format!("the two sides differ in size: the left is {left}, and the right {right}");
            return Err(Fault::new(operands[1].span, cause).also(operands[0].span, ""));
        }
        Ok(left.into_iter().zip(right).collect())
    }

    pub(super) fn residual(&mut self, relation: &Relation, what: &str, place: Place) -> Outcome<Line> {
        let (sides, span) = (self.sides(relation)?, relation.span());
        let residual = |(left, right)| Ok(self.placed(&(left - right), span, what, place)?.expr);
        Ok(Line { exprs: sides.into_iter().map::<Outcome<Expr>, _>(residual).collect::<Outcome<_>>()?, span })
    }

    /// Adds a line `UNKNOWN = DATA` to those that are `known`.
    pub(super) fn assign(
        &mut self,
        line: &Relation,
        what: &str,
        known: &mut Vec<(Var, Formula)>,
    ) -> Outcome<()> {
        for (left, right) in self.sides(line)? {
            let &Op::Var(var @ (Var::Field(_, Derivative::Value) | Var::Number(_))) = left.op() else {
                let cause = format!("the left side of {what} must be an unknown alone");
                return Err(Fault::new(line.left.span, cause).help("write `u = …`"));
            };
            let formula = self.placed(&right, line.right.span, what, Place::Data)?;
            if let Var::Number(_) = var {
                Operand::number(&formula.expr, formula.span).constant()?;
            }
            if let Some((_, first)) = known.iter().find(|(other, _)| *other == var) {
                let fault = Fault::new(formula.span, format!("{what} for this unknown is given twice"));
                return Err(fault.also(first.span, "first given here").help("keep one of them"));
            }
            known.push((var, formula));
        }
        Ok(())
    }

    pub(super) fn part(&mut self, node: &Node) -> Outcome<Selection> {
        let operand = self.evaluate(node)?;
        let selection = self.selection(&operand)?;
        self.placed_selection(selection)
    }

    fn placed_selection(&mut self, mut selection: Selection) -> Outcome<Selection> {
        if let Selector::Condition(condition) = &mut selection.selector {
            *condition =
                self.placed(condition, selection.span, "the choice of a part", Place::BoundaryData)?.expr;
        }
        Ok(selection)
    }

    pub(super) fn goal(&mut self, position: usize) -> Outcome<WrittenGoal> {
        let (operand, name) =
            (self.value_of(position)?, self.program.definitions[position].name.text.clone());
        let outer = self.placed(&operand.scalar()?, operand.span, "a goal", Place::Goal)?;
        self.with_terms(name, outer)
    }

    pub(super) fn requirement(&mut self, name: String, line: &Relation) -> Outcome<WrittenGoal> {
        let residual = self.evaluate(&line.left)?.scalar()? - self.evaluate(&line.right)?.scalar()?;
        let outer = self.placed(&residual, line.span(), "a requirement", Place::Goal)?;
        self.with_terms(name, outer)
    }

    /// Gives a function of integrals and point values its own list of them.
    fn with_terms(&mut self, name: String, outer: Formula) -> Outcome<WrittenGoal> {
        let index = |var| if let Var::Term(k) = var { Some(k) } else { None };
        let used: Vec<usize> = outer.expr.vars().into_iter().filter_map(index).collect();
        let terms = used.iter().map(|&k| self.placed_term(self.terms[k].clone())).collect::<Outcome<_>>()?;
        let own = |var| Some(Var::Term(used.binary_search(&index(var)?).ok()?).into());
        Ok(WrittenGoal { name, outer: Formula { expr: outer.expr.substitute(own), ..outer }, terms })
    }

    fn placed_term(&mut self, term: WrittenTerm) -> Outcome<WrittenTerm> {
        let (what, place) = match term.extent {
            Extent::Boundary(_) => ("this integrand", Place::Boundary),
            Extent::Point(_) => ("this value", Place::Integrand),
            _ => ("this integrand", Place::Integrand),
        };
        let integrand = self.placed(&term.integrand, term.span, what, place)?.expr;
        let extent = match term.extent {
            Extent::Region(region, span) => {
                Extent::Region(self.placed(&region, span, "a region", Place::Data)?.expr, span)
            }
            Extent::Boundary(selection) => Extent::Boundary(self.placed_selection(selection)?),
            other => other,
        };
        Ok(WrittenTerm { integrand, extent, ..term })
    }
}
