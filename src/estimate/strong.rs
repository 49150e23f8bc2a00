//! The strong estimator η, and the error bar of J(u_θ) + η.

use super::nonlinear::Deviation;
use super::norm::{misfit_energy, misfit_modes, source_modes};
use super::terms::point;
use super::{Accuracy, Bar, Estimate, Residual, Stability, Terms, integral, largest, widened};
use crate::expr::{Binary, Expr, Field, Op, Unary, Var};
use crate::geometry::{Integrals, Points, Region};
use crate::network::Fields;
use crate::problem::{Adjoint, Goal, Term};
use crate::train::{Context, Partition, jumps};

/// The product of two errors reaches that of their norms only where they are alike. So the bar takes a share
/// of the norms, and a multiple of the product of the errors' local amplitudes, which shows how alike they are.
const UNALIGNED: f64 = 0.8;
const ALIGNED: f64 = 1.8;
/// Relative to the moduli that went into the sums.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;

/// `fields` are the two networks, `terms` belong to the primal one, and `adjoint` is derived for those.
pub fn estimate(
    context: &Context,
    goal: &Goal,
    (terms, adjoint): (&Terms, &Adjoint),
    fields: Fields,
    stability: &Stability,
    accuracy: Accuracy,
) -> Estimate {
    let weights = goal.weights(&terms.values);
    let varying = || goal.terms.iter().enumerate().filter(|(_, term)| term.depends_on_u());
    let mut scale: f64 = varying().map(|(k, _)| weights[k].abs() * terms.moduli[k]).sum();
    let response = response(context, adjoint, fields);
    if varying().any(|(_, term)| !matches!(term, Term::Interior(_))) {
        // A point value or a flux can vanish by symmetry, and has no modulus that would not.
        scale = scale.max(1e-2 * response);
    }

    let (mut primal, mut dual) = (Residual::default(), Residual::default());
    let (mut eta, mut eta_modulus) = (known_values(context, adjoint, fields), 0.0);
    let mut quadrature: f64 = weights.iter().zip(&terms.uncertainties).map(|(w, u)| w.abs() * u).sum();
    let mut overlap = 0.0;
    let mut rules: Vec<Points> = Vec::new();
    for (k, &region) in context.regions.iter().enumerate() {
        let share = if k == 0 { 0.5 } else { 0.5 / (context.regions.len() - 1) as f64 };
        let tolerance = share * accuracy.relative * scale.max(1e-2 * response);
        let Integrals { value, uncertainty, points, samples } =
            integrate(context, adjoint, fields, k, tolerance, accuracy);
        eta += value[0];
        quadrature += widened(context, uncertainty[0], tolerance);
        eta_modulus += integral(&points, samples[0].iter().map(|v| v.abs()));
        let modes = if context.problem.equation.is_dirichlet(region) {
            [3, 4].map(|k| misfit_modes(&points, &samples[k], &samples[k + 2]))
        } else {
            let partition = Partition::new(&points);
            [3, 4].map(|k| source_modes(context, stability, &points, &partition, &samples[k]))
        };
        primal.add(&points, &samples[3], &modes[0]);
        dual.add(&points, &samples[4], &modes[1]);
        overlap += modes[0].iter().zip(&modes[1]).map(|(a, b)| a * b).sum::<f64>().abs();
        rules.push(points);
    }

    // While u_θ is poor, so is its modulus. The corrected value is a lower bound on the true one.
    let corrected = eta + varying().map(|(k, _)| weights[k] * terms.values[k]).sum::<f64>();
    let scale = (scale - 2.0 * eta.abs()).max(corrected.abs());

    let error = stability.amplification * primal.error();
    let deviation = Deviation::new(context, stability, primal.error());
    let factors: Vec<Expr> = weights.iter().map(|&w| w.into()).collect();
    let (mut second_order, mut hidden) =
        (deviation.outer_remainder(goal, terms, fields.network(Field::U).amplitude), 0.0);
    let mut misplaced = 0.0;
    for (k, (&region, points)) in context.regions.iter().zip(&rules).enumerate() {
        second_order += deviation.remainder(
            context,
            fields,
            &goal.integrand(region, &factors),
            adjoint,
            (region, points),
        );
        misplaced += jump_part(context, &goal.integrand(region, &factors), adjoint, fields, k, points);
        hidden += hidden_part(context, goal, &weights, adjoint, fields, k, points);
    }
    let neglected: Expr = adjoint.neglected.iter().map(|flow| flow.pow(2.0)).sum();
    let neglected = match neglected.is_zero() {
        true => 0.0,
        false => {
            (integral(&rules[0], fields.column(&neglected, &rules[0])) / stability.least_diffusion).sqrt()
        }
    };
    let (low, high) = context.problem.domain.bounds();
    let remoteness = (largest(low).max(largest(high)) / (2.0 * context.radius())).max(1.0);
    let bar = Bar {
        product: UNALIGNED * error * dual.error() + ALIGNED * stability.amplification * overlap,
        primal: second_order
            + (UNALIGNED + ALIGNED) * error * neglected
            + corner_part(context, adjoint, fields),
        quadrature,
        hidden: hidden.min(1e300),
        round_off: (ROUND_OFF * scale.max(response) + misplaced) * remoteness + ROUND_OFF * eta_modulus,
        holds: stability.is_known && deviation.contracts(context, stability, fields, &rules[0]),
    };
    let network_value = Goal::evaluate(&goal.outer, &terms.values);
    Estimate { network_value, eta, eta_modulus, scale, bar, weights, primal, adjoint: dual }
}

