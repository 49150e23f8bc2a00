//! The equation, its boundary conditions and the goals, as expressions in u and its derivatives.

use crate::expr::Expr;
use crate::geometry::Domain;

/// −∇·(a∇u) + N(x, u, ∇u) = f, with a condition on each part of the boundary.
#[derive(Clone, Debug)]
pub struct Problem {
    pub domain: Domain,
    pub equation: Equation,
    pub goals: Vec<Goal>,
}

/// A boundary value problem for one field. The primal and each adjoint are one.
#[derive(Clone, Debug)]
pub struct Equation {
    /// a(x) > 0, without jumps.
    pub diffusion: Expr,
    /// N − f, in x, the field and its gradient.
    pub lower_order: Expr,
    /// One for each part of the domain's boundary.
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub enum Condition {
    /// The field equals this function of x and the normal.
    Dirichlet(Expr),
    /// a ∂ₙu + h = 0 for this h in x, the normal and the field's value: Neumann or Robin.
    Flux(Expr),
}

/// A function of integrals and point values of u.
#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    /// In `Var::Term`. An average is a quotient of two terms.
    pub outer: Expr,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Term {
    /// Over the domain, of an expression in x, u and ∇u. A region is a factor of it.
    Interior(Expr),
    /// Over these parts of the boundary, of an expression in x, the normal, u and ∂ₙu.
    Boundary(Vec<usize>, Expr),
    /// u at a point of the domain or its boundary.
    Point(Vec<f64>),
}

/// What a script knows of the answer. It serves error reports alone.
#[derive(Clone, Debug, Default)]
pub struct Truth {
    pub exact: Option<Expr>,
    pub reference: Option<f64>,
}

impl Problem {
    /// Whether the equation is that of an energy, which Deep Ritz and the paper's estimators need.
    pub fn has_energy(&self) -> bool {
        todo!()
    }

    /// The adjoint problem of a goal as text: the equation, then the condition on each part.
    pub fn describe_adjoint(&self, goal: usize) -> (String, Vec<String>) {
        todo!()
    }
}
