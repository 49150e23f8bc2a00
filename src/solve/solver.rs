//! The loop, a step at a time: solve, estimate, and stop or improve.

use std::time::Instant;

use super::budget::{Limit, Spent, verdict};
use super::outcome::{GoalResult, Outcome};
use super::stored::{Checkpoint, Solution, State};
use super::truth::Known;
use crate::layout::single::{self, Single};
use crate::layout::{Ending, Event, Layout, Refusal, Status};
use crate::machine::Machine;
use crate::network::Engine;
use crate::problem::{Problem, Truth};
use crate::settings::Settings;

pub struct Solver {
    layout: Single,
    settings: Settings,
    goals: Vec<String>,
    known: Known,
    spent: Spent,
    ending: Option<Ending>,
    timed_out: bool,
}

const NOT_SCALAR: &str = "one network cannot solve this problem";

pub fn preflight(problem: &Problem, settings: &Settings) -> Result<(), Refusal> {
    let refusal = || Refusal::new("equation", NOT_SCALAR, "write it as one smooth scalar equation");
    single::preflight(&problem.scalar().ok_or_else(refusal)?, settings)
}

impl Solver {
    pub fn new(
        problem: &Problem,
        truth: &Truth,
        settings: &Settings,
        machine: Machine,
    ) -> Result<Self, String> {
        let (start, engine) = (Instant::now(), Engine::new(machine.device, machine.threads));
        let layout = Single::new(&problem.scalar().ok_or(NOT_SCALAR)?, settings, engine.clone());
        let spent = Spent { steps: 0, seconds: start.elapsed().as_secs_f64() };
        Ok(Self::with(layout, problem, Known::new(problem, truth, engine), settings, spent))
    }

    /// Goes on from a checkpoint. `settings` may have a larger budget or a tighter tolerance.
    pub fn restore(
        problem: &Problem,
        truth: &Truth,
        settings: &Settings,
        machine: Machine,
        checkpoint: Checkpoint,
    ) -> Result<Self, String> {
        let (Checkpoint { spent, state: State::Single(state) }, engine) =
            (checkpoint, Engine::new(machine.device, machine.threads));
        let layout = Single::restore(&problem.scalar().ok_or(NOT_SCALAR)?, settings, engine.clone(), state)?;
        Ok(Self::with(layout, problem, Known::new(problem, truth, engine), settings, spent))
    }

    fn with(layout: Single, problem: &Problem, known: Known, settings: &Settings, spent: Spent) -> Self {
        let goals = problem.goals.iter().map(|goal| goal.name.clone()).collect();
        Self { layout, settings: settings.clone(), goals, known, spent, ending: None, timed_out: false }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { spent: self.spent, state: State::Single(self.layout.state()) }
    }

    /// Does a small piece of work. `None` means that the run is over.
    pub fn step(&mut self) -> Option<Vec<Event>> {
        if self.ending.is_some() {
            return None;
        }
        let (start, mut events) = (Instant::now(), Vec::new());
        self.ending = self.advance(&mut events).err();
        match &self.ending {
            None => self.spent.steps += 1,
            Some(ending) if ending.status == Status::Failed => {}
            Some(_) => self.layout.flush(&mut events),
        }
        self.spent.seconds += start.elapsed().as_secs_f64();
        events.iter_mut().for_each(|event| self.stamp(event));
        Some(events)
    }

    fn advance(&mut self, events: &mut Vec<Event>) -> Result<(), Ending> {
        let limit = self.spent.limit(&self.settings);
        if limit.is_none() && self.layout.is_solving() {
            return self.layout.solve(events);
        }
        self.layout.estimate(events)?;
        verdict(&self.layout.answer(), self.settings.tolerance)?;
        if let Some(limit) = limit {
            self.timed_out = matches!(limit, Limit::Seconds(_));
            return Err(limit.into());
        }
        self.layout.improve(events)
    }

    /// Adds to the history what no layout may know.
    fn stamp(&self, event: &mut Event) {
        let Event::Logged(rows) = event else { return };
        for (goal, row) in rows.iter_mut().enumerate() {
            row.seconds = self.spent.seconds;
            row.error = self.known.reference(goal).map(|reference| reference - (row.network_value + row.eta));
        }
    }

    /// The best answer so far, which changes no state. Before the run is over its status is `Interrupted`.
    pub fn conclude(&self) -> (Outcome, Solution) {
        let interrupted = || Ending::new(Status::Interrupted, "the run was stopped from outside");
        let Ending { status, reason } = self.ending.clone().unwrap_or_else(interrupted);
        let (answer, account, solution) =
            (self.layout.answer(), self.layout.account(status), Solution::Single(self.layout.solution()));
        let goals = self.goals.iter().zip(&answer.goals).enumerate().map(|(goal, (name, estimate))| {
            GoalResult::new(
                name,
                estimate,
                account.indicator_indices.get(goal).copied(),
                self.known.reference(goal),
            )
        });
        let outcome = Outcome {
            status,
            reason,
            goals: goals.collect(),
            advice: account.advice,
            layout: solution.layout(),
            epochs: answer.epochs,
            kept_epoch: account.kept_epoch,
            chosen: account.chosen,
            seconds: self.spent.seconds,
            steps: self.spent.steps,
            l2_error: self.known.l2_error(|x| solution.networks().field(x)),
            timed_out: self.timed_out,
        };
        (outcome, solution)
    }
}
