//! Scalar expressions as one shared graph: simplified as they are built, differentiated exactly,
//! and evaluated on numbers or tensors. Nothing here recurses, so depth cannot overflow the stack.

mod derivative;
mod display;
mod graph;
mod hoist;
mod interval;
mod op;
mod simplify;
mod tape;
mod tensor;
#[cfg(test)]
mod tests;
mod var;

pub use graph::Expr;
pub use interval::Interval;
pub use op::{Binary, Op, Unary};
pub use tape::{Arithmetic, Tape};
pub use var::{Derivative, Field, Var};
