//! The general form: any number of fields, each with −∇·F + N = 0.

use std::ops::Range;

use super::instants::snapshots;
use super::{Balance, Goal};
use crate::expr::{Expr, Field, Var, arbitrary};
use crate::geometry::Domain;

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
    /// The parts of the boundary at those ends.
    pub joined: Vec<usize>,
    /// Whether the domain is the section of a body of revolution.
    pub is_axisymmetric: bool,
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
    pub gauges: Vec<Gauge>,
}

/// A field whose level is free at each instant, and to which all goals are indifferent. Since its data balance,
/// the term `weight` u δ(x − `at`) in its equation sets it to zero there, and changes nothing else.
#[derive(Clone, Debug)]
pub struct Gauge {
    pub field: Field,
    pub at: Vec<f64>,
    pub weight: f64,
}

impl System {
    pub fn fields(&self) -> impl Iterator<Item = Field> + use<> {
        (0..self.balances.len()).map(Field::Primal)
    }

    /// Those of the balances, the conditions and the start.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let start = self.time.iter().flat_map(|time| time.start.iter().flatten());
        self.balances.iter().flat_map(Balance::exprs).chain(self.conditions.iter().flatten()).chain(start)
    }

    /// `f` of each expression.
    pub fn map(&self, f: impl Fn(&Expr) -> Expr) -> Self {
        let given = |data: &[Option<Expr>]| data.iter().map(|expr| expr.as_ref().map(&f)).collect();
        Self {
            balances: self.balances.iter().map(|balance| balance.map(&f)).collect(),
            conditions: self.conditions.iter().map(|part| part.iter().map(&f).collect()).collect(),
            requirements: self.requirements.iter().map(|requirement| requirement.map(&f)).collect(),
            guess: given(&self.guess),
            time: self.time.as_ref().map(|time| Time { start: given(&time.start), ..time.clone() }),
            ..self.clone()
        }
    }

    /// The position of the eigenvalue among the numbers.
    pub fn eigenvalue(&self) -> Option<usize> {
        self.numbers.iter().position(|number| matches!(number.kind, NumberKind::Eigenvalue(_)))
    }

    /// The measure of the body at a point of the domain.
    pub fn measure(&self) -> Expr {
        measure(self.is_axisymmetric)
    }

    /// The name of a field or of its adjoint, as a script could write it.
    pub fn field_name(&self, field: Field) -> String {
        let name = Unknown::field_name(&self.unknowns, field.index());
        if let Field::Adjoint(_) = field { format!("z_{name}") } else { name }
    }

    pub fn name(&self, var: Var, dim: usize) -> String {
        match var {
            Var::Number(k) if k < self.numbers.len() => self.numbers[k].name.clone(),
            Var::Number(k) => format!("multiplier{}", k + 1 - self.numbers.len()),
            _ => var.text(dim, &var.field().map(|field| self.field_name(field)).unwrap_or_default()),
        }
    }

    /// The data of each flux, and that of each convection, as functions of the position. Where one
    /// jumps, the solution or its adjoint has a kink.
    pub fn materials(&self, dim: usize) -> Vec<Expr> {
        let blend = |exprs: &[Expr]| -> Expr {
            exprs.iter().enumerate().map(|(i, expr)| expr.tamed() * arbitrary(i)).sum()
        };
        let of_balance = |balance: &Balance| {
            let slopes = balance.source.vars().into_iter().filter(|var| var.is_slope(dim));
            let convection: Vec<Expr> = slopes.map(|slope| balance.source.partial(slope)).collect();
            [blend(&balance.flux), blend(&convection)]
        };
        let span = self.time.as_ref().map(|time| time.span);
        self.balances.iter().flat_map(of_balance).flat_map(|data| snapshots(&data, dim, span)).collect()
    }

    /// A point between two materials, where one smooth function cannot be the solution.
    pub fn interface(&self, domain: &Domain) -> Option<Vec<f64>> {
        self.materials(domain.dim()).iter().find_map(|data| domain.find_jump(data))
    }
}

/// 2πx on a body of revolution, and otherwise 1.
pub fn measure(is_axisymmetric: bool) -> Expr {
    if is_axisymmetric { Expr::x(0) * std::f64::consts::TAU } else { 1.0.into() }
}

impl Unknown {
    /// The default: one scalar field.
    pub fn u() -> Self {
        Self { name: "u".into(), fields: 0..1, is_vector: false }
    }

    /// The one of `unknowns` that a field belongs to.
    pub fn owner(unknowns: &[Self], field: usize) -> &Self {
        unknowns.iter().find(|unknown| unknown.fields.contains(&field)).expect("each field has an unknown")
    }

    pub fn field_name(unknowns: &[Self], field: usize) -> String {
        let Self { name, fields, is_vector } = Self::owner(unknowns, field);
        if *is_vector { format!("{name}[{}]", field - fields.start + 1) } else { name.clone() }
    }
}
