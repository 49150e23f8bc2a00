//! The weak form and the energy, with Dirichlet data imposed by a penalty λ.

use super::{Condition, Equation};
use crate::expr::{Expr, Field};
use crate::geometry::Region;

/// Five-point Gauss on [0, 1].
pub(super) const GAUSS: [(f64, f64); 5] = [
    (0.046910077030668004, 0.11846344252809454),
    (0.23076534494715845, 0.23931433524968324),
    (0.5, 0.28444444444444444),
    (0.7692346550528415, 0.23931433524968324),
    (0.953089922969332, 0.11846344252809454),
];

impl Equation {
    /// What the weak form multiplies a test function by: first its value, then inside the domain each
    /// component of its gradient.
    pub fn weak(&self, region: Region, field: Field, dim: usize, penalty: f64) -> Vec<Expr> {
        match region {
            Region::Interior => {
                let flux = (0..dim).map(|i| &self.diffusion * field.d(i));
                std::iter::once(self.lower_order.clone()).chain(flux).collect()
            }
            Region::Part(part) => match &self.conditions[part] {
                Condition::Dirichlet(_) => vec![self.residual(region, field, dim) * penalty],
                Condition::Flux(h) => vec![h.clone()],
            },
        }
    }

    /// The integrand of the paper's estimator: minus the weak form of u, tested with z.
    pub fn simple(&self, region: Region, dim: usize, penalty: f64) -> Expr {
        let tests = std::iter::once(Field::Z.value()).chain((0..dim).map(|i| Field::Z.d(i)));
        -self.weak(region, Field::U, dim, penalty).iter().zip(tests).map(|(w, z)| w * z).sum::<Expr>()
    }

    /// An integrand with the same sum over all regions, by Green's identity. It is small where u is good,
    /// whereas the terms of `simple` stay large and cancel.
    pub fn simple_by_parts(&self, region: Region, dim: usize, penalty: f64) -> Expr {
        let z = Field::Z.value();
        match region {
            Region::Interior => -(self.residual(region, Field::U, dim) * z),
            Region::Part(_) => self.simple(region, dim, penalty) - &self.diffusion * Field::U.dn() * z,
        }
    }

    /// The density of the energy whose derivative is the weak form.
    pub fn energy(&self, region: Region, field: Field, dim: usize, penalty: f64) -> Expr {
        let (weak, u) = (self.weak(region, field, dim, penalty), Expr::from(field.value()));
        if self.is_dirichlet(region) {
            return self.residual(region, field, dim).pow(2.0) * (penalty / 2.0);
        }
        // The antiderivative in u is u ∫₀¹ N(t u) dt, for which the midpoint is exact where N is linear.
        let rule = if self.is_linear(field) { &[(0.5, 1.0)] } else { &GAUSS[..] };
        let at = |t: f64| weak[0].substitute(|v| (v == field.value()).then(|| &u * t));
        let potential = rule.iter().map(|&(t, w)| at(t) * w).sum::<Expr>() * &u;
        potential + weak[1..].iter().enumerate().map(|(i, flux)| flux * field.d(i)).sum::<Expr>() * 0.5
    }
}
