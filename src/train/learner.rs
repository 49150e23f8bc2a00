//! One network in training: its points, the balance of its loss, and its optimiser.

use tch::Kind;

use super::aim::aim;
use super::design::design;
use super::objective::Summand;
use super::optimizer::Optimizer;
use super::sampling::{Mixture, apportion};
use super::{Context, Draw, Objective, Plan, Purpose, Stop, stream};
use crate::expr::{Expr, Field};
use crate::geometry::{Points, Region, Sequence};
use crate::network::{Fields, Network};
use crate::problem::Equation;
use crate::settings::{Method, Precision};

/// What a learner is to solve.
pub struct Task<'a> {
    pub equation: &'a Equation,
    pub field: Field,
    pub poles: &'a [(Vec<f64>, Expr)],
    /// The field at which an adjoint is linearised.
    pub background: Fields<'a>,
    /// Points of Dirichlet parts at which the data must be met far better than elsewhere.
    pub pins: &'a [(usize, Points)],
}

#[derive(Clone, Debug)]
pub struct Learner {
    /// With the run's seed, this names the learner's random streams.
    pub id: usize,
    pub seed: u64,
    pub network: Network,
    /// By region.
    pub points: Vec<Points>,
    /// By region, once points have been added there.
    pub mixtures: Vec<Option<Mixture>>,
    /// The wavenumber at which the boundary's and the interior's residuals are to count alike.
    pub wavenumber: f64,
    pub optimizer: Optimizer,
    pub epoch: usize,
    /// In the script's units.
    pub loss: f64,
    pub stop: Option<Stop>,
    /// Resamplings and widenings so far.
    pub changes: usize,
}

impl Learner {
    /// `uniform` asks for uniform points even where the data is narrow.
    pub fn new(context: &Context, task: &Task, plan: Plan, (seed, id): (u64, usize), uniform: bool) -> Self {
        let network = design(context, task, plan, &mut stream(seed, Purpose::Weights, id, 0));
        let mut learner = Self {
            id,
            seed,
            optimizer: Optimizer::new(plan, 0, network.parameters.len()),
            network,
            points: Vec::new(),
            mixtures: vec![None; context.regions.len()],
            wavenumber: if plan.is_gauss_newton() { 2.0 } else { 1.0 } / context.length,
            epoch: 0,
            loss: 0.0,
            stop: None,
            changes: 0,
        };
        let counts = counts(context, plan.points(learner.network.parameters.len()), None);
        let scattered = plan.is_gauss_newton() && plan.given.train == Default::default() && !uniform;
        learner.points = (counts.into_iter().enumerate())
            .map(|(k, n)| match scattered {
                true => context.quadratures[k].scatter(n, &mut stream(seed, Purpose::Points, id, k)),
                false => learner.uniform(context, plan, Purpose::Points, k, n),
            })
            .collect();
        learner
    }

    fn uniform(&self, context: &Context, plan: Plan, purpose: Purpose, k: usize, n: usize) -> Points {
        let sequence = plan.given.train.points.unwrap_or(Sequence::Sobol);
        context.problem.domain.sample(
            context.regions[k],
            n,
            sequence,
            &mut stream(self.seed, purpose, self.id, k),
        )
    }

    /// Interior and boundary points.
    pub fn count(&self) -> [usize; 2] {
        [self.points[0].len(), self.points[1..].iter().map(Points::len).sum()]
    }

    /// The loss that is 1 to the optimiser, so that the script's units do not matter.
    fn unit(&self, context: &Context, plan: Plan) -> f64 {
        let (a, gradient) = (context.diffusion, self.network.amplitude / context.length);
        match plan.given.train.method {
            Method::Pinn => (a * gradient / context.length).powi(2),
            Method::Ritz => a * gradient * gradient * context.volume(),
        }
    }

