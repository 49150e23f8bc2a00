//! A stored solution at the points that a user asks for.

mod field;
mod grid;
pub mod points;
pub mod table;
pub mod vtu;

pub use field::{Field, Samples};
pub use grid::Grid;

/// The most numbers that the points of one query may hold: 15 million points in the plane.
const MAX_COORDINATES: usize = 30_000_000;

/// Where to evaluate.
pub enum Sites {
    /// One point after another.
    Listed(Vec<f64>),
    Grid(Grid),
}

impl Sites {
    /// The points in their order, a few thousand at a time.
    fn blocks(&self, dim: usize) -> impl Iterator<Item = Vec<f64>> {
        const BLOCK: usize = 2048;
        let count = self.count(dim);
        (0..count).step_by(BLOCK).map(move |start| {
            let end = (start + BLOCK).min(count);
            match self {
                Self::Listed(x) => x[start * dim..end * dim].to_vec(),
                Self::Grid(grid) => (start..end).flat_map(|i| grid.point(i)).collect(),
            }
        })
    }

    pub fn count(&self, dim: usize) -> usize {
        match self {
            Self::Listed(x) => x.len() / dim,
            Self::Grid(grid) => grid.count(),
        }
    }
}

/// As scripts write it.
pub fn axis_name(axis: usize, dim: usize) -> String {
    if dim <= 3 { ["x", "y", "z"][axis].into() } else { format!("x{}", axis + 1) }
}
