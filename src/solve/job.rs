use crate::layout::separable::{self, Separable};
use crate::layout::single::{self, Single};
use crate::layout::subdomains::{Pieces, Subdomains};
use crate::machine::Machine;
use crate::network::Engine;
use crate::problem::Problem;
use crate::settings::Settings;

/// What is to be solved, how, and where: all that a layout is built from.
#[derive(Clone)]
pub struct Job {
    pub problem: Problem,
    pub settings: Settings,
    pub machine: Machine,
}

impl Job {
    pub(super) fn engine(&self) -> Engine {
        Engine::new(self.machine.device, self.machine.threads)
    }

    /// Starts the layout, or restores it from `state`.
    pub(super) fn single(&self, state: Option<single::State>) -> Result<Single, String> {
        let problem = &self.problem;
        match state {
            None => Single::new(problem, &self.settings, self.engine()),
            Some(state) => Single::restore(problem, &self.settings, self.engine(), state),
        }
    }

    /// Starts the layout, or restores it from `state`.
    pub(super) fn separable(&self, state: Option<separable::State>) -> Result<Separable, String> {
        match state {
            None => Separable::new(&self.problem, &self.settings),
            Some(state) => Separable::restore(&self.problem, &self.settings, state),
        }
    }

    /// Starts the layout, or restores it from `state`.
    pub(super) fn subdomains(&self, state: Option<Pieces>) -> Result<Subdomains, String> {
        let Self { problem, settings, machine } = self;
        match state {
            None => Subdomains::new(problem, settings, machine.threads),
            Some(state) => Subdomains::restore(problem, settings, machine.threads, state),
        }
    }
}