    /// What multiplies ∫ residual² over the k-th region in a PINN's loss. By default the terms weigh as
    /// they do in the energy of an error with the learner's wavenumber.
    pub fn factor(&self, context: &Context, equation: &Equation, plan: Plan, k: usize) -> f64 {
        let (volume, wavenumber) = (context.volume(), self.wavenumber);
        match plan.given.train.penalty {
            _ if k == 0 => 1.0 / volume,
            _ if !equation.is_dirichlet(context.regions[k]) => wavenumber / volume,
            Some(lambda) => lambda / context.surface(),
            None => context.diffusion.powi(2) * wavenumber.powi(3) / volume,
        }
    }

    pub fn objective(&self, context: &Context, task: &Task, plan: Plan) -> Objective {
        let (train, dim, unit) = (&plan.given.train, context.dim(), self.unit(context, plan));
        let Task { equation, field, .. } = *task;
        let summand = |k: usize, points| {
            let (region, penalty) = (context.regions[k], train.penalty.unwrap_or(context.energy_penalty()));
            let (phi, slopes, factor) = match train.method {
                Method::Pinn => {
                    (equation.residual(region, field, dim), None, self.factor(context, equation, plan, k))
                }
                Method::Ritz => (
                    equation.energy(region, field, dim, penalty),
                    Some(equation.weak(region, field, dim, penalty)),
                    1.0,
                ),
            };
            Summand { phi, slopes, points, factor: factor / unit }
        };
        let pins = task.pins.iter().filter(|_| plan.is_gauss_newton()).map(|(k, points)| (*k, points));
        let summands: Vec<Summand> =
            self.points.iter().enumerate().chain(pins).map(|(k, p)| summand(k, p)).collect();
        let kind = if train.precision == Precision::F32 { Kind::Float } else { Kind::Double };
        Objective::new(&self.network, field, &summands, train.method == Method::Pinn, kind, task.background)
    }

    pub fn present_loss(&self, context: &Context, task: &Task, plan: Plan) -> f64 {
        let objective = self.objective(context, task, plan);
        objective.loss(&objective.residuals(&self.network.parameters)) * self.unit(context, plan)
    }

    /// The arithmetic of an epoch, in units of a large matrix product's.
    pub fn epoch_cost(&self, plan: Plan) -> f64 {
        let ([inside, boundary], p) = (self.count().map(|n| n as f64), self.network.parameters.len() as f64);
        let (n, pass) = (inside + boundary, 20.0 * p * (inside * (self.network.dim + 2) as f64 + boundary));
        if plan.is_gauss_newton() { n * p * n.min(p) + n.min(p).powi(3) + 4.0 * pass } else { pass }
    }

    /// One epoch. Where the optimiser cannot go on, `stop` says why.
    pub fn train(&mut self, context: &Context, objective: &Objective, plan: Plan) {
        let train = &plan.given.train;
        if self.epoch == train.warmup
            && self.epoch > 0
            && plan.optimizer() != crate::settings::Optimizer::Adam
        {
            self.keep_best(context, plan);
            self.optimizer = Optimizer::new(plan, self.epoch, self.network.parameters.len());
        }
        let mut theta = self.network.parameters.clone();
        let result = self.optimizer.step(objective, &mut theta, plan, self.epoch);
        let result = result.and_then(|loss| Stop::unless_finite(theta.iter().sum()).map(|_| loss));
        match result.and_then(|loss| Stop::unless_finite(loss * self.unit(context, plan))) {
            Ok(loss) => (self.loss, self.network.parameters) = (loss, theta),
            Err(stop) => self.stop = Some(stop),
        }
        self.epoch += 1;
    }

    /// Goes back to the lowest loss on the present points.
    pub fn keep_best(&mut self, context: &Context, plan: Plan) {
        if let Some((loss, theta)) = self.optimizer.best().cloned() {
            (self.loss, self.network.parameters) = (loss * self.unit(context, plan), theta);
        }
    }

    /// To be called when the points, their weights or the equation have changed.
    pub fn forget_loss(&mut self) {
        self.optimizer.forget_loss();
        self.stop = None;
    }

