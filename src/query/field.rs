//! A run's networks together with the problem that says where they hold.

use crate::archive::{Error, RESOLVED, Run};
use crate::layout::{Approximation, Values};
use crate::problem::Problem;
use crate::solve::Solution;

pub struct Field<'a> {
    pub problem: &'a Problem,
    pub solution: Solution,
    /// A run that ended before its first estimate has only zeros in their place.
    pub has_adjoints: bool,
}

/// The solution at some points. Its values are NaN outside the domain.
pub struct Samples {
    pub inside: Vec<bool>,
    pub values: Values,
}

impl<'a> Field<'a> {
    pub fn open(run: &Run, problem: &'a Problem) -> Result<Self, Error> {
        let solution = run.solution()?;
        let columns = solution.values(&[], None);
        if (columns.gradients[0].len(), columns.adjoints.len()) != (problem.domain.dim(), problem.goals.len())
        {
            let cause = "its dimension or its goals are not those of the stored solution";
            return Err(Error::damaged(&run.dir.join(RESOLVED), cause));
        }
        Ok(Self { problem, solution, has_adjoints: !run.result.goals.is_empty() })
    }

    pub fn dim(&self) -> usize {
        self.problem.domain.dim()
    }

    /// `x` holds one point after another.
    pub fn sample(&self, x: &[f64]) -> Samples {
        let dim = self.dim();
        let inside: Vec<bool> = x.chunks(dim).map(|point| self.problem.domain.contains(point)).collect();
        let mut values = self.solution.values(&Samples::within(&inside, x), None);
        if !self.has_adjoints {
            values.adjoints.iter_mut().flatten().for_each(|z| z.fill(f64::NAN));
        }
        values.columns_mut().for_each(|column| *column = Samples::spread(&inside, column));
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
