//! Plane waves as a basis for Galerkin's method.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::estimate::Accuracy;
use crate::expr::{Expr, Unary};
use crate::geometry::Points;
use crate::network::{Architecture, Feature, Fields, Network, Scaled};
use crate::settings::{Activation, Kind as Shape};
use crate::train::{Context, Purpose, auto_terms, coordinates, stream};

const MOST_WAVES: f64 = 400.0;
/// A pressure with as many waves as the velocity would have modes that no velocity feels.
const POORER: usize = 5;
/// For the rule that resolves the waves, and for the requirements' slopes.
pub const ACCURACY: Accuracy = Accuracy { relative: 1e-6, budget: 8000, seed: 0 };

/// For each region, a rule that integrates the product of any two waves.
pub fn resolving(context: &Context, highest: f64) -> Vec<Points> {
    let wave =
        |axis: usize| (Expr::x(axis) * (2.0 * highest * context.stretch(axis)) + 1.0).apply(Unary::Cos);
    let shortest = [(0..context.dim()).map(wave).sum::<Expr>() + 2.0 * context.dim() as f64];
    let Accuracy { relative, budget, seed } = ACCURACY;
    let integrand = |points: &Points| Fields::none(&context.engine).columns(&shortest, points);
    let rules = context
        .quadratures
        .iter()
        .map(|rule| rule.integrate(&integrand, &|sizes| vec![relative * sizes[0]], budget, seed));
    rules.map(|found| found.points).collect()
}

/// A network whose output layer combines waves up to the `highest` wavenumber.
pub fn waves(context: &Context, field: usize, highest: f64) -> Network {
    let (dim, (axes, inputs)) =
        (context.dim(), coordinates(context).into_iter().unzip::<_, _, Vec<_>, Vec<_>>());
    let full =
        (24.0 * dim as f64 + (highest * context.radius()).powi(dim.min(2) as i32)).min(MOST_WAVES) as usize;
    let is_poor =
        context.scales[field].diffusion == 0.0 && context.scales.iter().any(|scale| scale.diffusion > 0.0);
    let (width, features) =
        if is_poor { (full / POORER, Vec::new()) } else { (full, auto_terms(context, field, &[])) };
    let mut network = Network {
        architecture: Architecture { kind: Shape::Mlp, activation: Activation::Sin, width, layers: 1 },
        inputs,
        parameters: Vec::new(),
        ..Network::exactly(dim, 0.0.into())
    };
    let normalised = |feature: Feature| Scaled::normalised(feature, &context.probes[0].x, dim);
    network.terms.extend(features.into_iter().map(normalised));
    let (low, high) = context.domain.bounds();
    let reach = |axis: usize| {
        (high[axis] - low[axis]) * context.stretch(axis) / if context.is_periodic(axis) { TAU } else { 2.0 }
    };
    let mut rng = stream(0, Purpose::Probe, 0, 1);
    for _ in 0..width {
        let direction: Vec<f64> = axes.iter().map(|_| rng.sample(StandardNormal)).collect();
        let factor =
            highest * rng.random::<f64>().powf(0.7) / direction.iter().map(|d| d * d).sum::<f64>().sqrt();
        network.parameters.extend(direction.iter().zip(&axes).map(|(d, &axis)| d * factor * reach(axis)));
    }
    network.parameters.extend((0..width).map(|_| rng.random_range(0.0..TAU)));
    network.parameters.resize(network.parameter_count(), 0.0);
    network
}
