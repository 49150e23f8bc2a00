//! How many conditions the equations take on a part, by Fichera's rule: one for each field that diffuses
//! across it, and one for each other field that flows in.

use super::Checker;
use crate::expr::{Expr, Field, Var};
use crate::geometry::Region;
use crate::language::fault::{Fault, Outcome};
use crate::problem::{Balance, along_normal, normal_slope};

/// The two depths, as shares of the domain's size, that show with which power of the depth a diffusion vanishes.
const DEPTHS: [f64; 2] = [1e-5, 1e-4];
/// Below a power of 1 the resistance ∫ 1/a is finite. The margin is for what higher terms add at those depths.
const SLOW_POWER: f64 = 0.99;

/// What a field does at a part of the boundary.
#[derive(Clone, Copy, PartialEq)]
pub enum Passage {
    Diffuses,
    FlowsIn,
    /// At a velocity that depends on the solution, and that at first points in or not.
    MayFlowIn(bool),
    /// It leaves, or does not cross.
    Free,
}

/// For each field.
pub struct Needs(pub Vec<Passage>);

impl Needs {
    /// The fields that must have a condition.
    pub fn required(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len())
            .filter(|&k| matches!(self.0[k], Passage::Diffuses | Passage::FlowsIn | Passage::MayFlowIn(true)))
    }

    pub fn least(&self) -> usize {
        self.required().count()
    }

    pub fn most(&self) -> usize {
        self.0.iter().filter(|&&passage| passage != Passage::Free).count()
    }

    /// Whether `expr` holds fields, and only such as take no condition.
    pub fn ignores(&self, expr: &Expr) -> bool {
        let fields: Vec<Field> = expr.vars().into_iter().filter_map(Var::field).collect();
        !fields.is_empty() && fields.iter().all(|field| self.0[field.index()] == Passage::Free)
    }
}

/// The coefficients of a balance that decide a passage, in x and the normal.
pub struct Crossing {
    /// n·An
    pub diffusion: Expr,
    /// b·n
    pub drift: Expr,
}

impl Crossing {
    pub fn of(balance: &Balance, field: Field) -> Self {
        let diffusion = normal_slope(&balance.normal_flux(field), field, balance.dim());
        Self { diffusion, drift: along_normal(&balance.drift(field)) }
    }
}

impl Checker<'_, '_> {
    pub(super) fn needs(&self, part: usize, crossings: &[Crossing]) -> Needs {
        let passage = |Crossing { diffusion, drift }: &Crossing| {
            if !self.is_zero_on(diffusion, part) {
                return Passage::Diffuses;
            }
            let mut drifts = self.samples.values_with(drift, Region::Part(part), |var| self.state.of(var));
            let enters = drifts.any(|(_, drift)| drift.value < 0.0 && !drift.is_negligible());
            let is_still =
                || self.samples.values(drift, Region::Part(part)).all(|(_, drift)| drift.is_negligible());
            match enters {
                _ if drift.depends_on(Var::is_field) && !is_still() => Passage::MayFlowIn(enters),
                true => Passage::FlowsIn,
                false => Passage::Free,
            }
        };
        Needs(crossings.iter().map(passage).collect())
    }

    /// Fichera's rule does not count the waves of fields that carry each other without diffusing.
    pub(super) fn refuse_first_order_systems(&self, balances: &[Balance]) -> Outcome<()> {
        let carries = |k: usize, other: usize| {
            balances[k].diffusion(Field::Primal(k)).is_empty()
                && balances[k].drift(Field::Primal(other)).iter().any(|speed| !speed.vanishes())
        };
        let mut pairs = (0..balances.len()).flat_map(|k| (0..k).map(move |other| (k, other)));
        let Some((k, other)) = pairs.find(|&(k, other)| carries(k, other) && carries(other, k)) else {
            return Ok(());
        };
        let [first, second] = [other, k].map(|k| self.evaluator.field_name(Field::Primal(k)));
        let cause = format!(
            "`{first}` and `{second}` form a system of first order, whose boundary conditions goalpost cannot pose"
        );
        let help =
            "eliminate one of them, to get an equation of second order such as `dt(dt(p)) = laplace(p)`";
        Err(Fault::new(self.places[k], cause).also(self.places[other], "").help(help))
    }

    /// Whether a diffusion that is zero on a part falls so slowly that it still carries a value from there, as √x does.
    pub(super) fn vanishes_slowly(&self, diffusion: &Expr, part: usize) -> bool {
        let [near, far] = DEPTHS.map(|share| {
            let inward = |var| match var {
                Var::X(i) if i < self.domain.dim() => {
                    Some(Expr::from(var) - Expr::from(Var::Normal(i)) * (share * self.samples.extent))
                }
                _ => None,
            };
            let inside = diffusion.substitute(inward);
            let values = self.samples.values_with(&inside, Region::Part(part), |var| self.state.of(var));
            values.map(|(_, a)| a.value).collect::<Vec<_>>()
        });
        let is_slow = |(near, far): &(&f64, &f64)| (*far / *near).log(DEPTHS[1] / DEPTHS[0]) < SLOW_POWER;
        // Beside a corner, a step inward may come as near to another part.
        2 * near.iter().zip(&far).filter(is_slow).count() > near.len()
    }

    /// With the unknowns at their typical values.
    pub(super) fn is_zero_on(&self, expr: &Expr, part: usize) -> bool {
        self.samples
            .values_with(expr, Region::Part(part), |var| self.state.of(var))
            .all(|(_, a)| a.is_negligible())
    }
}
