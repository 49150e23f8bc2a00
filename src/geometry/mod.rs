//! Shapes, sampling and quadrature.

use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::expr::Expr;

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Box { low: Vec<f64>, high: Vec<f64> },
    Ball { center: Vec<f64>, radius: f64 },
    Annulus { center: Vec<f64>, inner: f64, outer: f64 },
    Polygon(Vec<[f64; 2]>),
    Difference(Box<Shape>, Box<Shape>),
    Union(Box<Shape>, Box<Shape>),
    Intersection(Box<Shape>, Box<Shape>),
}

impl Shape {
    pub fn dim(&self) -> usize {
        todo!()
    }
    /// Why this is no shape: an empty range, an annulus inside out, a polygon that crosses itself.
    pub fn validate(&self) -> Result<(), String> {
        todo!()
    }
    /// 1 inside and 0 outside.
    pub fn indicator(&self) -> Expr {
        todo!()
    }
}

/// Chooses a part of the boundary.
#[derive(Clone, Debug)]
pub enum Selector {
    /// The boundary that belongs to this shape.
    Shape(Shape),
    /// Where this condition on x and the normal holds, up to round-off.
    Condition(Expr),
}

/// Weighted points. `x` and `normal` hold `dim` numbers a point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Points {
    pub dim: usize,
    pub x: Vec<f64>,
    /// Positive; their sum estimates the measure of what the points cover.
    pub weight: Vec<f64>,
    /// Outward and of unit length; empty in the interior.
    pub normal: Vec<f64>,
}

impl Points {
    pub fn empty(dim: usize) -> Self {
        Self { dim, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.weight.len()
    }

    pub fn is_empty(&self) -> bool {
        self.weight.is_empty()
    }

    pub fn at(&self, i: usize) -> &[f64] {
        &self.x[i * self.dim..][..self.dim]
    }

    pub fn normal_at(&self, i: usize) -> &[f64] {
        if self.normal.is_empty() { &[] } else { &self.normal[i * self.dim..][..self.dim] }
    }

    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut chosen = Self::empty(self.dim);
        for i in indices {
            chosen.x.extend(self.at(i));
            chosen.normal.extend(self.normal_at(i));
            chosen.weight.push(self.weight[i]);
        }
        chosen
    }

    pub fn extend(&mut self, other: &Self) {
        self.x.extend(&other.x);
        self.weight.extend(&other.weight);
        self.normal.extend(&other.normal);
    }
}

/// The interior, or one part of the boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Interior,
    Part(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequence {
    Sobol,
    Random,
}

/// Where two pieces of a plane domain's boundary meet at an angle, or two parts meet at all.
#[derive(Clone, Debug)]
pub struct Corner {
    pub at: [f64; 2],
    /// The direction, as an angle, from which a counter-clockwise turn by `opening` sweeps the domain.
    pub start: f64,
    pub opening: f64,
    /// The parts on the side at `start`, and on the other side.
    pub parts: [usize; 2],
    /// A point a little way along each side, and the outward normal there.
    pub sides: Points,
    /// How far the outward bisector runs before it meets the domain again, if it does.
    pub clearance: Option<f64>,
}

/// A sphere that carries some of the boundary.
#[derive(Clone, Debug)]
pub struct Round {
    pub center: Vec<f64>,
    pub radius: f64,
    /// The domain lies outside it, and its centre is well outside the domain.
    pub hole: bool,
}

/// A shape whose boundary is divided into parts. Each part is a greatest set of boundary points on
/// which the same selectors hold, and has a positive measure.
#[derive(Clone, Debug)]
pub struct Domain {}

impl Domain {
    /// Fails, with the cause, where the shape is empty.
    pub fn new(shape: Shape, selectors: &[Selector]) -> Result<Self, String> {
        todo!()
    }
    pub fn shape(&self) -> &Shape {
        todo!()
    }
    pub fn dim(&self) -> usize {
        todo!()
    }
    /// The low and the high corner of a tight box around the domain.
    pub fn bounds(&self) -> (&[f64], &[f64]) {
        todo!()
    }
    /// Whether `x` is in the domain or, up to round-off, on its boundary.
    pub fn contains(&self, x: &[f64]) -> bool {
        todo!()
    }
    pub fn parts(&self) -> usize {
        todo!()
    }
    /// The interior, then each part.
    pub fn regions(&self) -> impl Iterator<Item = Region> + use<> {
        std::iter::once(Region::Interior).chain((0..self.parts()).map(Region::Part))
    }
    /// The selectors that hold on a part.
    pub fn selected_by(&self, part: usize) -> &[usize] {
        todo!()
    }
    /// For each connected piece of the domain, the parts that touch it.
    pub fn components(&self) -> Vec<Vec<usize>> {
        todo!()
    }
    /// In one dimension a boundary point has measure 1.
    pub fn measure(&self, region: Region) -> f64 {
        todo!()
    }
    /// `n` uniform points; in one dimension a part gives each of its points once.
    pub fn sample(&self, region: Region, n: usize, sequence: Sequence, rng: &mut ChaCha8Rng) -> Points {
        todo!()
    }
    /// Empty unless the dimension is 2.
    pub fn corners(&self) -> Vec<Corner> {
        todo!()
    }
    pub fn rounds(&self) -> Vec<Round> {
        todo!()
    }
    /// For a point on the boundary: the parts that it touches, and the exact share of a small ball
    /// around it that lies in the domain, where that is known. `None` for any other point.
    pub fn on_boundary(&self, x: &[f64]) -> Option<(Vec<usize>, Option<f64>)> {
        todo!()
    }
    /// `expr` with its comparisons made proof against the round-off in boundary points.
    pub fn tolerant(&self, expr: &Expr) -> Expr {
        todo!()
    }
    /// A point of the interior across which `expr`, a function of x, jumps.
    pub fn find_jump(&self, expr: &Expr) -> Option<Vec<f64>> {
        todo!()
    }
}

/// A rule for one region that is fitted to the data: its cells end where the data jumps, and are fine
/// where the data is narrow.
#[derive(Clone, Debug)]
pub struct Quadrature {}

/// The first integrands' integrals, and the final rule with every integrand's values on it.
pub struct Integrals {
    pub value: Vec<f64>,
    /// A safe estimate of each value's error.
    pub uncertainty: Vec<f64>,
    pub points: Points,
    /// A column for each integrand.
    pub samples: Vec<Vec<f64>>,
}

impl Quadrature {
    /// `data` are functions of x and the normal. Integrands may be singular at the `poles`.
    pub fn new(domain: &Domain, region: Region, data: &[Expr], poles: &[Vec<f64>]) -> Self {
        todo!()
    }

    /// For each of `data`, a bound on ∫|data| over narrow features that the rule fails to resolve.
    pub fn hidden_mass(&self) -> &[f64] {
        todo!()
    }

    /// Refines until each uncertainty is within its tolerance or about `budget` points are spent.
    ///
    /// `integrand` maps a large batch of points to columns. The first `tolerances(..).len()` of them
    /// are integrated; the others are only sampled. `tolerances` receives the present estimate of
    /// ∫|column| for every column. The same arguments give the same result.
    pub fn integrate(
        &self,
        integrand: &dyn Fn(&Points) -> Vec<Vec<f64>>,
        tolerances: &dyn Fn(&[f64]) -> Vec<f64>,
        budget: usize,
        seed: u64,
    ) -> Integrals {
        todo!()
    }

    /// About `n` random, evenly spread points, denser where the data is narrow. Their weighted sums
    /// are unbiased.
    pub fn scatter(&self, n: usize, rng: &mut ChaCha8Rng) -> Points {
        todo!()
    }
}
