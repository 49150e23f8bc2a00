//! A stored solution at the points that a user asks for.

mod cells;
mod field;
mod grid;
mod names;

mod sites;
pub mod table;
pub mod vtu;

pub use field::Field;
pub use grid::{Grid, evenly};
pub use names::field_names;
pub use sites::Sites;

pub use crate::sheet::axis_name;
