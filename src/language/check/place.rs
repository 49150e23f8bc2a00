//! Which variables each place in a script allows.

use crate::expr::{Derivative, Symbol, Var};
use crate::language::evaluate::var_name;

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Data,
    /// Data that may hold point sources.
    Source,
    BoundaryData,
    Equation,
    Boundary,
    Integrand,
    Goal,
}

impl Place {
    /// Why `var` cannot stand here: what it is, and what to do.
    pub fn objection(self, var: Var) -> Option<(&'static str, &'static str)> {
        use Place::*;
        let help = match (self, var) {
            (
                Goal,
                Var::Term(_) | Var::Number(_) | Var::Symbol(Symbol::TermBy(..) | Symbol::NumberBy(..)),
            )
            | (Source | Equation, Var::Symbol(Symbol::Delta(_)))
            | (_, Var::Symbol(Symbol::Shift(_))) => return None,
            (_, Var::Symbol(Symbol::TermBy(..) | Symbol::NumberBy(..))) => "it belongs in a `goal` line",
            (_, Var::Symbol(Symbol::Delta(_))) => {
                "a point source is a term of the equation or of `f`; the value at a point is `u(…)`"
            }
            (Goal, _) => "a goal is one number: use `integral(…)`, `average(…)` or a point value `u(…)`",
            (_, Var::Term(_)) => "they belong in `goal` and `require` lines, and not inside each other",
            (Data | Source | BoundaryData, _) if var.is_unknown() => {
                "unknowns belong in `equation`, `on`, `require` and `goal` lines"
            }
            (Boundary | Integrand, _) if var.is_above_first_order() => {
                return Some(("second derivatives of the solution", "only an equation holds them"));
            }
            (Data | Source | Equation | Integrand, Var::Normal(_) | Var::Field(_, Derivative::Dn)) => {
                "it exists on the boundary alone: in `g`, in `on` lines, and in integrals with `on = …`"
            }
            _ => return None,
        };
        Some((var_name(var), help))
    }
}
