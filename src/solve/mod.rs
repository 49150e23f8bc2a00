//! The adaptive loop. It emits events, and touches no file or terminal.

mod budget;
mod outcome;
mod solver;
mod stored;
#[cfg(test)]
mod tests;
mod truth;

pub use budget::Spent;
pub use outcome::{GoalResult, Outcome};
pub use solver::{Solver, preflight};
pub use stored::{Checkpoint, Solution, State};
