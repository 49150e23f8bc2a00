//! Directed segments and arcs in the plane, each run through as t goes from 0 to 1.

use std::f64::consts::{PI, TAU};

use super::vector::{Real, cross, distance, dot, minus};
use crate::expr::Unary;

#[derive(Clone, Copy, Debug)]
pub enum Curve {
    Segment([f64; 2], [f64; 2]),
    /// From the angle `start`, through the signed angle `turn`.
    Arc {
        center: [f64; 2],
        radius: f64,
        start: f64,
        turn: f64,
    },
}

impl Curve {
    pub fn at<T: Real>(&self, t: T) -> [T; 2] {
        match *self {
            Self::Segment(a, b) => [0, 1].map(|i| t.affine(b[i] - a[i], a[i])),
            Self::Arc { center, radius, start, turn } => {
                let unit = direction(t.affine(turn, start));
                [0, 1].map(|i| unit[i].affine(radius, center[i]))
            }
        }
    }

    /// The unit normal to the right.
    pub fn normal<T: Real>(&self, t: T) -> [T; 2] {
        match *self {
            Self::Segment(a, b) => [b[1] - a[1], a[0] - b[0]].map(|n| (n / self.length()).into()),
            Self::Arc { start, turn, .. } => {
                direction(t.affine(turn, start)).map(|n| n * turn.signum().into())
            }
        }
    }

    pub fn length(&self) -> f64 {
        match self {
            Self::Segment(a, b) => distance(a, b),
            Self::Arc { radius, turn, .. } => radius * turn.abs(),
        }
    }

    /// The piece from `from` to `to`, which may run backwards.
    pub fn between(&self, from: f64, to: f64) -> Self {
        match *self {
            Self::Segment(_, b) => {
                let at = |t| if t == 1.0 { b } else { self.at(t) };
                Self::Segment(at(from), at(to))
            }
            Self::Arc { center, radius, start, turn } => {
                Self::Arc { center, radius, start: start + from * turn, turn: (to - from) * turn }
            }
        }
    }

    /// The t of the point nearest to `p`.
    pub fn nearest(&self, p: [f64; 2]) -> f64 {
        let t = match *self {
            Self::Segment(a, b) => dot(&minus(p, a), &minus(b, a)) / dot(&minus(b, a), &minus(b, a)),
            Self::Arc { center, start, turn, .. } => {
                let [x, y] = minus(p, center);
                0.5 + ((y.atan2(x) - start - turn / 2.0 + PI).rem_euclid(TAU) - PI) / turn
            }
        };
        t.clamp(0.0, 1.0)
    }

    pub fn distance(&self, p: [f64; 2]) -> f64 {
        distance(&self.at(self.nearest(p)), &p)
    }

    /// Where two curves cross or touch, and the ends of a stretch that they share.
    pub fn crossings(&self, other: &Self, tol: f64) -> Vec<[f64; 2]> {
        let (a, b) = (self.bounds(), other.bounds());
        if a[0] > b[1] + tol || b[0] > a[1] + tol || a[2] > b[3] + tol || b[2] > a[3] + tol {
            return Vec::new();
        }
        let shared = |p: &[f64; 2]| self.distance(*p) <= tol && other.distance(*p) <= tol;
        let ends = [self.at(0.0), self.at(1.0), other.at(0.0), other.at(1.0)];
        let mut points: Vec<_> = ends.into_iter().filter(shared).collect();
        // Segments that meet at an end cross nowhere else, and a shallow crossing is ill-conditioned.
        if points.is_empty() || !matches!((self, other), (Self::Segment(..), Self::Segment(..))) {
            points.extend(self.carrier_crossings(other, tol).into_iter().filter(shared));
        }
        points
    }

    /// The least and greatest x, then y, of the segment or the whole circle.
    fn bounds(&self) -> [f64; 4] {
        match *self {
            Self::Segment(a, b) => [a[0].min(b[0]), a[0].max(b[0]), a[1].min(b[1]), a[1].max(b[1])],
            Self::Arc { center: [x, y], radius, .. } => [x - radius, x + radius, y - radius, y + radius],
        }
    }

    /// Where the whole lines or circles meet; if they miss, a point that the caller rejects.
    fn carrier_crossings(&self, other: &Self, tol: f64) -> Vec<[f64; 2]> {
        // The ends of the chord at the signed distance `offset` from the centre along the unit `n`.
        let chord = |center: [f64; 2], radius: f64, n: [f64; 2], offset: f64, touching: bool| {
            let half = if touching { 0.0 } else { ((radius - offset) * (radius + offset)).root() };
            let end = |h: f64| [center[0] + offset * n[0] - h * n[1], center[1] + offset * n[1] + h * n[0]];
            vec![end(half), end(-half)]
        };
        match (*self, *other) {
            (Self::Segment(a, b), Self::Segment(c, d)) => {
                vec![self.at(cross(minus(c, a), minus(d, c)) / cross(minus(b, a), minus(d, c)))]
            }
            (Self::Segment(a, _), Self::Arc { center, radius, .. }) => {
                let n = self.normal(0.0);
                let offset = dot(&minus(a, center), &n);
                chord(center, radius, n, offset, (offset.abs() - radius).abs() <= tol)
            }
            (Self::Arc { .. }, Self::Segment(..)) => other.carrier_crossings(self, tol),
            (Self::Arc { center: a, radius: r, .. }, Self::Arc { center: b, radius: s, .. }) => {
                let d = distance(&a, &b);
                if d <= tol {
                    return Vec::new();
                } else if r > s {
                    return other.carrier_crossings(self, tol);
                }
                let offset = ((d - s) * (d + s) + r * r) / (2.0 * d);
                let touching = (d - r - s).abs() <= tol || (d + r - s).abs() <= tol;
                let offset = if touching { r.copysign(offset) } else { offset };
                chord(a, r, minus(b, a).map(|x| x / d), offset, touching)
            }
        }
    }
}

pub fn direction<T: Real>(angle: T) -> [T; 2] {
    [angle.apply(Unary::Cos), angle.apply(Unary::Sin)]
}
