//! Charts and maps as SVG that stands alone or sits in a page.

mod chart;
mod colour;
mod frame;
mod map;
mod scale;
mod svg;

pub use chart::{Chart, Series, Stroke};
pub use colour::{BLUE, GREEN, INK, ORANGE, PALETTE, PURPLE, RED};
pub use map::{Map, Raster};
pub use scale::Spacing;
pub use svg::{Drawing, escape, power_of_ten, typeset};
