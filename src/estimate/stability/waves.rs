//! The amplification by resonance and coupling, by Galerkin's method on plane waves and the geometry's singular
//! functions. These find an eigenvalue to many digits, where the lattice has one.

use std::f64::consts::TAU;

use tch::Tensor;

use super::basis::{ACCURACY, resolving, waves};
use super::{Operator, Stability};
use crate::estimate::galerkin::{Basis, Entry, whiten};
use crate::estimate::{Doubt, Terms};
use crate::expr::{Binary, Expr, Field, Unary, Var};
use crate::network::{Fields, Model, Network, factorised};
use crate::problem::along_normal;
use crate::train::{Adjoint, Context, Kind};

/// The waves cannot stand for more eigenfunctions than this.
const MOST_MODES: f64 = 200.0;
/// Nor resolve the layers of a faster flow, or more e-foldings in time.
const MOST_PECLET: f64 = 12.0;
/// On Dirichlet data, in units of a/ℓ.
const PENALTY: f64 = 1e6;
/// Directions of the basis with a smaller share of the energy are round-off.
const CUTOFF: f64 = 1e-11;

/// The wavenumber below which the operator may be weaker than the energy, where the lattice does not settle that.
pub fn needed(context: &Context, stability: &Stability, fields: Fields) -> Result<Option<f64>, Doubt> {
    let (lattice, rules, dim) = (&stability.lattice, context.rules(), context.space().dim() as f64);
    let most = |expr: Expr, k: usize| fields.column(&expr, &rules[k]).into_iter().fold(0.0, f64::max);
    let mut is_needed = stability.operators.len() > 1 || !stability.units.is_empty();
    let mut wavenumber: f64 = 0.0;
    for operator in &stability.operators {
        let Operator { reaction, flow, walls, .. } = operator;
        let scale = &context.scales[operator.field];
        if scale.diffusion > 0.0 && !context.has_time() {
            let own = (-reaction / &operator.diffusion[0]).combine(Binary::Max, 0.0).apply(Unary::Sqrt);
            // Weyl's law, with the unit ball of the plane.
            let modes = TAU / 2.0 * context.volume() * context.mean(fields, &(&own / TAU).pow(dim), 0);
            if modes > MOST_MODES {
                return Err(Doubt::Oscillation);
            }
            let robins =
                walls.iter().enumerate().map(|(part, wall)| most(-&wall.robin / scale.diffusion, 1 + part));
            wavenumber = robins.fold(wavenumber.max(most(own, 0)), f64::max);
        }
        is_needed |= operator.is_skewed || wavenumber > 0.0;
        if lattice.is_lumped() {
            let is_free = |k: usize| !context.primal.has(k, operator.field, Kind::Essential);
            let is_open = (1..rules.len()).any(|k| context.in_space(k).is_some() && is_free(k));
            let inflow = (1..rules.len()).filter(|&k| is_free(k)).any(|k| most(-along_normal(flow), k) > 0.0);
            let spreading = most(Expr::div(flow) * (Expr::from(0.5) - &operator.conserves) - reaction, 0);
            let speed = flow.iter().take(dim as usize).map(|b| b.pow(2.0)).sum::<Expr>().apply(Unary::Sqrt);
            let rate = most(speed, 0) / scale.diffusion;
            let growth = if scale.mass > 0.0 { spreading / scale.mass } else { 0.0 };
            if inflow || spreading > 0.0 {
                if (2.0 * context.radius() * rate).max(growth) > MOST_PECLET {
                    return Err(Doubt::Growth);
                }
                wavenumber = wavenumber.max(rate);
            }
            is_needed |= is_open || inflow || spreading > 0.0;
        }
    }
    Ok(is_needed.then_some(wavenumber))
}

