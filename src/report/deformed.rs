//! A plane body, moved by a vector field.

use std::collections::BTreeMap;

use super::cut::Curve;
use super::plot::{Drawing, Map, power_of_ten};
use super::slices::Slice;
use super::view::View;
use crate::expr::Field::Primal;
use crate::problem::Unknown;
use crate::query::{Field, evenly};

/// The largest displacement as drawn is at most this share of the body's size, and over a tenth of that.
const REACH: f64 = 0.25;
/// The outline has so many steps along each side of the map.
const STEPS: usize = 60;

/// `None` unless the unknown reads as a displacement: a plane vector that neither carries a field, as a flow
/// does, nor stands beside one without diffusion, such as a pressure.
pub fn draw(field: &Field, unknown: &Unknown, view: &View) -> Option<Drawing> {
    let (slice, _) = view.slice.as_ref().filter(|_| field.dim() == 2 && unknown.is_vector)?;
    let balances = &field.problem.system.balances;
    let diffuses = |k: usize| {
        balances[k].flux.iter().any(|flux| flux.depends_on(|var| Primal(k).owns(var) && var.is_slope(2)))
    };
    let carries = balances.iter().any(|balance| {
        let slopes = balance.source.vars().into_iter().filter(|var| var.is_slope(2));
        slopes
            .map(|slope| balance.source.partial(slope))
            .any(|drift| drift.depends_on(|var| var == Primal(unknown.fields.start).value()))
    });
    let is_constraint =
        |k: usize| !diffuses(k) && !balances[k].source.depends_on(|var| var == Primal(k).d(2));
    if carries || (0..balances.len()).any(is_constraint) {
        return None;
    }

    let curves: Vec<_> =
        slice.outline.iter().map(|curve| displacements(field, unknown, slice, curve)).collect();
    let longest = curves.iter().flatten().map(|(_, [a, b])| a.hypot(*b)).fold(0.0, f64::max);
    let Map { mut low, mut high, .. } = slice.map;
    let power = (REACH * (high[0] - low[0]).max(high[1] - low[1]) / longest).log10().floor();
    let factor = Some(10_f64.powf(power)).filter(|factor| factor.is_normal())?;
    let moved = |(x, shift): &([f64; 2], [f64; 2])| [0, 1].map(|i| x[i] + factor * shift[i]);
    let outline: Vec<Curve> = curves.iter().map(|curve| curve.iter().map(moved).collect()).collect();
    for x in outline.iter().flatten() {
        (low, high) = ([0, 1].map(|i| low[i].min(x[i])), [0, 1].map(|i| high[i].max(x[i])));
    }
    let at_rest: Vec<Curve> =
        slice.map.outline.iter().map(|curve| curve.iter().chain(curve.first()).copied().collect()).collect();
    let times = if power == 0.0 { String::new() } else { format!("{} × ", power_of_ten(power as i32)) };
    let body = BTreeMap::from([(0, outline.clone())]);
    let map = Map { low, high, outline, ..slice.map.clone() };
    Some(map.regions(&format!("Moved by {times}{}_θ", unknown.name), &body, &at_rest, false))
}

/// Points along a curve of the outline, each with the vector there.
fn displacements(
    field: &Field,
    unknown: &Unknown,
    slice: &Slice,
    curve: &Curve,
) -> Vec<([f64; 2], [f64; 2])> {
    let side = |(from, to): (&[f64; 2], &[f64; 2])| {
        let steps = (STEPS as f64 * (to[0] - from[0]).hypot(to[1] - from[1])) as usize;
        let along = |i: usize| evenly([from[i], to[i]], steps + 2);
        along(0).zip(along(1)).flat_map(|(s, t)| slice.site([s, t])).collect::<Vec<_>>()
    };
    let sites: Vec<f64> = curve.iter().zip(curve.iter().cycle().skip(1)).flat_map(side).collect();
    let values = field.sample(&sites).values.fields;
    let pair = |(i, site): (usize, &[f64])| {
        ([site[0], site[1]], [0, 1].map(|k| values[unknown.fields.start + k][i]))
    };
    sites.chunks(field.axes()).enumerate().map(pair).filter(|(_, [a, b])| (a + b).is_finite()).collect()
}
