//! Whether an expression is zero by algebra alone.
//!
//! Samples of the domain could miss a narrow term. So each function that can be narrow counts as an
//! unknown of its own, and what remains is tested at random values.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Arithmetic, Binary, Derivative, Expr, Op, Rounded, Unary, Var};

impl Expr {
    pub fn vanishes(&self) -> bool {
        self.is_zero() || (0..3).all(|trial| at_random(self, trial).is_negligible())
    }

    /// The same, given that the normal is a unit vector in `dim` dimensions.
    pub fn vanishes_on_boundary(&self, dim: usize) -> bool {
        if !self.depends_on(|var| matches!(var, Var::Normal(_))) {
            return self.vanishes();
        }
        // Stereographic projection covers the sphere with rational functions.
        let square: Expr = (1..dim).map(|i| Expr::from(Var::Normal(i)).pow(2.0)).sum();
        let on_sphere = |var| match var {
            Var::Normal(0) => Some((Expr::from(1.0) - &square) / (&square + 1.0)),
            Var::Normal(_) => Some(Expr::from(var) * 2.0 / (&square + 1.0)),
            _ => None,
        };
        let reflected = |var| on_sphere(var).map(|component| -component);
        self.substitute(on_sphere).vanishes() && self.substitute(reflected).vanishes()
    }

    /// Without those of the chosen variables that cancel.
    pub fn without(&self, chosen: impl Fn(Var) -> bool) -> Expr {
        // A zero takes its whole term away, but a field's value may well divide.
        let rest = |var| Expr::from(f64::from(!matches!(var, Var::Field(_, Derivative::D(_)))));
        // The slope alone would miss a step, and the change alone a small term beside a large one.
        let cancels = |&var: &Var| {
            let moved = || self.substitute(|other| (other == var).then(|| rest(var)));
            self.partial(var).vanishes() && (self - moved()).vanishes()
        };
        let idle: Vec<Var> = self.vars().into_iter().filter(|&var| chosen(var)).filter(cancels).collect();
        match idle.is_empty() {
            true => self.clone(),
            false => self.substitute(|var| idle.contains(&var).then(|| rest(var))),
        }
    }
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
