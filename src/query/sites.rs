use super::grid::Grid;

/// Where to evaluate.
pub enum Sites {
    /// One after another, with so many coordinates each. They may have their own instants.
    Listed(Vec<f64>, usize),
    Grid(Grid),
}

impl Sites {
    /// The sites in their order, a few thousand at a time. `instant` is given to each.
    pub fn blocks(&self, instant: Option<f64>) -> impl Iterator<Item = Vec<f64>> {
        const BLOCK: usize = 2048;
        let count = self.count();
        (0..count).step_by(BLOCK).map(move |start| {
            let range = start..(start + BLOCK).min(count);
            match self {
                Self::Listed(x, axes) => {
                    range.flat_map(|i| x[i * axes..][..*axes].iter().copied().chain(instant)).collect()
                }
                Self::Grid(grid) => range.flat_map(|i| grid.point(i).chain(instant)).collect(),
            }
        })
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Listed(x, axes) => x.len() / axes,
            Self::Grid(grid) => grid.count(),
        }
    }
}
