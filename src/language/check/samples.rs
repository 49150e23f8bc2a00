//! The fixed points at which a script's data is looked at.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::identity::arbitrary;
use super::rounded::Rounded;
use crate::expr::{Arithmetic, Binary, Expr, Field, Op, Tape, Unary, Var};
use crate::geometry::{Domain, Points, Region, Sequence};

pub struct Samples {
    /// Evenly spread points, then points just inside the boundary, where roots and logarithms fail first.
    interior: Points,
    parts: Vec<Points>,
    /// The longest side of the box around the domain.
    pub extent: f64,
}

impl Samples {
    pub fn new(domain: &Domain) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut draw = |region, n| domain.sample(region, n, Sequence::Sobol, &mut rng);
        let mut interior = draw(Region::Interior, 256);
        let each = (256 / domain.parts().max(1)).clamp(16, 64);
        let parts: Vec<Points> = (0..domain.parts()).map(|part| draw(Region::Part(part), each)).collect();
        let (low, high) = domain.bounds();
        let sides = || low.iter().zip(high).map(|(low, high)| high - low);
        let depth = 1e-6 * sides().fold(f64::INFINITY, f64::min);
        for (part, i) in parts.iter().flat_map(|part| (0..part.len()).map(move |i| (part, i))) {
            let x: Vec<f64> = part.at(i).iter().zip(part.normal_at(i)).map(|(x, n)| x - depth * n).collect();
            if domain.contains(&x) {
                interior.x.extend(x);
                interior.weight.push(0.0);
            }
        }
        Self { interior, parts, extent: sides().fold(0.0, f64::max) }
    }

    pub fn of(&self, region: Region) -> &Points {
        match region {
            Region::Interior => &self.interior,
            Region::Part(part) => &self.parts[part],
        }
    }

    /// Each point of the region, with the value of `expr` there. `u` takes arbitrary values.
    pub fn values<'s>(
        &'s self,
        expr: &Expr,
        region: Region,
    ) -> impl Iterator<Item = (&'s [f64], Rounded)> + use<'s> {
        let (points, tape) = (self.of(region), Tape::new([expr]));
        // A constant needs one look.
        let count = if expr.as_constant().is_some() { points.len().min(1) } else { points.len() };
        (0..count).map(move |i| (points.at(i), self.run(&tape, points, i, arbitrary)[0]))
    }

    pub fn run(&self, tape: &Tape, points: &Points, i: usize, field: impl Fn(Var) -> f64) -> Vec<Rounded> {
        tape.run(|var| match var {
            // A point on a slanted or round boundary is off it by the round-off of the domain's size.
            Var::X(axis) if !points.normal.is_empty() => {
                Rounded { value: points.at(i)[axis], size: points.at(i)[axis].abs() + 1e-3 * self.extent }
            }
            Var::X(axis) => Rounded::constant(points.at(i)[axis]),
            Var::Normal(axis) => Rounded { value: points.normal_at(i)[axis], size: 1.0 },
            _ => Rounded::constant(field(var)),
        })
    }
}

pub fn holds_u(expr: &Expr) -> bool {
    expr.depends_on(|var| Field::U.owns(var))
}

/// A function of the position alone, with arbitrary values for the rest.
pub fn frozen(expr: &Expr) -> Expr {
    expr.substitute(|var| (!matches!(var, Var::X(_))).then(|| arbitrary(var).into()))
}

/// `expr` with every operation on `u` made harmless, so that only its data can be undefined.
pub fn tamed(expr: &Expr) -> Expr {
    let (tamed, _) = expr.fold(|node, operands: Op<&(Expr, bool)>| {
        let on_u = operands.operands().any(|operand| operand.1);
        let tamed = match operands.map(|operand| operand.0.clone()) {
            Op::Var(var @ Var::Field(..)) => return (arbitrary(var).into(), true),
            _ if !on_u => node.clone(),
            Op::Unary(Unary::Neg, a) => -a,
            Op::Unary(f, a) if f != Unary::Not => a,
            Op::Binary(Binary::Pow, a, b) => a + b,
            Op::Binary(Binary::Div, a, b) if operands.operands().last().is_some_and(|divisor| divisor.1) => {
                a + b
            }
            op => Expr::new(op),
        };
        (tamed, on_u)
    });
    tamed
}
