//! Estimating every goal's error for the present networks, and logging it.

use super::run::{Single, first_budget};
use super::state::{Best, Dual, Trainee, Who};
use crate::estimate::{Accuracy, Estimate, Paper, Stability, Terms, estimate, localiser};
use crate::expr::{Expr, Field};
use crate::layout::{Ending, Event, GoalEstimate, Row, Status};
use crate::network::Fields;
use crate::problem::Adjoint;
use crate::train::{Context, Learner, Task, pole_lifts};

/// For the paper's estimators. A random rule on a round shape needs room to refine its radii.
pub fn paper_accuracy(context: &Context) -> Accuracy {
    let has_rays = context.dim() > 3 && !context.problem.domain.rounds().is_empty();
    Accuracy { relative: 1e-7, budget: if has_rays { 32_000 } else { 6_000 }, seed: 0 }
}

impl From<&Estimate> for GoalEstimate {
    fn from(estimate: &Estimate) -> Self {
        let Estimate { network_value, eta, scale, .. } = *estimate;
        Self { network_value, eta, bar: estimate.bar.total(), scale }
    }
}

impl Single {
    /// Whether the adjoints depend on u, so that the primal must train first.
    pub(super) fn is_nonlinear(&self) -> bool {
        let problem = &self.context.problem;
        !problem.equation.is_linear(Field::U) || !problem.goals.iter().all(|goal| goal.is_linear())
    }

    /// Brings the estimates up to date.
    pub(super) fn assess(&mut self) -> Result<(), Ending> {
        let first = self.state.estimates.is_empty();
        if self.state.unassessed.is_none() && (!first || self.is_nonlinear()) {
            return Ok(());
        }
        let (context, u) = (&self.context, &self.state.primal.learner.network);
        let stability = match context.problem.equation.is_linear(Field::U) {
            true => *self.stability.get_or_init(|| Stability::new(context, u)),
            false => Stability::new(context, u),
        };
        let last_word =
            self.settings.tolerance.unwrap_or(if self.can_train(Who::Primal) { 0.0 } else { f64::MAX });
        let mut estimates = Vec::new();
        for goal in 0..self.context.problem.goals.len() {
            // Fine enough for the tolerance and the controller or, with no tolerance, for η in the history.
            let share = |last: &Estimate| match self.settings.tolerance {
                Some(tolerance) => {
                    ((0.05 * last.bar.product).min(0.01 * last.eta.abs()) / last.scale).max(0.1 * tolerance)
                }
                None => 0.003 * last.eta.abs() / last.scale,
            };
            let relative = self.state.estimates.get(goal).map_or(1e-3, share);
            let mut found = self.estimate_goal(goal, &stability, relative, self.state.budget)?;
            // A final bar should not be mostly the slack of that choice.
            let rest = found.bar.sum() - found.bar.quadrature;
            if rest <= last_word * found.scale && found.bar.quadrature > 0.3 * rest {
                let finer = self.estimate_goal(
                    goal,
                    &stability,
                    0.1 * rest / found.scale,
                    first_budget(&self.context).max(40_000),
                )?;
                found = if finer.bar.sum() < found.bar.sum() { finer } else { found };
            }
            estimates.push(found);
        }
        let worst = |estimates: &[Estimate]| estimates.iter().map(Estimate::relative).fold(0.0, f64::max);
        let state = &mut self.state;
        if self.settings.tolerance.is_none()
            || state.answer.as_ref().is_none_or(|best| worst(&estimates) <= worst(&best.estimates))
        {
            let adjoints = (0..estimates.len()).map(|goal| state.adjoint_network(goal)).collect();
            state.answer = Some(Best {
                primal: state.primal.learner.network.clone(),
                adjoints,
                estimates: estimates.clone(),
            });
        }
        state.estimates = estimates;
        let trained = state.unassessed.take();
        self.review(trained);
        Ok(())
    }

