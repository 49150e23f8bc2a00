//! What the graph of an expression tells of where it jumps, bends, blows up or is narrow.

mod expansion;
mod levels;
mod quadric;
mod reader;
mod seams;
mod tolerant;

pub use levels::roots_along;
pub use quadric::Quadric;
pub use reader::{DEPTH, Feature, Features, Kind, LAYER};
pub use seams::Seams;
pub use tolerant::tolerant;
