//! The loop of Govoeyi and Richter's Algorithm 1, a step at a time: train, estimate, resample.

use std::sync::OnceLock;
use std::time::Instant;

use super::checkpoint::{Checkpoint, Trainee, Who};
use super::controller::Action;
use super::{Event, GoalResult, Machine, Outcome, Solution, Status, truth};
use crate::estimate::Stability;
use crate::expr::Field;
use crate::network::{Engine, Fields, Network};
use crate::problem::{Adjoint, ScalarProblem, Truth};
use crate::settings::{Indicator, Mode, Settings};
use crate::train::{Context, Learner, Objective, Plan, Stop, Task, jumps};

pub struct Solver {
    pub(super) context: Context,
    pub(super) settings: Settings,
    pub(super) state: Checkpoint,
    /// Of a linear equation, for which it never changes.
    pub(super) stability: OnceLock<Stability>,
    /// For reports alone.
    pub(super) truth: truth::Known,
    /// The loss of the present round.
    objective: Option<Objective>,
    ending: Option<Ending>,
}

pub(super) struct Ending {
    pub status: Status,
    pub reason: String,
    pub timed_out: bool,
}

impl Ending {
    pub fn new(status: Status, reason: impl Into<String>) -> Self {
        Self { status, reason: reason.into(), timed_out: false }
    }
}

impl Solver {
    pub fn new(problem: &ScalarProblem, truth: &Truth, settings: &Settings, machine: Machine) -> Self {
        let start = Instant::now();
        let context = Context::new(problem, Engine::new(machine.device, machine.threads));
        let background = Fields::none(&context.engine);
        let task = Task { equation: &problem.equation, field: Field::U, poles: &[], background, pins: &[] };
        let plan = Plan { given: &settings.primal, dim: context.dim() };
        let uniform = settings.resample.mode == Mode::Add;
        let learner = Learner::new(&context, &task, plan, (settings.seed, 0), uniform);
        let state = Checkpoint {
            steps: 0,
            seconds: start.elapsed().as_secs_f64(),
            primal: Trainee::new(learner),
            adjoints: Vec::new(),
            round: None,
            unassessed: None,
            estimates: Vec::new(),
            logged: None,
            resampled: 0,
            budget: first_budget(&context),
            answer: None,
        };
        Self::with(context, truth, settings, state)
    }

    /// Goes on from a checkpoint. `settings` may have a larger budget or a tighter tolerance.
    /// Fails where the checkpoint does not belong to the problem.
    pub fn restore(
        problem: &ScalarProblem,
        truth: &Truth,
        settings: &Settings,
        machine: Machine,
        checkpoint: Checkpoint,
    ) -> Result<Self, String> {
        let context = Context::new(problem, Engine::new(machine.device, machine.threads));
        match checkpoint.fits(context.dim(), context.regions.len(), problem.goals.len()) {
            true => Ok(Self::with(context, truth, settings, checkpoint)),
            false => Err("the saved networks do not belong to the script's problem".into()),
        }
    }

    fn with(context: Context, truth: &Truth, settings: &Settings, state: Checkpoint) -> Self {
        let truth = truth::Known::new(&context, truth);
        Self {
            context,
            settings: settings.clone(),
            state,
            stability: OnceLock::new(),
            truth,
            objective: None,
            ending: None,
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        self.state.clone()
    }

    pub(super) fn plan(&self, who: Who) -> Plan<'_> {
        plan(&self.settings, &self.context, who)
    }

    /// Does a small piece of work, mostly one epoch. `None` means that the run is over.
    pub fn step(&mut self) -> Option<Vec<Event>> {
        if self.ending.is_some() {
            return None;
        }
        let (start, mut events) = (Instant::now(), Vec::new());
        if self.state.steps == 0 {
            events.push(self.sampled());
        }
        let ending = match (self.out_of_budget(), self.state.round) {
            (Some(ending), _) => Some(self.assess().err().or_else(|| self.verdict()).unwrap_or(ending)),
            (None, Some((who, until))) => self.train(who, until, &mut events).err(),
            (None, None) => self.assess().and_then(|()| self.decide(&mut events)).err(),
        };
        match &ending {
            None => self.state.steps += 1,
            Some(ending) if ending.status == Status::Failed => {}
            Some(_) => self.log(&mut events),
        }
        self.state.seconds += start.elapsed().as_secs_f64();
        self.ending = ending;
        Some(events)
    }

    fn out_of_budget(&self) -> Option<Ending> {
        let Settings { time_limit, step_limit, .. } = self.settings;
        if let Some(limit) = step_limit.filter(|&limit| self.state.steps >= limit) {
            return Some(Ending::new(
                Status::NotConverged,
                format!("the limit of {limit} steps was reached"),
            ));
        }
        let limit = time_limit.filter(|&limit| self.state.seconds >= limit && self.state.steps > 0)?;
        Some(Ending {
            timed_out: true,
            ..Ending::new(Status::NotConverged, format!("the time limit of {limit} s was reached"))
        })
    }

    fn decide(&mut self, events: &mut Vec<Event>) -> Result<(), Ending> {
        match self.choose() {
            Action::End(ending) => return Err(ending),
            Action::RefineQuadrature => {
                self.state.budget *= 4;
                self.state.unassessed = Some(Who::Primal);
                events.push(Event::Decided(format!("quadrature may now use {} points", self.state.budget)));
            }
            Action::Train(who) => {
                if who == Who::Primal {
                    self.log(events);
                    self.resample_on_schedule(events);
                }
                self.upkeep(who, events);
                self.objective = None;
                self.state.round = Some((who, self.end_of_round(who)));
            }
        }
        Ok(())
    }