/// What the place of a jump in the k-th region's data leaves open. On the boundary a comparison allows for the
/// round-off in the points, which moves the jump further.
fn jump_part(
    context: &Context,
    goal: &Expr,
    adjoint: &Adjoint,
    fields: Fields,
    k: usize,
    points: &Points,
) -> f64 {
    let region = context.regions[k];
    let compares = |node: &&Expr| matches!(node.op(), Op::Binary(Binary::Less | Binary::LessEq, ..));
    if !Expr::nodes(&context.problem.data(region)).iter().any(compares) {
        return 0.0;
    }
    let heights = fields.column(&(data_response(context, adjoint, region) + goal.apply(Unary::Abs)), points);
    let slack = if region == Region::Interior { 4.0 * f64::EPSILON } else { 5e-12 };
    slack * context.measures[k] * largest(&heights).min(1e280)
}

/// |f z|, |g ∂ₙz| or the like.
fn data_response(context: &Context, adjoint: &Adjoint, region: Region) -> Expr {
    adjoint
        .strong(&context.problem, region)
        .substitute(|v| Field::U.owns(v).then(|| 0.0.into()))
        .apply(Unary::Abs)
}

/// On the k-th region: η's integrand, the two residuals' moduli, the residuals, and their energies on a
/// Dirichlet part. The moduli only make the rule fine enough for the norms.
fn integrate(
    context: &Context,
    adjoint: &Adjoint,
    fields: Fields,
    k: usize,
    tolerance: f64,
    accuracy: Accuracy,
) -> Integrals {
    let (problem, region) = (&context.problem, context.regions[k]);
    let equations = [(&problem.equation, Field::U), (&adjoint.equation, Field::Z)];
    let residuals = equations.map(|(equation, field)| equation.residual(region, field, context.dim()));
    let mut exprs = vec![adjoint.strong(problem, region)];
    exprs.extend(residuals.iter().map(|r| r.apply(Unary::Abs)));
    exprs.extend(residuals);
    if problem.equation.is_dirichlet(region) {
        exprs.extend(equations.map(|(equation, field)| misfit_energy(context, equation, field, region)));
    }
    let tolerances = |moduli: &[f64]| vec![tolerance, 0.5 * moduli[1], 0.5 * moduli[2]];
    context.quadratures[k].integrate(
        &|points| fields.columns(&exprs, points),
        &tolerances,
        accuracy.budget,
        accuracy.seed,
    )
}

/// ∫|f z| + ∮|g ∂ₙz| or the like: what the goal would be if nothing cancelled.
fn response(context: &Context, adjoint: &Adjoint, fields: Fields) -> f64 {
    let of_region = |(k, &region): (usize, &Region)| {
        context.measures[k] * context.mean(fields, &data_response(context, adjoint, region), k)
    };
    context.regions.iter().enumerate().map(of_region).filter(|size| size.is_finite()).sum()
}

/// The share of η of point values that Dirichlet data gives.
fn known_values(context: &Context, adjoint: &Adjoint, fields: Fields) -> f64 {
    let problem = &context.problem;
    let known = |(at, weight): &(Vec<f64>, Expr)| {
        let (parts, _) = problem.domain.on_boundary(at)?;
        let part = parts.into_iter().find(|&part| problem.equation.is_dirichlet(Region::Part(part)))?;
        let near = &context.rules()[1 + part];
        let distance = |i: &usize| near.at(*i).iter().zip(at).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let nearest = (0..near.len()).min_by(|i, j| distance(i).total_cmp(&distance(j)))?;
        let misfit = problem.equation.residual(Region::Part(part), Field::U, problem.dim());
        Some(fields.column(&-(weight * misfit), &point(at, near.normal_at(nearest)))[0])
    };
    adjoint.poles.iter().filter_map(known).sum()
}

/// Where the adjoint's data jumps at a corner, ∂ₙz is like 1/r, and a misfit at the corner counts with the
/// logarithm of the scales that the two sides' rules resolve.
fn corner_part(context: &Context, adjoint: &Adjoint, fields: Fields) -> f64 {
    let equation = &context.problem.equation;
    let of_corner = |(corner, jump): (crate::geometry::Corner, f64)| {
        let misfits = [0, 1].map(|side| {
            let misfit = equation.residual(Region::Part(corner.parts[side]), Field::U, 2);
            fields.column(&misfit, &point(&corner.at, corner.sides.normal_at(side)))[0]
        });
        10.0 * largest(&misfits) * (jump / corner.opening).abs() * equation.diffusion.at(&corner.at)
    };
    jumps(context, &adjoint.equation, fields).into_iter().map(of_corner).sum()
}

/// What data that the k-th rule cannot resolve could add to J(u_θ) + η.
fn hidden_part(
    context: &Context,
    goal: &Goal,
    weights: &[f64],
    adjoint: &Adjoint,
    fields: Fields,
    k: usize,
    points: &Points,
) -> f64 {
    let (region, masses) = (context.regions[k], context.quadratures[k].hidden_mass());
    if masses.iter().all(|&mass| mass == 0.0) {
        return 0.0;
    }
    let (integrands, data) = Expr::hoist(&context.problem.integrands(region), |v| Field::U.owns(v));
    let earlier = context.problem.goals.iter().take_while(|other| other.name != goal.name);
    let own = &integrands[1 + earlier.map(|other| other.terms.len()).sum::<usize>()..];
    let total =
        weights.iter().zip(own).map(|(&w, q)| q * w).sum::<Expr>() - &integrands[0] * adjoint.weight(region);
    let of_datum = |(slot, mass): (usize, &f64)| {
        let sensitivity = total.partial(Var::Term(slot));
        let sensitivity =
            sensitivity.substitute(|v| if let Var::Term(i) = v { Some(data[i].clone()) } else { None });
        mass * largest(&fields.column(&sensitivity, points))
    };
    masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0).map(of_datum).sum()
}
