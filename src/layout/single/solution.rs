use super::state::State;
use crate::estimate::{Accuracy, Paper, localiser};
use crate::expr::{Expr, Field};
use crate::geometry::{Points, Region};
use crate::layout::{Approximation, Values};
use crate::network::{Engine, Fields, Network};
use crate::problem::{Problem, ScalarProblem};
use crate::train::Context;

/// For the paper's estimators, which only plots show. A random rule on a round shape needs room to refine its radii.
pub fn paper_accuracy(context: &Context) -> Accuracy {
    let has_rays = context.dim() > 3 && !context.problem.domain.rounds().is_empty();
    Accuracy { relative: 1e-7, budget: if has_rays { 32_000 } else { 6_000 }, seed: 0 }
}

/// The trained networks, which need no script to be evaluated. Every number in them is finite.
#[derive(Clone, Debug)]
pub struct Networks {
    pub primal: Network,
    /// One for each goal; zero where a run ended before its first estimate.
    pub adjoints: Vec<Network>,
    /// z′ for each goal, where the equation has an energy.
    pub localisers: Vec<Network>,
    pub penalty: f64,
}

/// The estimators' signed integrands at some interior points. The paper's two need an energy.
pub struct Indicators {
    pub strong: Vec<f64>,
    pub simple: Option<Vec<f64>>,
    pub localized: Option<Vec<f64>>,
}

impl Networks {
    pub(super) fn new(context: &Context, state: &State, penalty: f64) -> Self {
        let goals = &context.problem.goals;
        let Some(answer) = state.answer.clone() else {
            let adjoints = vec![Network::exactly(context.dim(), 0.0.into()); goals.len()];
            return Self {
                primal: state.primal.learner.network.clone(),
                adjoints,
                localisers: Vec::new(),
                penalty,
            };
        };
        let pairs = goals.iter().zip(&answer.estimates).filter(|_| context.problem.has_energy());
        let localisers = pairs
            .map(|(goal, estimate)| localiser(context, goal, &estimate.weights, &answer.primal, penalty))
            .collect();
        Self { primal: answer.primal, adjoints: answer.adjoints, localisers, penalty }
    }

    pub(super) fn paper(&self, context: &Context, goal: usize) -> Option<Paper> {
        let fields = Fields::new(&context.engine, &self.primal, &self.adjoints[goal]);
        Some(Paper::new(context, fields, self.localisers.get(goal)?, self.penalty, paper_accuracy(context)))
    }

    fn points(&self, x: &[f64]) -> Points {
        let dim = self.primal.dim;
        Points { dim, x: x.to_vec(), weight: vec![1.0; x.len() / dim], normal: Vec::new() }
    }

    /// u alone, which costs a fraction of all the values.
    pub fn field(&self, x: &[f64]) -> Vec<f64> {
        Fields::primal(Engine::on_cpu(), &self.primal).column(&Field::U.value().into(), &self.points(x))
    }

    /// The residual of each field's equation at some interior points.
    pub fn residual(&self, problem: &Problem, x: &[f64]) -> Vec<Vec<f64>> {
        let residual = problem
            .equation
            .iter()
            .map(|equation| equation.residual(Region::Interior, Field::U, problem.dim()));
        Fields::primal(Engine::on_cpu(), &self.primal).columns(&residual.collect::<Vec<_>>(), &self.points(x))
    }

    pub fn indicators(&self, problem: &ScalarProblem, goal: usize, x: &[f64]) -> Indicators {
        let (points, fields) =
            (self.points(x), Fields::new(Engine::on_cpu(), &self.primal, &self.adjoints[goal]));
        let strong = -(problem.equation.residual(Region::Interior, Field::U, points.dim) * Field::Z.value());
        let paper = |localiser| {
            Paper::integrands(problem, fields, localiser, self.penalty, (Region::Interior, &points))
        };
        let mut paper = self.localisers.get(goal).map(paper).unwrap_or_default().into_iter();
        Indicators { strong: fields.column(&strong, &points), simple: paper.next(), localized: paper.next() }
    }
}

impl Approximation for Networks {
    fn values(&self, x: &[f64], _time: Option<f64>) -> Values {
        let (points, u) = (self.points(x), Expr::from(Field::U.value()));
        let mut exprs = u.grad(points.dim);
        exprs.push(u);
        let fields = Fields::primal(Engine::on_cpu(), &self.primal);
        let mut gradient = fields.columns(&exprs, &points);
        let adjoint = |z| vec![fields.with(Field::Z, z).column(&Field::Z.value().into(), &points)];
        Values {
            fields: vec![gradient.remove(points.dim)],
            gradients: vec![gradient],
            adjoints: self.adjoints.iter().map(adjoint).collect(),
        }
    }
}
