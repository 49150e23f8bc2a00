use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::cell::Cell;
use super::probe::Probe;
use super::search::Tile;
use super::task::{Integrals, Task};
use super::{adaptive, mesh, poles, replicates, search, strata};
use crate::expr::Expr;
use crate::geometry::domain::{Domain, Region};
use crate::geometry::features::Features;
use crate::geometry::patches::{Sequence, allot, kept_measure, shuffled, visit};
use crate::geometry::space::Points;

/// A rule for one region that is fitted to the data: its cells end where the data jumps, and are fine
/// where the data is narrow.
#[derive(Clone, Debug)]
pub struct Quadrature {
    domain: Domain,
    region: Region,
    /// They cover the region once.
    pub(super) tiles: Vec<Tile>,
    /// The Gauss rule on the tiles; `None` where they are sampled instead.
    cells: Option<Vec<Cell>>,
    /// Watches the features to which the tiles do not conform.
    probe: Probe,
    hidden_mass: Vec<f64>,
}

impl Quadrature {
    /// `data` are functions of x and the normal. Integrands may be singular at the `poles`.
    pub fn new(domain: &Domain, region: Region, data: &[Expr], poles: &[Vec<f64>]) -> Self {
        let frame = domain.frame();
        let features = Features::new(data, frame);
        let poles = poles::distinct(poles, &features.poles, domain);
        let conforming = mesh::conforming(domain, region, &features.list);
        let gauss = conforming.is_some();
        let (tiles, open) =
            conforming.unwrap_or_else(|| strata::strata(domain, region, &features.list, &poles));
        let probe = Probe::new(data, &open, frame);
        let (tiles, hidden_mass) = search::resolve(tiles, &probe, gauss);
        let cells = gauss.then(|| poles::cells(&tiles, &poles, domain));
        Self { domain: domain.clone(), region, tiles, cells, probe, hidden_mass }
    }

    /// For each of `data`, a bound on ∫|data| over narrow features that the rule fails to resolve.
    pub fn hidden_mass(&self) -> &[f64] {
        &self.hidden_mass
    }

    /// Refines until each uncertainty is within its tolerance or about `budget` points are spent.
    ///
    /// `integrand` maps a large batch of points to columns. The first `tolerances(..).len()` of them
    /// are integrated; the others are only sampled. `tolerances` receives the present estimate of
    /// ∫|column| for every column. The same arguments give the same result.
    pub fn integrate(
        &self,
        integrand: &dyn Fn(&Points) -> Vec<Vec<f64>>,
        tolerances: &dyn Fn(&[f64]) -> Vec<f64>,
        budget: usize,
        seed: u64,
    ) -> Integrals {
        // Every point is kept, so their coordinates must fit in memory.
        let dim = self.domain.dim();
        let task = Task { dim, integrand, tolerances, budget: budget.min(25_000_000 / dim) };
        let mut integrals = match &self.cells {
            Some(cells) => adaptive::integrate(cells, &self.probe, &task),
            None => replicates::integrate(&self.tiles, &self.probe, &task, seed),
        };
        for (value, uncertainty) in integrals.value.iter().zip(&mut integrals.uncertainty) {
            if !(value.is_finite() && uncertainty.is_finite()) {
                *uncertainty = f64::INFINITY;
            }
        }
        integrals
    }

    /// About `n` random, evenly spread points, denser where the data is narrow. Their weighted sums
    /// are unbiased.
    pub fn scatter(&self, n: usize, rng: &mut ChaCha8Rng) -> Points {
        let fine = self.tiles.iter().filter(|tile| tile.fine).count();
        if fine == 0 {
            return self.domain.sample(self.region, n, Sequence::Sobol, rng);
        }
        let measures: Vec<f64> = self.tiles.iter().map(|tile| tile.patch.measure()).collect();
        let whole: f64 = measures.iter().sum();
        let share =
            |(tile, measure): (&Tile, &f64)| (measure / whole).midpoint(f64::from(tile.fine) / fine as f64);
        let shares: Vec<f64> = self.tiles.iter().zip(&measures).map(share).collect();
        // Masks reject some of the points, so more are drawn.
        let kept = |i: usize| {
            shares[i] * kept_measure(&self.tiles[i].patch, 64) / measures[i].max(f64::MIN_POSITIVE)
        };
        let draws = (n as f64 / (0..shares.len()).map(kept).sum::<f64>().max(0.01)).round();
        let mut points = Points::empty(self.domain.dim());
        for (i, count) in allot(&shares, draws as usize, Sequence::Sobol, rng).into_iter().enumerate() {
            visit(&self.tiles[i].patch, count, rng.random(), |site, weight| {
                site.add_to(&mut points, weight / (draws * shares[i]));
            });
        }
        shuffled(&points, rng)
    }
}
