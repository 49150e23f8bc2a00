//! The least-squares problem min |r + J δ|², damped or truncated.

use tch::{Kind, Tensor};

use super::Objective;
use crate::network::{Shared, factorised};

/// Singular values under such a share of the largest are dropped.
const TRUNCATIONS: [f64; 5] = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10];

/// The most entries of J that are kept; beyond this, products with it take a backward pass.
const MOST_KEPT: i64 = 8_000_000;

/// JᵀJ, or JJᵀ where there are fewer points than parameters. Only the lower triangle is filled.
pub struct Linearised<'a> {
    objective: &'a Objective,
    theta: &'a [f64],
    gram: Tensor,
    space: Space,
    pub loss: f64,
}

enum Space {
    /// With the blocks of J, where they are small enough to keep.
    Parameters {
        gradient: Tensor,
        blocks: Vec<(usize, Shared)>,
    },
    Points {
        jacobian: Tensor,
        residual: Tensor,
    },
}

/// Adds the lower triangle of AᵀA to `gram`, a panel at a time, which about halves the work.
fn add_gram(gram: &Tensor, a: &Tensor) {
    let size = a.size()[1];
    let panel = if size < 700 { 48 } else { 96 };
    for start in (0..size).step_by(panel as usize) {
        let height = panel.min(size - start);
        let mut target = gram.narrow(0, start, height).narrow(1, 0, start + height);
        let _ = target.addmm_(&a.narrow(1, start, height).tr(), &a.narrow(1, 0, start + height));
    }
}

impl<'a> Linearised<'a> {
    pub fn new(objective: &'a Objective, theta: &'a [f64]) -> Self {
        let zeros = |shape: &[i64]| Tensor::zeros(shape, (Kind::Double, objective.engine.device));
        let (rows, size) = (objective.rows() as i64, theta.len() as i64);
        if rows < size {
            let lanes = objective.fold_jacobian(theta, |blocks| blocks.collect::<Vec<_>>());
            let mut blocks: Vec<_> = lanes.into_iter().flatten().collect();
            blocks.sort_by_key(|block| block.0);
            let (jacobian, residual): (Vec<_>, Vec<_>) = blocks.into_iter().map(|(_, j, r)| (j, r)).unzip();
            let (jacobian, residual) = (Shared(Tensor::cat(&jacobian, 0)), Tensor::cat(&residual, 0));
            let share = (size as usize).div_ceil(objective.engine.threads()) as i64;
            let grams = objective.engine.lanes(((size + share - 1) / share) as usize, |shares| {
                let gram = zeros(&[rows, rows]);
                shares.for_each(|k| {
                    add_gram(&gram, &jacobian.slice(1, k as i64 * share, (k as i64 + 1) * share, 1).tr())
                });
                gram
            });
            let gram = grams.into_iter().reduce(|mut a, b| a.g_add_(&b)).expect("there is a lane");
            let loss = residual.dot(&residual).double_value(&[]);
            return Self {
                objective,
                theta,
                gram,
                loss,
                space: Space::Points { jacobian: jacobian.0, residual },
            };
        }
        let lanes = objective.fold_jacobian(theta, |blocks| {
            let (gram, mut gradient, mut loss) = (zeros(&[size, size]), zeros(&[size]), 0.0);
            let mut kept = Vec::new();
            for (k, jacobian, residual) in blocks {
                add_gram(&gram, &jacobian);
                let _ = gradient.addmv_(&jacobian.tr(), &residual);
                loss += residual.dot(&residual).double_value(&[]);
                kept.extend((rows * size <= MOST_KEPT).then_some((k, Shared(jacobian))));
            }
            (gram, gradient, loss, kept)
        });
        let sum = lanes.into_iter().reduce(|mut a, b| {
            (a.0.g_add_(&b.0), a.1 + b.1, a.2 + b.2, a.3.into_iter().chain(b.3).collect())
        });
        let (gram, gradient, loss, blocks) = sum.expect("there is a lane");
        Self { objective, theta, gram, loss, space: Space::Parameters { gradient, blocks } }
    }

