//! How strongly the operator can respond to a residual.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::convection::Flow;
use super::galerkin::{Galerkin, whiten};
use crate::network::{Architecture, Feature, Network, Scaled};
use crate::settings::{Activation, Kind};
use crate::train::{Context, Purpose, auto_terms, stream};

#[derive(Clone, Copy, Debug)]
pub struct Stability {
    pub least_diffusion: f64,
    /// ‖e‖ ≤ length² ‖L e‖ / a. Little Dirichlet data, or a resonance nearby, makes it large.
    pub length: f64,
    /// By how much the energy of an error can exceed that of its residual: 1 for a coercive operator.
    pub amplification: f64,
    /// False where the operator cannot be told from a singular one.
    pub is_known: bool,
}

/// Galerkin's method gives no digit of an eigenvalue that amplifies more than this.
const MOST_MEASURED: f64 = 1e5;
/// Nor does it resolve the layers of a faster flow.
const MOST_PECLET: f64 = 12.0;
/// Beyond this, round-off alone is amplified to the size of the solution.
const MOST_BOUNDED: f64 = 1e14;

impl Stability {
    /// Of the equation linearised at `u`.
    pub fn new(context: &Context, u: &Network) -> Self {
        let (equation, flow) = (&context.problem.equation, Flow::new(context, u));
        let least_diffusion = flow.least(&equation.diffusion, 0);
        let dirichlet = context.regions[1..].iter().all(|&part| equation.is_dirichlet(part));
        let [still, moving] =
            [0.0, 1.0].map(|share| flow.adverse(share, &[]).into_iter().fold(0.0, f64::max));
        let (wavenumber, finest, bound) = match flow.peclet() {
            _ if moving <= still => (moving, moving, 1.0),
            ..=MOST_PECLET => (moving, moving.max(flow.rate), 1.0),
            _ => (still, still, 2.0 * flow.amplification(if dirichlet { 0.7 / context.length } else { 0.0 })),
        };
        let mut length = context.length;
        if wavenumber > 0.0 || !dirichlet {
            let least = least_singular_value(context, u, finest).unwrap_or(0.0);
            length = (least_diffusion / least).sqrt().clamp(length, 1e20 * length);
        }
        let measured = 1.0 + (wavenumber * length).powi(2);
        let is_known = measured < MOST_MEASURED && bound < MOST_BOUNDED;
        Self { least_diffusion, length, amplification: (measured * bound).min(MOST_BOUNDED), is_known }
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
