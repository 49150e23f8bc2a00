use std::f64::consts::PI;
use std::sync::OnceLock;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::expr::Expr;
use crate::geometry::{Points, Quadrature, Region};
use crate::network::{Engine, Fields};
use crate::problem::{ScalarProblem, Term};

/// A problem with what is worked out once for it: its rules of quadrature and its scales.
pub struct Context {
    pub problem: ScalarProblem,
    pub engine: Engine,
    /// The interior, then each part. Every list by region has this order.
    pub regions: Vec<Region>,
    pub quadratures: Vec<Quadrature>,
    /// A few points of each region, on which to size things up.
    pub probes: Vec<Points>,
    pub measures: Vec<f64>,
    /// 1/√λ₁ of the Laplacian on the bounding box: no function that vanishes on the boundary is smoother.
    pub length: f64,
    /// The mean of a.
    pub diffusion: f64,
    rules: OnceLock<Vec<Points>>,
}

impl Context {
    pub fn new(problem: &ScalarProblem, engine: Engine) -> Self {
        let domain = &problem.domain;
        let regions: Vec<Region> = domain.regions().collect();
        let terms = problem.goals.iter().flat_map(|goal| &goal.terms);
        let poles: Vec<Vec<f64>> = terms
            .filter_map(|term| if let Term::Point(at, _) = term { Some(at.clone()) } else { None })
            .collect();
        let quadratures =
            engine.map(&regions, |&region| Quadrature::new(domain, region, &problem.data(region), &poles));
        let mut rng = stream(0, Purpose::Probe, 0, 0);
        let probes: Vec<Points> = quadratures.iter().map(|rule| rule.scatter(512, &mut rng)).collect();
        let (low, high) = domain.bounds();
        let length =
            1.0 / (PI * low.iter().zip(high).map(|(low, high)| (high - low).powi(-2)).sum::<f64>().sqrt());
        let measures = regions.iter().map(|&region| domain.measure(region)).collect();
        let mut context = Self {
            problem: problem.clone(),
            engine,
            regions,
            quadratures,
            probes,
            measures,
            length,
            diffusion: 1.0,
            rules: OnceLock::new(),
        };
        context.diffusion = context.mean(Fields::none(&context.engine), &problem.equation.diffusion, 0);
        context
    }

    pub fn dim(&self) -> usize {
        self.problem.dim()
    }

    pub fn volume(&self) -> f64 {
        self.measures[0]
    }

    pub fn surface(&self) -> f64 {
        self.measures[1..].iter().sum()
    }

    /// Half the longest side of the bounding box.
    pub fn radius(&self) -> f64 {
        let (low, high) = self.problem.domain.bounds();
        low.iter().zip(high).map(|(low, high)| (high - low) / 2.0).fold(0.0, f64::max)
    }

    /// A rough mean of `expr` over the k-th region.
    pub fn mean(&self, fields: Fields, expr: &Expr, k: usize) -> f64 {
        expr.as_constant().unwrap_or_else(|| {
            let weight = &self.probes[k].weight;
            let values = fields.column(expr, &self.probes[k]);
            values.iter().zip(weight).map(|(v, w)| v * w).sum::<f64>() / weight.iter().sum::<f64>()
        })
    }

    /// The coarsest rule of each region.
    pub fn rules(&self) -> &[Points] {
        let ones = |points: &Points| vec![vec![1.0; points.len()]];
        let coarsest = |rule: &Quadrature| rule.integrate(&ones, &|_| vec![f64::MAX], 1, 0).points;
        self.rules.get_or_init(|| self.quadratures.iter().map(coarsest).collect())
    }

    /// The λ of the energy where the script gives none.
    pub fn energy_penalty(&self) -> f64 {
        200.0 * self.diffusion / self.length
    }
}

#[derive(Clone, Copy)]
pub enum Purpose {
    Probe,
    Weights,
    Points,
    Pool,
    Resampling,
}

/// Random numbers for one use. No use draws from another's, so runs that differ in one choice share the
/// rest, and a checkpoint needs no generator's state.
pub fn stream(seed: u64, purpose: Purpose, learner: usize, count: usize) -> ChaCha8Rng {
    let words = [seed, purpose as u64, learner as u64, count as u64];
    ChaCha8Rng::from_seed(std::array::from_fn(|i| words[i / 8].to_le_bytes()[i % 8]))
}
