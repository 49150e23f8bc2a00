//! Charts and maps as SVG that stands alone or sits in a page.

mod arrows;
mod chart;
mod colour;
mod frame;
mod map;
mod raster;
mod scale;
mod sketch;
mod svg;

pub use arrows::Arrows;
pub use chart::{Chart, Series, Stroke};
pub use colour::{BLUE, ColourScale, GREEN, INK, ORANGE, PALETTE, PURPLE, RED};
pub use map::Map;
pub use raster::Raster;
pub use scale::Spacing;
pub use sketch::{Sheet, Sketch};
pub use svg::{Drawing, escape, power_of_ten, typeset};
