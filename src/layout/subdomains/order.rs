//! An order of elimination that keeps groups of unknowns together, and the matrix in that order.

use std::collections::BTreeSet;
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

/// An element's unknowns: those of the fields that reach no neighbour, as a wave's rate does, or the others.
#[derive(Clone, Copy)]
struct Group {
    element: usize,
    is_inner: bool,
}

/// A group's rank is its place in the order.
pub struct Order {
    /// By rank: an element, the ranks of the groups that it is coupled to, and where its unknowns begin.
    elements: Vec<usize>,
    neighbours: Vec<Vec<usize>>,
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

impl Part<'_> {
    /// Whether a field can be eliminated within each element alone.
    fn is_inner(&self, field: usize) -> bool {
        let own =
            |element: usize| (field * self.space.elements[element].len(), self.space.elements[element].len());
        let keeps_within = |column: usize| {
            self.jacobian.blocks[column].range(self.elements.clone()).all(|(&row, block)| {
                let [(top, height), (left, width)] = [own(row), own(column)];
                match row == column {
                    true => (top..top + height).all(|j| block[(j, j)] != 0.0),
                    false => {
                        block.subrows(top, height).norm_max() + block.subcols(left, width).norm_max() == 0.0
                    }
                }
            })
        };
        self.elements.clone().all(keeps_within)
    }

    /// Each with its scale. `is_inner` is by field.
    fn unknowns(&self, group: Group, is_inner: &[bool]) -> Option<Vec<(usize, f64)>> {
        let (element, own) =
            (&self.space.elements[group.element], self.jacobian.blocks[group.element].get(&group.element)?);
        let size = |j: usize| own[(j, j)].abs().max(LEAST_DIAGONAL * own.col(j).norm_max());
        let scale = |j: usize| Some(size(j).sqrt().recip()).filter(|scale| scale.is_finite()).unwrap_or(1.0);
        let is_kept = |&(j, (_, function)): &(usize, (usize, usize))| {
            is_inner[j / element.len()] == group.is_inner && (!self.is_low || element.basis.is_low(function))
        };
        let kept = self.space.functions(group.element).enumerate().filter(is_kept);
        Some(kept.map(|(j, (unknown, _))| (unknown, scale(j))).collect())
    }

    /// The groups, each with those that it is coupled to, ascending. The outer ones come first.
    fn graph(&self, has_inner: bool) -> (Vec<Group>, Vec<Vec<usize>>) {
        let (first, count) = (self.elements.start, self.elements.len());
        let kinds = [false, true].into_iter().filter(|&is_inner| has_inner || !is_inner);
        let groups: Vec<Group> = kinds
            .flat_map(|is_inner| self.elements.clone().map(move |element| Group { element, is_inner }))
            .collect();
        let blocks = |column: usize| {
            let rows = self.jacobian.blocks[column].range(self.elements.clone());
            rows.map(move |(row, _)| [row - first, column - first])
        };
        let within = (count..groups.len()).flat_map(|inner| [[inner, inner], [inner, inner - count]]);
        let mut neighbours = vec![BTreeSet::new(); groups.len()];
        for [a, b] in self.elements.clone().flat_map(blocks).chain(within) {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
        (groups, neighbours.into_iter().map(Vec::from_iter).collect())
    }
}

impl Order {
    /// `None` where an element has no equations.
    pub fn new(part: &Part) -> Option<Self> {
        let mut is_inner: Vec<bool> = (0..part.space.fields).map(|field| part.is_inner(field)).collect();
        if !is_inner.contains(&false) {
            is_inner.fill(false);
        }
        let (groups, neighbours) = part.graph(is_inner.contains(&true));
        let (count, mut starts, mut rows) = (groups.len(), vec![0], Vec::new());
        for (column, coupled) in neighbours.iter().enumerate() {
            rows.extend(coupled.iter().filter(|&&row| row <= column));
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
            elements: sequence.iter().map(|&k| groups[k].element).collect(),
            neighbours: sequence.iter().map(|&k| neighbours[k].iter().map(|&k| ranks[k]).collect()).collect(),
            starts: vec![0],
            unknowns: Vec::new(),
            fronts: (0..fronts.n_supernodes()).map(front).collect(),
        };
        order.neighbours.iter_mut().for_each(|ranks| ranks.sort_unstable());
        for group in sequence.iter().map(|&k| groups[k]) {
            order.unknowns.extend(part.unknowns(group, &is_inner)?);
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

    /// For each column, the ranks of its blocks, ascending.
    pub fn columns(&self) -> &[Vec<usize>] {
        &self.neighbours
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
            for (_, pin) in part.pins.iter().filter(|pin| ranks[0] == ranks[1] && pin.0 == unknown) {
                into[j] += pin * scale * scale;
            }
        }
        Some(block)
    }
}
