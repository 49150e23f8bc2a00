//! The energy norm of an error, from its residuals.
//!
//! A residual that oscillates quickly causes little error, and a misfit of Dirichlet data that does causes
//! much. So sources are measured in H⁻¹, scale by scale, and Dirichlet misfits in H^½.

use std::f64::consts::FRAC_PI_2;

use super::{Stability, integral};
use crate::expr::{Binary, Expr, Field, Unary, Var};
use crate::geometry::{Points, Region};
use crate::problem::{Equation, expand_dn};
use crate::train::{Context, Partition};

/// What one network's residuals say of its error.
#[derive(Clone, Debug, Default)]
pub struct Residual {
    /// ∫ residual², by region.
    pub squares: Vec<f64>,
    /// The squared energy norm of the error that each region causes.
    pub energies: Vec<f64>,
}

impl Residual {
    /// The energy norm of the error.
    pub fn error(&self) -> f64 {
        self.energies.iter().sum::<f64>().sqrt()
    }

    /// Takes in a region, from the residual there and its [`source_modes`] or [`misfit_modes`].
    pub(super) fn add(&mut self, points: &Points, values: &[f64], modes: &[f64]) {
        self.squares.push(integral(points, values.iter().map(|v| v * v)));
        self.energies.push(modes.iter().map(|c| c * c).sum());
    }
}

/// Local amplitudes of the error that a source, or a misfit of the flux, causes. Their squares add up to its energy.
pub(super) fn source_modes(
    context: &Context,
    stability: &Stability,
    points: &Points,
    partition: &Partition,
    values: &[f64],
) -> Vec<f64> {
    let inside = points.normal.is_empty();
    let moments = |cell: &[usize]| {
        cell.iter().fold((0.0, 0.0), |(measure, mass), &i| {
            (measure + points.weight[i], mass + points.weight[i] * values[i])
        })
    };
    // Each Haar coefficient has about the Poincaré constant of its cell, and the mean that of the domain.
    let details = partition.splits.iter().map(|split| {
        let (w1, m1) = moments(&partition.order[split.cell.start..split.middle]);
        let (w2, m2) = moments(&partition.order[split.middle..split.cell.end]);
        let length = (0.4 * split.side).min(stability.length);
        (m1 / w1 - m2 / w2) * (w1 * w2 / (w1 + w2) * if inside { length * length } else { length }).sqrt()
    });
    let (measure, mass) = moments(&partition.order);
    let trace = if inside { 0.0 } else { stability.length / measure };
    let mean = mass * (stability.length.powi(2) / context.volume() + trace).sqrt();
    details.chain([mean]).map(|mode| mode / stability.least_diffusion.sqrt()).collect()
}

/// The same for a misfit of Dirichlet data, from its [`misfit_energy`].
pub(super) fn misfit_modes(points: &Points, misfit: &[f64], density: &[f64]) -> Vec<f64> {
    // The data's own derivative may be undefined at a point where the data is not.
    let mode =
        |((w, b), d): ((&f64, &f64), &f64)| if d.is_finite() { (w * d).sqrt().copysign(*b) } else { 0.0 };
    points.weight.iter().zip(misfit).zip(density).map(mode).collect()
}

/// The density of the energy that a misfit b of Dirichlet data sends into the domain: a k b² for a wave
/// of number k, which a |b| |∇b| π/2 matches on average.
pub(super) fn misfit_energy(context: &Context, equation: &Equation, field: Field, region: Region) -> Expr {
    let (dim, a, primal) = (context.dim(), &equation.diffusion, &context.problem.equation);
    let misfit = expand_dn(&equation.residual(region, field, dim), dim);
    let normal = |i| Expr::from(Var::Normal(i));
    let along_face = |i| normal(i).apply(Unary::Abs).combine(Binary::Less, 1.0).select(misfit.d(i), 0.0);
    let gradient: Vec<Expr> = (0..dim).map(along_face).collect();
    let outward: Expr = (0..dim).map(|i| &gradient[i] * normal(i)).sum();
    let tangential: Expr = (0..dim).map(|i| (&gradient[i] - &outward * normal(i)).pow(2.0)).sum();
    let drift: Expr = primal.convection(Field::U, dim).iter().map(|b| (b / a).pow(2.0)).sum();
    let decay = drift
        + (primal.reaction(Field::U) / a).apply(Unary::Abs)
        + lowest_wavenumber(context, region).powi(2);
    a * misfit.apply(Unary::Abs)
        * (tangential * FRAC_PI_2.powi(2) + decay * misfit.pow(2.0)).apply(Unary::Sqrt)
}

/// Even a constant misfit must decay: across the domain, across a thin place, or around a small part.
fn lowest_wavenumber(context: &Context, region: Region) -> f64 {
    let dim = context.dim() as f64;
    let thin = 2.0 * context.surface() / (dim * context.volume());
    let small =
        if dim > 1.0 { 2.0 * context.problem.domain.measure(region).powf(-1.0 / (dim - 1.0)) } else { 0.0 };
    context.length.recip().max(thin).max(small)
}
