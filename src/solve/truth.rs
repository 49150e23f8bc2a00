//! Comparisons with a known answer. Nothing here feeds back into a run.

use super::job::Job;
use crate::expr::{Expr, Field};
use crate::geometry::{Points, Quadrature, Region};
use crate::network::{Engine, Fields, Network};
use crate::problem::{Goal, Problem, Term, Truth};

/// A goal's true value should be good to the last digits that any tolerance asks for.
const REFERENCE_ACCURACY: f64 = 5e-14;
const REFERENCE_POINTS: usize = 400_000;
/// The L² error is shown with two digits.
const L2_ACCURACY: f64 = 1e-2;
const L2_POINTS: usize = 50_000;
/// Of the random rules, which serve above three dimensions.
const SEED: u64 = 1;

pub struct Known {
    exact: Option<Exact>,
    references: Vec<Option<f64>>,
}

/// The script's `exact`, with rules that resolve it.
struct Exact {
    u: Network,
    engine: Engine,
    /// The interior comes first.
    rules: Vec<(Region, Quadrature)>,
}

impl Known {
    pub fn new(job: &Job, truth: &Truth) -> Self {
        let problem = &job.problem;
        let exact = truth.exact.as_ref().map(|exact| Exact::new(problem, exact, job.engine()));
        let reference = |goal| truth.reference.or_else(|| exact.as_ref()?.value(goal));
        Self { references: problem.goals.iter().map(reference).collect(), exact }
    }

    pub fn reference(&self, goal: usize) -> Option<f64> {
        self.references[goal]
    }

    /// ‖exact − u‖ / ‖exact‖, for a `u` that takes one point after another.
    pub fn l2_error(&self, u: impl Fn(&[f64]) -> Vec<f64> + Sync) -> Option<f64> {
        let exact = self.exact.as_ref()?;
        let squares = |points: &Points| {
            let truth = exact.at(&Field::U.value().into(), points);
            let errors = truth.iter().zip(u(&points.x)).map(|(truth, u)| (truth - u).powi(2)).collect();
            vec![errors, truth.iter().map(|truth| truth * truth).collect()]
        };
        let [error, size] = integrate(&exact.rules[0].1, &squares, L2_ACCURACY, L2_POINTS)[..] else {
            return None;
        };
        Some((error / size).sqrt()).filter(|error| error.is_finite())
    }
}

impl Exact {
    fn new(problem: &Problem, exact: &Expr, engine: Engine) -> Self {
        let terms = || problem.goals.iter().flat_map(|goal| &goal.terms);
        let rule = |region| {
            let integrands: Vec<Expr> =
                terms().map(|term| term.integrand(region)).filter(|q| !q.is_zero()).collect();
            (region == Region::Interior || !integrands.is_empty()).then(|| {
                let mut data = Expr::hoist(&integrands, |v| Field::U.owns(v)).1;
                data.push(exact.clone());
                (region, Quadrature::new(&problem.domain, region, &data, &[]))
            })
        };
        let rules = problem.domain.regions().filter_map(rule).collect();
        Self { u: Network::exactly(problem.dim(), exact.clone()), engine, rules }
    }

    fn at(&self, expr: &Expr, points: &Points) -> Vec<f64> {
        Fields::primal(&self.engine, &self.u).column(expr, points)
    }

    fn value(&self, goal: &Goal) -> Option<f64> {
        let terms: Vec<f64> = goal.terms.iter().map(|term| self.term(term)).collect();
        Some(Goal::evaluate(&goal.outer, &terms)).filter(|value| value.is_finite())
    }

    fn term(&self, term: &Term) -> f64 {
        if let Term::Point(at, q) = term {
            return self
                .at(q, &Points { dim: at.len(), x: at.clone(), weight: vec![1.0], normal: Vec::new() })[0];
        }
        let integrands = self.rules.iter().map(|(region, rule)| (term.integrand(*region), rule));
        let integral = |(q, rule): (Expr, &Quadrature)| {
            integrate(rule, &|points| vec![self.at(&q, points)], REFERENCE_ACCURACY, REFERENCE_POINTS)[0]
        };
        integrands.filter(|(q, _)| !q.is_zero()).map(integral).sum()
    }
}

fn integrate(
    rule: &Quadrature,
    integrand: &(impl Fn(&Points) -> Vec<Vec<f64>> + Sync),
    relative: f64,
    most_points: usize,
) -> Vec<f64> {
    rule.integrate(integrand, &|sizes| sizes.iter().map(|size| relative * size).collect(), most_points, SEED)
        .value
}
