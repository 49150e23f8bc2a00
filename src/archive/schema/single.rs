//! The solution and the state of the `single` layout.

use serde::{Deserialize, Serialize};

use super::network::Model;
use super::tensor::Tensor;

#[derive(Serialize, Deserialize)]
pub struct Networks {
    pub primal: Model,
    /// One for each goal.
    pub adjoints: Vec<Model>,
    /// The paper's z′ for each goal, or none.
    pub localisers: Vec<Model>,
    /// The λ of the paper's estimators.
    pub penalty: f64,
    /// Of the time, which is then each network's last coordinate.
    #[serde(default)]
    pub end: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Single {
    /// Those that this layout took. They seed the random rules of quadrature.
    pub steps: u64,
    pub primal: Trainee,
    /// One for each goal, from the first estimate on.
    pub adjoints: Vec<Dual>,
    pub round: Option<Round>,
    /// Who has trained since the last estimate.
    pub unassessed: Option<Who>,
    /// The latest, for each goal.
    pub estimates: Vec<Estimate>,
    /// The primal's epochs at the last row of the history, and at the last scheduled resampling.
    pub logged: Option<usize>,
    pub resampled: usize,
    /// Points of quadrature for each region.
    pub budget: usize,
    pub best: Option<Best>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Who {
    Primal,
    /// Of this goal, from 0.
    Adjoint(usize),
}

#[derive(Serialize, Deserialize)]
pub struct Round {
    pub who: Who,
    /// The epoch at which it ends.
    pub until: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Dual {
    /// The adjoint is this multiple of the primal.
    Mirror(f64),
    Trained(Box<Trainee>),
}

/// The networks that gave the answer.
#[derive(Serialize, Deserialize)]
pub struct Best {
    pub epoch: usize,
    pub primal: Model,
    pub adjoints: Vec<Model>,
    pub estimates: Vec<Estimate>,
}

/// A learner, and what the controller has seen of it.
#[derive(Serialize, Deserialize)]
pub struct Trainee {
    pub learner: Learner,
    /// The epoch of the last review, the least error up to it, and the logarithm of that error's last fall.
    pub reviewed: usize,
    pub error: Option<f64>,
    pub gain: f64,
    /// Arithmetic so far.
    pub work: f64,
    pub slow_rounds: usize,
    /// Multiplies the default number of points.
    pub density: f64,
    pub exhausted: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Learner {
    /// These three name the random streams. `changes` counts resamplings and widenings.
    pub id: usize,
    pub seed: u64,
    pub changes: usize,
    pub model: Model,
    /// By region: the interior, then each part of the boundary.
    pub points: Vec<Points>,
    pub mixtures: Vec<Option<Mixture>>,
    /// At which the residuals inside and on the boundary count alike.
    pub wavenumber: f64,
    pub optimizer: Optimizer,
    pub epoch: usize,
    pub loss: f64,
    /// Why the optimiser cannot go on: `no_descent` or `not_finite`.
    pub stop: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Points {
    /// [points, coordinates]
    pub x: Tensor,
    /// [points]
    pub weight: Tensor,
    /// As `x`, but with no rows in the interior.
    pub normal: Tensor,
}

/// Points that were added draw by draw from one pool of candidates.
#[derive(Serialize, Deserialize)]
pub struct Mixture {
    /// How many members were there before any draw.
    pub first: usize,
    pub members: Vec<usize>,
    /// [candidates]: how often each is expected among the members.
    pub expected: Tensor,
}

/// A vector of parameters has each layer's weights and then its biases, and last the head.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Optimizer {
    /// `best` has the parameters of the lowest loss.
    Adam {
        steps: i32,
        mean: Tensor,
        square: Tensor,
        best: Option<Sample>,
    },
    /// `pairs` has steps and the gradient's changes, the newest last. `here` has the present gradient.
    Lbfgs {
        pairs: Vec<[Tensor; 2]>,
        here: Option<Sample>,
    },
    GaussNewton {
        damping: f64,
    },
}

/// A loss, and a vector that goes with it.
#[derive(Serialize, Deserialize)]
pub struct Sample {
    pub loss: f64,
    pub vector: Tensor,
}

#[derive(Serialize, Deserialize)]
pub struct Estimate {
    pub network_value: f64,
    pub eta: f64,
    /// What is added to the value; none where the adjoint is too poor for that.
    #[serde(default)]
    pub correction: Option<f64>,
    /// The integral of the modulus of η's integrand.
    pub eta_modulus: f64,
    pub scale: f64,
    pub bar: Bar,
    /// The goal's derivative by each of its terms and by each number, and then each requirement's.
    pub weights: Vec<f64>,
    pub primal: Residual,
    pub adjoint: Residual,
}

/// The parts whose sum is the error bar, unless there is a `doubt`.
#[derive(Serialize, Deserialize)]
pub struct Bar {
    pub product: f64,
    pub primal: f64,
    pub quadrature: f64,
    pub hidden: f64,
    pub round_off: f64,
    #[serde(default)]
    pub doubt: Option<String>,
}

/// By balance, condition and requirement: ∫ residual², and the squared energy of the error that it causes.
#[derive(Serialize, Deserialize)]
pub struct Residual {
    pub squares: Vec<f64>,
    pub energies: Vec<f64>,
}
