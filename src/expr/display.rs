//! Expressions as text, for people.

use std::fmt;

use super::{Binary, Derivative, Expr, Field, Op, Unary, Var};

/// A graph can stand for an exponentially long text, so longer parts are elided.
const LONGEST: usize = 400;
const ATOM: u8 = 9;

impl Expr {
    /// The text with coordinates named as in a `dim`-dimensional script.
    pub fn text(&self, dim: usize) -> String {
        let (text, _) = self.fold(|_, op: Op<&(String, u8)>| {
            let (text, binding) = render(op, dim);
            if text.len() <= LONGEST {
                return (text, binding);
            }
            (text.chars().take(LONGEST / 2).chain(" …".chars()).collect(), 0)
        });
        text
    }
}

fn render(op: Op<&(String, u8)>, dim: usize) -> (String, u8) {
    let wrap = |(text, binding): &(String, u8), least| match *binding < least {
        true => format!("({text})"),
        false => text.clone(),
    };
    match op {
        Op::Const(c) => (number(c), if c < 0.0 { 5 } else { ATOM }),
        Op::Var(v) => (name(v, dim), ATOM),
        Op::Unary(Unary::Neg, a) => (format!("-{}", wrap(a, 6)), 5),
        Op::Unary(Unary::Not, a) => (format!("not {}", wrap(a, 4)), 3),
        Op::Unary(f, a) => (format!("{}({})", format!("{f:?}").to_lowercase(), a.0), ATOM),
        Op::Select(c, a, b) => (format!("if {} then {} else {}", c.0, wrap(a, 1), b.0), 0),
        Op::Binary(f, a, b) => {
            let (sign, binding, left, right) = match f {
                Binary::Or => (" or ", 1, 1, 1),
                Binary::And => (" and ", 2, 2, 2),
                Binary::Less => (" < ", 4, 5, 5),
                Binary::LessEq => (" <= ", 4, 5, 5),
                Binary::Equal => (" == ", 4, 5, 5),
                Binary::Add => (" + ", 5, 5, 5),
                Binary::Sub => (" - ", 5, 5, 6),
                Binary::Mul => ("*", 6, 6, 6),
                Binary::Div => ("/", 6, 6, 7),
                Binary::Pow => ("^", 8, ATOM, 8),
                Binary::Atan2 | Binary::Min | Binary::Max => {
                    return (format!("{}({}, {})", format!("{f:?}").to_lowercase(), a.0, b.0), ATOM);
                }
            };
            (format!("{}{sign}{}", wrap(a, left), wrap(b, right)), binding)
        }
    }
}

/// Seven significant digits.
fn number(c: f64) -> String {
    let rounded: f64 = format!("{c:.6e}").parse().unwrap_or(c);
    if c == 0.0 || (1e-4..1e7).contains(&c.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

fn name(var: Var, dim: usize) -> String {
    let axis = |i: usize| match i {
        0..3 if dim <= 3 => ["x", "y", "z"][i].to_string(),
        _ => format!("x{}", i + 1),
    };
    match var {
        Var::X(i) => axis(i),
        Var::Normal(i) => format!("normal_{}", axis(i)),
        Var::Number(k) => format!("number{}", k + 1),
        Var::Term(k) => format!("term{}", k + 1),
        Var::Field(field, derivative) => {
            let u = match field {
                Field::Primal(_) => "u",
                // In three dimensions z is a coordinate.
                Field::Adjoint(_) if dim == 3 => "Z",
                Field::Adjoint(_) => "z",
            };
            match derivative {
                Derivative::Value => u.to_string(),
                Derivative::D(i) => format!("{u}_{}", axis(i)),
                Derivative::Dn => format!("dn({u})"),
                Derivative::DD(i, j) => format!("{u}_{}{}", axis(i), axis(j)),
                Derivative::Laplacian => format!("laplace({u})"),
                Derivative::Higher => format!("{u}'''"),
            }
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text(2))
    }
}
