//! A sparse factorisation of the blocks of some elements, by faer.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::linalg::{SupernodalThreshold, amd};
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Conj, Mat, Par, Side};

use super::jacobian::Jacobian;
use super::space::Space;

/// The most entries of a triangular factor, which are 2 GB.
pub const MOST_ENTRIES: usize = 250_000_000;
/// With pivoting, LU has about this many entries for each that Cholesky's factor would have.
const LU_FILL: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breakdown {
    Singular,
    TooLarge,
}

pub struct Sparse {
    /// The unknowns in the order of elimination, each with the factor that makes its diagonal entry about 1.
    unknowns: Vec<(usize, f64)>,
    factors: Factors,
    pub entries: usize,
}

enum Factors {
    Cholesky(SymbolicCholesky<u32>, Vec<f64>),
    Lu(Box<Lu<u32, f64>>),
}

/// What is factorised.
pub struct Part<'a> {
    pub space: &'a Space,
    pub jacobian: &'a Jacobian,
    pub elements: Range<usize>,
    /// The functions of the smaller network alone.
    pub is_low: bool,
    /// Added to the diagonal entries of some unknowns.
    pub pins: &'a [(usize, f64)],
}

impl Sparse {
    pub fn new(part: &Part, is_symmetric: bool) -> Result<Self, Breakdown> {
        if is_symmetric && let Some(sparse) = Self::definite(part)? {
            return Ok(sparse);
        }
        let order = Order::new(part)?;
        let entries = Some(LU_FILL * order.entries)
            .filter(|&entries| entries <= MOST_ENTRIES)
            .ok_or(Breakdown::TooLarge)?;
        let lu = order.matrix(part, false).sp_lu().map_err(|_| Breakdown::Singular)?;
        Ok(Self { unknowns: order.unknowns, factors: Factors::Lu(Box::new(lu)), entries })
    }

    /// `None` unless a symmetric part is positive definite.
    pub fn definite(part: &Part) -> Result<Option<Self>, Breakdown> {
        let order = Order::new(part)?;
        let factors = cholesky(&order.matrix(part, true))?;
        Ok(factors.map(|factors| Self { unknowns: order.unknowns, factors, entries: order.entries }))
    }

    /// Writes its unknowns of the solution.
    pub fn solve(&self, right: &[f64], transposed: bool, solution: &mut [f64]) {
        let mut x =
            Mat::from_fn(self.unknowns.len(), 1, |i, _| right[self.unknowns[i].0] * self.unknowns[i].1);
        match &self.factors {
            Factors::Cholesky(symbolic, values) => {
                let mut memory = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
                LltRef::new(symbolic, values).solve_in_place_with_conj(
                    Conj::No,
                    x.as_mut(),
                    Par::Seq,
                    MemStack::new(&mut memory),
                );
            }
            Factors::Lu(lu) if transposed => lu.solve_transpose_in_place(&mut x),
            Factors::Lu(lu) => lu.solve_in_place(&mut x),
        }
        self.unknowns
            .iter()
            .zip(x.col_as_slice(0))
            .for_each(|(&(unknown, scale), x)| solution[unknown] = x * scale);
    }
}

/// `None` unless the matrix, of which the upper triangle is given, is positive definite.
fn cholesky(upper: &SparseColMat<u32, f64>) -> Result<Option<Factors>, Breakdown> {
    let params = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
        ..Default::default()
    };
    let symbolic =
        factorize_symbolic_cholesky(upper.symbolic(), Side::Upper, SymmetricOrdering::Identity, params);
    let symbolic =
        symbolic.ok().filter(|symbolic| symbolic.len_val() <= MOST_ENTRIES).ok_or(Breakdown::TooLarge)?;
    let (mut values, threads) = (vec![0.0; symbolic.len_val()], Par::rayon(0));
    let mut memory =
        MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(threads, Default::default()));
    let stack = MemStack::new(&mut memory);
    let done = symbolic.factorize_numeric_llt(
        &mut values,
        upper.as_ref(),
        Side::Upper,
        Default::default(),
        threads,
        stack,
        Default::default(),
    );
    Ok(done.is_ok().then_some(()).map(|()| Factors::Cholesky(symbolic, values)))
}

