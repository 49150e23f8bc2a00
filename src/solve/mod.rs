//! The adaptive loop. It emits events, and touches no file or terminal.

mod advice;
mod assess;
mod checkpoint;
mod controller;
mod event;
mod outcome;
mod preflight;
mod resample;
mod solution;
mod solver;
#[cfg(test)]
mod tests;
mod truth;
mod upkeep;

pub use checkpoint::Checkpoint;
pub use event::{Event, Row};
pub use outcome::{GoalResult, Outcome, Status};
pub use preflight::preflight;
pub use solution::{Solution, Values};
pub use solver::Solver;

/// Where the tensors live, and how many threads work on them.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub device: tch::Device,
    pub threads: usize,
}
