//! Separable products first, and one network if they give up. The sharper answer is the run's.
//!
//! The network's epochs are counted after the rounds of the products.

use super::choice::is_open;
use super::job::Job;
use super::solution::Solution;
use super::state::State;
use crate::layout::separable::{self, Separable};
use crate::layout::single::{self, Single};
use crate::layout::{Account, Answer, Ending, Event, Layout, Status};

/// Above three dimensions, one network has no hope of beating a relative bar below this.
const BEYOND_A_NETWORK: f64 = 1e-5;

pub struct Fallback {
    job: Job,
    products: Separable,
    network: Option<Single>,
}

impl Fallback {
    /// Starts the layout, or restores it from `states`.
    pub fn new(job: &Job, states: Option<(separable::State, Option<single::State>)>) -> Result<Self, String> {
        let (products, network) = states.unzip();
        let network = network.flatten().map(|state| job.single(Some(state))).transpose()?;
        Ok(Self { job: job.clone(), products: job.separable(products)?, network })
    }

    /// The network, if its answer is the sharper one.
    fn leading_network(&self) -> Option<&Single> {
        let products = self.products.answer();
        let leads =
            |network: &&Single| products.goals.is_empty() || network.answer().worst() < products.worst();
        self.network.as_ref().filter(leads)
    }

    fn leader(&self) -> &dyn Layout {
        self.leading_network().map_or(&self.products, |network| network)
    }

    /// Calls the layout whose turn it is, and goes over to the network where the products give up.
    fn run(
        &mut self,
        events: &mut Vec<Event>,
        call: impl FnOnce(&mut dyn Layout, &mut Vec<Event>) -> Result<(), Ending>,
    ) -> Result<(), Ending> {
        if let Some(network) = &mut self.network {
            let (first, rounds) = (events.len(), self.products.answer().epochs);
            let result = call(network, events);
            events[first..].iter_mut().for_each(|event| event.delay(rounds));
            // A network that fails must not cost the answer of the products.
            return result.map_err(|ending| match ending.status {
                Status::Failed if rounds > 0 => Ending::new(Status::NotConverged, ending.reason),
                _ => ending,
            });
        }
        let Err(ending) = call(&mut self.products, events) else { return Ok(()) };
        let Job { problem, settings, .. } = &self.job;
        let can_train = single::preflight(problem, settings).is_ok();
        if is_open(settings) && can_train && self.products.answer().worst() > BEYOND_A_NETWORK {
            self.network = self.job.single(None).ok();
        }
        if self.network.is_none() {
            return Err(ending);
        }
        events.push(Event::Decided(format!(
            "one network takes the place of separable products: {}",
            ending.reason
        )));
        Ok(())
    }
}

impl Layout for Fallback {
    type State = State;
    type Solution = Solution;

    fn is_solving(&self) -> bool {
        self.network.as_ref().map_or_else(|| self.products.is_solving(), Layout::is_solving)
    }

    fn solve(&mut self, events: &mut Vec<Event>) -> Result<(), Ending> {
        self.run(events, |layout, events| layout.solve(events))
    }

    fn estimate(&mut self, events: &mut Vec<Event>) -> Result<(), Ending> {
        self.run(events, |layout, events| layout.estimate(events))
    }

    fn improve(&mut self, events: &mut Vec<Event>) -> Result<(), Ending> {
        // A failed estimate may just have given the turn to the network, which has yet to solve.
        if self.is_solving() { Ok(()) } else { self.run(events, |layout, events| layout.improve(events)) }
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        let first = events.len();
        self.network.iter_mut().for_each(|network| network.flush(events));
        events[first..].iter_mut().for_each(|event| event.delay(self.products.answer().epochs));
    }

    fn answer(&self) -> Answer {
        let trained = self.network.as_ref().map_or(0, |network| network.answer().epochs);
        // The rounds alone must not let a network converge that has not been trained.
        match self.leading_network() {
            Some(network) if trained == 0 => network.answer(),
            _ => Answer { epochs: self.products.answer().epochs + trained, ..self.leader().answer() },
        }
    }

    fn field_error(&self) -> Option<f64> {
        self.leader().field_error()
    }

    fn account(&self, status: Status) -> Account {
        let mut account = self.leader().account(status);
        if self.leading_network().is_some() {
            account.kept_epoch = account.kept_epoch.map(|epoch| epoch + self.products.answer().epochs);
        }
        account
    }

    fn solution(&self) -> Solution {
        self.leading_network()
            .map_or_else(|| self.products.solution().into(), |network| network.solution().into())
    }

    fn state(&self) -> State {
        State::Separable(self.products.state(), self.network.as_ref().map(Layout::state))
    }
}
