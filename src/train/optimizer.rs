use std::fmt;

use serde::{Deserialize, Serialize};

use super::adam::Adam;
use super::gauss_newton::GaussNewton;
use super::lbfgs::Lbfgs;
use super::{Objective, Plan};
use crate::settings::{self, Step};

/// An optimiser's state.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Optimizer {
    Adam(Adam),
    Lbfgs(Lbfgs),
    GaussNewton(GaussNewton),
}

/// Why an optimiser cannot go on. The parameters are then as they were.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stop {
    NoDescent,
    NotFinite,
}

impl Stop {
    pub(super) fn unless_finite(value: f64) -> Result<f64, Self> {
        if value.is_finite() { Ok(value) } else { Err(Self::NotFinite) }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::NoDescent => "no step lowers the loss any more",
            Self::NotFinite => "the loss or its gradient is not finite",
        })
    }
}

impl Optimizer {
    /// The optimiser for this epoch, starting at `theta`. `exacting` says that a very low loss is wanted.
    pub fn new(plan: Plan, epoch: usize, theta: &[f64], exacting: bool) -> Self {
        let train = &plan.given.train;
        match (plan.optimizer(), train.step) {
            _ if epoch < train.warmup => Self::Adam(Adam::new(theta.len())),
            (settings::Optimizer::Adam, _) => Self::Adam(Adam::new(theta.len())),
            (settings::Optimizer::Lbfgs, _) => Self::Lbfgs(Lbfgs::default()),
            (_, Some(Step::Svd)) => Self::GaussNewton(GaussNewton::Truncated),
            // An SVD costs ten damped steps, and more for a larger network.
            (_, None) if exacting && theta.len() <= 600 => {
                Self::GaussNewton(GaussNewton::Trial { start: theta.to_vec(), slow_steps: 0 })
            }
            _ => Self::GaussNewton(GaussNewton::damped()),
        }
    }

    pub fn step(&mut self, objective: &Objective, theta: &mut Vec<f64>, rate: f64) -> Result<f64, Stop> {
        match self {
            Self::Adam(adam) => adam.step(objective, theta, rate),
            Self::Lbfgs(lbfgs) => lbfgs.step(&|theta| objective.loss_and_gradient(theta), theta),
            Self::GaussNewton(gauss_newton) => gauss_newton.step(objective, theta),
        }
    }

    pub fn truncates(&self) -> bool {
        matches!(self, Self::GaussNewton(GaussNewton::Truncated | GaussNewton::Trial { .. }))
    }

    /// Forgets what held only for the loss as it was.
    pub fn forget_loss(&mut self) {
        match self {
            Self::Adam(adam) => adam.best = None,
            Self::Lbfgs(lbfgs) => lbfgs.here = None,
            Self::GaussNewton(_) => {}
        }
    }

    /// The state of the lowest loss, where that need not be the last.
    pub fn best(&self) -> Option<&(f64, Vec<f64>)> {
        if let Self::Adam(adam) = self { adam.best.as_ref() } else { None }
    }
}
