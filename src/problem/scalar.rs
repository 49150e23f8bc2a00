use super::{Equation, Goal};
use crate::expr::{Expr, Field};
use crate::geometry::{Domain, Region};

/// −∇·(a∇u) + N(x, u, ∇u) = f, with a condition on each part of the boundary.
#[derive(Clone, Debug)]
pub struct ScalarProblem {
    pub domain: Domain,
    pub equation: Equation,
    pub goals: Vec<Goal>,
}

impl ScalarProblem {
    pub fn dim(&self) -> usize {
        self.domain.dim()
    }

    /// Whether the equation is that of an energy, which Deep Ritz and the paper's estimators need.
    pub fn has_energy(&self) -> bool {
        self.equation.convection(Field::U, self.dim()).iter().all(Expr::is_zero)
    }

    /// The residual on a region, and then each goal's integrands there.
    pub fn integrands(&self, region: Region) -> Vec<Expr> {
        let terms = self.goals.iter().flat_map(|goal| &goal.terms);
        let residual = self.equation.residual(region, Field::U, self.dim());
        std::iter::once(residual).chain(terms.map(|term| term.integrand(region))).collect()
    }

    /// The functions of x in [`Self::integrands`], which a quadrature must resolve.
    pub fn data(&self, region: Region) -> Vec<Expr> {
        Expr::hoist(&self.integrands(region), |v| Field::U.owns(v)).1
    }
}
