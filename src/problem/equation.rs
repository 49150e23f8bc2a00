use crate::expr::{Derivative, Expr, Field, Var};
use crate::geometry::Region;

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
    /// The left side less the right side of what holds on a region.
    pub fn residual(&self, region: Region, field: Field, dim: usize) -> Expr {
        let a = &self.diffusion;
        match region {
            Region::Interior => {
                let drift: Expr = (0..dim).map(|i| a.d(i) * field.d(i)).sum();
                -(a * field.laplacian()) - drift + &self.lower_order
            }
            Region::Part(part) => match &self.conditions[part] {
                Condition::Dirichlet(g) => Expr::from(field.value()) - g,
                Condition::Flux(h) => a * field.dn() + h,
            },
        }
    }

    pub fn is_dirichlet(&self, region: Region) -> bool {
        matches!(region, Region::Part(part) if matches!(self.conditions[part], Condition::Dirichlet(_)))
    }

    /// b = ∂N/∂∇u
    pub fn convection(&self, field: Field, dim: usize) -> Vec<Expr> {
        (0..dim).map(|i| self.lower_order.partial(field.d(i))).collect()
    }

    /// c = ∂N/∂u
    pub fn reaction(&self, field: Field) -> Expr {
        self.lower_order.partial(field.value())
    }

    /// Whether the field enters every line linearly.
    pub fn is_linear(&self, field: Field) -> bool {
        let fluxes =
            self.conditions.iter().filter_map(|c| if let Condition::Flux(h) = c { Some(h) } else { None });
        fluxes.chain([&self.lower_order]).all(|expr| expr.is_affine(|v| field.owns(v)))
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
