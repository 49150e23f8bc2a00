use super::Equation;
use crate::expr::{Expr, Field};
use crate::geometry::Domain;

/// −∇·(a∇u) + N(x, u, ∇u) = f, with a condition on each part of the boundary.
#[derive(Clone, Debug)]
pub struct ScalarProblem {
    pub domain: Domain,
    pub equation: Equation,
}

impl ScalarProblem {
    pub fn dim(&self) -> usize {
        self.domain.dim()
    }

    /// Whether the equation is that of an energy, which Deep Ritz and the paper's estimators need.
    pub fn has_energy(&self) -> bool {
        self.equation.convection(Field::U, self.dim()).iter().all(Expr::is_zero)
    }
}
