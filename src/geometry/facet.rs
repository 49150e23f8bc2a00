//! Planes and quadrics in up to three dimensions, and bounded pieces of them.

use super::vector::{dot, padded, unit};
use crate::expr::Interval;

/// A point, with zeros on the axes that the domain lacks.
pub type Point = [f64; 3];

/// The zeros of yᵀ `square` y + `slope`·y + `constant`, for y = x − `origin`. Its own origin keeps a small,
/// far surface precise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Surface {
    pub origin: Point,
    /// Symmetric.
    pub square: [Point; 3],
    pub slope: Point,
    pub constant: f64,
}

/// The part of a surface where none of the functions `within` is positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Facet {
    pub surface: Surface,
    pub within: Vec<Surface>,
    /// A box around it, whose ends may be infinite.
    pub low: Point,
    pub high: Point,
}

impl Surface {
    /// Positive on the side that `normal` points to.
    pub fn plane(through: Point, normal: Point) -> Self {
        Self { origin: through, slope: normal, ..Self::default() }
    }

    pub fn is_plane(&self) -> bool {
        self.square == [[0.0; 3]; 3]
    }

    pub fn at(&self, x: &Point) -> f64 {
        let y = self.offset(x);
        self.constant + (0..3).map(|i| y[i] * (self.slope[i] + dot(&self.square[i], &y))).sum::<f64>()
    }

    pub fn gradient(&self, x: &Point) -> Point {
        let y = self.offset(x);
        [0, 1, 2].map(|i| self.slope[i] + 2.0 * dot(&self.square[i], &y))
    }

    /// Negative inside the ellipsoid with these radii along the first axes.
    pub fn ellipsoid(center: &[f64], radii: &[f64]) -> Self {
        let largest = radii.iter().copied().fold(0.0, f64::max);
        let row = |i: usize| unit(i).map(|one| radii.get(i).map_or(0.0, |r| one * (largest / r).powi(2)));
        Self {
            origin: padded(center),
            square: [0, 1, 2].map(row),
            slope: [0.0; 3],
            constant: -largest * largest,
        }
    }

    /// The plane on which a coordinate is `at`, and that is positive towards `sign`.
    pub fn across(axis: usize, at: f64, sign: f64) -> Self {
        Self::plane(unit(axis).map(|one| one * at + 0.0), unit(axis).map(|one| one * sign + 0.0))
    }

    /// The planes around a box, but for its infinite ends.
    pub fn around(low: &[f64], high: &[f64]) -> Vec<Self> {
        let ends = (0..low.len()).flat_map(|i| [(i, low[i], -1.0), (i, high[i], 1.0)]);
        ends.filter(|end| end.1.is_finite()).map(|(axis, at, sign)| Self::across(axis, at, sign)).collect()
    }

    /// The axis and the coordinate of a plane on which that coordinate is constant.
    pub fn level(&self) -> Option<(usize, f64)> {
        let mut sloped = (0..3).filter(|&i| self.slope[i] != 0.0);
        let axis = sloped.next().filter(|_| sloped.next().is_none() && self.is_plane())?;
        Some((axis, self.origin[axis] - self.constant / self.slope[axis]))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let scale = |v: Point| v.map(|c| factor * c + 0.0);
        let constant = factor * self.constant + 0.0;
        Self { origin: self.origin, square: self.square.map(scale), slope: scale(self.slope), constant }
    }

    /// The eigenvalues of `square` and their directions, by Jacobi's rotations, which leave a diagonal
    /// matrix exact. Values that are only round-off are zero.
    pub fn principal(&self) -> [(f64, Point); 3] {
        const SWEEPS: usize = 6;
        let mut axes = [0, 1, 2].map(unit);
        let form = |a: &Point, b: &Point| dot(a, &self.square.map(|row| dot(&row, b)));
        for (i, j) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(3 * SWEEPS) {
            let (a, b) = (axes[i], axes[j]);
            if form(&a, &b) != 0.0 {
                let (sin, cos) =
                    ((2.0 * form(&a, &b) / (form(&a, &a) - form(&b, &b))).atan() / 2.0).sin_cos();
                axes[i] = [0, 1, 2].map(|k| cos * a[k] + sin * b[k]);
                axes[j] = [0, 1, 2].map(|k| cos * b[k] - sin * a[k]);
            }
        }
        let noise = 32.0 * f64::EPSILON * axes.iter().map(|a| form(a, a).abs()).fold(0.0, f64::max);
        axes.map(|a| (Some(form(&a, &a)).filter(|value| value.abs() > noise).unwrap_or(0.0), a))
    }

