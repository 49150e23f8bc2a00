//! Looking after one network: fresh points where it overfits, and more units where it stalls.

use super::run::Single;
use super::state::Who;
use crate::estimate::Residual;
use crate::layout::Event;
use crate::settings::{Indicator, Method};

/// A Gauss–Newton step on more weights than this takes seconds.
const MOST_PARAMETERS: usize = 3200;
const GROWTH: f64 = 1.4;
const MOST_DENSITY: f64 = 4.0;
/// The loss on unseen points against that on the training points, above which there are too few of these.
const OVERFIT: f64 = 3.0;

impl Single {
    /// Whether the controller acts on a network. Adam and L-BFGS with given epochs run just as written.
    pub(super) fn is_tended(&self, who: Who) -> bool {
        let plan = self.plan(who);
        plan.is_gauss_newton() || plan.given.train.epochs.is_none()
    }

    fn residual(&self, who: Who) -> Option<&Residual> {
        match who {
            Who::Primal => self.state.estimates.first().map(|estimate| &estimate.primal),
            Who::Adjoint(goal) => self.state.estimates.get(goal).map(|estimate| &estimate.adjoint),
        }
    }

    /// Whether the script leaves a network's points to the controller.
    fn may_resample(&self, who: Who) -> bool {
        let resample = &self.settings.resample;
        who != Who::Primal
            || (resample.at.is_empty()
                && resample.every.is_none()
                && resample.indicator != Some(Indicator::None))
    }

    /// The next width, where the script leaves it open and a tolerance asks for more.
    pub(super) fn next_width(&self, who: Who) -> Option<usize> {
        let network = &self.state.trainee(who)?.learner.network;
        let width = (network.architecture.width as f64 * GROWTH / 4.0).round() as usize * 4;
        let wider = crate::network::Architecture { width, ..network.architecture };
        let most = if self.plan(who).is_gauss_newton() { MOST_PARAMETERS } else { 4 * MOST_PARAMETERS };
        let open = self.plan(who).given.network.width.is_none()
            && (self.settings.tolerance.is_some() || who != Who::Primal);
        (open && wider.hidden_parameters(network.inputs.len()) <= most).then_some(width)
    }

    /// Notes what the latest round of `trained` has gained.
    pub(super) fn review(&mut self, trained: Option<Who>) {
        for who in (0..self.state.adjoints.len()).map(Who::Adjoint).chain([Who::Primal]) {
            let (Some(trainee), Some(residual)) = (self.state.trainee(who), self.residual(who)) else {
                continue;
            };
            let (plan, error) = (self.plan(who), residual.error());
            let stopped = trainee.learner.stop.is_some();
            let due = trainee.learner.epoch >= trainee.reviewed.max(plan.given.train.warmup) + plan.round()
                || stopped;
            let slow = if plan.is_gauss_newton() { 0.25 } else { 0.05 };
            let judged = self.is_tended(who)
                && (self.settings.tolerance.is_some() || plan.given.train.epochs.is_none());
            let (grows, remedies) =
                (self.next_width(who).is_some(), self.is_tended(who) && self.may_resample(who));
            let nonlinear = self.is_nonlinear();
            let trainee = self.state.trainee_mut(who);
            let least = *trainee.error.get_or_insert(error);
            if trained == Some(who) && due && trainee.learner.epoch > trainee.reviewed {
                trainee.gain = if error > 0.0 { (least / error).ln().clamp(0.0, 50.0) } else { 0.0 };
                trainee.slow_rounds = if trainee.gain < slow { trainee.slow_rounds + 1 } else { 0 };
                (trainee.reviewed, trainee.error) = (trainee.learner.epoch, Some(least.min(error)));
                // A slow network may still be the best hope, so it is given up only after a long dry spell.
                let patience = if trainee.gain < 0.02 { 8 } else { usize::MAX };
                trainee.exhausted = error == 0.0
                    || (stopped && !(judged && (grows || remedies)))
                    || (judged && !grows && trainee.slow_rounds >= patience);
            } else if nonlinear && who != Who::Primal && trained == Some(Who::Primal) {
                // The adjoint problem has moved with u.
                trainee.learner.forget_loss();
                if error > 2.0 * least {
                    (trainee.gain, trainee.error, trainee.exhausted) =
                        ((error / least).ln().min(50.0), Some(error), false);
                }
            }
        }
    }

    /// Before a round: acts on the last review.
    pub(super) fn upkeep(&mut self, who: Who, events: &mut Vec<Event>) {
        let (Some(trainee), Some(residual)) = (self.state.trainee(who), self.residual(who).cloned()) else {
            return;
        };
        if !self.is_tended(who) || trainee.reviewed == 0 || trainee.learner.epoch != trainee.reviewed {
            return;
        }
        let (context, learner) = (&self.context, &trainee.learner);
        let (equation, given) = (&context.problem.equation, self.plan(who));
        let factors = (0..context.regions.len()).map(|k| learner.factor(context, equation, given, k));
        let unseen: f64 = factors.zip(&residual.squares).map(|(factor, square)| factor * square).sum();
        let overfit = if given.given.train.method == Method::Pinn {
            unseen / learner.loss.max(f64::MIN_POSITIVE)
        } else {
            1.0
        };
        let stalled = trainee.slow_rounds >= 2 || learner.stop.is_some();
        let crowd = overfit > OVERFIT
            && trainee.slow_rounds > 0
            && trainee.density < MOST_DENSITY
            && self.may_resample(who);
        let width = self.next_width(who).filter(|_| stalled && !crowd);
        let resample = self.may_resample(who) && (given.is_gauss_newton() || overfit > OVERFIT || stalled);
        let balanced = self.balanced_wavenumber(&residual).filter(|_| given.is_gauss_newton());

        let mut learner = learner.clone();
        if let Some(width) = width {
            self.with_task(who, |task| learner.widen(context, task, given, width));
        }
        let name = match who {
            Who::Primal => "the primal network".to_string(),
            Who::Adjoint(goal) => format!("the adjoint network of {}", context.problem.goals[goal].name),
        };
        let trainee = self.state.trainee_mut(who);
        trainee.learner = learner;
        if let Some(wavenumber) = balanced {
            trainee.learner.wavenumber = (trainee.learner.wavenumber * wavenumber).sqrt();
        }
        if let Some(width) = width {
            trainee.slow_rounds = 0;
            events.push(Event::Decided(format!("{name} has stalled, and grows to a width of {width}")));
        }
        if crowd {
            trainee.density *= GROWTH;
        }
        if resample {
            self.resample(who, false, events);
        }
    }

    /// The wavenumber at which the loss weighs the Dirichlet misfit against the interior residual as the
    /// energy of the error does.
    fn balanced_wavenumber(&self, residual: &Residual) -> Option<f64> {
        let context = &self.context;
        let dirichlet = |values: &[f64]| -> f64 {
            context
                .regions
                .iter()
                .zip(values)
                .filter(|(r, _)| context.problem.equation.is_dirichlet(**r))
                .map(|(_, v)| v)
                .sum()
        };
        let penalty = dirichlet(&residual.energies) / dirichlet(&residual.squares) * residual.squares[0]
            / residual.energies[0];
        let wavenumber = (penalty / context.diffusion.powi(2)).cbrt();
        wavenumber.is_normal().then(|| wavenumber.clamp(0.5 / context.length, 100.0 / context.length))
    }
}
