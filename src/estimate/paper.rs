//! The two estimators of Govoeyi and Richter, which measure the distance to the penalised problem.

use super::galerkin::{Galerkin, basis, whiten};
use super::{Accuracy, integral};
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
        if let Term::Point(at) = term {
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
        problem: &crate::problem::Problem,
        fields: Fields,
        localiser: &Network,
        penalty: f64,
        (region, points): (Region, &Points),
    ) -> Vec<Vec<f64>> {
        let integrand = problem.equation.simple(region, problem.dim(), penalty);
        let simple = fields.column(&integrand, points);
        let mut localized = Fields { z: Some(localiser), ..fields }.column(&integrand, points);
        localized.iter_mut().zip(&simple).for_each(|(mu, simple)| *mu = simple - *mu);
        vec![simple, localized]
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
            let integrands = |points: &Points| {
                Self::integrands(&context.problem, fields, localiser, penalty, (region, points))
            };
            let tolerances = |moduli: &[f64]| vec![accuracy.relative * moduli[0]; 2];
            let found = quadrature.integrate(&integrands, &tolerances, accuracy.budget, accuracy.seed);
            for (k, sums) in [&mut paper.simple, &mut paper.localized].into_iter().enumerate() {
                sums[0] += found.value[k];
                sums[1] += integral(&found.points, found.samples[k].iter().map(|v| v.abs()));
            }
        }
        paper
    }
}
