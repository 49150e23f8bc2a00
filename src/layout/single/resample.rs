//! New collocation points, on the script's schedule or at the controller's wish.

use super::run::Single;
use super::state::Who;
use crate::estimate::{Paper, localiser};
use crate::geometry::{Points, Region};
use crate::layout::Event;
use crate::network::{Fields, Network};
use crate::problem::Adjoint;
use crate::settings::{Indicator, Method, Mode, Resample};
use crate::train::{Draw, Resampling};

const FLOOR: f64 = 0.3;

impl Single {
    /// The first scheduled resampling after `epoch`.
    pub(super) fn next_resampling(&self, epoch: usize) -> Option<usize> {
        let Resample { at, every, indicator, .. } = &self.settings.resample;
        let periodic = every.map(|every| (epoch + 1).next_multiple_of(every.max(1)));
        let next = at.iter().copied().filter(|&at| at > epoch).chain(periodic).min()?;
        let in_time = self.settings.primal.train.epochs.is_none_or(|epochs| next < epochs);
        (in_time && *indicator != Some(Indicator::None)).then_some(next)
    }

    pub(super) fn resample_on_schedule(&mut self, events: &mut Vec<Event>) {
        let Some(next) = self.next_resampling(self.state.resampled) else { return };
        let primal = &mut self.state.primal;
        // An optimiser that has stopped would only repeat itself until then.
        if primal.learner.stop.is_some() {
            primal.learner.epoch = primal.learner.epoch.max(next);
        }
        if primal.learner.epoch >= next && !self.state.estimates.is_empty() {
            (self.state.resampled, primal.exhausted) = (primal.learner.epoch, false);
            self.resample(Who::Primal, true, events);
        }
    }

    pub(super) fn resample(&mut self, who: Who, scheduled: bool, events: &mut Vec<Event>) {
        let unset = Resample::default();
        let given = if who == Who::Primal { &self.settings.resample } else { &unset };
        let (plan, trainee) = (self.plan(who), self.state.trainee(who).expect("only a trainee has points"));
        let (train, add) = (&plan.given.train, given.mode == Mode::Add);
        let usual = plan.points(trainee.learner.network.parameters.len());
        let dense =
            |k: usize, set: Option<usize>| set.unwrap_or((usual[k] as f64 * trainee.density) as usize);
        let interior = given.count.unwrap_or(dense(0, train.interior) / if add { 2 } else { 1 }).max(1);
        let boundary = if add { interior * usual[1] / usual[0] } else { dense(1, train.boundary) };
        let candidates = if add { 50_000 } else { (6 * interior).max(if scheduled { 20_000 } else { 0 }) };
        let how = Resampling {
            draw: Draw {
                floor: given.floor.unwrap_or(FLOOR),
                // Named indicators are unweighted in the literature, where the loss allows it.
                weighted: given.weighted.unwrap_or(
                    given.indicator.is_none() || train.method == Method::Ritz || plan.is_gauss_newton(),
                ),
            },
            add,
            totals: [interior, if given.boundary.unwrap_or(true) { boundary } else { 0 }],
            candidates: given.candidates.unwrap_or(candidates).max(interior),
        };

        let mut learner = trainee.learner.clone();
        let goals = if who == Who::Primal { self.open_goals(given.indicator) } else { Vec::new() };
        self.with_task(who, |task| {
            let fields = task.background.with(task.field, &trainee.learner.network);
            let residual = |region, points: &Points| {
                fields.column(&task.equation.residual(region, task.field, points.dim), points)
            };
            learner.resample(&self.context, plan, how, &|region, points| match given.indicator {
                Some(Indicator::Uniform | Indicator::None) => vec![1.0; points.len()],
                Some(Indicator::Residual) => residual(region, points),
                None if goals.is_empty() => residual(region, points),
                // The error bar depends on the residual everywhere, also where the adjoint is small.
                None if plan.is_gauss_newton() => {
                    blend(points, self.indicator(&goals, None, region, points), residual(region, points))
                }
                indicator => self.indicator(&goals, indicator, region, points),
            });
        });
        self.state.trainee_mut(who).learner = learner;
        if who == Who::Primal {
            events.push(self.sampled());
        }
    }

    /// The goals that have not converged, with their adjoints, and z′ where the indicator needs it.
    fn open_goals(&self, indicator: Option<Indicator>) -> Vec<(usize, Network, Option<Network>)> {
        let (u, estimates) = (&self.state.primal.learner.network, self.state.estimates.iter().enumerate());
        let open = estimates.filter(|(_, estimate)| {
            self.settings.tolerance.is_none_or(|tolerance| estimate.relative() > tolerance)
        });
        let with_networks = open.map(|(goal, estimate)| {
            let localiser = matches!(indicator, Some(Indicator::Simple | Indicator::Localized)).then(|| {
                localiser(
                    &self.context,
                    &self.context.problem.goals[goal],
                    &estimate.weights,
                    u,
                    self.penalty(),
                )
            });
            (goal, self.state.adjoint_network(goal), localiser)
        });
        with_networks.collect()
    }

    /// Σ |μ| over the goals, each against its scale.
    fn indicator(
        &self,
        goals: &[(usize, Network, Option<Network>)],
        indicator: Option<Indicator>,
        region: Region,
        points: &Points,
    ) -> Vec<f64> {
        let (problem, mut sum) = (&self.context.problem, vec![0.0; points.len()]);
        for (goal, z, localiser) in goals {
            let fields = Fields::new(&self.context.engine, &self.state.primal.learner.network, z);
            let estimate = &self.state.estimates[*goal];
            let mu = match localiser {
                Some(localiser) => {
                    Paper::integrands(problem, fields, localiser, self.penalty(), (region, points))
                        .swap_remove(usize::from(indicator == Some(Indicator::Localized)))
                }
                None => {
                    let adjoint = Adjoint::weighted(problem, &problem.goals[*goal], &estimate.weights);
                    fields.column(&adjoint.strong(problem, region), points)
                }
            };
            let scale = if estimate.scale.is_normal() { estimate.scale } else { 1.0 };
            sum.iter_mut().zip(mu).for_each(|(sum, mu)| *sum += mu.abs() / scale);
        }
        sum
    }

    pub(super) fn sampled(&self) -> Event {
        let learner = &self.state.primal.learner;
        let mut boundary = Points::empty(self.context.dim());
        learner.points[1..].iter().for_each(|part| boundary.extend(part));
        Event::Sampled { epoch: learner.epoch, interior: learner.points[0].clone(), boundary }
    }
}

/// The two densities in equal shares, with the mass of the first.
fn blend(points: &Points, first: Vec<f64>, second: Vec<f64>) -> Vec<f64> {
    let mass = |values: &[f64]| values.iter().zip(&points.weight).map(|(v, w)| v.abs() * w).sum::<f64>();
    let factor = mass(&first) / mass(&second);
    if factor.is_normal() {
        first.iter().zip(second).map(|(a, b)| a.abs() + factor * b.abs()).collect()
    } else {
        second
    }
}
