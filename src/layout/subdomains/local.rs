//! One patch's integrals.

use std::collections::BTreeMap;

use faer::Mat;

use super::column::Column;
use super::element::{Element, inner_products};
use super::kernel::{Input, Kernel, Slot, Target};
use super::space::{Patch, Space};
use crate::expr::Interval;
use crate::partition::{Rule, Site, dot};

/// A vector with an entry for each unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vector {
    Residual,
    /// The residual's derivative by a number.
    ByNumber(usize),
    /// A term's derivative.
    Gradient(usize),
}

/// What a patch adds to the sums over all patches.
#[derive(Default)]
pub struct Sums {
    /// Each with the place of its first entry.
    pub vectors: Vec<(Vector, usize, Vec<f64>)>,
    /// A term, its integral, and that of its modulus.
    pub terms: Vec<(usize, f64, f64)>,
    /// Blocks of the Jacobian, each with the element and field of its rows and of its columns.
    pub blocks: Vec<([(usize, usize); 2], Mat<f64>)>,
}

/// A patch's functions at the points of a rule.
pub struct Local<'a> {
    space: &'a Space,
    kernel: &'a Kernel,
    patch: &'a Patch,
    rule: &'a Rule,
    normals: Vec<Site>,
    /// For each side.
    tables: Vec<Mat<f64>>,
}

impl<'a> Local<'a> {
    pub fn new(space: &'a Space, kernel: &'a Kernel, patch: &'a Patch, rule: &'a Rule) -> Self {
        let channels = if kernel.needs_gradients { 1 + space.basis.axes } else { 1 };
        let table = |(side, &element): (usize, &usize)| {
            let shift =
                patch.border.as_ref().filter(|_| side == 1).map(|border| border.shift).unwrap_or_default();
            let x: Vec<Site> = rule.x.iter().map(|x| std::array::from_fn(|i| x[i] + shift[i])).collect();
            space.elements[element].table(&space.basis, &x, channels)
        };
        let normals =
            patch.border.iter().flat_map(|border| rule.x.iter().map(|x| border.normal(x))).collect();
        Self {
            space,
            kernel,
            patch,
            rule,
            normals,
            tables: patch.elements.iter().enumerate().map(table).collect(),
        }
    }

    pub fn integrate(&self, state: &[f64], with_derivatives: bool) -> Sums {
        let tape = if with_derivatives { &self.kernel.values_and_derivatives } else { &self.kernel.values };
        let columns = tape.run(|var| self.input(Input::of(var), state));
        let (values, slopes) = columns.split_at(self.kernel.targets.len());
        let mut sums = Sums::default();
        for (target, column) in self.kernel.targets.iter().zip(values).filter(|(_, column)| !column.is_zero())
        {
            let weighted = column.weighted(&self.rule.weight);
            match *target {
                Target::Test(slot) => sums.vectors.push(self.tested(Vector::Residual, slot, &weighted)),
                Target::Term(k) => {
                    sums.terms.push((k, weighted.iter().sum(), weighted.iter().map(|q| q.abs()).sum()))
                }
            }
        }
        self.differentiate(slopes, &mut sums);
        sums
    }

