//! From the general form to one scalar equation.

use super::{Condition, Equation, Goal, System, Term};
use crate::expr::{Derivative, Expr, Field, Var};

const U: Field = Field::U;

impl Equation {
    /// `None` unless the system is one stationary equation with a scalar diffusion that is free of u, and
    /// the goals need no more of u than the scalar adjoint can follow. The caller sees to it that the
    /// diffusion neither jumps nor vanishes.
    pub fn of(system: &System, goals: &[Goal]) -> Option<Self> {
        let [balance] = &system.balances[..] else { return None };
        let is_plain = system.time.is_none()
            && system.numbers.is_empty()
            && system.periodic.is_empty()
            && system.guess.iter().all(Option::is_none)
            && balance.poles.is_empty()
            && goals.iter().flat_map(|goal| &goal.terms).all(is_scalar_term);
        let diffusion = balance.scalar_diffusion(U).filter(|a| is_plain && !a.depends_on(Var::is_field))?;
        let lower_order = match Expr::div(&balance.lower_flux()) {
            carried if carried.is_zero() => balance.source.clone(),
            carried => (&balance.source - carried).without(Var::is_field),
        };
        let condition = |conditions: &Vec<Expr>| match &conditions[..] {
            [only] if !holds_gradient(only) => solved(only, &diffusion),
            _ => None,
        };
        let conditions = system.conditions.iter().map(condition).collect::<Option<_>>()?;
        Some(Self { diffusion, lower_order, conditions })
    }
}

fn holds_gradient(expr: &Expr) -> bool {
    expr.depends_on(|var| matches!(var, Var::Field(_, Derivative::D(_))))
}

fn is_scalar_term(term: &Term) -> bool {
    match term {
        Term::Interior(_) => true,
        Term::Boundary(_, integrand) => !holds_gradient(integrand),
        Term::Point(_, expr) => *expr == U.value().into(),
    }
}

/// A condition solved for u, or for a ∂ₙu.
fn solved(residual: &Expr, diffusion: &Expr) -> Option<Condition> {
    let leading = if residual.depends_on(|var| var == U.dn()) { U.dn() } else { U.value() };
    let coefficient = residual.partial(leading).without(Var::is_field);
    let rest = residual.substitute(|var| (var == leading).then(|| 0.0.into()));
    Some(match leading == U.value() {
        _ if coefficient.depends_on(Var::is_field) => return None,
        true => Condition::Dirichlet(-rest / coefficient),
        false if coefficient == *diffusion => Condition::Flux(rest),
        false if coefficient == -diffusion => Condition::Flux(-rest),
        false => Condition::Flux(diffusion * rest / coefficient),
    })
}
