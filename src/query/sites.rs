use super::grid::Grid;

/// Where to evaluate.
pub enum Sites {
    /// One point after another.
    Listed(Vec<f64>),
    Grid(Grid),
}

impl Sites {
    /// The points in their order, a few thousand at a time.
    pub fn blocks(&self, dim: usize) -> impl Iterator<Item = Vec<f64>> {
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