/// An order of elimination that keeps each element's unknowns together.
struct Order {
    elements: Vec<usize>,
    /// For each of the part's elements, the places of its unknowns in the order.
    places: Vec<Range<usize>>,
    unknowns: Vec<(usize, f64)>,
    /// About those of Cholesky's factor.
    entries: usize,
}

impl Order {
    fn new(part: &Part) -> Result<Self, Breakdown> {
        let (first, count) = (part.elements.start, part.elements.len());
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for element in part.elements.clone() {
            rows.extend(
                part.jacobian.blocks[element].range(part.elements.clone()).map(|(row, _)| row - first),
            );
            starts.push(rows.len());
        }
        let graph = SymbolicSparseColMat::new_checked(count, count, starts, None, rows);
        let (mut elements, mut inverse) = (vec![0; count], vec![0; count]);
        let mut memory = MemBuffer::new(amd::order_scratch::<usize>(count, graph.compute_nnz()));
        let work = amd::order(
            &mut elements,
            &mut inverse,
            graph.as_ref(),
            Default::default(),
            MemStack::new(&mut memory),
        );
        let blocks = work.map_err(|_| Breakdown::TooLarge)?.n_div as usize + count;

        let (mut places, mut unknowns) = (vec![0..0; count], Vec::new());
        for &k in &elements {
            let (element, start) = (first + k, unknowns.len());
            let own = part.jacobian.blocks[element].get(&element).ok_or(Breakdown::Singular)?;
            // A diagonal entry can vanish, as a pressure's may, and is then no measure of its column.
            let scale = |j: usize| own[(j, j)].abs().max(1e-8 * own.col(j).norm_max()).sqrt().recip();
            let kept = part
                .space
                .functions(element)
                .enumerate()
                .filter(|(_, (_, function))| !part.is_low || part.space.basis.is_low(*function));
            unknowns.extend(
                kept.map(|(j, (unknown, _))| {
                    (unknown, Some(scale(j)).filter(|s| s.is_finite()).unwrap_or(1.0))
                }),
            );
            places[k] = start..unknowns.len();
        }
        let entries = blocks * (unknowns.len() / count).pow(2);
        if entries > MOST_ENTRIES {
            return Err(Breakdown::TooLarge);
        }
        Ok(Self { elements, places, unknowns, entries })
    }

    fn matrix(&self, part: &Part, upper_only: bool) -> SparseColMat<u32, f64> {
        let (first, size) = (part.elements.start, self.unknowns.len());
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for &k in &self.elements {
            let blocks = part.jacobian.blocks[first + k].range(part.elements.clone());
            let mut blocks: Vec<_> = blocks
                .map(|(&row, block)| (&self.places[row - first], part.space.of_element(row).start, block))
                .collect();
            blocks.sort_by_key(|(places, ..)| places.start);
            for j in self.places[k].clone() {
                let ((unknown, scale), end) = (self.unknowns[j], if upper_only { j + 1 } else { size });
                for (places, corner, block) in &blocks {
                    let column = block.col_as_slice(unknown - part.space.of_element(first + k).start);
                    let places = places.start.min(end)..places.end.min(end);
                    values.extend(
                        self.unknowns[places.clone()]
                            .iter()
                            .map(|(row, factor)| column[row - corner] * factor * scale),
                    );
                    rows.extend(places.start as u32..places.end as u32);
                }
                for (_, pin) in part.pins.iter().filter(|pin| pin.0 == unknown) {
                    let diagonal = rows.iter().rposition(|&row| row as usize == j).unwrap_or(0);
                    values[diagonal] += pin * scale * scale;
                }
                starts.push(rows.len() as u32);
            }
        }
        SparseColMat::new(SymbolicSparseColMat::new_checked(size, size, starts, None, rows), values)
    }
}
