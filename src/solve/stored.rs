//! What outlives a run, whatever its layout.

use super::budget::Spent;
use crate::layout::single::{self, Networks};
use crate::layout::{Approximation, Values};

/// All that a solver needs to go on as if it had never stopped.
#[derive(Clone)]
pub struct Checkpoint {
    pub spent: Spent,
    pub state: State,
}

#[derive(Clone)]
pub enum State {
    Single(single::State),
}

#[derive(Clone)]
pub enum Solution {
    Single(Networks),
}

impl Solution {
    /// As the key `network.layout` names it.
    pub fn layout(&self) -> &'static str {
        "single"
    }

    pub fn networks(&self) -> &Networks {
        let Self::Single(networks) = self;
        networks
    }
}

impl Approximation for Solution {
    fn values(&self, x: &[f64], time: Option<f64>) -> Values {
        self.networks().values(x, time)
    }
}
