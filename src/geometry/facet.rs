//! Planes and quadrics in up to three dimensions, and bounded pieces of them.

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

    fn offset(&self, x: &Point) -> Point {
        [0, 1, 2].map(|i| x[i] - self.origin[i])
    }
}

fn dot(a: &Point, b: &Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
