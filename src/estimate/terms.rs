use super::{Accuracy, integral, widened};
use crate::expr::{Expr, Field};
use crate::geometry::Points;
use crate::network::{Fields, Network};
use crate::problem::{Goal, Term};
use crate::train::Context;

/// A goal's integrals and point values for one function.
pub struct Terms {
    pub values: Vec<f64>,
    pub uncertainties: Vec<f64>,
    /// The same integrals of the modulus.
    pub moduli: Vec<f64>,
}

impl Terms {
    pub fn of(context: &Context, goal: &Goal, u: &Network, accuracy: Accuracy) -> Self {
        let (fields, zeros) = (Fields::primal(&context.engine, u), vec![0.0; goal.terms.len()]);
        let mut terms = Self { values: zeros.clone(), uncertainties: zeros.clone(), moduli: zeros };
        for (&region, quadrature) in context.regions.iter().zip(&context.quadratures) {
            let integrands = goal.terms.iter().map(|term| term.integrand(region)).enumerate();
            let (indices, exprs): (Vec<usize>, Vec<Expr>) = integrands.filter(|(_, q)| !q.is_zero()).unzip();
            if exprs.is_empty() {
                continue;
            }
            let tolerances = |moduli: &[f64]| moduli.iter().map(|m| m * accuracy.relative / 2.0).collect();
            // These integrands need no Laplacian and no adjoint, so more points are affordable.
            let budget = 4 * accuracy.budget;
            let found = quadrature.integrate(
                &|points| fields.columns(&exprs, points),
                &tolerances,
                budget,
                accuracy.seed,
            );
            for (column, k) in indices.into_iter().enumerate() {
                let modulus = integral(&found.points, found.samples[column].iter().map(|v| v.abs()));
                terms.values[k] += found.value[column];
                terms.uncertainties[k] +=
                    widened(context, found.uncertainty[column], modulus * accuracy.relative);
                terms.moduli[k] += modulus;
            }
        }
        for (k, term) in goal.terms.iter().enumerate() {
            if let Term::Point(at, _) = term {
                terms.values[k] = fields.column(&Field::U.value().into(), &point(at, &[]))[0];
                terms.moduli[k] = terms.values[k].abs();
            }
        }
        terms
    }
}

pub(super) fn point(at: &[f64], normal: &[f64]) -> Points {
    Points { dim: at.len(), x: at.to_vec(), weight: vec![1.0], normal: normal.to_vec() }
}
