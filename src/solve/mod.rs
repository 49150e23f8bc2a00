//! The adaptive loop. It emits events, and touches no file or terminal.

mod event;
mod outcome;

pub use event::{Event, Row};
pub use outcome::{GoalResult, Outcome, Status};

use serde::{Deserialize, Serialize};

use crate::problem::{Problem, Truth};
use crate::settings::Settings;

/// Where the tensors live, and how many threads work on them.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub device: tch::Device,
    pub threads: usize,
}

/// All that a solver needs to go on as if it had never stopped. Every number in it is finite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checkpoint {}

/// The trained networks, which need no script to be evaluated. Every number in them is finite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solution {}

/// The solution at some points.
pub struct Values {
    pub u: Vec<f64>,
    /// A column for each axis.
    pub gradient: Vec<Vec<f64>>,
    /// A column for each goal.
    pub z: Vec<Vec<f64>>,
}

/// The estimators' signed integrands at some interior points. The paper's two need an energy.
pub struct Indicators {
    pub strong: Vec<f64>,
    pub simple: Option<Vec<f64>>,
    pub localized: Option<Vec<f64>>,
}

impl Solution {
    /// `x` holds one point after another.
    pub fn values(&self, x: &[f64]) -> Values {
        todo!()
    }
    pub fn indicators(&self, problem: &Problem, goal: usize, x: &[f64]) -> Indicators {
        todo!()
    }
}

/// Refuses, with the cause and the key concerned, what cannot be solved: a problem without a unique
/// solution, a tolerance beyond the precision, a network too large for the memory.
pub fn preflight(problem: &Problem, settings: &Settings) -> Result<(), Refusal> {
    Ok(())
}

#[derive(Debug)]
pub struct Refusal {
    /// A key's full name, or `equation`.
    pub key: &'static str,
    pub cause: String,
    pub help: String,
}

pub struct Solver {}

impl Solver {
    pub fn new(problem: &Problem, truth: &Truth, settings: &Settings, machine: Machine) -> Self {
        todo!()
    }

    /// Goes on from a checkpoint. `settings` may have a larger budget or a tighter tolerance.
    /// Fails where the checkpoint does not belong to the problem.
    pub fn restore(
        problem: &Problem,
        truth: &Truth,
        settings: &Settings,
        machine: Machine,
        checkpoint: Checkpoint,
    ) -> Result<Self, String> {
        todo!()
    }

    /// Does a small piece of work, mostly one epoch. `None` means that the run is over.
    pub fn step(&mut self) -> Option<Vec<Event>> {
        todo!()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        todo!()
    }

    /// The best answer so far, which changes no state. Before the run is over its status is `Interrupted`.
    pub fn conclude(&self) -> (Outcome, Solution) {
        todo!()
    }
}
