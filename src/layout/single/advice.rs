//! What limits a run that stopped short, and what to try.

use super::run::Single;
use super::state::Who;
use crate::expr::Field;
use crate::layout::Status;

/// An adjoint with a larger relative error says little about the goal.
const USELESS: f64 = 0.3;

impl Single {
    pub(super) fn advice(&self, status: Status) -> Option<String> {
        if status == Status::Failed {
            return Some("Try a lower learning_rate, and check that the equation and the goal are defined for every u that training may pass through.".into());
        }
        let estimates = self.state.answer.as_ref()?.estimates.iter().enumerate();
        let (goal, estimate) = estimates.max_by(|a, b| a.1.relative().total_cmp(&b.1.relative()))?;
        let (bar, [primal, adjoint]) = (&estimate.bar, self.relative_errors(goal));
        let useless = "The adjoint network is too poor to correct the value, so η means little.";
        if status != Status::NotConverged {
            return (status == Status::Finished && adjoint > USELESS)
                .then(|| format!("{useless} {}", self.remedy(Who::Adjoint(goal))));
        }
        let largest = |part: f64| {
            part >= bar.product.max(bar.primal).max(bar.quadrature).max(bar.hidden).max(bar.round_off)
        };
        let mut advice = if !bar.holds && self.context.problem.equation.is_linear(Field::U) {
            "The equation may amplify the smallest residual beyond any bound, as it does where a fast flow enters through a part without Dirichlet data, or leaves a point in all directions. Give u where the flow enters.".into()
        } else if !bar.holds {
            "The network is too far from a solution of the nonlinear equation for any bound. There may be none, or none near the boundary data; try a weaker nonlinearity.".into()
        } else if largest(bar.hidden) {
            "The data has a feature too narrow to integrate. Widen it, or write the problem in fewer dimensions.".into()
        } else if largest(bar.quadrature) {
            "Quadrature limits the error bar, as it can above three dimensions, and where the data or a rough network jumps, oscillates or is singular.".into()
        } else if largest(bar.round_off) {
            "Round-off limits the error bar. Move the domain to the origin, and take any large constant out of u.".into()
        } else {
            let trained = self.state.trainee(Who::Adjoint(goal)).is_some();
            let (who, name, residual) = match trained && adjoint > primal && bar.product > bar.primal {
                true => (Who::Adjoint(goal), "adjoint", &estimate.adjoint),
                false => (Who::Primal, "primal", &estimate.primal),
            };
            let place = if 2.0 * residual.energies[0] > residual.error().powi(2) {
                "inside the domain"
            } else {
                "on the boundary"
            };
            let warning = if adjoint > USELESS { format!(" {useless}") } else { String::new() };
            format!(
                "The {name} network's residual {place} limits the error bar.{warning} {}",
                self.remedy(who)
            )
        };
        if self.settings.tolerance.is_some() && estimate.relative() < 0.1 {
            advice += &format!(" A tolerance of {:.0e} is within reach.", 2.0 * estimate.relative());
        }
        Some(advice)
    }

    fn remedy(&self, who: Who) -> String {
        let (plan, trainee) = (self.plan(who), self.state.trainee(who).unwrap_or(&self.state.primal));
        let [network, train] = if who == Who::Primal { ["network", "train"] } else { ["adjoint"; 2] };
        let given = plan.given;
        if given.train.epochs.is_some_and(|epochs| trainee.learner.epoch >= epochs) {
            format!("Raise {train}.epochs, or leave it out.")
        } else if !plan.is_gauss_newton() {
            format!("{train}.method = pinn with {train}.optimizer = gauss_newton is far more accurate.")
        } else if !trainee.exhausted && trainee.slow_rounds < 4 {
            "It is still improving: resume with a larger time_limit.".into()
        } else if given.network.width.is_some() {
            format!("Raise {network}.width, or leave it out.")
        } else {
            format!(
                "Try {network}.layers = 3, or give the shape of any layer or singularity in {network}.features."
            )
        }
    }
}
