//! LU of a matrix of dense blocks, by fronts that pivot within themselves.
//!
//! faer's sparse LU may pivot anywhere, and pays with five times the entries. Each run of subdomains with its
//! penalties is a well-posed problem of its own, and does not need that.

use std::collections::HashMap;
use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::{Accum, Mat, Par};

use super::order::{Order, Part};

pub struct Fronts(Vec<Front>);

/// What a front leaves to the later ones: some ranks, and a matrix to add there.
type Update<'a> = (&'a [usize], Mat<f64>);

/// Of [A B; C D], whose first unknowns are eliminated.
struct Front {
    own: Range<usize>,
    later: Vec<usize>,
    /// A
    pivots: PartialPivLu<f64>,
    /// A⁻¹ B
    right: Mat<f64>,
    /// C
    below: Mat<f64>,
}

impl Fronts {
    pub fn new(part: &Part, order: &Order) -> Self {
        let places = |rank: usize| order.places(rank..rank + 1);
        // By the first of their ranks.
        let mut updates: HashMap<usize, Vec<Update>> = HashMap::new();
        let mut fronts = Vec::new();
        for (own, later) in &order.elimination.fronts {
            let (mut starts, mut size) = (HashMap::new(), 0);
            for rank in own.clone().chain(later.iter().copied()) {
                starts.insert(rank, size);
                size += places(rank).len();
            }
            let mut whole = Mat::zeros(size, size);
            for (a, b) in
                own.clone().flat_map(|a| (a..own.end).chain(later.iter().copied()).map(move |b| (a, b)))
            {
                for ranks in [[a, b], [b, a]].into_iter().take(if a == b { 1 } else { 2 }) {
                    let Some(block) = order.block(part, ranks) else { continue };
                    whole
                        .submatrix_mut(starts[&ranks[0]], starts[&ranks[1]], block.nrows(), block.ncols())
                        .copy_from(block);
                }
            }
            for (ranks, update) in own.clone().filter_map(|rank| updates.remove(&rank)).flatten() {
                let into: Vec<usize> =
                    ranks.iter().flat_map(|rank| starts[rank]..starts[rank] + places(*rank).len()).collect();
                for (j, &column) in into.iter().enumerate() {
                    let sums = whole.col_as_slice_mut(column);
                    into.iter().zip(update.col_as_slice(j)).for_each(|(&row, entry)| sums[row] += entry);
                }
            }
            let own = order.places(own.clone());
            let (a, b, c, d) = whole.split_at(own.len(), own.len());
            let pivots = a.partial_piv_lu();
            let (right, mut update) = (pivots.solve(b), d.to_owned());
            matmul(&mut update, Accum::Add, c, &right, -1.0, Par::rayon(0));
            if let Some(&first) = later.first() {
                updates.entry(first).or_default().push((later, update));
            }
            fronts.push(Front {
                own,
                later: later.iter().flat_map(|&rank| places(rank)).collect(),
                pivots,
                right,
                below: c.to_owned(),
            });
        }
        Self(fronts)
    }

    pub fn solve(&self, x: &mut Mat<f64>, transposed: bool) {
        for front in &self.0 {
            let mut own = x.subrows_mut(front.own.start, front.own.len());
            let passed = if transposed {
                front.right.transpose() * &own
            } else {
                front.pivots.solve_in_place(&mut own);
                &front.below * &own
            };
            front.later.iter().zip(passed.col_as_slice(0)).for_each(|(&i, share)| x[(i, 0)] -= share);
        }
        for front in self.0.iter().rev() {
            let later = Mat::from_fn(front.later.len(), 1, |i, _| x[(front.later[i], 0)]);
            let mut own = x.subrows_mut(front.own.start, front.own.len());
            if transposed {
                own -= front.below.transpose() * later;
                front.pivots.solve_transpose_in_place(own);
            } else {
                own -= &front.right * later;
            }
        }
    }
}
