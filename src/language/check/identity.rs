//! Whether an expression is zero by algebra alone.
//!
//! Samples of the domain could miss a narrow term. So each function that can be narrow counts as an
//! unknown of its own, and what remains is tested at random values.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::rounded::Rounded;
use crate::expr::{Arithmetic, Binary, Expr, Op, Unary};

pub fn vanishes(expr: &Expr) -> bool {
    expr.is_zero() || (0..3).all(|trial| at_random(expr, trial).is_negligible())
}

fn at_random(expr: &Expr, trial: u64) -> Rounded {
    expr.fold(|node, operands: Op<&Rounded>| match (node.op(), operands) {
        (_, Op::Const(c)) => Rounded::constant(c),
        (_, Op::Unary(f @ (Unary::Neg | Unary::Sin | Unary::Cos), a)) => Rounded::unary(f, a),
        (_, Op::Binary(f @ (Binary::Add | Binary::Sub | Binary::Mul | Binary::Div), a, b)) => {
            Rounded::binary(f, a, b)
        }
        (Op::Binary(_, _, exponent), Op::Binary(Binary::Pow, a, b)) if is_small_integer(exponent) => {
            Rounded::binary(Binary::Pow, a, b)
        }
        _ => Rounded::constant(arbitrary((node, trial))),
    })
}

fn is_small_integer(expr: &Expr) -> bool {
    expr.as_constant().is_some_and(|c| c.fract() == 0.0 && c.abs() <= 8.0)
}

/// A number between 0.25 and 0.75 that depends on `key` alone.
pub fn arbitrary(key: impl Hash) -> f64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    0.25 + 0.5 * (hasher.finish() as f64 / u64::MAX as f64)
}
