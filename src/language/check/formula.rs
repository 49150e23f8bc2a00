//! Expressions with the place where the script has them.

use crate::expr::Expr;
use crate::language::evaluate::WrittenTerm;
use crate::language::fault::Span;

#[derive(Clone, Debug)]
pub struct Formula {
    pub expr: Expr,
    pub span: Span,
}

/// Left side minus right side, for each component.
pub struct Line {
    pub exprs: Vec<Expr>,
    pub span: Span,
}

pub struct WrittenGoal {
    pub name: String,
    /// In `Var::Term`, which counts this goal's terms.
    pub outer: Formula,
    pub terms: Vec<WrittenTerm>,
}
