//! Recognises any plane or quadric in up to three dimensions, by expanding it about a point.

use super::cut::Cut;
use super::facet::{Point, Surface};
use super::vector::{Frame, dot, unit};
use crate::expr::{Binary, Expr, Op, Unary, Var};

/// The zeros of `expr`, if it is a polynomial in x of at most the second degree. A single point is a
/// sphere without radius; a line in space, which divides nothing, is left out.
pub fn cuts(expr: &Expr, frame: &Frame) -> Option<Vec<Cut>> {
    let dim = frame.dim();
    let surface = surface(expr, frame)?;
    let steepness = dot(&surface.slope, &surface.slope).sqrt();
    if let Some((axis, at)) = surface.level() {
        return Some(vec![Cut::slab(dim, axis, f64::NEG_INFINITY, at)]);
    } else if surface.is_plane() {
        let normal: Vec<f64> = surface.slope[..dim].iter().map(|slope| slope / steepness).collect();
        let plane = Cut::Plane { normal, offset: -surface.at(&[0.0; 3]) / steepness };
        return Some(Vec::from_iter((steepness > 0.0).then_some(plane)));
    }
    let curved: Vec<(f64, Point)> = surface.principal().into_iter().filter(|axis| axis.0 != 0.0).collect();
    let &(first, direction) = curved.first()?;
    if steepness > 0.0 || curved.iter().any(|(value, _)| value * first < 0.0) {
        return Some(vec![Cut::Quadric(surface)]);
    }
    let radius_squared = -surface.constant / first;
    Some(match curved.len() {
        _ if radius_squared < 0.0 => Vec::new(),
        1 => {
            let plane = |side: f64| {
                let across: Expr = (0..dim).map(|i| (Expr::x(i) - surface.origin[i]) * direction[i]).sum();
                cuts(&(across - side * radius_squared.sqrt()), frame)
            };
            [plane(-1.0)?, plane(1.0)?].concat()
        }
        rank if rank == dim && (radius_squared == 0.0 || curved.iter().all(|(value, _)| *value == first)) => {
            vec![Cut::sphere(&surface.origin[..dim], radius_squared.abs().sqrt())]
        }
        _ if radius_squared == 0.0 => Vec::new(),
        _ => vec![Cut::Quadric(surface.scaled(first.signum()))],
    })
}

/// `expr` as a surface, with its origin at the centre if it has one.
pub fn surface(expr: &Expr, frame: &Frame) -> Option<Surface> {
    let dim = Some(frame.dim()).filter(|&dim| dim <= 3)?;
    let mut surface = expand(expr, [0.0; 3], dim)?;
    if surface.is_plane() {
        return Some(surface);
    }
    // Expanding anew, and not shifting the coefficients, keeps a small, far surface precise.
    let principal = surface.principal();
    for _ in 0..2 {
        let mut center = surface.origin;
        for (value, axis) in principal.iter().filter(|(value, _)| *value != 0.0) {
            let step = dot(axis, &surface.slope) / (2.0 * value);
            center = [0, 1, 2].map(|i| center[i] - step * axis[i]);
        }
        surface = expand(expr, center, dim)?;
    }
    let curvature = principal.iter().map(|(value, _)| value.abs()).fold(0.0, f64::max);
    if surface.slope.iter().all(|slope| slope.abs() <= curvature * frame.tol) {
        surface.slope = [0.0; 3];
    }
    Some(surface)
}

fn expand(expr: &Expr, origin: Point, dim: usize) -> Option<Surface> {
    let zero = Surface { origin, ..Surface::default() };
    let number = |s: &Surface| (s.is_plane() && s.slope == [0.0; 3]).then_some(s.constant);
    expr.fold(|_, op: Op<&Option<Surface>>| match op {
        Op::Const(constant) if constant.is_finite() => Some(Surface { constant, ..zero }),
        Op::Var(Var::X(i)) if i < dim => Some(Surface { slope: unit(i), constant: origin[i], ..zero }),
        Op::Unary(Unary::Neg, Some(a)) => Some(a.scaled(-1.0)),
        Op::Binary(f, Some(a), Some(b)) => match (f, number(a), number(b)) {
            (Binary::Add, ..) => Some(sum(a, b)),
            (Binary::Sub, ..) => Some(sum(a, &b.scaled(-1.0))),
            (Binary::Mul, Some(c), _) => Some(b.scaled(c)),
            (Binary::Mul, _, Some(c)) => Some(a.scaled(c)),
            (Binary::Mul, ..) => product(a, b),
            (Binary::Div, _, Some(c)) if c != 0.0 => Some(a.scaled(c.recip())),
            (Binary::Pow, _, Some(2.0)) => product(a, a),
            _ => None,
        },
        _ => None,
    })
}

fn sum(a: &Surface, b: &Surface) -> Surface {
    let add = |u: Point, v: Point| [0, 1, 2].map(|i| u[i] + v[i]);
    Surface {
        origin: a.origin,
        square: [0, 1, 2].map(|i| add(a.square[i], b.square[i])),
        slope: add(a.slope, b.slope),
        constant: a.constant + b.constant,
    }
}

fn product(a: &Surface, b: &Surface) -> Option<Surface> {
    let mixed = |i: usize, j: usize| (a.slope[i] * b.slope[j]).midpoint(a.slope[j] * b.slope[i]);
    (a.is_plane() && b.is_plane()).then(|| Surface {
        origin: a.origin,
        square: [0, 1, 2].map(|i| [0, 1, 2].map(|j| mixed(i, j))),
        slope: [0, 1, 2].map(|i| a.constant * b.slope[i] + b.constant * a.slope[i]),
        constant: a.constant * b.constant,
    })
}
