//! A run's solution together with the problem that says where they hold.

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
        let stored =
            [columns.fields.len(), columns.gradients.first().map_or(0, Vec::len), columns.adjoints.len()];
        if stored != [problem.system.balances.len(), problem.dim(), problem.goals.len()] {
            let cause = "its fields, its dimension or its goals are not those of the stored solution";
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
}

impl Samples {
    pub fn append(&mut self, mut later: Self) {
        self.inside.append(&mut later.inside);
        self.values
            .columns_mut()
            .zip(later.values.columns_mut())
            .for_each(|(all, column)| all.append(column));
    }

    /// The points of `x` that are inside.
    pub fn within(inside: &[bool], x: &[f64]) -> Vec<f64> {
        let points = x.chunks((x.len() / inside.len().max(1)).max(1)).zip(inside);
        points.filter(|(_, inside)| **inside).flat_map(|(point, _)| point).copied().collect()
    }

    /// A column for the points inside, with NaN put in for the others.
    pub fn spread(inside: &[bool], column: &[f64]) -> Vec<f64> {
        let mut found = column.iter().copied();
        inside.iter().map(|&inside| inside.then(|| found.next()).flatten().unwrap_or(f64::NAN)).collect()
    }
}
