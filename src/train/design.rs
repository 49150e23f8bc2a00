//! A network made for a problem, with inputs and output of unit size.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::aim::aim;
use super::features::{self, jump_lifts, pole_lifts};
use super::peaks::peaks;
use super::{Context, Plan, Task};
use crate::expr::{Expr, Unary};
use crate::network::{Feature, Network, Scaled};
use crate::settings::Step;

/// The untrained network: its lifts, and the mean of what they leave of the Dirichlet data.
pub fn design(context: &Context, task: &Task, plan: Plan, rng: &mut ChaCha8Rng) -> Network {
    let (dim, (low, high)) = (context.dim(), context.problem.domain.bounds());
    let normalised = |feature| Scaled::normalised(feature, &context.probes[0].x, dim);
    let coordinate = |i: usize| Scaled {
        feature: Feature::Coordinate(i),
        shift: (low[i] + high[i]) / 2.0,
        scale: 2.0 / (high[i] - low[i]),
    };
    let mut network = Network {
        architecture: plan.architecture(),
        dim,
        inputs: (0..dim).map(coordinate).collect(),
        terms: vec![Feature::One.times(1.0)],
        lifts: pole_lifts(context, task.poles),
        amplitude: 1.0,
        parameters: Vec::new(),
    };
    match &plan.given.network.features {
        Some(exprs) => network.inputs.extend(exprs.iter().cloned().map(Feature::Custom).map(normalised)),
        None => {
            let centers = task.poles.iter().map(|pole| pole.0.clone());
            let inside: Vec<_> =
                centers.filter(|at| context.problem.domain.on_boundary(at).is_none()).collect();
            network.inputs.extend(features::inputs(context).into_iter().map(normalised));
            network
                .terms
                .extend(features::terms(context, task.equation, &inside).into_iter().map(normalised));
            for peak in peaks(context, task) {
                network.inputs.push(normalised(peak.input()));
                network.terms.push(normalised(peak.term()));
            }
            network.lifts.extend(jump_lifts(context, task.equation, task.background));
        }
    }
    network.initialise(plan.spread(), rng);

    let residual = |k: usize| task.equation.residual(context.regions[k], task.field, dim);
    let mean =
        |network: &Network, expr: &Expr, k| context.mean(task.background.with(task.field, network), expr, k);
    let (dirichlet, flux): (Vec<usize>, Vec<usize>) =
        (1..context.regions.len()).partition(|&k| task.equation.is_dirichlet(context.regions[k]));
    let over = |parts: &[usize], f: &dyn Fn(usize) -> f64| {
        let measure: f64 = parts.iter().map(|&k| context.measures[k]).sum();
        parts.iter().map(|&k| f(k) * context.measures[k] / measure).sum::<f64>()
    };
    let offset = -over(&dirichlet, &|k| mean(&network, &residual(k), k));
    network.lifts.push(Feature::One.times(if offset.is_finite() { offset } else { 0.0 }));

    // The size of the response to each residual, by dimensional analysis.
    let size = |expr: &Expr, k| mean(&network, &expr.apply(Unary::Abs), k);
    let (a, length) = (context.diffusion, context.length);
    let drift: f64 = task.equation.convection(task.field, dim).iter().map(|b| size(b, 0)).sum();
    let stiffness = a / (length * length) + drift / length + size(&task.equation.reaction(task.field), 0);
    let amplitude = size(&residual(0), 0) / stiffness
        + over(&dirichlet, &|k| size(&residual(k), k))
        + over(&flux, &|k| {
            size(&residual(k), k) / (a / length + size(&residual(k).partial(task.field.value()), k))
        });
    network.amplitude = if amplitude.is_normal() { amplitude } else { offset.abs().clamp(1.0, 1e300) };
    let width = network.architecture.width;
    if plan.given.train.step == Some(Step::Svd) {
        // From a zero head the first undamped step makes the head huge, and none after it helps.
        network.head_mut()[..width].fill_with(|| rng.random_range(-2.5..2.5) / (width as f64).sqrt());
    } else if plan.is_gauss_newton() {
        aim(context, task, &mut network, width / 4..width, rng);
    }
    network
}
