//! One network on collocation points: Algorithm 1 of Govoeyi and Richter, and a controller for what a script
//! leaves open.

mod advice;
mod assess;
mod chosen;
mod controller;
mod dual;
mod guide;
mod indicator;
mod log;
mod preflight;
mod resample;
mod review;
mod run;
mod schedule;
mod solution;
mod state;
mod steps;
#[cfg(test)]
mod tests;
mod upkeep;

pub use guide::Guide;
pub use preflight::preflight;
pub use run::Single;
pub use solution::Networks;
pub use state::{Best, Dual, State, Trainee, Who};