    pub fn widen(&mut self, context: &Context, task: &Task, plan: Plan, width: usize) {
        self.changes += 1;
        let mut rng = stream(self.seed, Purpose::Weights, self.id, self.changes);
        let new_units = self.network.architecture.width..width;
        self.network = self.network.widened(width, plan.spread(), &mut rng);
        aim(context, task, &mut self.network, new_units, &mut rng);
        if !matches!(self.optimizer, Optimizer::GaussNewton(_)) {
            self.optimizer = Optimizer::new(plan, self.epoch, self.network.parameters.len());
        }
        self.forget_loss();
    }

    /// Draws new points from `indicator`: `totals[0]` inside, and `totals[1]` on the boundary unless that is 0.
    pub fn resample(
        &mut self,
        context: &Context,
        plan: Plan,
        how: Resampling,
        indicator: &dyn Fn(Region, &Points) -> Vec<f64>,
    ) {
        let Resampling { draw, add, totals, candidates } = how;
        self.changes += 1;
        let mut rng = stream(self.seed, Purpose::Resampling, self.id, self.changes);
        let regions = if totals[1] == 0 || context.dim() == 1 { 1 } else { context.regions.len() };
        let usual = counts(context, totals, None);
        let pools: Vec<(Points, Vec<f64>)> = (0..regions)
            .map(|k| {
                let n = candidates * usual[k] / totals[0].max(1);
                let pool = if add {
                    self.pool(context, plan, k, n)
                } else {
                    context.quadratures[k].scatter(n, &mut rng)
                };
                let values = indicator(context.regions[k], &pool);
                (pool, values)
            })
            .collect();
        let mass = |(pool, values): &(Points, Vec<f64>)| {
            pool.weight.iter().zip(values).map(|(w, v)| w * v.abs()).sum()
        };
        let masses: Vec<f64> = pools[1..].iter().map(mass).collect();
        for (k, ((pool, values), n)) in pools.iter().zip(counts(context, totals, Some(&masses))).enumerate() {
            self.points[k] = match &mut self.mixtures[k] {
                Some(mixture) if add => draw.add(mixture, pool, values, n, &mut rng),
                _ => draw.replace(pool, values, n, &mut rng),
            };
        }
        self.forget_loss();
    }

    /// The first points and further uniform ones, the same at each call, so that the density of every
    /// earlier draw is known at every candidate.
    fn pool(&mut self, context: &Context, plan: Plan, k: usize, candidates: usize) -> Points {
        let n = self.points[k].len();
        let mixture = self.mixtures[k].get_or_insert_with(|| Mixture::new(n, n + candidates));
        let (first, size) = (mixture.first(), mixture.pool_len());
        let mut pool = self.points[k].select(0..first);
        pool.extend(&self.uniform(context, plan, Purpose::Pool, k, size - first));
        pool.weight.fill(context.measures[k] / size as f64);
        pool
    }
}

/// One resampling.
#[derive(Clone, Copy)]
pub struct Resampling {
    pub draw: Draw,
    /// Whether the new points join the old ones.
    pub add: bool,
    pub totals: [usize; 2],
    /// Interior candidates; the boundary has as many for each of its points.
    pub candidates: usize,
}

/// Points by region. Parts share theirs by measure and by `masses`, and a small part is not left out.
fn counts(context: &Context, [interior, boundary]: [usize; 2], masses: Option<&[f64]>) -> Vec<usize> {
    let measures = &context.measures[1..];
    let usable = |masses: &&[f64]| masses.len() == measures.len() && masses.iter().sum::<f64>().is_normal();
    let masses = masses.filter(usable).unwrap_or(measures);
    let share = |values: &[f64], k: usize| values[k] / values.iter().sum::<f64>();
    let shares: Vec<f64> = (0..measures.len())
        .map(|k| share(measures, k) + share(masses, k) + 0.5 / measures.len() as f64)
        .collect();
    std::iter::once(interior).chain(apportion(boundary, &shares)).collect()
}
