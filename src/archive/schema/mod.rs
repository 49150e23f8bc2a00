//! What the two safetensors files hold in format 2. These types import nothing from the solver, and change only
//! by gaining variants, or fields that have defaults. A tensor is named by the path to it, joined with dots.

mod network;
mod single;
mod tensor;

use std::collections::BTreeMap;

pub use network::{Feature, Layer, Model, Network, Scaled, Step};
use serde::{Deserialize, Serialize};
pub use single::{
    Bar, Best, Dual, Estimate, Learner, Mixture, Networks, Optimizer, Points, Residual, Round, Sample,
    Single, Trainee, Who,
};
pub use tensor::Tensor;

/// The state or the solution of the `subdomains` layout, which names its own tensors.
pub type Subdomains = BTreeMap<String, Tensor>;

/// `solution.safetensors`. Where both layouts are there, the network is u and the subdomains give the adjoints.
#[derive(Serialize, Deserialize)]
pub struct Solution {
    pub single: Option<Networks>,
    pub subdomains: Option<Subdomains>,
}

/// The solver's part of `checkpoint.safetensors`.
#[derive(Serialize, Deserialize)]
pub struct Solver {
    pub steps: u64,
    pub seconds: f64,
    pub single: Option<Single>,
    pub subdomains: Option<Subdomains>,
}
