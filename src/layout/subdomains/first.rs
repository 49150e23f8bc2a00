//! The first partition of a problem, and the degree of its polynomials.

use super::basis::Basis;
use super::form::{Form, interior_data};
use crate::expr::{Expr, Field};
use crate::geometry::{Narrow, Point};
use crate::partition::{Partition, Plan, point, site};
use crate::problem::{Balance, Problem, Term};

/// For one to four axes: the most subdomains. Their blocks then take about a gigabyte.
pub const MOST_SUBDOMAINS: [usize; 4] = [20_000, 20_000, 12_000, 3_000];

pub fn basis(problem: &Problem, axes: usize, tolerance: f64) -> Basis {
    // In a wave's balance the flux is one field's, and the rate another's.
    let is_wave = |(field, balance): (usize, &Balance)| {
        let rates = || {
            problem
                .system
                .fields()
                .filter(|other| balance.source.depends_on(|var| var == other.d(problem.dim())))
        };
        rates().next().is_some() && rates().all(|other| other != Field::Primal(field))
    };
    Basis::new(
        axes,
        degree(axes, tolerance),
        problem.system.balances.iter().enumerate().any(is_wave) || std::env::var("TENSOR").is_ok(),
    )
}

/// Higher degrees pay as the tolerance tightens, and cost more with each axis.
fn degree(axes: usize, tolerance: f64) -> usize {
    if let Ok(degree) = std::env::var("DEGREE") {
        return degree.parse().unwrap();
    }
    let digits = -tolerance.log10();
    let (degree, least, most) = match axes {
        1 => (4.0 + digits, 6.0, 14.0),
        2 => (2.5 + 0.7 * digits, 4.0, 10.0),
        3 => (3.4 + 0.6 * digits, 5.0, 7.0),
        _ => (2.0 + 0.5 * digits, 4.0, 5.0),
    };
    degree.round().clamp(least, most) as usize
}

pub fn plan<'a>(problem: &'a Problem, form: &Form) -> Plan<'a> {
    let (domain, system) = (&problem.domain, &problem.system);
    let seams = [&data(problem)[..], form.switches.all()].map(|data| domain.seams(data));
    let mut facets = Vec::new();
    for facet in seams.iter().flat_map(|seams| &seams.facets) {
        if !facets.contains(facet) {
            facets.push(facet.clone());
        }
    }
    let sources = system.balances.iter().flat_map(|balance| &balance.poles).map(|(at, _)| point(&site(at)));
    let poles: Vec<Point> = seams[0].poles.iter().copied().chain(sources).collect();
    Plan { domain, facets, poles, periodic: system.periodic.clone(), instants: problem.instants() }
}

/// `None` where it would have more than the most subdomains.
pub fn partition(problem: &Problem, form: &Form) -> Option<Partition> {
    let (plan, narrow) = (plan(problem, form), Narrow::new(&problem.domain, &data(problem)));
    let most = MOST_SUBDOMAINS[problem.dim() + usize::from(problem.system.time.is_some()) - 1];
    let mut partition = Partition::new(&plan, most)?;
    // No indicator would find a peak that falls between the Gauss nodes.
    let mut pending = partition.nodes();
    while let Some(node) = pending.pop() {
        let bounds = partition.cells()[&node].region.bounds;
        let hidden = narrow.hides(&point(&bounds.low), &point(&bounds.high));
        let axes = (0..partition.dim).filter(|&axis| hidden[axis]);
        let halves = axes
            .max_by(|&a, &b| bounds.width(a).total_cmp(&bounds.width(b)))
            .map(|axis| partition.halve(node, axis));
        pending.extend(halves.filter(|halves| halves.len() > 1).unwrap_or_default());
        if partition.cells().len() > most {
            return None;
        }
    }
    Some(partition)
}

/// Every expression that is integrated.
fn data(problem: &Problem) -> Vec<Expr> {
    let system = &problem.system;
    let terms = problem.goals.iter().chain(&system.requirements).flat_map(|goal| &goal.terms);
    let on_boundary = terms.filter_map(|term| if let Term::Boundary(_, q) = term { Some(q) } else { None });
    let fluxes = system.balances.iter().flat_map(|balance| &balance.flux);
    fluxes
        .chain(system.conditions.iter().flatten())
        .chain(on_boundary)
        .cloned()
        .chain(interior_data(problem))
        .collect()
}
