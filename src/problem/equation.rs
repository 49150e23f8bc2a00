use crate::expr::{Derivative, Expr, Field, Var};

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

impl Equation {
    /// b = ∂N/∂∇u
    pub fn convection(&self, field: Field, dim: usize) -> Vec<Expr> {
        (0..dim).map(|i| self.lower_order.partial(field.d(i))).collect()
    }
}

/// Writes each normal derivative as n·∇.
pub fn expand_dn(expr: &Expr, dim: usize) -> Expr {
    expr.substitute(|var| match var {
        Var::Field(field, Derivative::Dn) => {
            Some((0..dim).map(|i| Expr::from(Var::Normal(i)) * field.d(i)).sum())
        }
        _ => None,
    })
}
