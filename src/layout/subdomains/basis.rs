//! The functions of one subdomain: products of Legendre polynomials, in a frame that fits it.

use faer::Mat;

use crate::partition::{AXES, Bounds, Rule, Site, dot};

/// The smaller network lacks this many degrees. Symmetry can make every other degree vanish.
pub const DEGREES_APART: usize = 2;
pub const MOST_DEGREE: usize = 16;
/// A subdomain whose points' correlation matrix has a smaller determinant lies aslant in its box, and fills
/// too little of it to tell the box's polynomials apart.
const ASLANT: f64 = 0.3;

/// The polynomials up to a total degree, the lowest first.
#[derive(Clone, Debug)]
pub struct Basis {
    pub degree: usize,
    pub axes: usize,
    /// The last axis, which is time, has that degree all to itself. Waves are stable only so.
    pub is_product: bool,
    pub powers: Vec<[usize; AXES]>,
}

/// The map ξ = `matrix` (x − `centre`), which takes a subdomain into about [−1, 1]ⁿ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub centre: Site,
    pub matrix: [Site; AXES],
}

impl Basis {
    pub fn new(axes: usize, degree: usize, is_product: bool) -> Self {
        let digits = |code: usize| std::array::from_fn(|i| code / (degree + 1).pow(i as u32) % (degree + 1));
        let mut powers: Vec<[usize; AXES]> = (0..(degree + 1).pow(axes as u32)).map(digits).collect();
        let empty = Self { degree, axes, is_product, powers: Vec::new() };
        powers.retain(|powers| empty.degree_of(powers) <= degree);
        powers.sort_by_key(|powers| empty.degree_of(powers));
        Self { powers, ..empty }
    }

    pub fn degree_of(&self, powers: &[usize; AXES]) -> usize {
        let apart = if self.is_product { powers[self.axes - 1] } else { 0 };
        apart.max(powers.iter().sum::<usize>() - apart)
    }

    pub fn len(&self) -> usize {
        self.powers.len()
    }

    /// Whether the smaller network has this function too.
    pub fn is_low(&self, function: usize) -> bool {
        self.degree_of(&self.powers[function]) + DEGREES_APART <= self.degree
    }

    /// A column for each function: its values at the points, and then, if there are more `channels`, its
    /// derivative along each axis. On a box the functions are orthogonal, with a mean square of 1.
    pub fn table(&self, frame: &Frame, x: &[Site], channels: usize) -> Mat<f64> {
        let (n, axes) = (x.len(), self.axes);
        let lines: Vec<Legendre> = (0..axes)
            .map(|axis| Legendre::new(self.degree, x.iter().map(|x| frame.along(axis, x))))
            .collect();
        let mut table = Mat::zeros(channels * n, self.len());
        let mut product = vec![0.0; n];
        for (function, powers) in self.powers.iter().enumerate() {
            let column = table.col_as_slice_mut(function);
            let multiply = |into: &mut [f64], derived: Option<usize>| {
                into.copy_from_slice(lines[0].get(powers[0], derived == Some(0)));
                for axis in (1..axes).filter(|&axis| powers[axis] > 0) {
                    into.iter_mut()
                        .zip(lines[axis].get(powers[axis], derived == Some(axis)))
                        .for_each(|(p, f)| *p *= f);
                }
            };
            multiply(&mut column[..n], None);
            for derived in (0..axes).filter(|&axis| channels > 1 && powers[axis] > 0) {
                multiply(&mut product, Some(derived));
                for (axis, &factor) in
                    frame.matrix[derived].iter().enumerate().filter(|(_, factor)| **factor != 0.0)
                {
                    column[(1 + axis) * n..][..n]
                        .iter_mut()
                        .zip(&product)
                        .for_each(|(sum, p)| *sum += factor * p);
                }
            }
        }
        table
    }
}

