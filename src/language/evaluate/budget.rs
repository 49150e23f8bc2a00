use crate::expr::Expr;
use crate::language::fault::{Fault, Outcome, Span};
use crate::settings::limits::{EXPANDED_SIZE, EXPANSION_STEPS};

/// Bounds the work of writing a script out, because a few lines can stand for a huge expression.
#[derive(Default)]
pub struct Budget {
    steps: usize,
    size: usize,
    spent: bool,
}

impl Budget {
    pub fn spend(&mut self, steps: usize, span: Span) -> Outcome<()> {
        self.steps += steps;
        self.check(span)
    }

    /// Pays in advance for so many passes over `expr`.
    pub fn visit(&mut self, expr: &Expr, passes: usize, span: Span) -> Outcome<()> {
        self.check(span)?;
        self.spend(Expr::nodes([expr]).len() * passes, span)
    }

    /// Counts `expr` as a part of the problem.
    pub fn admit(&mut self, expr: &Expr, span: Span) -> Outcome<()> {
        self.check(span)?;
        self.size += Expr::nodes([expr]).len();
        self.check(span)
    }

    fn check(&mut self, span: Span) -> Outcome<()> {
        let cause = if self.size > EXPANDED_SIZE {
            format!("written out, the problem has more operations than the limit of {EXPANDED_SIZE}")
        } else if self.steps > EXPANSION_STEPS {
            format!("writing this out takes more steps than the limit of {EXPANSION_STEPS}")
        } else {
            return Ok(());
        };
        if std::mem::replace(&mut self.spent, true) {
            return Err(Fault::already_reported());
        }
        Err(Fault::new(span, cause)
            .help("nested functions and repeated derivatives multiply an expression's size"))
    }
}
