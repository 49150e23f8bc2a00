//! The equation, its boundary conditions and the goals, as expressions in u and its derivatives.

mod balance;
mod classical;
mod dual;
mod goal;
pub mod instants;
mod lookup;
mod system;
mod tangent;

pub use balance::{Balance, along_normal, expand_dn, normal_slope};
pub use classical::is_classical;
pub use dual::{Dual, Weighted};
pub use goal::{Goal, Term};
pub use lookup::Lookup;
pub use system::{Gauge, Number, NumberKind, System, Time, Unknown, measure};
pub use tangent::{Tangent, sensitivity, with_eigenvalue_slopes};

use crate::expr::{Expr, Field};
use crate::geometry::Domain;

/// Five-point Gauss on [0, 1], as nodes and weights.
pub const GAUSS: [(f64, f64); 5] = [
    (0.046910077030668004, 0.11846344252809454),
    (0.23076534494715845, 0.23931433524968324),
    (0.5, 0.28444444444444444),
    (0.7692346550528415, 0.23931433524968324),
    (0.953089922969332, 0.11846344252809454),
];

#[derive(Clone, Debug)]
pub struct Problem {
    pub domain: Domain,
    pub system: System,
    /// Whether it is in the paper's class, on which one network does well.
    pub is_classical: bool,
    pub goals: Vec<Goal>,
    /// The tables that are read at the solution.
    pub lookups: Vec<Lookup>,
}

/// What a script knows of the answer. It serves error reports alone.
#[derive(Clone, Debug, Default)]
pub struct Truth {
    pub exact: Option<Expr>,
    /// For each goal.
    pub references: Vec<Option<f64>>,
}

impl Problem {
    pub fn dim(&self) -> usize {
        self.domain.dim()
    }

    /// Whether the equation is that of an energy, which Deep Ritz and the paper's estimators need.
    pub fn has_energy(&self) -> bool {
        let lower_order = self.system.balances[0].lower_order();
        self.is_classical && (0..self.dim()).all(|i| lower_order.partial(Field::U.d(i)).is_zero())
    }

    /// A point between two materials, where one smooth function cannot be the solution.
    pub fn interface(&self) -> Option<Vec<f64>> {
        self.system.interface(&self.domain)
    }
}
