//! A run's networks together with the problem that says where they hold.

use crate::archive::{Error, RESOLVED, Run};
use crate::problem::Problem;
use crate::solve::{Solution, Values};

pub struct Field<'a> {
    pub problem: &'a Problem,
    pub solution: Solution,
}

/// The solution at some points. Its values are NaN outside the domain.
pub struct Samples {
    pub inside: Vec<bool>,
    pub values: Values,
}

impl<'a> Field<'a> {
    pub fn open(run: &Run, problem: &'a Problem) -> Result<Self, Error> {
        let solution = run.solution()?;
        Ok(Self { problem, solution })
    }

    pub fn dim(&self) -> usize {
        self.problem.domain.dim()
    }

    /// `x` holds one point after another.
    pub fn sample(&self, x: &[f64]) -> Samples {
        let dim = self.dim();
        let inside: Vec<bool> = x.chunks(dim).map(|point| self.problem.domain.contains(point)).collect();
        let within = Samples::within(&inside, x);
        let found = if within.is_empty() {
            Values {
                u: Vec::new(),
                gradient: vec![Vec::new(); dim],
                z: vec![Vec::new(); self.problem.goals.len()],
            }
        } else {
            self.solution.values(&within)
        };
        let spread = |column: &Vec<f64>| Samples::spread(&inside, column);
        let values = Values {
            u: spread(&found.u),
            gradient: found.gradient.iter().map(spread).collect(),
            z: found.z.iter().map(spread).collect(),
        };
        Samples { inside, values }
    }

    /// The adjoints' names. `z` itself would clash with a coordinate.
    pub fn adjoint_names(&self) -> impl Iterator<Item = String> {
        self.problem.goals.iter().map(|goal| format!("adjoint_{}", goal.name))
    }
}

impl Samples {
    /// The points of `x` that are inside.
    pub fn within(inside: &[bool], x: &[f64]) -> Vec<f64> {
        let points = x.chunks(x.len() / inside.len()).zip(inside);
        points.filter(|(_, inside)| **inside).flat_map(|(point, _)| point).copied().collect()
    }

    /// A column for the points inside, with NaN put in for the others.
    pub fn spread(inside: &[bool], column: &[f64]) -> Vec<f64> {
        let mut found = column.iter().copied();
        inside.iter().map(|&inside| inside.then(|| found.next()).flatten().unwrap_or(f64::NAN)).collect()
    }
}
