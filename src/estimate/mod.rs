//! The estimators of the goal error, and the error bar of the corrected value.
//!
//! Exactly, J(u) = J(u_θ) + η + a(e, e*) for a linear problem, where e and e* are the errors of the primal
//! and the adjoint network. The bar bounds that product by the errors' energy norms, which it reads off
//! the residuals, and adds what quadrature, nonlinearity and round-off leave open.

mod convection;
mod galerkin;
mod nonlinear;
mod norm;
mod paper;
mod stability;
mod strong;
mod terms;
#[cfg(test)]
mod tests;

pub use norm::Residual;
pub use paper::{Paper, localiser};
pub use stability::Stability;
pub use strong::estimate;
pub use terms::Terms;

/// How hard quadrature is to try.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// As a share of the goal's scale.
    pub relative: f64,
    /// Points for each region.
    pub budget: usize,
    pub seed: u64,
}

/// One goal's value, its correction and its error bar.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub network_value: f64,
    pub eta: f64,
    /// The integral of the modulus of η's integrand.
    pub eta_modulus: f64,
    pub scale: f64,
    pub bar: Bar,
    /// ∂J/∂term, for which the adjoint was derived.
    pub weights: Vec<f64>,
    pub primal: Residual,
    pub adjoint: Residual,
}

/// The parts of an error bar.
#[derive(Clone, Debug)]
pub struct Bar {
    /// The product of the primal and the adjoint error.
    pub product: f64,
    /// What depends on the primal error alone: second-order terms, and what the adjoint leaves out.
    pub primal: f64,
    pub quadrature: f64,
    /// From data too narrow for the quadrature to find.
    pub hidden: f64,
    pub round_off: f64,
    /// False where the linearisation cannot be trusted, so that there is no bound at all.
    pub holds: bool,
}

impl Bar {
    pub fn sum(&self) -> f64 {
        self.product + self.primal + self.quadrature + self.hidden + self.round_off
    }

    pub fn total(&self) -> f64 {
        if self.holds && self.sum() < 1e290 { self.sum() } else { f64::MAX }
    }
}

impl Estimate {
    pub fn value(&self) -> f64 {
        self.network_value + self.eta
    }

    /// The error bar as a share of the scale.
    pub fn relative(&self) -> f64 {
        if self.bar.total() == 0.0 { 0.0 } else { self.bar.total() / self.scale }
    }

    pub fn is_finite(&self) -> bool {
        let squares = self.primal.squares.iter().chain(&self.adjoint.squares);
        let sum: f64 = squares.chain(&self.weights).chain([&self.eta_modulus, &self.scale]).sum();
        (sum + self.value() + self.bar.sum() + self.primal.error() + self.adjoint.error()).is_finite()
    }
}

/// Gauss rules that miss their tolerance have often met a singularity, where the difference of two rules
/// understates the error.
fn widened(context: &crate::train::Context, uncertainty: f64, tolerance: f64) -> f64 {
    if context.dim() <= 3 && uncertainty > tolerance { (4.0 * uncertainty).min(1e300) } else { uncertainty }
}

/// Σ weight · value
fn integral(points: &crate::geometry::Points, values: impl IntoIterator<Item = f64>) -> f64 {
    points.weight.iter().zip(values).map(|(w, v)| w * v).sum()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, v| v.abs().max(most))
}
