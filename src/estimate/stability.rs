//! How strongly the operator can respond to a residual.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::galerkin::{Galerkin, whiten};
use crate::expr::{Expr, Field};
use crate::network::{Architecture, Feature, Fields, Network, Scaled};
use crate::settings::{Activation, Kind};
use crate::train::{Context, Purpose, auto_terms, stream};

#[derive(Clone, Copy, Debug)]
pub struct Stability {
    pub least_diffusion: f64,
    /// ‖e‖ ≤ length² ‖L e‖ / a. Little Dirichlet data, or a resonance nearby, makes it large.
    pub length: f64,
    /// By how much the energy of an error can exceed that of its residual: 1 for a coercive operator.
    pub amplification: f64,
}

impl Stability {
    /// Of the equation linearised at `u`.
    pub fn new(context: &Context, u: &Network) -> Self {
        let (equation, dim) = (&context.problem.equation, context.dim());
        let symmetric_reaction =
            equation.reaction(Field::U) - Expr::div(&equation.convection(Field::U, dim)) * 0.5;
        let [least_diffusion, least_reaction] = [&equation.diffusion, &symmetric_reaction].map(|expr| {
            let values = || Fields::primal(&context.engine, u).column(expr, &context.rules()[0]);
            expr.as_constant().unwrap_or_else(|| values().into_iter().fold(f64::MAX, f64::min))
        });
        let wavenumber = (-least_reaction / least_diffusion).max(0.0).sqrt();
        let mut length = context.length;
        if wavenumber > 0.0 || !context.regions[1..].iter().all(|&part| equation.is_dirichlet(part)) {
            let least = least_singular_value(context, u, wavenumber).unwrap_or(0.0);
            length = (least_diffusion / least).sqrt().clamp(length, 1e20 * length);
        }
        Self { least_diffusion, length, amplification: 1.0 + (wavenumber * length).powi(2) }
    }
}

/// By Galerkin's method on plane waves up to beyond `wavenumber`, and the geometry's singular functions.
fn least_singular_value(context: &Context, u: &Network, wavenumber: f64) -> Option<f64> {
    let (dim, highest) = (context.dim(), 1.3 * wavenumber + 2.5 / context.length);
    let width =
        (24.0 * dim as f64 + (highest * context.radius()).powi(dim.min(2) as i32)).min(400.0) as usize;
    let features = auto_terms(context, &context.problem.equation, &[]).into_iter();
    let (low, high) = context.problem.domain.bounds();
    let coordinate =
        |i: usize| Scaled { feature: Feature::Coordinate(i), shift: (low[i] + high[i]) / 2.0, scale: 1.0 };
    let mut waves = Network {
        architecture: Architecture { kind: Kind::Mlp, activation: Activation::Sin, width, layers: 1 },
        inputs: (0..dim).map(coordinate).collect(),
        parameters: Vec::new(),
        ..Network::exactly(dim, 0.0.into())
    };
    waves.terms.extend(features.map(|feature| Scaled::normalised(feature, &context.probes[0].x, dim)));
    let mut rng = stream(0, Purpose::Probe, 0, 1);
    for _ in 0..width {
        let direction: Vec<f64> = (0..dim).map(|_| rng.sample(StandardNormal)).collect();
        let factor =
            highest * rng.random::<f64>().powf(0.7) / direction.iter().map(|d| d * d).sum::<f64>().sqrt();
        waves.parameters.extend(direction.iter().map(|d| d * factor));
    }
    waves.parameters.extend((0..width).map(|_| rng.random_range(0.0..TAU)));
    waves.parameters.resize(waves.parameter_count(), 0.0);

    let penalty = 1e6 * context.diffusion / context.length;
    let Galerkin { form, mass, .. } = Galerkin::new(context, &waves, u, penalty, &|_| 0.0.into());
    let (orthonormal, _) = whiten(&mass, 1e-11)?;
    let (_, values, _) = orthonormal.tr().mm(&form).mm(&orthonormal).f_svd(true, false).ok()?;
    Some(values.min().double_value(&[])).filter(|least| least.is_finite())
}