    /// A box around the points where it is not positive.
    pub fn extent(&self) -> [Interval; 3] {
        let mut extent = [Interval::new(f64::NEG_INFINITY, f64::INFINITY); 3];
        if let Some((axis, at)) = self.level() {
            extent[axis] = Interval::new(at, f64::INFINITY.copysign(-self.slope[axis]));
        } else if self.slope == [0.0; 3] && !self.is_plane() {
            let principal = self.principal();
            for i in (0..3).filter(|_| principal.iter().all(|(value, _)| *value >= 0.0)) {
                let leaning = principal.iter().filter(|(_, axis)| axis[i] != 0.0);
                let compliance: f64 = leaning.map(|(value, axis)| axis[i] * axis[i] / value).sum();
                let reach = ((-self.constant).max(f64::MIN_POSITIVE) * compliance).sqrt();
                extent[i] = Interval::new(self.origin[i] - reach, self.origin[i] + reach);
            }
        }
        extent
    }

    fn offset(&self, x: &Point) -> Point {
        [0, 1, 2].map(|i| x[i] - self.origin[i])
    }
}

impl Facet {
    /// All of a surface in `dim` dimensions.
    pub fn whole(surface: Surface, dim: usize) -> Self {
        let (inside, outside) = (surface.extent(), surface.scaled(-1.0).extent());
        let low = [0, 1, 2].map(|i| if i < dim { inside[i].low.max(outside[i].low) } else { 0.0 });
        let high = [0, 1, 2].map(|i| if i < dim { inside[i].high.min(outside[i].high) } else { 0.0 });
        Self { surface, within: Vec::new(), low, high }
    }

    /// A segment of the plane, positive on its right.
    pub fn segment(a: [f64; 2], b: [f64; 2]) -> Self {
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let along = [(b[0] - a[0]) / length, (b[1] - a[1]) / length, 0.0];
        let (a, b) = (padded(&a), padded(&b));
        Self {
            surface: Surface::plane(a, [along[1], 0.0 - along[0], 0.0]),
            within: vec![Surface::plane(a, along).scaled(-1.0), Surface::plane(b, along)],
            low: [0, 1, 2].map(|i| a[i].min(b[i])),
            high: [0, 1, 2].map(|i| a[i].max(b[i])),
        }
    }

    /// A facet of the plane, drawn out without end along z.
    pub fn extruded(mut self) -> Self {
        (self.low[2], self.high[2]) = (f64::NEG_INFINITY, f64::INFINITY);
        self
    }

    /// Its part where none of the `limits` is positive. That may be empty.
    pub fn clipped(mut self, limits: &[Surface]) -> Self {
        let own_axis = self.surface.level().map(|(axis, _)| axis);
        for limit in limits {
            for (i, extent) in limit.extent().into_iter().enumerate() {
                (self.low[i], self.high[i]) = (self.low[i].max(extent.low), self.high[i].min(extent.high));
            }
            // A parallel plane keeps all or nothing, as the box now shows.
            let parallel = limit.level().is_some_and(|(axis, _)| Some(axis) == own_axis);
            let itself = [1.0, -1.0].iter().any(|&sign| limit.scaled(sign) == self.surface);
            if !parallel && !itself && !self.within.contains(limit) {
                self.within.push(*limit);
            }
        }
        self
    }

    /// Continued by about `margin` beyond its rim.
    pub fn grown(mut self, margin: f64) -> Self {
        for limit in &mut self.within {
            let curvature = limit.principal().iter().map(|(value, _)| value.abs()).fold(0.0, f64::max);
            let steepness =
                dot(&limit.slope, &limit.slope).sqrt() + 2.0 * (curvature * limit.constant.abs()).sqrt();
            if limit.is_plane() {
                limit.origin = [0, 1, 2].map(|i| limit.origin[i] + margin * limit.slope[i] / steepness);
            } else {
                limit.constant -= margin * steepness;
            }
        }
        let own_axis = self.surface.level().map(|(axis, _)| axis);
        for i in (0..3).filter(|&i| Some(i) != own_axis) {
            (self.low[i], self.high[i]) = (self.low[i] - 2.0 * margin, self.high[i] + 2.0 * margin);
        }
        self
    }

    pub fn intervals(&self) -> [Interval; 3] {
        [0, 1, 2].map(|i| Interval::new(self.low[i], self.high[i]))
    }

    /// Whether its box comes within `tol` of another.
    pub fn meets(&self, low: &[f64], high: &[f64], tol: f64) -> bool {
        (0..low.len()).all(|i| self.low[i].max(low[i]) <= self.high[i].min(high[i]) + tol)
    }
}
