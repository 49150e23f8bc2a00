//! The two estimators of Govoeyi and Richter, which measure the distance to the penalised problem.

use super::galerkin::{Galerkin, basis, whiten};
use super::{Accuracy, integral};
use crate::expr::Expr;
use crate::geometry::{Points, Region};
use crate::network::{Fields, Network, to_vec};
use crate::problem::{Goal, Term};
use crate::train::Context;

/// Each estimator, and the integral of its integrand's modulus.
#[derive(Default)]
pub struct Paper {
    pub simple: [f64; 2],
    pub localized: [f64; 2],
}

/// z′: the hidden layers of `u`, with the output layer that solves the penalised adjoint problem.
pub fn localiser(context: &Context, goal: &Goal, weights: &[f64], u: &Network, penalty: f64) -> Network {
    let mut z = Network { lifts: Vec::new(), amplitude: 1.0, ..u.clone() };
    let factors: Vec<_> = weights.iter().map(|&w| w.into()).collect();
    let Galerkin { form, mut load, .. } =
        Galerkin::new(context, &z, u, penalty, &|region| goal.integrand(region, &factors));
    for (term, &weight) in goal.terms.iter().zip(weights) {
        if let Term::Point(at, _) = term {
            load += basis(context, &z, at).get(0).get(0) * weight;
        }
    }
    let head = whiten(&form, 1e-14).map(|(w, signs)| to_vec(&w.mv(&(w.tr().mv(&load) * signs))));
    match head.filter(|head| head.iter().sum::<f64>().is_finite()) {
        Some(head) => z.head_mut().copy_from_slice(&head),
        None => z.head_mut().fill(0.0),
    }
    z
}

impl Paper {
    /// μ_simple and μ at the points of a region.
    pub fn integrands(
        problem: &crate::problem::ScalarProblem,
        fields: Fields,
        localiser: &Network,
        penalty: f64,
        (region, points): (Region, &Points),
    ) -> Vec<Vec<f64>> {
        let integrand = problem.equation.simple(region, problem.dim(), penalty);
        tested(&[integrand], fields, localiser, points)
    }

    pub fn new(
        context: &Context,
        fields: Fields,
        localiser: &Network,
        penalty: f64,
        accuracy: Accuracy,
    ) -> Self {
        let mut paper = Self::default();
        for (&region, quadrature) in context.regions.iter().zip(&context.quadratures) {
            let (equation, dim) = (&context.problem.equation, context.dim());
            // A random rule cannot resolve terms that cancel, so it takes the values by parts. Gauss rules can,
            // and on a side where Dirichlet data jumps, ∂ₙu is not integrable. The moduli come last.
            let by_parts = (dim > 3).then(|| equation.simple_by_parts(region, dim, penalty));
            let exprs: Vec<Expr> =
                by_parts.into_iter().chain([equation.simple(region, dim, penalty)]).collect();
            let last = 2 * (exprs.len() - 1);
            let integrands = |points: &Points| tested(&exprs, fields, localiser, points);
            let tolerances = |moduli: &[f64]| vec![accuracy.relative * moduli[last]; 2];
            let found = quadrature.integrate(&integrands, &tolerances, accuracy.budget, accuracy.seed);
            for (k, sums) in [&mut paper.simple, &mut paper.localized].into_iter().enumerate() {
                sums[0] += found.value[k];
                sums[1] += integral(&found.points, found.samples[last + k].iter().map(|v| v.abs()));
            }
        }
        paper
    }
}

/// Each of `exprs`, which are linear in z, for z_θ and then for z_θ − z′.
fn tested(exprs: &[Expr], fields: Fields, localiser: &Network, points: &Points) -> Vec<Vec<f64>> {
    let localised = Fields { z: Some(localiser), ..fields }.columns(exprs, points);
    let pair = |(simple, mut localized): (Vec<f64>, Vec<f64>)| {
        localized.iter_mut().zip(&simple).for_each(|(mu, simple)| *mu = simple - *mu);
        [simple, localized]
    };
    fields.columns(exprs, points).into_iter().zip(localised).flat_map(pair).collect()
}
