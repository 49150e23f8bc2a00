//! The goal-oriented density from which the primal's points are drawn.

use super::run::Single;
use crate::estimate::{Paper, localiser};
use crate::geometry::{Points, Region};
use crate::network::{Fields, Network};
use crate::problem::Adjoint;
use crate::settings::Indicator;

/// A goal that has not converged.
pub struct OpenGoal {
    index: usize,
    z: Network,
    /// z′, where the indicator needs it.
    localiser: Option<Network>,
}

impl Single {
    /// Whether the script resamples by one of the paper's two indicators.
    pub(super) fn follows_paper(&self) -> bool {
        matches!(self.settings.resample.indicator, Some(Indicator::Simple | Indicator::Localized))
    }

    pub(super) fn open_goals(&self) -> Vec<OpenGoal> {
        let (context, u) = (&self.context, &self.state.primal.learner.network);
        let open = self.state.estimates.iter().enumerate().filter(|(_, estimate)| {
            self.settings.tolerance.is_none_or(|tolerance| estimate.relative() > tolerance)
        });
        let with_networks = open.map(|(index, estimate)| {
            let localise =
                || localiser(context, &context.problem.goals[index], &estimate.weights, u, self.penalty());
            OpenGoal {
                index,
                z: self.state.adjoint_network(index),
                localiser: self.follows_paper().then(localise),
            }
        });
        with_networks.collect()
    }

    /// Σ |μ| over the goals, each against its scale.
    pub(super) fn indicator(&self, goals: &[OpenGoal], region: Region, points: &Points) -> Vec<f64> {
        let mut sum = vec![0.0; points.len()];
        for goal in goals {
            let scale =
                Some(self.state.estimates[goal.index].scale).filter(|scale| scale.is_normal()).unwrap_or(1.0);
            sum.iter_mut().zip(self.mu(goal, region, points)).for_each(|(sum, mu)| *sum += mu.abs() / scale);
        }
        sum
    }

    fn mu(&self, OpenGoal { index, z, localiser }: &OpenGoal, region: Region, points: &Points) -> Vec<f64> {
        let problem = &self.context.problem;
        let fields = Fields::new(&self.context.engine, &self.state.primal.learner.network, z);
        if let Some(localiser) = localiser {
            let localized = self.settings.resample.indicator == Some(Indicator::Localized);
            let mut both = Paper::integrands(problem, fields, localiser, self.penalty(), (region, points));
            return both.swap_remove(usize::from(localized));
        }
        let adjoint =
            Adjoint::weighted(problem, &problem.goals[*index], &self.state.estimates[*index].weights);
        let strong = adjoint.strong(problem, region);
        match &self.guide {
            Some(guide) => guide.evaluate(*index, &strong, fields, points, self.context.length),
            None => fields.column(&strong, points),
        }
    }
}
