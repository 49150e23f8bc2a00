//! Gauss–Newton, with a damped and a truncated-SVD step. Both accept only what lowers the loss.

use serde::{Deserialize, Serialize};
use tch::Tensor;

use super::linearised::{Linearised, truncated_step};
use super::{Objective, Stop, tune};
use crate::network::to_vec;

/// Damping relative to the largest diagonal entry. Below the least, round-off outweighs it.
const FIRST_DAMPING: f64 = 1e-4;
const LEAST_DAMPING: f64 = 1e-16;
/// Steps in a row that take under a tenth off the loss, after which a trial of the truncated step ends.
const PATIENCE: usize = 6;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum GaussNewton {
    Damped {
        damping: f64,
    },
    Truncated,
    /// The truncated step reaches far lower losses, but is brittle, and gains nothing once damping has
    /// run. So it goes first, and damping starts again from `start` if it stalls early.
    Trial {
        start: Vec<f64>,
        slow_steps: usize,
    },
}

fn moved(theta: &[f64], delta: &Tensor) -> Vec<f64> {
    theta.iter().zip(to_vec(delta)).map(|(theta, delta)| theta + delta).collect()
}

impl GaussNewton {
    pub fn damped() -> Self {
        Self::Damped { damping: tune("MU0", FIRST_DAMPING) }
    }

    pub fn step(&mut self, objective: &Objective, theta: &mut Vec<f64>) -> Result<f64, Stop> {
        match self {
            Self::Damped { damping } => damped_step(objective, theta, damping),
            Self::Truncated => truncated(objective, theta).map(|(_, after)| after),
            Self::Trial { start, slow_steps } => {
                let result = truncated(objective, theta);
                *slow_steps = match result {
                    Ok((before, after)) if after < 0.9 * before => 0,
                    _ => *slow_steps + 1,
                };
                if let (Ok((_, loss)), true) = (result, *slow_steps < PATIENCE) {
                    return Ok(loss);
                }
                let loss = |theta: &[f64]| objective.loss(&objective.residuals(theta));
                if start.len() == theta.len() && loss(theta) > 1e-10 * loss(start) {
                    theta.clone_from(start);
                    *self = Self::damped();
                } else {
                    *self = Self::Damped { damping: 1e3 * LEAST_DAMPING };
                }
                self.step(objective, theta)
            }
        }
    }
}

fn damped_step(objective: &Objective, theta: &mut Vec<f64>, damping: &mut f64) -> Result<f64, Stop> {
    let start = theta.clone();
    let linearised = Linearised::new(objective, &start);
    let (before, magnitude) = (linearised.loss, linearised.magnitude());
    Stop::unless_finite(before + magnitude)?;
    let norm = |t: &Tensor| t.norm().double_value(&[]);
    let (mut mu, mut growth) = (*damping, tune("UP", 3.0));
    while mu < 1e4 && before > 0.0 {
        if let Some(damped) = linearised.damped(mu * magnitude) {
            let (mut delta, expected) = damped.step();
            let mut residuals = objective.residuals(&moved(&start, &delta));
            let mut after = objective.loss(&residuals);
            for _ in 0..tune("CORR", 6.0) as usize {
                // Done where the linear model held, or where the step is hopeless.
                if !after.is_finite()
                    || after < (before - expected) + tune("HELD", 0.05) * after.min(expected)
                {
                    break;
                }
                let next = damped.corrected(&delta, &residuals);
                if norm(&(&next - &delta)) > tune("ALPHA", 1.0) * norm(&delta) {
                    break;
                }
                residuals = objective.residuals(&moved(&start, &next));
                match objective.loss(&residuals) {
                    lower if lower < after => (delta, after) = (next, lower),
                    _ => break,
                }
            }
            if after < before {
                let agreement = (before - after) / expected;
                let factor = if agreement > 0.9 {
                    tune("DOWN1", 10.0)
                } else if agreement > 0.5 {
                    tune("DOWN", 3.0)
                } else {
                    1.0
                };
                *damping = (mu / factor).max(LEAST_DAMPING);
                *theta = moved(&start, &delta);
                return Ok(after);
            }
        }
        mu *= growth;
        growth *= 2.0;
    }
    Err(Stop::NoDescent)
}

/// Halves the step while that helps. Returns the loss before and after.
fn truncated(objective: &Objective, theta: &mut Vec<f64>) -> Result<(f64, f64), Stop> {
    let loss = |theta: &[f64]| objective.loss(&objective.residuals(theta));
    let before = Stop::unless_finite(loss(theta))?;
    let delta = truncated_step(objective, theta).ok_or(Stop::NoDescent)?;
    let mut best: Option<(f64, Vec<f64>)> = None;
    for halvings in 0..40 {
        let trial = moved(theta, &(&delta * 0.5f64.powi(halvings)));
        match (loss(&trial), &best) {
            (after, _) if after < best.as_ref().map_or(before, |best| best.0) => best = Some((after, trial)),
            (_, Some(_)) => break,
            (_, None) => {}
        }
    }
    let (after, best) = best.ok_or(Stop::NoDescent)?;
    *theta = best;
    Ok((before, after))
}
