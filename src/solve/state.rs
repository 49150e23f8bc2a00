//! All that a solver needs to go on as if it had never stopped.

use super::budget::Spent;
use crate::layout::subdomains::Pieces;
use crate::layout::{Ending, separable, single};
use crate::settings::LayoutKind;

#[derive(Clone)]
pub struct Checkpoint {
    pub spent: Spent,
    pub state: State,
}

/// A run keeps its kind, whatever `auto` would choose when it is resumed.
#[derive(Clone)]
pub enum State {
    Single(single::State),
    Subdomains(Pieces),
    /// The network is there once the products have given up.
    Separable(separable::State, Option<single::State>),
    /// The subdomains are there once the run has gone over to them.
    Relay(single::State, Option<Pieces>, Course),
    /// A relay that has turned to products before its subdomains.
    Detour(single::State, Pieces, Course, Box<separable::State>),
    /// With how the subdomains ended, if they have given up.
    Guided(single::State, Pieces, Option<Ending>),
}

/// How a relay has gone so far.
#[derive(Clone)]
pub struct Course {
    pub turn: LayoutKind,
    /// The layout that gave up first, and how.
    pub retired: Option<(LayoutKind, Ending)>,
    /// The network's largest relative bar before its latest round, but at most 1.
    pub earlier_bar: f64,
    /// The arithmetic spent on subdomains.
    pub work: f64,
    /// The epochs of the whole run that gave the network's answer, and that of the subdomains.
    pub kept: [Option<usize>; 2],
}

impl From<single::State> for State {
    fn from(state: single::State) -> Self {
        Self::Single(state)
    }
}

impl From<Pieces> for State {
    fn from(pieces: Pieces) -> Self {
        Self::Subdomains(pieces)
    }
}
