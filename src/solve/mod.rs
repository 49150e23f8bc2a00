//! The adaptive loop. It emits events, and touches no file or terminal.

mod budget;
mod outcome;
mod solver;
#[cfg(test)]
mod tests;
mod truth;

pub use crate::layout::single::Networks as Solution;
pub use outcome::{GoalResult, Outcome};
pub use solver::{Checkpoint, Solver, preflight};
