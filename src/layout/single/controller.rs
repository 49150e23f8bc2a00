//! What to do next: effort goes to the largest part of the largest error bar.

use super::run::Single;
use super::state::{Trainee, Who};
use crate::estimate::Estimate;
use crate::layout::{Ending, Status};

/// More quadrature points than this would not fit a gigabyte.
const MOST_BUDGET: usize = 256_000;
/// A primal that has earned no bound in this many rounds is unlikely to.
const MOST_UNBOUNDED_ROUNDS: usize = 20;
/// With no tolerance to go by, an adjoint trains to this relative error or for this much arithmetic.
const ADJOINT_ERROR: f64 = 1e-4;
const ADJOINT_WORK: f64 = 5e10;

pub enum Action {
    Train(Who),
    RefineQuadrature,
    End(Ending),
}

impl Single {
    pub(super) fn choose(&self) -> Action {
        if self.state.estimates.is_empty() {
            return Action::Train(Who::Primal);
        }
        // As in the paper, an adjoint with epochs of its own goes first.
        let mut adjoints =
            (0..self.state.estimates.len()).map(Who::Adjoint).filter(|&who| self.can_train(who));
        if let Some(who) = adjoints.clone().find(|&who| self.is_behind(who)) {
            return Action::Train(who);
        }
        let Some(tolerance) = self.settings.tolerance else {
            return match adjoints.find(|&who| self.needs_training(who)) {
                Some(who) => Action::Train(who),
                None if self.can_train(Who::Primal) => Action::Train(Who::Primal),
                None => Action::End(Ending::new(Status::Finished, self.why_stopped())),
            };
        };
        let mut open: Vec<(usize, &Estimate)> = self.state.estimates.iter().enumerate().collect();
        open.retain(|(_, estimate)| estimate.relative() > tolerance);
        open.sort_by(|a, b| b.1.relative().total_cmp(&a.1.relative()));
        if open.is_empty() {
            // The adjoints alone have met the tolerance, but users also want to look at u.
            return Action::Train(Who::Primal);
        }
        let action = open.into_iter().find_map(|(goal, estimate)| self.action_for(goal, estimate, tolerance));
        action.unwrap_or_else(|| Action::End(Ending::new(Status::NotConverged, self.why_stopped())))
    }

    fn action_for(&self, goal: usize, estimate: &Estimate, tolerance: f64) -> Option<Action> {
        let bar = &estimate.bar;
        let trainable = bar.product + bar.primal;
        if !bar.holds && self.state.primal.reviewed >= MOST_UNBOUNDED_ROUNDS * self.plan(Who::Primal).round()
        {
            return None;
        }
        // Training also shrinks η's integrand and its uncertainty, and finer quadrature slows every round.
        let refinable = bar.holds && self.state.budget < MOST_BUDGET && bar.quadrature > trainable;
        let trained = trainable < (0.1 * tolerance * estimate.scale).max(1e-2 * bar.quadrature);
        let refine = refinable.then_some(Action::RefineQuadrature);
        if refinable && trained && self.state.primal.learner.epoch > 0 {
            return refine;
        }
        if bar.holds && trainable + bar.quadrature.min(10.0 * estimate.eta_modulus) < 1e-2 * bar.sum() {
            return refine;
        }
        let candidates = [Who::Primal, Who::Adjoint(goal)].into_iter().filter(|&who| self.can_train(who));
        let promise = |&who: &Who| match who {
            Who::Primal if !bar.holds || bar.primal > bar.product => f64::INFINITY,
            Who::Adjoint(_) if self.is_too_rough(goal) => f64::MAX,
            _ => self.promise(who),
        };
        candidates.max_by(|a, b| promise(a).total_cmp(&promise(b))).map(Action::Train).or(refine)
    }

    /// η is worth little until the adjoint has two digits, so it gets a few rounds to find them.
    fn is_too_rough(&self, goal: usize) -> bool {
        let rounds = 3 * self.plan(Who::Adjoint(goal)).round();
        let hopeful = |trainee: &Trainee| trainee.slow_rounds == 0 && trainee.reviewed < rounds;
        self.state.trainee(Who::Adjoint(goal)).is_some_and(hopeful) && self.relative_errors(goal)[1] > 0.01
    }