    fn estimate_goal(
        &mut self,
        index: usize,
        stability: &Stability,
        relative: f64,
        budget: usize,
    ) -> Result<Estimate, Ending> {
        let relative = if relative.is_finite() { relative.clamp(4.0 * f64::EPSILON, 1e-2) } else { 1e-6 };
        let accuracy =
            Accuracy { relative, budget, seed: self.settings.seed.wrapping_add(self.state.steps << 32) };
        let (context, goal) = (&self.context, &self.context.problem.goals[index]);
        let failure =
            |what| Ending::new(Status::Failed, format!("{what} of the goal {} is not finite", goal.name));
        let terms = Terms::of(context, goal, &self.state.primal.learner.network, accuracy);
        let weights = goal.weights(&terms.values);
        if !terms.values.iter().chain(&weights).all(|v| v.is_finite()) {
            return Err(failure("the value or the derivative"));
        }
        let adjoint = Adjoint::weighted(&context.problem, goal, &weights);
        if self.state.adjoints.len() == index {
            let dual = self.first_adjoint(index, &adjoint);
            self.state.adjoints.push(dual);
        }
        if let Dual::Trained(trainee) = &mut self.state.adjoints[index] {
            // A point source must have exactly the weight that the goal gives it now.
            let lifts = trainee.learner.network.lifts.iter_mut();
            lifts.zip(pole_lifts(context, &adjoint.poles)).for_each(|(old, new)| *old = new);
        }
        let z = self.state.adjoint_network(index);
        let fields = Fields::new(&context.engine, &self.state.primal.learner.network, &z);
        let found = estimate(context, goal, (&terms, &adjoint), fields, stability, accuracy);
        if found.is_finite() { Ok(found) } else { Err(failure("the error estimate")) }
    }

    fn first_adjoint(&self, goal: usize, adjoint: &Adjoint) -> Dual {
        if let Some(factor) = self.mirror(goal, adjoint) {
            return Dual::Mirror(factor);
        }
        let background = Fields::primal(&self.context.engine, &self.state.primal.learner.network);
        let task = Task {
            equation: &adjoint.equation,
            field: Field::Z,
            poles: &adjoint.poles,
            background,
            pins: &[],
        };
        let (plan, streams) = (self.plan(Who::Adjoint(goal)), (self.settings.seed, 1 + goal));
        Dual::Trained(Box::new(Trainee::new(Learner::new(&self.context, &task, plan, streams, false))))
    }

    /// The factor by which the adjoint problem is a multiple of the primal one, where the primal network can
    /// serve for both. The bar does not rely on this: it measures the adjoint's residual either way.
    fn mirror(&self, goal: usize, adjoint: &Adjoint) -> Option<f64> {
        let (context, problem) = (&self.context, &self.context.problem);
        let alike =
            problem.has_energy() && problem.equation.is_linear(Field::U) && problem.goals[goal].is_linear();
        let open = self.settings.adjoint == Default::default() && self.settings.tolerance.is_some();
        if !(alike && open && adjoint.poles.is_empty() && self.plan(Who::Primal).is_gauss_newton()) {
            return None;
        }
        let data = context.regions.iter().zip(context.rules()).map(|(&region, points)| {
            let residuals =
                [(&problem.equation, Field::U), (&adjoint.equation, Field::Z)].map(|(equation, field)| {
                    let residual = equation.residual(region, field, context.dim());
                    residual.substitute(|v| field.owns(v).then(|| Expr::from(0.0)))
                });
            Fields::none(&context.engine).columns(&residuals, points)
        });
        let pairs: Vec<(f64, f64)> =
            data.flat_map(|c| c[0].iter().copied().zip(c[1].iter().copied()).collect::<Vec<_>>()).collect();
        let &(f, j) = pairs.iter().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        let factor = j / f;
        let matches = |&(f, j): &(f64, f64)| (j - factor * f).abs() <= 1e-12 * j.abs();
        (factor.is_normal() && pairs.iter().all(matches)).then_some(factor)
    }

    /// Writes the rows of the primal's epoch, once. They wait until the primal moves on, so that they hold
    /// the last word on that epoch.
    pub(super) fn log(&mut self, events: &mut Vec<Event>) {
        let learner = &self.state.primal.learner;
        if self.state.estimates.is_empty() || self.state.logged == Some(learner.epoch) {
            return;
        }
        let (context, u) = (&self.context, &learner.network);
        let loss = match learner.epoch {
            0 => self
                .with_task(Who::Primal, |task| learner.present_loss(context, task, self.plan(Who::Primal))),
            _ => learner.loss,
        };
        let rows = context.problem.goals.iter().zip(&self.state.estimates).enumerate().map(
            |(index, (goal, estimate))| {
                // A flux is not defined on the energy space in which the paper works.
                let paper = (context.problem.has_energy() && !goal.has_flux()).then(|| {
                    let (z, penalty) = (self.state.adjoint_network(index), self.penalty());
                    let localiser = localiser(context, goal, &estimate.weights, u, penalty);
                    Paper::new(
                        context,
                        Fields::new(&context.engine, u, &z),
                        &localiser,
                        penalty,
                        paper_accuracy(context),
                    )
                });
                Row {
                    loss: Some(loss),
                    eta_simple: paper.as_ref().map(|paper| paper.simple[0]),
                    eta_localized: paper.as_ref().map(|paper| paper.localized[0]),
                    ..Row::new(&goal.name, learner.epoch, learner.count()[0], &estimate.into())
                }
            },
        );
        events.push(Event::Logged(rows.collect()));
        self.state.logged = Some(learner.epoch);
    }
}
