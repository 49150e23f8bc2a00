//! The general form: any number of fields, each with −∇·F + N = 0.

use std::ops::Range;

use super::{Equation, Goal};
use crate::expr::{Expr, Field};
use crate::geometry::Region;

/// The equations and conditions of a problem. Field k is `Field::Primal(k)`.
///
/// Coordinates are Cartesian: on a body of revolution each balance and integrand has the factor 2πx.
#[derive(Clone, Debug)]
pub struct System {
    pub unknowns: Vec<Unknown>,
    /// One for each field, in the order that pairs a flux with the field whose gradient drives it.
    pub balances: Vec<Balance>,
    /// For each part of the boundary, expressions that vanish there: in x, the normal, the fields and
    /// their first derivatives. An axis, a periodic side or an outflow without diffusion has none.
    pub conditions: Vec<Vec<Expr>>,
    /// The axes along which the two ends of the domain are joined.
    pub periodic: Vec<usize>,
    /// Number k is `Var::Number(k)`.
    pub numbers: Vec<Number>,
    /// Functions of integrals, point values and numbers that must vanish; one for each number but an eigenvalue.
    pub requirements: Vec<Goal>,
    /// For each field, where a nonlinear solve starts.
    pub guess: Vec<Option<Expr>>,
    pub time: Option<Time>,
}

/// Fields that share a name: one for a scalar, and one for each axis for a vector.
#[derive(Clone, Debug)]
pub struct Unknown {
    pub name: String,
    pub fields: Range<usize>,
    pub is_vector: bool,
}

/// −∇·F + N = Σ weight δ(x − pole), with F and N in x, t, the numbers, the fields and their gradients.
/// Both may jump in x, and then the fields and F·n are continuous.
#[derive(Clone, Debug)]
pub struct Balance {
    /// F, by axis.
    pub flux: Vec<Expr>,
    /// N, which may also hold first derivatives in time.
    pub source: Expr,
    pub poles: Vec<(Vec<f64>, Expr)>,
}

#[derive(Clone, Debug)]
pub struct Number {
    pub name: String,
    pub kind: NumberKind,
    pub guess: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberKind {
    /// A coefficient that a requirement fixes.
    Fitted,
    /// A constant source that takes up the imbalance of a problem with fluxes alone, so that a requirement can
    /// fix the level. It vanishes where the data balance.
    Imbalance,
    /// The n-th lowest, from 1.
    Eigenvalue(usize),
}

/// The coordinate t is the axis after those of space.
#[derive(Clone, Debug)]
pub struct Time {
    pub span: [f64; 2],
    /// For each field its value at the start; none where it has no derivative in time.
    pub start: Vec<Option<Expr>>,
}

impl System {
    pub fn of(equation: &Equation, dim: usize) -> Self {
        let flux = (0..dim).map(|i| &equation.diffusion * Field::U.d(i)).collect();
        let condition = |part| vec![equation.residual(Region::Part(part), Field::U, dim)];
        Self {
            unknowns: vec![Unknown { name: "u".into(), fields: 0..1, is_vector: false }],
            balances: vec![Balance { flux, source: equation.lower_order.clone(), poles: Vec::new() }],
            conditions: (0..equation.conditions.len()).map(condition).collect(),
            periodic: Vec::new(),
            numbers: Vec::new(),
            requirements: Vec::new(),
            guess: vec![None],
            time: None,
        }
    }
}