    /// The fall of the error's logarithm for each unit of work: as in the last round, plus what a power law
    /// in the work so far would give, which keeps one slow round from starving a network.
    fn promise(&self, who: Who) -> f64 {
        let Some(trainee) = self.state.trainee(who).filter(|trainee| trainee.reviewed > 0) else {
            return f64::MAX;
        };
        let (learner, plan) = (&trainee.learner, self.plan(who));
        if learner.epoch > trainee.reviewed {
            return f64::INFINITY;
        }
        trainee.gain / (learner.epoch_cost(plan) * plan.round() as f64) + 0.5 / trainee.work
    }

    pub(super) fn can_train(&self, who: Who) -> bool {
        let Some(Trainee { learner, exhausted, .. }) = self.state.trainee(who) else { return false };
        let awaits_points = who == Who::Primal && self.next_resampling(self.state.resampled).is_some();
        self.plan(who).given.train.epochs.is_none_or(|epochs| learner.epoch < epochs)
            && (!exhausted || awaits_points)
    }

    /// Whether an adjoint has had less than its share of its given epochs. Where it depends on u, it keeps
    /// step with the primal.
    fn is_behind(&self, who: Who) -> bool {
        let epoch = self.state.trainee(who).map_or(0, |trainee| trainee.learner.epoch);
        epoch < self.due_epochs(who).unwrap_or(0)
    }

    fn due_epochs(&self, who: Who) -> Option<usize> {
        let epochs = self.plan(who).given.train.epochs?;
        match (self.is_nonlinear(), self.settings.primal.train.epochs) {
            (false, _) => Some(epochs),
            (true, Some(_)) if !self.can_train(Who::Primal) => Some(epochs),
            (true, primal) => primal.map(|primal| epochs * self.state.primal.learner.epoch / primal.max(1)),
        }
    }

    fn needs_training(&self, who: Who) -> bool {
        let (Who::Adjoint(goal), Some(trainee)) = (who, self.state.trainee(who)) else { return false };
        let [primal, adjoint] = self.relative_errors(goal);
        let wanted = if self.is_nonlinear() { ADJOINT_ERROR.max(0.1 * primal) } else { ADJOINT_ERROR };
        self.due_epochs(who).is_none()
            && adjoint > wanted
            && (trainee.work < ADJOINT_WORK || adjoint > primal && trainee.work < self.state.primal.work)
    }

    /// The energy errors of the primal and the adjoint network, each against a function of its amplitude.
    pub(super) fn relative_errors(&self, goal: usize) -> [f64; 2] {
        let (context, estimate) = (&self.context, &self.state.estimates[goal]);
        let unit = (context.diffusion * context.volume()).sqrt() / context.length;
        let amplitudes =
            [self.state.primal.learner.network.amplitude, self.state.adjoint_network(goal).amplitude.abs()];
        [estimate.primal.error() / (unit * amplitudes[0]), estimate.adjoint.error() / (unit * amplitudes[1])]
    }

    /// The epoch at which a round that starts now ends.
    pub(super) fn end_of_round(&self, who: Who) -> usize {
        let (plan, trainee) = (self.plan(who), self.state.trainee(who).expect("only a trainee has a round"));
        let epoch = trainee.learner.epoch;
        let review = trainee.reviewed.max(plan.given.train.warmup) + plan.round();
        let ends = match who {
            Who::Primal => [
                Some((epoch + 1).next_multiple_of(plan.log_every())),
                self.next_resampling(epoch),
                self.is_tended(who).then_some(review),
            ],
            Who::Adjoint(_) => [self.due_epochs(who), self.is_tended(who).then_some(review), None],
        };
        ends.into_iter().chain([plan.given.train.epochs]).flatten().min().unwrap_or(review)
    }

    fn why_stopped(&self) -> String {
        let Trainee { learner, exhausted, .. } = &self.state.primal;
        match learner.stop {
            _ if self.settings.primal.train.epochs.is_some_and(|epochs| learner.epoch >= epochs) => {
                format!("the {} epochs have run", learner.epoch)
            }
            Some(stop) => format!("{stop}, after {} epochs", learner.epoch),
            None if *exhausted => format!("progress has stalled, after {} epochs", learner.epoch),
            None => "more training would not shrink the error bar".into(),
        }
    }
}
