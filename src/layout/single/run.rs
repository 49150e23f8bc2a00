//! A run of the single layout: the problem, the settings and the state.

use std::sync::OnceLock;

use super::guide::Guide;
use super::state::{State, Trainee, Who};
use crate::estimate::Stability;
use crate::expr::Field;
use crate::network::{Engine, Fields};
use crate::problem::{Adjoint, ScalarProblem};
use crate::settings::{Mode, Settings};
use crate::train::{Context, Learner, Objective, Plan, Task, jumps};

/// Of a point at which the data must be met, against the whole boundary: two more digits there.
const PIN_WEIGHT: f64 = 1e4;
/// Quadrature points for each region, until the controller asks for more. Gauss rules mostly need far fewer;
/// the random rules of higher dimensions take all they may, and on round shapes spend many on each radius.
const FIRST_BUDGET: usize = 64_000;
const FIRST_RANDOM_BUDGET: usize = 16_000;

pub struct Single {
    pub(super) context: Context,
    pub(super) settings: Settings,
    pub(super) state: State,
    /// Of a linear equation, for which it never changes.
    pub(super) stability: OnceLock<Stability>,
    /// The loss of the present round.
    pub(super) objective: Option<Objective>,
    pub(super) guide: Option<Guide>,
}

impl Single {
    pub fn new(problem: &ScalarProblem, settings: &Settings, engine: Engine) -> Self {
        let context = Context::new(problem, engine);
        let background = Fields::none(&context.engine);
        let task = Task { equation: &problem.equation, field: Field::U, poles: &[], background, pins: &[] };
        let plan = Plan { given: &settings.primal, dim: context.dim() };
        let uniform = settings.resample.mode == Mode::Add;
        let learner = Learner::new(&context, &task, plan, (settings.seed, 0), uniform);
        let state = State {
            steps: 0,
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
        Self::with(context, settings, state)
    }

    /// Fails where the state does not belong to the problem.
    pub fn restore(
        problem: &ScalarProblem,
        settings: &Settings,
        engine: Engine,
        state: State,
    ) -> Result<Self, String> {
        let context = Context::new(problem, engine);
        match state.fits(context.dim(), context.regions.len(), problem.goals.len()) {
            true => Ok(Self::with(context, settings, state)),
            false => Err("the saved networks do not belong to the script's problem".into()),
        }
    }

    fn with(context: Context, settings: &Settings, state: State) -> Self {
        Self {
            context,
            settings: settings.clone(),
            state,
            stability: OnceLock::new(),
            objective: None,
            guide: None,
        }
    }

    /// Takes the adjoints, the value and the bar from `guide`, from the first estimate on.
    pub fn follow(&mut self, guide: Guide) {
        self.guide = Some(guide);
    }

    /// The arithmetic that training has cost so far, in units of a large matrix product's.
    pub fn work(&self) -> f64 {
        let everyone = (0..self.state.adjoints.len()).map(Who::Adjoint).chain([Who::Primal]);
        everyone.filter_map(|who| self.state.trainee(who)).map(|trainee| trainee.work).sum()
    }

    /// Whether the adjoints depend on u, so that the primal must train first.
    pub(super) fn is_nonlinear(&self) -> bool {
        let problem = &self.context.problem;
        !problem.equation.is_linear(Field::U) || !problem.goals.iter().all(|goal| goal.is_linear())
    }

    pub(super) fn plan(&self, who: Who) -> Plan<'_> {
        plan(&self.settings, &self.context, who)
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
            (point.x, point.weight) = (corner.at.to_vec(), vec![PIN_WEIGHT * self.context.surface()]);
            (1 + corner.parts[0], point)
        };
        let pins: Vec<_> = corners.map(pin).collect();
        f(&Task { equation: &problem.equation, field: Field::U, poles: &[], background, pins: &pins })
    }

    /// The λ of the paper's estimators.
    pub(super) fn penalty(&self) -> f64 {
        self.settings.primal.train.penalty.unwrap_or(self.context.energy_penalty())
    }
}

pub(super) fn plan<'a>(settings: &'a Settings, context: &Context, who: Who) -> Plan<'a> {
    Plan { given: if who == Who::Primal { &settings.primal } else { &settings.adjoint }, dim: context.dim() }
}

pub(super) fn first_budget(context: &Context) -> usize {
    if context.dim() <= 3 || !context.problem.domain.rounds().is_empty() {
        FIRST_BUDGET
    } else {
        FIRST_RANDOM_BUDGET
    }
}
