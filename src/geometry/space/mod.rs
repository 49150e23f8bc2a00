//! Points, curves and surfaces, which know of no shape.

mod curve;
mod cut;
mod ellipse;
mod facet;
mod frame;
mod placement;
mod points;
mod sheet;
mod sobol;
mod surface;
mod vector;
mod vertices;
mod zeros;

pub use curve::Curve;
pub use cut::{Cut, facets_in};
pub use ellipse::Ellipse;
pub use facet::Facet;
pub use frame::Frame;
pub use placement::Placement;
pub use points::Points;
pub use sheet::Sheet;
pub use sobol::{mix, sobol};
pub use surface::{Point, Surface};
pub use vector::{
    Real, bisect, boxed, cross, cross3, direction, distance, distances, dot, evaluate, knots, largest,
    lookup, minus, padded, shifted, unit,
};
pub use vertices::{Vertex, edges, rectangle, sides, span};
pub use zeros::Zeros;
