//! An order of elimination that keeps each element's unknowns together, and the matrix in that order.

use std::ops::Range;

use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use faer::{Mat, Side};

use super::jacobian::Jacobian;
use super::space::Space;

/// A diagonal entry below this share of its column's largest, as a pressure's may be, is no measure of it.
const LEAST_DIAGONAL: f64 = 1e-8;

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

/// An element's rank is its place in the order.
pub struct Order {
    /// By rank.
    elements: Vec<usize>,
    /// For each of the part's elements.
    ranks: Vec<usize>,
    /// By rank, where an element's unknowns begin.
    starts: Vec<usize>,
    /// Each with the factor that makes its diagonal entry about 1.
    pub unknowns: Vec<(usize, f64)>,
    /// Ranks that are eliminated together, and the later ones that this touches.
    pub fronts: Vec<(Range<usize>, Vec<usize>)>,
}

/// Always supernodal. The blocks are large enough without merging fronts that differ.
pub fn by_fronts() -> CholeskySymbolicParams<'static> {
    CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
        supernodal_params: SymbolicSupernodalParams { relax: None },
        ..Default::default()
    }
}

impl Order {
    /// `None` where an element has no equations.
    pub fn new(part: &Part) -> Option<Self> {
        let (first, count) = (part.elements.start, part.elements.len());
        let mut neighbours: Vec<Vec<usize>> = (0..count).map(|k| vec![k]).collect();
        for column in part.elements.clone() {
            for (&row, _) in part.jacobian.blocks[column].range(part.elements.clone()) {
                neighbours[row.max(column) - first].push(row.min(column) - first);
            }
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for mut earlier in neighbours {
            earlier.sort_unstable();
            earlier.dedup();
            rows.extend(earlier);
            starts.push(rows.len());
        }
        let graph = SymbolicSparseColMat::new_checked(count, count, starts, None, rows);
        let symbolic =
            factorize_symbolic_cholesky(graph.as_ref(), Side::Upper, SymmetricOrdering::Amd, by_fronts())
                .ok()?;
        let (SymbolicCholeskyRaw::Supernodal(fronts), (sequence, ranks)) =
            (symbolic.raw(), symbolic.perm()?.arrays())
        else {
            return None;
        };
        let front = |k: usize| {
            (fronts.supernode_begin()[k]..fronts.supernode_end()[k], fronts.supernode(k).pattern().into())
        };
        let mut order = Self {
            elements: sequence.iter().map(|k| first + k).collect(),
            ranks: ranks.into(),
            starts: vec![0],
            unknowns: Vec::new(),
            fronts: (0..fronts.n_supernodes()).map(front).collect(),
        };
        for &element in &order.elements {
            let own = part.jacobian.blocks[element].get(&element)?;
            let size = |j: usize| own[(j, j)].abs().max(LEAST_DIAGONAL * own.col(j).norm_max());
            let scale =
                |j: usize| Some(size(j).sqrt().recip()).filter(|scale| scale.is_finite()).unwrap_or(1.0);
            let is_kept = |(_, (_, function)): &(usize, (usize, usize))| {
                !part.is_low || part.space.elements[element].basis.is_low(*function)
            };
            let kept = part.space.functions(element).enumerate().filter(is_kept);
            order.unknowns.extend(kept.map(|(j, (unknown, _))| (unknown, scale(j))));
            order.starts.push(order.unknowns.len());
        }
        Some(order)
    }

    /// Of the unknowns of some ranks.
    pub fn places(&self, ranks: Range<usize>) -> Range<usize> {
        self.starts[ranks.start]..self.starts[ranks.end]
    }

    /// Of a triangular factor.
    pub fn entries(&self) -> usize {
        let of_front = |(own, later): &(Range<usize>, Vec<usize>)| {
            let width = self.places(own.clone()).len();
            width * (width + later.iter().map(|&rank| self.places(rank..rank + 1).len()).sum::<usize>())
        };
        self.fronts.iter().map(of_front).sum()
    }

    /// The ranks of the blocks in a column, ascending.
    pub fn rows(&self, part: &Part, column: usize) -> Vec<usize> {
        let blocks = part.jacobian.blocks[self.elements[column]].range(part.elements.clone());
        let mut rows: Vec<usize> = blocks.map(|(row, _)| self.ranks[row - part.elements.start]).collect();
        rows.sort_unstable();
        rows
    }

    /// Scaled and pinned, by the ranks of its rows and of its columns.
    pub fn block(&self, part: &Part, ranks: [usize; 2]) -> Option<Mat<f64>> {
        let [row, column] = ranks.map(|rank| self.elements[rank]);
        let whole = part.jacobian.blocks[column].get(&row)?;
        let [rows, columns] = ranks.map(|rank| &self.unknowns[self.places(rank..rank + 1)]);
        let [top, left] = [row, column].map(|element| part.space.of_element(element).start);
        let mut block = Mat::zeros(rows.len(), columns.len());
        for (j, &(unknown, scale)) in columns.iter().enumerate() {
            let (entries, into) = (whole.col_as_slice(unknown - left), block.col_as_slice_mut(j));
            into.iter_mut()
                .zip(rows)
                .for_each(|(entry, (i, factor))| *entry = entries[i - top] * factor * scale);
            for (_, pin) in part.pins.iter().filter(|pin| row == column && pin.0 == unknown) {
                into[j] += pin * scale * scale;
            }
        }
        Some(block)
    }
}