/// Normalised Legendre polynomials and their derivatives at some points, by degree.
struct Legendre {
    points: usize,
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Legendre {
    fn new(degree: usize, x: impl Iterator<Item = f64>) -> Self {
        let x: Vec<f64> = x.collect();
        let n = x.len();
        let (mut values, mut slopes) = (vec![1.0; (degree + 1) * n], vec![0.0; (degree + 1) * n]);
        let coupling = |k: usize| k as f64 / (4.0 * (k * k) as f64 - 1.0).abs().sqrt();
        for k in 1..=degree {
            let (rise, fall) = (coupling(k).recip(), coupling(k - 1));
            let (last, before) = ((k - 1) * n, k.saturating_sub(2) * n);
            for (i, x) in x.iter().enumerate() {
                values[k * n + i] = rise * (x * values[last + i] - fall * values[before + i]);
                slopes[k * n + i] =
                    rise * (values[last + i] + x * slopes[last + i] - fall * slopes[before + i]);
            }
        }
        Self { points: n, values, slopes }
    }

    fn get(&self, degree: usize, derived: bool) -> &[f64] {
        &(if derived { &self.slopes } else { &self.values })[degree * self.points..][..self.points]
    }
}

impl Frame {
    pub fn of_box(bounds: &Bounds) -> Self {
        let entry =
            |i: usize, j: usize| if i == j && bounds.width(i) > 0.0 { 2.0 / bounds.width(i) } else { 0.0 };
        Self {
            centre: bounds.centre(),
            matrix: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
        }
    }

    /// For a subdomain with walls: its box, sheared where it lies aslant in that.
    pub fn fitted(hull: &Bounds, rule: &Rule) -> Self {
        let mut axes: Vec<usize> = hull.axes().collect();
        axes.sort_by(|&a, &b| hull.width(b).total_cmp(&hull.width(a)));
        let (upright, measure) = (Self::of_box(hull), rule.measure());
        let centred = |frame: &Self, axis: usize| {
            let xi: Vec<f64> = rule.x.iter().map(|x| frame.along(axis, x)).collect();
            let mean = dot(&xi, &rule.weight) / measure;
            xi.iter().zip(&rule.weight).map(|(xi, w)| (xi - mean) * w.sqrt()).collect::<Vec<_>>()
        };
        let (mut sheared, mut determinant) = (upright, 1.0);
        for (k, &axis) in axes.iter().enumerate() {
            let before = centred(&sheared, axis);
            for &earlier in &axes[..k] {
                let other = centred(&sheared, earlier);
                let (share, row) = (dot(&before, &other) / dot(&other, &other), sheared.matrix[earlier]);
                sheared.matrix[axis].iter_mut().zip(row).for_each(|(entry, other)| *entry -= share * other);
            }
            let after = centred(&sheared, axis);
            determinant *= dot(&after, &after) / dot(&before, &before);
        }
        if determinant < ASLANT { sheared.stretched(&axes, rule) } else { upright }
    }

    /// So that the points span [−1, 1] along each axis. Each row holds only the axes before it and its own.
    fn stretched(mut self, axes: &[usize], rule: &Rule) -> Self {
        for &axis in axes {
            let xi = || rule.x.iter().map(|x| self.along(axis, x));
            let (low, high) = (xi().fold(f64::MAX, f64::min), xi().fold(f64::MIN, f64::max));
            self.centre[axis] += low.midpoint(high) / self.matrix[axis][axis];
            self.matrix[axis] = self.matrix[axis].map(|entry| entry * 2.0 / (high - low));
        }
        self
    }

    fn along(&self, axis: usize, x: &Site) -> f64 {
        (0..AXES).map(|i| self.matrix[axis][i] * (x[i] - self.centre[i])).sum()
    }

    pub fn is_upright(&self) -> bool {
        (0..AXES).all(|i| (0..AXES).all(|j| i == j || self.matrix[i][j] == 0.0))
    }

    /// The inverse of half the subdomain's width in a direction.
    pub fn steepness(&self, normal: &Site) -> f64 {
        self.matrix.iter().map(|row| dot(row, normal).powi(2)).sum::<f64>().sqrt()
    }
}
