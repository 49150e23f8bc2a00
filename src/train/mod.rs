//! Losses, optimisers and collocation points. The primal and the adjoints share all of it.

mod adam;
mod aim;
mod context;
mod design;
mod features;
mod gauss_newton;
mod lbfgs;
mod learner;
mod linearised;
mod objective;
mod optimizer;
mod partition;
mod peaks;
mod plan;
mod sampling;
#[cfg(test)]
pub mod tests;

pub use adam::Adam;
pub use context::{Context, Purpose, stream};
pub use features::{jumps, pole_lifts, terms as auto_terms};
pub use gauss_newton::GaussNewton;
pub use lbfgs::Lbfgs;
pub use learner::{Learner, Resampling, Task};
pub use objective::Objective;
pub use optimizer::{Optimizer, Stop};
pub use partition::Partition;
pub use plan::Plan;
pub use sampling::{Draw, Mixture};
