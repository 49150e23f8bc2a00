//! A shape as patches that fill it, and patches that cover each part of its boundary.

mod body;
mod components;
pub mod cones;
mod corners;
mod duration;
mod faces;
mod facets;
mod interior;
mod intricacy;
mod judge;
pub mod layers;
mod location;
pub mod outline;
mod rounds;
mod selection;
mod surface;
mod survey;

pub use body::{Domain, Region};
pub use corners::Corner;
pub use duration::Side;
pub use selection::Selector;
