//! Expressions as text, as a script would write them.

use std::f64::consts::PI;
use std::fmt;

use super::{Binary, Derivative, Expr, Op, Unary, Var};

/// A graph can stand for an exponentially long text, so longer parts are elided.
const LONGEST: usize = 1000;
const ATOM: u8 = 9;

impl Expr {
    /// The text in `dim` dimensions of space, with u for any field and z for any adjoint.
    pub fn text(&self, dim: usize) -> String {
        self.text_with(&|var| var.text(dim, if var.is_adjoint() { "z" } else { "u" }))
    }

    pub fn text_with(&self, name: &dyn Fn(Var) -> String) -> String {
        let (text, _) = self.fold(|_, op: Op<&(String, u8)>| {
            let (text, binding) = render(op, name);
            if text.len() <= LONGEST {
                return (text, binding);
            }
            (text.chars().take(LONGEST / 2).chain(" …".chars()).collect(), 0)
        });
        text
    }
}

fn render(op: Op<&(String, u8)>, name: &dyn Fn(Var) -> String) -> (String, u8) {
    let wrap = |(text, binding): &(String, u8), least| match *binding < least {
        true => format!("({text})"),
        false => text.clone(),
    };
    match op {
        Op::Const(c) if c < 0.0 => (format!("-{}", number(-c).0), 5),
        Op::Const(c) => number(c),
        Op::Var(v) => (name(v), ATOM),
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
            // A leading sign covers a whole product, so it needs no brackets.
            let left = if binding == 6 && a.0.starts_with('-') && !a.0.contains(' ') { 5 } else { left };
            let binding = if left == 5 { binding.min(5) } else { binding };
            (format!("{}{sign}{}", wrap(a, left), wrap(b, right)), binding)
        }
    }
}

/// To twelve digits, which hides round-off, or as a short multiple of π.
fn number(c: f64) -> (String, u8) {
    let rounded = |c: f64, digits: usize| format!("{c:.0$e}", digits - 1).parse().unwrap_or(c);
    let plain = |c: f64| if c == 0.0 || (1e-4..1e7).contains(&c) { format!("{c}") } else { format!("{c:e}") };
    match rounded(c / PI, 12) {
        1.0 => ("pi".into(), ATOM),
        multiple if multiple.is_normal() && multiple == rounded(multiple, 4) => (plain(multiple) + "*pi", 6),
        _ => (plain(rounded(c, 12)), ATOM),
    }
}

impl Var {
    /// In `dim` dimensions of space, where its field has the name `u`.
    pub fn text(self, dim: usize, u: &str) -> String {
        let axis = |i: usize| match i {
            _ if i == dim => "t".into(),
            0..3 if dim <= 3 => ["x", "y", "z"][i].to_string(),
            _ => format!("x{}", i + 1),
        };
        match self {
            Var::X(i) => axis(i),
            Var::Normal(i) => format!("normal[{}]", i + 1),
            Var::Number(k) => format!("number{}", k + 1),
            Var::Term(k) => format!("term{}", k + 1),
            Var::Symbol(symbol) => format!("{symbol:?}"),
            Var::Field(_, Derivative::Value) => u.into(),
            Var::Field(_, Derivative::D(i)) if i == dim => format!("dt({u})"),
            Var::Field(_, Derivative::D(i)) => format!("diff({u}, {})", axis(i)),
            Var::Field(_, Derivative::Dn) => format!("dn({u})"),
            Var::Field(_, Derivative::DD(i, j)) => format!("diff({u}, {}, {})", axis(i), axis(j)),
            Var::Field(_, Derivative::Laplacian) => format!("laplace({u})"),
            Var::Field(_, Derivative::Higher) => format!("{u}'''"),
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text(3))
    }
}
