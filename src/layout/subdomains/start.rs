//! Solving the discrete equations from the best start there is.

use rayon::prelude::*;

use super::discrete::Discrete;
use super::newton::{Failure, Linearised, Newton};
use super::pieces::Pieces;
use super::space::Space;
use super::sparse::Breakdown;
use crate::expr::{Expr, Tape, Var};
use crate::partition::{Site, dot};
use crate::problem::{Number, NumberKind, Problem};

/// All fields at a point.
type Fields<'a> = &'a (dyn Fn(&Site) -> Vec<f64> + Sync);

/// `known` is a state with the values that an earlier slab hands on, and zeros.
pub fn solve(
    discrete: Discrete,
    problem: &Problem,
    earlier: Option<&Pieces>,
    known: &[f64],
) -> Result<Linearised, Failure> {
    let (space, newton) = (discrete.space, Newton { discrete });
    if discrete.form.is_linear() {
        return newton.solve_linear(known);
    }
    let attempt = |fields: Fields, numbers: &[f64]| {
        let mut state = [&known[..space.unknowns()], numbers].concat();
        project(space, fields, &mut state);
        newton.solve(&state)
    };
    let mut result = earlier
        .map_or(Err(Failure::NotFinite), |earlier| attempt(&|x| earlier.fields_at(x), &earlier.numbers));
    if space.own().start > 0 {
        return if is_final(&result) {
            result
        } else {
            attempt(&|x| held(space, discrete.form.dim, known, x), &[])
        };
    }
    let guess = |number: &Number| number.guess.unwrap_or(f64::from(number.kind == NumberKind::Fitted));
    let numbers: Vec<f64> = problem.system.numbers.iter().map(guess).collect();
    for start in starts(problem) {
        if is_final(&result) {
            break;
        }
        let tape = Tape::new(&start);
        result = attempt(&|x| tape.at(x), &numbers);
    }
    result
}

fn is_final(result: &Result<Linearised, Failure>) -> bool {
    matches!(result, Ok(_) | Err(Failure::Linear(Breakdown::TooLarge)))
}

/// The script's guess. A field without one starts at zero or, where that fails, at its level on the boundary.
fn starts(problem: &Problem) -> Vec<Vec<Expr>> {
    let system = &problem.system;
    let with = |level: &dyn Fn(usize) -> f64| {
        let given =
            |field: usize| system.guess[field].clone().or_else(|| system.time.as_ref()?.start[field].clone());
        (0..system.balances.len())
            .map(|field| given(field).unwrap_or_else(|| level(field).into()))
            .collect::<Vec<_>>()
    };
    let mut starts = vec![with(&|_| 0.0), with(&|field| boundary_level(problem, field))];
    starts.dedup();
    starts
}

/// The mean of the values that the conditions ask of a field, each taken as linear between 0 and 1; or else 1.
fn boundary_level(problem: &Problem, field: usize) -> f64 {
    use rand::SeedableRng;
    let (own, mut rng) =
        (crate::expr::Field::Primal(field).value(), rand_chacha::ChaCha8Rng::seed_from_u64(0));
    let mut levels = Vec::new();
    for (part, conditions) in problem.system.conditions.iter().enumerate() {
        let points = problem.domain.sample(
            crate::geometry::Region::Part(part),
            16,
            crate::geometry::Sequence::Sobol,
            &mut rng,
        );
        for (tape, i) in conditions
            .iter()
            .flat_map(|condition| (0..points.len()).map(move |i| (Tape::new([condition]), i)))
        {
            let at = |value: f64| {
                tape.run(|var| match var {
                    Var::X(axis) => points.at(i).get(axis).copied().unwrap_or(0.0),
                    Var::Normal(axis) => points.normal_at(i)[axis],
                    _ => value * f64::from(var == own),
                })[0]
            };
            levels.extend(Some(at(0.0) / (at(0.0) - at(1.0))).filter(|level| level.is_finite()));
        }
    }
    Some(levels.iter().sum::<f64>() / levels.len() as f64).filter(|mean| mean.is_normal()).unwrap_or(1.0)
}

/// The fields at a point of a slab, if they stayed as the slab before it left them.
fn held(space: &Space, time: usize, state: &[f64], x: &Site) -> Vec<f64> {
    let (mut x, before) = (*x, &space.elements[..space.own().start]);
    x[time] = before[0].region.bounds.high[time];
    let element = before.iter().position(|e| e.region.holds(&x, e.region.bounds.noise(time))).unwrap_or(0);
    let table = space.elements[element].table(&space.basis, &[x], 1);
    let value = |field: usize| {
        space.of_field(element, field).enumerate().map(|(j, i)| table[(0, j)] * state[i]).sum()
    };
    (0..space.fields).map(value).collect()
}

/// Puts the nearest functions in the mean square into a state.
pub fn project(space: &Space, fields: Fields, state: &mut [f64]) {
    let of_element = |i: usize| {
        let element = &space.elements[i];
        let (table, values) = (
            element.table(&space.basis, &element.rule.x, 1),
            element.rule.x.iter().map(fields).collect::<Vec<_>>(),
        );
        let of_field = |field: usize| {
            let weighted: Vec<f64> = values
                .iter()
                .zip(&element.rule.weight)
                .map(|(values, w)| values[field] * w / element.measure)
                .collect();
            (0..element.len()).map(|j| dot(table.col_as_slice(j), &weighted)).collect::<Vec<_>>()
        };
        (0..space.fields).flat_map(of_field).collect::<Vec<_>>()
    };
    let coefficients: Vec<f64> = space.own().into_par_iter().flat_map_iter(of_element).collect();
    state[space.of_elements(&space.own())].copy_from_slice(&coefficients);
}
