//! Quadrature that is fitted to the data: adaptive Gauss rules where patches conform to the region,
//! and replicates of a Sobol rule elsewhere.

mod adaptive;
mod cell;
mod fitted;
mod gauss;
mod jump;
mod mesh;
mod narrow;
mod poles;
mod probe;
mod replicates;
mod search;
mod strata;
mod task;

pub use fitted::Quadrature;
pub use narrow::Narrow;
pub use task::Integrals;
