//! Small helpers for points, and for formulas that run on both numbers and intervals.

use std::ops::{Add, Div, Mul, Sub};

use crate::expr::{Arithmetic, Binary, Interval, Tape, Unary, Var};

pub trait Real:
    Arithmetic
    + Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn apply(self, f: Unary) -> Self {
        Self::unary(f, &self)
    }

    fn with(self, f: Binary, c: f64) -> Self {
        Self::binary(f, &self, &c.into())
    }

    fn squared(self) -> Self {
        self.with(Binary::Pow, 2.0)
    }

    /// The square root of what only round-off can make negative.
    fn root(self) -> Self {
        self.with(Binary::Max, 0.0).apply(Unary::Sqrt)
    }

    /// `offset + slope * self`
    fn affine(self, slope: f64, offset: f64) -> Self {
        Self::from(offset) + self * slope.into()
    }
}

impl Real for f64 {}
impl Real for Interval {}

/// Runs a tape of x and the normal.
pub fn evaluate<T: Real>(tape: &Tape, x: &[T], normal: &[T]) -> Vec<T> {
    tape.run(|var| lookup(var, x, normal))
}

pub fn lookup<T: Real>(var: Var, x: &[T], normal: &[T]) -> T {
    let value = match var {
        Var::X(i) => x.get(i),
        Var::Normal(i) => normal.get(i),
        _ => None,
    };
    value.copied().unwrap_or(f64::NAN.into())
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `x + step * direction`
pub fn shifted(x: &[f64], direction: &[f64], step: f64) -> Vec<f64> {
    x.iter().zip(direction).map(|(x, d)| x + step * d).collect()
}

pub fn minus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

pub fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub fn cross3(a: &[f64; 3], b: &[f64; 3]) -> [f64; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

/// The direction of an axis of space.
pub fn unit(axis: usize) -> [f64; 3] {
    [0, 1, 2].map(|i| f64::from(i == axis))
}

/// With zeros on the axes that `x` lacks.
pub fn padded(x: &[f64]) -> [f64; 3] {
    [0, 1, 2].map(|i| x.get(i).copied().unwrap_or(0.0))
}

/// The distances from `x` to the points of a box.
pub fn distances(x: &[f64], low: &[f64], high: &[f64]) -> Interval {
    let square = |i: usize| Interval::new(low[i] - x[i], high[i] - x[i]).squared();
    (0..x.len()).map(square).fold(Interval::from(0.0), Add::add).root()
}

/// `low`, the `inner` values between the ends in order, and `high`; no two are within `gap`.
pub fn knots(low: f64, high: f64, inner: impl IntoIterator<Item = f64>, gap: f64) -> Vec<f64> {
    let mut all: Vec<f64> = inner.into_iter().filter(|&t| low + gap < t && t < high - gap).collect();
    all.sort_by(f64::total_cmp);
    all.dedup_by(|next, kept| *next - *kept <= gap);
    all.insert(0, low);
    all.push(high);
    all
}

/// The last number from `a` towards `b` at which `holds` is true, and the first at which it is not.
pub fn bisect(mut a: f64, mut b: f64, holds: impl Fn(f64) -> bool) -> (f64, f64) {
    for _ in 0..56 {
        let middle = a.midpoint(b);
        if holds(middle) { a = middle } else { b = middle }
    }
    (a, b)
}

/// The index whose value is the largest.
pub fn largest(indices: impl IntoIterator<Item = usize>, value: impl Fn(usize) -> f64) -> Option<usize> {
    indices.into_iter().map(|i| (i, value(i))).max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
}

pub fn direction<T: Real>(angle: T) -> [T; 2] {
    [angle.apply(Unary::Cos), angle.apply(Unary::Sin)]
}

/// A box, with zeros on the axes that it lacks.
pub fn boxed(x: &[Interval]) -> [Interval; 3] {
    [0, 1, 2].map(|i| x.get(i).copied().unwrap_or(0.0.into()))
}