    /// The largest diagonal entry, to which damping is relative.
    pub fn magnitude(&self) -> f64 {
        self.gram.diagonal(0, 0, 1).max().double_value(&[])
    }

    /// `None` where round-off leaves the damped matrix indefinite.
    pub fn damped(&self, mu: f64) -> Option<Damped<'_>> {
        let mut diagonal = self.gram.diagonal(0, 0, 1);
        let undamped = diagonal.copy();
        diagonal += mu;
        // The transpose is in LAPACK's order already.
        let (upper, failed) = self.gram.tr().linalg_cholesky_ex(true, false);
        diagonal.copy_(&undamped);
        (failed.int64_value(&[]) == 0).then_some(Damped { linearised: self, upper, mu })
    }
}

pub struct Damped<'a> {
    linearised: &'a Linearised<'a>,
    upper: Tensor,
    mu: f64,
}

impl Damped<'_> {
    fn solve(&self, b: &Tensor) -> Tensor {
        let half = self.upper.tr().linalg_solve_triangular(&b.unsqueeze(1), false, true, false);
        self.upper.linalg_solve_triangular(&half, true, true, false).squeeze_dim(1)
    }

    /// The Levenberg–Marquardt step, and the fall in the loss that the linear model expects of it.
    pub fn step(&self) -> (Tensor, f64) {
        let (delta, gradient) = match &self.linearised.space {
            Space::Parameters { gradient, .. } => (-self.solve(gradient), gradient.shallow_clone()),
            Space::Points { jacobian, residual } => {
                (-jacobian.tr().mv(&self.solve(residual)), jacobian.tr().mv(residual))
            }
        };
        let expected = delta.dot(&(&delta * self.mu - gradient)).double_value(&[]);
        (delta, expected)
    }

    /// The step again, given the residuals that `delta` led to. Once, this is geodesic acceleration.
    pub fn corrected(&self, delta: &Tensor, residuals: &[Shared]) -> Tensor {
        let Linearised { objective, theta, space, .. } = self.linearised;
        match space {
            Space::Parameters { blocks, .. } => {
                let parts = objective
                    .engine
                    .map(blocks, |(k, jacobian)| jacobian.tr().mv(&residuals[*k].to_kind(Kind::Double)));
                let gradient = parts
                    .into_iter()
                    .reduce(|a, b| a + b)
                    .unwrap_or_else(|| objective.pull_back(theta, residuals));
                delta - self.solve(&(gradient + delta * self.mu))
            }
            Space::Points { jacobian, .. } => {
                let residual = Tensor::cat(&residuals.iter().map(|r| &r.0).collect::<Vec<_>>(), 0);
                -jacobian.tr().mv(&self.solve(&(residual - jacobian.mv(delta))))
            }
        }
    }
}

/// An undamped step for each truncation of J's singular values. Forming JᵀJ would lose half of their digits, so
/// blocks are gathered by QR.
pub fn truncated_steps(objective: &Objective, theta: &[f64]) -> Vec<Tensor> {
    let size = theta.len() as i64;
    let compress = |parts: &[Tensor]| Tensor::linalg_qr(&Tensor::cat(parts, 0), "r").1;
    let lanes = objective.fold_jacobian(theta, |blocks| {
        let mut parts = Vec::new();
        for (_, jacobian, residual) in blocks {
            if parts.iter().map(|part: &Tensor| part.size()[0]).sum::<i64>() > 4 * size {
                parts = vec![compress(&parts)];
            }
            parts.push(Tensor::cat(&[jacobian, residual.unsqueeze(1)], 1));
        }
        compress(&parts)
    });
    let triangle = compress(&lanes);
    let Some((u, sigma, v)) = factorised(triangle.narrow(1, 0, size).f_svd(true, true)) else {
        return Vec::new();
    };
    let (coefficients, largest) = (u.tr().mv(&triangle.select(1, size)) / &sigma, sigma.double_value(&[0]));
    TRUNCATIONS
        .iter()
        .map(|share| -v.mv(&coefficients.where_scalarother(&sigma.gt(largest * share), 0.0)))
        .collect()
}
