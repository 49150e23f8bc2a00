//! Patches: the images of boxes of parameters, which can be divided, measured and sampled.

mod cone;
mod cover;
mod crossing;
mod division;
mod map;
mod measure;
mod patch;
mod strip;
mod sweep;

pub use cone::{Cap, Cone, Globe};
pub use cover::{Cover, Sequence, allot, kept_measure, shuffled, visit};
pub use crossing::crosses;
pub use division::{conform, divide_all, peel};
pub use map::{Map, sphere_area};
pub use patch::{Patch, Site};
pub use sweep::{sheet_strips, strips};
