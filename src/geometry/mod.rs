//! Shapes, sampling and quadrature.
//!
//! Every region is a list of patches, each the image of a box of parameters. Sampling draws from the
//! patches; quadrature first divides them along the cuts where the data is not smooth.

mod blocks;
mod corners;
mod cover;
mod curve;
mod cut;
mod domain;
mod expansion;
mod facet;
mod facets;
mod features;
mod levels;
mod map;
mod outline;
mod patch;
mod placement;
mod points;
mod quadrature;
mod quadric;
mod seams;
mod shapes;
mod sobol;
mod strips;
mod surface;
#[cfg(test)]
mod tests;
mod tolerant;
mod topology;
mod vector;

pub use domain::Domain;
pub use facet::{Facet, Point, Surface};
pub use points::Points;
pub use quadrature::{Integrals, Narrow, Quadrature};
pub use seams::Seams;
pub use shapes::Shape;

use crate::expr::Expr;

/// Chooses a part of the boundary.
#[derive(Clone, Debug)]
pub enum Selector {
    /// The boundary that belongs to this shape.
    Shape(Shape),
    /// Where this condition on x and the normal holds, up to round-off.
    Condition(Expr),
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
