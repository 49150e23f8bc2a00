//! Starting units where they are needed.

use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::weighted::WeightedIndex;

use super::{Context, Task, tune};
use crate::geometry::Region;
use crate::network::{Network, Order, Scaled};

/// Moves first-layer `units` so that each turns where the residual is large, and as steeply as the residual
/// varies. From a smooth start, training takes very long to find a narrow peak.
pub fn aim(context: &Context, task: &Task, network: &mut Network, units: Range<usize>, rng: &mut ChaCha8Rng) {
    let (dim, fan_in, width) = (context.dim(), network.inputs.len(), network.architecture.width);
    let (fields, residual) = (task.background.with(task.field, network), task.equation.residual(Region::Interior, task.field, dim));
    let pool = context.quadratures[0].scatter(4000, rng);
    let values = fields.column(&residual, &pool);
    let Ok(density) = WeightedIndex::new(values.iter().zip(&pool.weight).map(|(r, w)| r.abs() * w)) else { return };
    let chosen: Vec<usize> = (0..units.len().max(64)).map(|_| rng.sample(&density)).collect();
    let anchors = pool.select(chosen.iter().copied());

    let (step, mut slopes) = (1e-6 * context.length, vec![0.0; chosen.len()]);
    for axis in 0..dim {
        let mut moved = anchors.clone();
        moved.x.iter_mut().skip(axis).step_by(dim).for_each(|x| *x += step);
        for ((slope, after), &i) in slopes.iter_mut().zip(fields.column(&residual, &moved)).zip(&chosen) {
            *slope += ((after - values[i]) / step / values[i]).powi(2);
        }
    }
    slopes.sort_by(f64::total_cmp);
    let wavenumber = slopes[slopes.len() / 2].sqrt();

    let inputs = Scaled::channels(&network.inputs, &anchors.x, dim, Order::Gradient);
    for (anchor, unit) in units.enumerate() {
        let row = &mut network.parameters[unit * fan_in..][..fan_in];
        let affine = |row: &[f64], channel: usize| {
            row.iter().zip(&inputs[(channel * anchors.len() + anchor) * fan_in..]).map(|(w, x)| w * x).sum::<f64>()
        };
        let steepness = (1..=dim).map(|channel| affine(row, channel).powi(2)).sum::<f64>().sqrt();
        let factor = wavenumber * tune("AIM", 0.3) * rng.random_range(0.3..1.0) / steepness;
        if factor > 1.0 && factor.is_finite() {
            row.iter_mut().for_each(|w| *w *= factor);
            network.parameters[width * fan_in + unit] = -affine(row, 0);
        }
    }
}
