//! Building a run's layout, anew or from its state.

use super::choice::{Choice, choose};
use super::guided::Guided;
use super::job::Job;
use super::relay::Relay;
use super::solution::Solution;
use super::state::State;
use crate::layout::{Event, Layout};

/// A layout of any kind.
pub trait AnyLayout: Layout {
    fn any_state(&self) -> State;
    fn any_solution(&self) -> Solution;
}

impl<L: Layout<State: Into<State>, Solution: Into<Solution>>> AnyLayout for L {
    fn any_state(&self) -> State {
        self.state().into()
    }

    fn any_solution(&self) -> Solution {
        self.solution().into()
    }
}

/// Fails, with the cause, where the layout refuses the problem and `auto` has no other.
pub fn start(job: &Job, events: &mut Vec<Event>) -> Result<Box<dyn AnyLayout>, String> {
    Ok(match choose(&job.problem, &job.settings) {
        Choice::Single => Box::new(job.single(None)?),
        Choice::Relay => Box::new(Relay::new(job)?),
        Choice::Guided => Box::new(Guided::new(job)?),
        Choice::Subdomains => match job.subdomains(None) {
            Ok(subdomains) => Box::new(subdomains),
            Err(cause) if is_open(job) => {
                let single = job.single(None).map_err(|_| cause.clone())?;
                events.push(Event::Decided(format!("one network takes the place of subdomains: {cause}")));
                Box::new(single)
            }
            Err(cause) => return Err(cause),
        },
    })
}

/// Fails as [`start`] would, but builds nothing that cannot refuse.
pub fn admit(job: &Job) -> Result<(), String> {
    match choose(&job.problem, &job.settings) {
        Choice::Single | Choice::Relay => Ok(()),
        Choice::Subdomains | Choice::Guided => start(job, &mut Vec::new()).map(drop),
    }
}

/// Fails where the state does not belong to the problem.
pub fn restore(job: &Job, state: State) -> Result<Box<dyn AnyLayout>, String> {
    Ok(match state {
        State::Single(state) => Box::new(job.single(Some(state))?),
        State::Subdomains(pieces) => Box::new(job.subdomains(Some(pieces))?),
        State::Relay(single, pieces, course) => Box::new(Relay::restore(job, single, pieces, course)?),
        State::Guided(single, pieces, ending) => Box::new(Guided::restore(job, single, pieces, ending)?),
    })
}

fn is_open(job: &Job) -> bool {
    job.settings.primal.network.layout.is_none() && job.settings.adjoint.network.layout.is_none()
}
