//! A stored solution at the points that a user asks for.

mod cells;
mod field;
mod grid;
mod names;
pub mod points;
mod sites;
pub mod table;
pub mod vtu;

pub use field::Field;
pub use grid::{Grid, evenly};
pub use names::{axis_name, field_names};
pub use sites::Sites;

/// The most numbers that the points of one query may hold: 15 million points in the plane.
const MAX_COORDINATES: usize = 30_000_000;