/// κ, and the norms of a unit of each number and of its multiplier. `None` where the operator is singular.
pub fn amplification(
    context: &Context,
    stability: &Stability,
    u: &Model,
    wavenumber: f64,
) -> Option<(f64, Vec<[f64; 2]>)> {
    let highest = 1.3 * wavenumber + 2.5 / context.length;
    let networks: Vec<Network> = (0..u.networks.len()).map(|field| waves(context, field, highest)).collect();
    let (basis, fields) =
        (Basis::new(context, &networks, u.numbers.len()), Fields::primal(&context.engine, u));
    let rules = resolving(context, highest);
    let assemble = |entries: &dyn Fn(usize) -> Vec<Entry>| basis.matrix(fields, &rules, entries);

    let adjoint = Adjoint::new(context, &context.goals[0], &slopes(context, u));
    let energy = assemble(&|k| energy(context, stability, k));
    let penalty = assemble(&|k| penalty(context, stability, k));
    let form = assemble(&|k| basis.entries(&weak_form(context, &adjoint, k))) + &penalty;
    // In two steps, since the penalty would push all else below the cutoff. Without it a constant has no energy, so
    // the first step adds a mass.
    let mass = assemble(&|k| if k == 0 { mass(context) } else { Vec::new() });
    let functions = basis.functions() as i64;
    let inner = |matrix: &Tensor| matrix.narrow(0, 0, functions).narrow(1, 0, functions);
    let (first, _) = whiten(&inner(&(&energy + mass)), CUTOFF)?;
    let (second, _) = whiten(&first.tr().mm(&inner(&(energy + penalty))).mm(&first), f64::EPSILON)?;
    let numbers = Tensor::eye(u.numbers.len() as i64, (form.kind(), form.device()));
    let orthonormal = Tensor::block_diag(&[first.mm(&second), numbers]);

    let roots = basis.by_field(&stability.weights).sqrt();
    let mut form = orthonormal.tr().mm(&(form * roots.unsqueeze(1) / roots)).mm(&orthonormal);
    let kept = second.size()[1];
    let length = |line: Tensor| line.narrow(0, 0, kept).norm().double_value(&[]);
    let mut units = Vec::new();
    for j in (0..u.numbers.len() as i64).map(|j| kept + j) {
        // A number may be in no residual, and a requirement in no field.
        let [column, row] =
            [form.select(1, j), form.select(0, j)].map(length).map(|l| if l.is_normal() { l } else { 1.0 });
        let scaling = |unit: f64| {
            Tensor::ones([form.size()[0]], (form.kind(), form.device())).index_fill(
                0,
                &Tensor::from_slice(&[j]).to_device(form.device()),
                unit,
            )
        };
        form = &form / scaling(column) / scaling(row).unsqueeze(1);
        units.push([column, row]);
    }
    let (_, values, _) = factorised(form.f_svd(true, false))?;
    Some((values.min().double_value(&[]).recip(), units))
        .filter(|(amplification, _)| amplification.is_finite())
}

/// Those of the requirements, after zeros for a goal.
fn slopes(context: &Context, u: &Model) -> Vec<f64> {
    let fields = Fields::primal(&context.engine, u);
    let requirements = context.primal.requirements.iter();
    let own = requirements
        .flat_map(|requirement| Terms::of(context, requirement, fields, ACCURACY).slopes(requirement));
    context.goals[0].arguments(u.numbers.len()).map(|_| 0.0).chain(own).collect()
}

/// The equations and requirements times the adjoint's unknowns, by parts so that only first derivatives are left.
fn weak_form(context: &Context, adjoint: &Adjoint, k: usize) -> Expr {
    let tested = context.primal.balances.iter().enumerate().map(|(field, balance)| {
        let z = Field::Adjoint(field);
        match k {
            0 => {
                &balance.source * z.value()
                    + balance.flux.iter().enumerate().map(|(i, flux)| flux * z.d(i)).sum::<Expr>()
            }
            _ => -along_normal(&balance.flux) * z.value(),
        }
    });
    let rest = match k {
        0 => adjoint
            .direct
            .iter()
            .enumerate()
            .map(|(j, slope)| slope * Var::Number(j) / context.volume())
            .sum(),
        _ => adjoint.strong(context, k),
    };
    tested.sum::<Expr>() - rest - &adjoint.sources[k]
}

fn energy(context: &Context, stability: &Stability, k: usize) -> Vec<Entry> {
    let of_field = |(operator, energy): (&Operator, &super::Energy)| {
        let own = Field::Primal(operator.field);
        let entry = |var: Var, factor: Expr| Entry { test: var, trial: var, factor };
        match k {
            0 => (0..context.dim())
                .map(|axis| entry(own.d(axis), operator.diffusion[axis].clone()))
                .chain([entry(own.value(), operator.damping() + energy.floor)])
                .collect(),
            _ => vec![entry(own.value(), operator.walls[k - 1].robin.combine(Binary::Max, 0.0))],
        }
    };
    stability.operators.iter().zip(&stability.energies).flat_map(of_field).collect()
}

fn mass(context: &Context) -> Vec<Entry> {
    let of_field = |field: Field| {
        let factor = context.scales[field.index()].stiffness(context.length.recip()).into();
        Entry { test: field.value(), trial: field.value(), factor }
    };
    context.primal.unknowns.fields().map(of_field).collect()
}

fn penalty(context: &Context, stability: &Stability, k: usize) -> Vec<Entry> {
    let rows =
        context.primal.rows_on(k).filter(|row| row.kind == Kind::Essential && context.in_space(k).is_some());
    let mut entries = Vec::new();
    for row in rows {
        let strength =
            PENALTY * context.scales[row.field].diffusion / context.length * stability.weights[row.field];
        let values =
            || context.primal.unknowns.fields().map(|field| (field, row.residual.partial(field.value())));
        for ((test, first), (trial, second)) in
            values().flat_map(|test| values().map(move |trial| (test.clone(), trial)))
        {
            let factor = first * second * (strength / stability.weights[test.index()]);
            entries.push(Entry { test: test.value(), trial: trial.value(), factor });
        }
    }
    entries
}