    fn train(&mut self, who: Who, until: usize, events: &mut Vec<Event>) -> Result<(), Ending> {
        let objective = self.objective.take().unwrap_or_else(|| {
            let learner = &self.state.trainee(who).expect("only a trainee has a round").learner;
            self.with_task(who, |task| learner.objective(&self.context, task, self.plan(who)))
        });
        let plan = plan(&self.settings, &self.context, who);
        let trainee = self.state.trainee_mut(who);
        let learner = &mut trainee.learner;
        learner.train(&self.context, &objective, plan);
        trainee.work += learner.epoch_cost(plan);
        let (epoch, stop, of) = (learner.epoch, learner.stop, plan.given.train.epochs);
        if of == Some(epoch) {
            learner.keep_best(&self.context, plan);
        }
        let adjoint = if let Who::Adjoint(goal) = who { Some(goal) } else { None };
        if stop == Some(Stop::NotFinite) {
            let network = if adjoint.is_some() { "adjoint" } else { "primal" };
            let reason = format!("{} in epoch {epoch} of the {network} network", Stop::NotFinite);
            // So that a resumed run meets the same epoch again.
            (learner.epoch, learner.stop) = (epoch - 1, None);
            return Err(Ending::new(Status::Failed, reason));
        }
        events.push(Event::Trained { adjoint, epoch, of, loss: learner.loss });
        self.objective = Some(objective);
        self.state.unassessed = Some(who);
        if epoch >= until || stop.is_some() {
            self.state.round = None;
        }
        Ok(())
    }

    /// Calls `f` with what a learner is to solve, as things stand.
    pub(super) fn with_task<R>(&self, who: Who, f: impl FnOnce(&Task) -> R) -> R {
        let Context { problem, engine, .. } = &self.context;
        let background = Fields::primal(engine, &self.state.primal.learner.network);
        let adjoint = |goal: usize| {
            Adjoint::weighted(problem, &problem.goals[goal], &self.state.estimates[goal].weights)
        };
        if let Who::Adjoint(goal) = who {
            let Adjoint { equation, poles, .. } = &adjoint(goal);
            return f(&Task { equation, field: Field::Z, poles, background, pins: &[] });
        }
        // A misfit where an adjoint's data jumps enters that goal's error in first order.
        let corners = (0..self.state.estimates.len())
            .flat_map(|goal| jumps(&self.context, &adjoint(goal).equation, background));
        let pin = |(corner, _): (crate::geometry::Corner, f64)| {
            let mut point = corner.sides.select([0]);
            (point.x, point.weight) = (corner.at.to_vec(), vec![1e4 * self.context.surface()]);
            (1 + corner.parts[0], point)
        };
        let pins: Vec<_> = corners.map(pin).collect();
        f(&Task { equation: &problem.equation, field: Field::U, poles: &[], background, pins: &pins })
    }

    /// The best answer so far, which changes no state. Before the run is over its status is `Interrupted`.
    pub fn conclude(&self) -> (Outcome, Solution) {
        let interrupted = Ending::new(Status::Interrupted, "the run was stopped from outside");
        let Ending { status, reason, timed_out } = self.ending.as_ref().unwrap_or(&interrupted);
        let solution = Solution::new(&self.context, &self.state, self.penalty());
        let estimates = self.state.answer.iter().flat_map(|answer| &answer.estimates);
        let goals = estimates.enumerate().map(|(goal, estimate)| {
            let paper = || solution.paper(&self.context, goal);
            let [eta, modulus] = match self.settings.resample.indicator {
                Some(Indicator::Simple) => paper().map(|paper| paper.simple),
                Some(Indicator::Localized) => paper().map(|paper| paper.localized),
                _ => None,
            }
            .unwrap_or([estimate.eta, estimate.eta_modulus]);
            let (reference, finite) = (self.truth.reference(goal), |ratio: &f64| ratio.is_finite());
            GoalResult {
                name: self.context.problem.goals[goal].name.clone(),
                value: estimate.value(),
                error_bar: estimate.bar.total(),
                network_value: estimate.network_value,
                eta: estimate.eta,
                scale: estimate.scale,
                indicator_index: Some(modulus / eta.abs()).filter(finite),
                reference,
                error: reference.map(|reference| reference - estimate.value()),
                effectivity: reference
                    .map(|reference| estimate.eta / (reference - estimate.network_value))
                    .filter(finite),
            }
        });
        let primal: &Network = solution.primal();
        let outcome = Outcome {
            status: *status,
            reason: reason.clone(),
            advice: self.advice(*status),
            epochs: self.state.primal.learner.epoch,
            seconds: self.state.seconds,
            steps: self.state.steps,
            goals: goals.collect(),
            l2_error: self.truth.l2_error(&self.context, primal),
            timed_out: *timed_out,
        };
        (outcome, solution)
    }

    /// The λ of the paper's estimators.
    pub(super) fn penalty(&self) -> f64 {
        self.settings.primal.train.penalty.unwrap_or(self.context.energy_penalty())
    }
}

pub(super) fn plan<'a>(settings: &'a Settings, context: &Context, who: Who) -> Plan<'a> {
    Plan { given: if who == Who::Primal { &settings.primal } else { &settings.adjoint }, dim: context.dim() }
}

/// Quadrature points for each region, until the controller asks for more. Gauss rules mostly need far fewer;
/// the random rules of higher dimensions take all they may, and on round shapes spend many on each radius.
pub(super) fn first_budget(context: &Context) -> usize {
    if context.dim() <= 3 || !context.problem.domain.rounds().is_empty() { 64_000 } else { 16_000 }
}
