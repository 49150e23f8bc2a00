use crate::layout::{Answer, Ending, Status};
use crate::settings::Settings;

/// What a run has used so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub steps: u64,
    pub seconds: f64,
}

/// A limit that a run has reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Steps(u64),
    Seconds(f64),
}

impl Spent {
    /// The clock never stops the first step, so that a run can be repeated by its steps.
    pub fn limit(self, settings: &Settings) -> Option<Limit> {
        let steps = settings.step_limit.filter(|&limit| self.steps >= limit);
        let seconds = settings.time_limit.filter(|&limit| self.seconds >= limit && self.steps > 0);
        steps.map(Limit::Steps).or(seconds.map(Limit::Seconds))
    }
}

impl From<Limit> for Ending {
    fn from(limit: Limit) -> Self {
        let reason = match limit {
            Limit::Steps(steps) => format!("the limit of {steps} steps was reached"),
            Limit::Seconds(seconds) => format!("the time limit of {seconds} s was reached"),
        };
        Self::new(Status::NotConverged, reason)
    }
}

/// Ends a run whose answer meets the tolerance.
pub fn verdict(answer: &Answer, tolerance: Option<f64>) -> Result<(), Ending> {
    match tolerance {
        Some(tolerance) if answer.epochs > 0 && answer.worst() <= tolerance => Err(Ending::new(
            Status::Converged,
            format!("each error bar is within {tolerance:e} of its goal's scale"),
        )),
        _ => Ok(()),
    }
}