    fn differentiate(&self, slopes: &[Column], sums: &mut Sums) {
        // For each block, the test functions' factors with the trial functions put in.
        let mut factors: BTreeMap<[(usize, usize); 2], Mat<f64>> = BTreeMap::new();
        let n = self.rule.len();
        for (&(row, input), slope) in
            self.kernel.derivatives.iter().zip(slopes).filter(|(_, slope)| !slope.is_zero())
        {
            let mut weighted = slope.weighted(&self.rule.weight);
            // A root has no finite slope at zero, though the equation holds there.
            weighted.iter_mut().filter(|slope| !slope.is_finite()).for_each(|slope| *slope = 0.0);
            match (self.kernel.targets[row], input) {
                (Target::Test(test), Input::Field(trial)) => {
                    let shape = (self.tables[test.side].nrows(), self.tables[trial.side].ncols());
                    let key = [test, trial].map(|slot| (slot.side, slot.field));
                    let factor = factors.entry(key).or_insert_with(|| Mat::zeros(shape.0, shape.1));
                    for function in 0..shape.1 {
                        let into = &mut factor.col_as_slice_mut(function)[test.channel * n..][..n];
                        let products = self.function(trial, function).iter().zip(&weighted);
                        into.iter_mut()
                            .zip(products)
                            .for_each(|(sum, (value, weight))| *sum += value * weight);
                    }
                }
                (Target::Test(slot), Input::Number(k)) => {
                    sums.vectors.push(self.tested(Vector::ByNumber(k), slot, &weighted))
                }
                (Target::Term(k), Input::Field(slot)) => {
                    sums.vectors.push(self.tested(Vector::Gradient(k), slot, &weighted))
                }
                (Target::Term(k), Input::Number(number)) => {
                    sums.vectors.push((
                        Vector::Gradient(k),
                        self.space.unknowns() + number,
                        vec![weighted.iter().sum()],
                    ));
                }
                _ => {}
            }
        }
        sums.blocks.extend(factors.into_iter().map(|(key, factor)| {
            let block = inner_products(self.tables[key[0].0].as_ref(), factor.as_ref());
            (key.map(|(side, field)| (self.patch.elements[side], field)), block)
        }));
    }

    /// Whether the integrands stay finite at each point all the way from one state to another.
    pub fn is_finite_between(&self, states: [&[f64]; 2]) -> bool {
        let tape = &self.kernel.values;
        let ends: BTreeMap<_, _> =
            tape.vars().map(|var| (var, states.map(|state| self.input(Input::of(var), state)))).collect();
        let holds_on = |points: std::ops::Range<usize>| {
            let range = |var| {
                let values = ends[&var].iter().flat_map(|column| points.clone().map(|i| column.at(i)));
                Interval::new(values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
            };
            tape.run(range).iter().all(|range| range.width().is_finite())
        };
        holds_on(0..self.rule.len()) || (0..self.rule.len()).all(|i| holds_on(i..i + 1))
    }

    fn element(&self, side: usize) -> &Element {
        &self.space.elements[self.patch.elements[side]]
    }

    fn function(&self, slot: Slot, function: usize) -> &[f64] {
        &self.tables[slot.side].col_as_slice(function)[slot.channel * self.rule.len()..][..self.rule.len()]
    }

    fn tested(&self, into: Vector, slot: Slot, weighted: &[f64]) -> (Vector, usize, Vec<f64>) {
        let places = self.space.of_field(self.patch.elements[slot.side], slot.field);
        (
            into,
            places.start,
            (0..places.len()).map(|function| dot(self.function(slot, function), weighted)).collect(),
        )
    }

    fn input(&self, input: Input, state: &[f64]) -> Column {
        let by_normal = |f: &dyn Fn(&Site) -> f64| match self.normals.first() {
            Some(first) if self.normals.iter().all(|normal| normal == first) => Column::Constant(f(first)),
            Some(_) => self.normals.iter().map(f).collect(),
            None => Column::Constant(f64::NAN),
        };
        match input {
            Input::Coordinate(axis) => self.rule.x.iter().map(|x| x[axis]).collect(),
            Input::Normal(axis) => by_normal(&|normal| normal[axis]),
            Input::Penalty(side) => by_normal(&|normal| self.element(side).penalty(normal)),
            Input::Switch(side, k) => Column::Constant(self.element(side).switches[k]),
            Input::Number(k) => Column::Constant(state[self.space.unknowns() + k]),
            Input::Field(slot) => {
                let coefficients = &state[self.space.of_field(self.patch.elements[slot.side], slot.field)];
                let mut values = vec![0.0; self.rule.len()];
                for (function, c) in coefficients.iter().enumerate().filter(|(_, c)| **c != 0.0) {
                    values
                        .iter_mut()
                        .zip(self.function(slot, function))
                        .for_each(|(sum, value)| *sum += c * value);
                }
                Column::Varying(values.into())
            }
        }
    }
}
