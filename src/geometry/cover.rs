//! The patches of a region, and random points on them.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::patch::{Patch, Site};
use super::sobol::sobol;
use super::{Points, Sequence};

/// The points that estimate what a mask keeps.
const TRIALS: usize = 1 << 15;

#[derive(Clone, Debug, Default)]
pub struct Cover {
    pub patches: Vec<Patch>,
    /// Of each patch, with its mask.
    measures: Vec<f64>,
    pub measure: f64,
}

impl Cover {
    /// Leaves out the patches that are empty.
    pub fn new(patches: Vec<Patch>) -> Self {
        let measured = patches.into_iter().map(|patch| (kept_measure(&patch, TRIALS), patch));
        let (measures, patches): (Vec<f64>, _) = measured.filter(|(measure, _)| *measure > 0.0).unzip();
        Self { patches, measure: measures.iter().sum(), measures }
    }

    pub fn is_exact(&self) -> bool {
        self.patches.iter().all(|patch| patch.mask.is_none())
    }

    pub fn sample(&self, dim: usize, n: usize, sequence: Sequence, rng: &mut ChaCha8Rng) -> Points {
        let mut points = Points::empty(dim);
        if self.patches.iter().all(|patch| patch.axes().next().is_none()) {
            for patch in &self.patches {
                patch.site(&patch.low).add_to(&mut points, 1.0);
            }
            return points;
        }
        let counts = allot(&self.measures, n, sequence, rng);
        for (patch, count) in self.patches.iter().zip(counts).filter(|(_, count)| *count > 0) {
            let (mut place, mut site) = (patch.uniform(), Site::default());
            let mut unit = vec![0.0; patch.axes().count()];
            let (seed, wanted) = (rng.random(), points.len() + count);
            for i in 0..count * 16 * TRIALS {
                match sequence {
                    Sequence::Sobol => spread(i, patch.mask.is_none().then_some(count), seed, &mut unit),
                    Sequence::Random => unit.iter_mut().for_each(|u| *u = rng.sample(rand::distr::Open01)),
                }
                let weight = place(&unit, &mut site);
                if site.add_to(&mut points, weight) && points.len() == wanted {
                    break;
                }
            }
        }
        points.weight = vec![self.measure / points.len() as f64; points.len()];
        shuffled(&points, rng)
    }
}

/// The measure of what the patch's mask keeps, estimated from `trials` points.
pub fn kept_measure(patch: &Patch, trials: usize) -> f64 {
    if patch.mask.is_none() {
        return patch.measure();
    }
    let mut total = 0.0;
    visit(patch, trials, 0, |_, weight| total += weight);
    total / trials as f64
}

/// Shows `f` evenly spread points, each with the weight that it would have alone.
pub fn visit(patch: &Patch, count: usize, seed: u64, mut f: impl FnMut(&Site, f64)) {
    let (mut place, mut site) = (patch.uniform(), Site::default());
    let mut unit = vec![0.0; patch.axes().count()];
    for i in 0..count {
        spread(i, Some(count), seed, &mut unit);
        let weight = place(&unit, &mut site);
        f(&site, weight);
    }
}

/// A Sobol point; on a line with a known count, one of as many equal steps, which is more even.
fn spread(i: usize, count: Option<usize>, seed: u64, unit: &mut [f64]) {
    sobol(i, seed, unit);
    if let ([u], Some(count)) = (unit, count) {
        *u = (i as f64 + *u) / count as f64;
    }
}

/// Counts that sum to `n`, with means in proportion to `shares`.
pub fn allot(shares: &[f64], n: usize, sequence: Sequence, rng: &mut ChaCha8Rng) -> Vec<usize> {
    let mut total = 0.0;
    let mut ends = Vec::new();
    for share in shares {
        total += share;
        ends.push(total);
    }
    let (mut counts, shift) = (vec![0; shares.len()], rng.random::<f64>());
    for i in 0..n {
        let t = if sequence == Sequence::Sobol { (i as f64 + shift) / n as f64 } else { rng.random() };
        counts[ends.partition_point(|&end| end <= t * total).min(shares.len() - 1)] += 1;
    }
    counts
}

/// In random order, so that any stretch of them is a fair sample.
pub fn shuffled(points: &Points, rng: &mut ChaCha8Rng) -> Points {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.shuffle(rng);
    points.select(order)
}
