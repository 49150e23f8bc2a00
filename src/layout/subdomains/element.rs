//! One subdomain with its functions.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use super::basis::{Basis, Frame};
use crate::partition::{Partition, Region, Rule, Site, dot, norm};

/// A polynomial that the lower ones give to this relative mean square is left out: the rest is round-off.
const DEPENDENT: f64 = 1e-13;
/// Nitsche's method is stable from a factor of 2 on. The rest allows for a diffusion that varies.
const PENALTY_MARGIN: f64 = 3.0;
/// Enough to bring the power method within a tenth of the largest eigenvalue.
const POWER_STEPS: usize = 12;

pub struct Element {
    pub node: usize,
    pub region: Region,
    pub frame: Frame,
    pub rule: Arc<Rule>,
    pub measure: f64,
    /// Which of the basis' functions it has.
    pub functions: Vec<usize>,
    /// Makes them orthogonal where there are walls: a column of the basis' coefficients for each.
    mix: Option<Mat<f64>>,
    /// Bounds a gradient's square on the faces by that inside.
    trace_constant: f64,
    /// The value of each of the form's switches.
    pub switches: Vec<f64>,
}

/// Gauss nodes along an axis, which integrate the product of two functions exactly.
pub fn nodes(basis: &Basis) -> usize {
    basis.degree + 2
}

/// aᵀ b
pub fn inner_products(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    product(a.transpose(), b)
}

/// On this thread, since the threads share out the subdomains.
pub fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    matmul(&mut result, Accum::Replace, a, b, 1.0, Par::Seq);
    result
}

impl Element {
    pub fn new(partition: &Partition, node: usize, basis: &Basis, switches: Vec<f64>) -> Self {
        let cell = &partition.cells()[&node];
        let rule = cell.region.rule(nodes(basis));
        let mut element = Self {
            node,
            region: cell.region.clone(),
            frame: Frame::of_box(&cell.hull),
            measure: rule.measure(),
            rule: rule.into(),
            functions: (0..basis.len()).collect(),
            mix: None,
            trace_constant: (basis.degree * (basis.degree + 1)) as f64 / 2.0,
            switches,
        };
        if !cell.region.is_box() {
            element.frame = Frame::fitted(&cell.hull, &element.rule);
            let (functions, mix) = orthonormal(&element.gram(basis, &element.rule));
            (element.functions, element.mix) = (functions, Some(mix));
            element.trace_constant = element.measure_trace_constant(partition, basis);
        }
        element
    }

    pub fn len(&self) -> usize {
        self.functions.len()
    }

    /// As [`Basis::table`], for its own functions.
    pub fn table(&self, basis: &Basis, x: &[Site], channels: usize) -> Mat<f64> {
        let table = basis.table(&self.frame, x, channels);
        self.mix.as_ref().map(|mix| product(table.as_ref(), mix.as_ref())).unwrap_or(table)
    }

    /// The coefficients in the basis of the function with these coefficients of its own.
    pub fn in_basis(&self, coefficients: &[f64]) -> Vec<f64> {
        let Some(mix) = &self.mix else { return coefficients.into() };
        (0..mix.nrows())
            .map(|i| coefficients.iter().enumerate().map(|(j, c)| mix[(i, j)] * c).sum())
            .collect()
    }

    /// What turns a misfit of the value on a face into one of the normal derivative.
    pub fn penalty(&self, normal: &Site) -> f64 {
        PENALTY_MARGIN * self.trace_constant * self.frame.steepness(normal)
    }

    /// The integrals of the products of its functions by a rule, over its own measure.
    fn gram(&self, basis: &Basis, rule: &Rule) -> Mat<f64> {
        let (mut table, measure) = (self.table(basis, &rule.x, 1), self.measure);
        let roots: Vec<f64> = rule.weight.iter().map(|weight| (weight / measure).sqrt()).collect();
        for j in 0..table.ncols() {
            table.col_as_slice_mut(j).iter_mut().zip(&roots).for_each(|(value, root)| *value *= root);
        }
        inner_products(table.as_ref(), table.as_ref())
    }

    fn measure_trace_constant(&self, partition: &Partition, basis: &Basis) -> f64 {
        let mut faces = Rule::default();
        for (region, cut) in partition.faces_of(self.node) {
            let rule = region.rule(basis.degree);
            for (x, weight) in rule.x.iter().zip(rule.weight) {
                let normal = cut.normal(x);
                // Nothing diffuses across a face in time.
                faces.push(*x, weight * norm(&normal[..partition.dim]) / self.frame.steepness(&normal));
            }
        }
        let is_derivative = |&&function: &&usize| basis.degree_of(&basis.powers[function]) < basis.degree;
        let (gram, count) = (self.gram(basis, &faces), self.functions.iter().filter(is_derivative).count());
        let mut vector: Vec<f64> = (0..count).map(|i| (1.0 + i as f64).sin()).collect();
        for _ in 0..POWER_STEPS {
            let length = norm(&vector);
            vector = (0..count).map(|j| dot(gram.col_as_slice(j), &vector) / length).collect();
        }
        norm(&vector)
    }
}

/// Gram–Schmidt on functions with these inner products: those that it keeps, and their combinations.
fn orthonormal(gram: &Mat<f64>) -> (Vec<usize>, Mat<f64>) {
    let size = gram.nrows();
    let times_gram = |v: &[f64]| (0..size).map(|j| dot(gram.col_as_slice(j), v)).collect::<Vec<f64>>();
    let (mut kept, mut combinations) = (Vec::new(), Vec::<[Vec<f64>; 2]>::new());
    for function in 0..size {
        let mut v: Vec<f64> = (0..size).map(|i| f64::from(i == function)).collect();
        for [other, image] in &combinations {
            let share = dot(&v, image);
            v.iter_mut().zip(other).for_each(|(v, other)| *v -= share * other);
        }
        let image = times_gram(&v);
        let square = dot(&v, &image);
        if square > DEPENDENT * dot(&v, &v) {
            kept.push(function);
            combinations.push([v, image].map(|v| v.iter().map(|entry| entry / square.sqrt()).collect()));
        }
    }
    let mix = Mat::from_fn(size, kept.len(), |i, j| combinations[j][0][i]);
    (kept, mix)
}
