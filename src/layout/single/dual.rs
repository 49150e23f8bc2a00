//! How each goal's adjoint starts: as a network of its own, or as a multiple of the primal.

use super::run::Single;
use super::state::{Dual, Trainee, Who};
use crate::expr::{Expr, Field};
use crate::network::Fields;
use crate::problem::Adjoint;
use crate::settings;
use crate::train::{Learner, Task};

/// Data that agree this closely differ by round-off.
const SAME_DATA: f64 = 1e-12;

impl Single {
    pub(super) fn first_adjoint(&self, goal: usize, adjoint: &Adjoint) -> Dual {
        if self.guide.is_some() {
            return Dual::Mirror(0.0);
        }
        if let Some(factor) = self.mirror(goal, adjoint) {
            return Dual::Mirror(factor);
        }
        let background = Fields::primal(&self.context.engine, &self.state.primal.learner.network);
        let Adjoint { equation, poles, .. } = adjoint;
        let task = Task { equation, field: Field::Z, poles, background, pins: &[] };
        let (plan, streams) = (self.plan(Who::Adjoint(goal)), (self.settings.seed, 1 + goal));
        Dual::Trained(Box::new(Trainee::new(Learner::new(&self.context, &task, plan, streams, false))))
    }

    /// The factor by which the adjoint problem is a multiple of the primal one, where the primal network can
    /// serve for both. The bar does not rely on this: it measures the adjoint's residual either way.
    fn mirror(&self, goal: usize, adjoint: &Adjoint) -> Option<f64> {
        let problem = &self.context.problem;
        let is_linear = problem.equation.is_linear(Field::U) && problem.goals[goal].is_linear();
        let alike = is_linear && problem.has_energy() && adjoint.poles.is_empty();
        let mut unset = settings::Learner::default();
        unset.network.layout = self.settings.adjoint.network.layout;
        let open = self.settings.adjoint == unset && self.settings.tolerance.is_some();
        if !(alike && open && self.plan(Who::Primal).is_gauss_newton()) {
            return None;
        }
        let data = self.data(adjoint);
        let &(f, j) = data.iter().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        let factor = j / f;
        let matches = |&(f, j): &(f64, f64)| (j - factor * f).abs() <= SAME_DATA * j.abs();
        (factor.is_normal() && data.iter().all(matches)).then_some(factor)
    }

    /// The data of the primal and of the adjoint problem, at the points of every region's coarsest rule.
    fn data(&self, adjoint: &Adjoint) -> Vec<(f64, f64)> {
        let (context, mut data) = (&self.context, Vec::new());
        let equations = [(&context.problem.equation, Field::U), (&adjoint.equation, Field::Z)];
        for (&region, points) in context.regions.iter().zip(context.rules()) {
            let at_zero = equations.map(|(equation, field)| {
                let residual = equation.residual(region, field, context.dim());
                residual.substitute(|v| field.owns(v).then(|| Expr::from(0.0)))
            });
            let columns = Fields::none(&context.engine).columns(&at_zero, points);
            data.extend(columns[0].iter().copied().zip(columns[1].iter().copied()));
        }
        data
    }
}
