//! One network on collocation points: Algorithm 1 of Govoeyi and Richter, and a controller for what a script
//! leaves open.

mod advice;
mod assess;
mod controller;
mod preflight;
mod resample;
mod run;
mod solution;
mod state;
mod steps;
mod upkeep;

pub use preflight::preflight;
pub use run::Single;
pub use solution::Networks;
pub use state::State;
