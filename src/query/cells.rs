use super::grid::Grid;
use super::sites::Sites;

/// A hexahedron's corners in VTK's order. The first two are a line's, and the first four a quadrilateral's.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

/// Cells of one shape.
pub struct Cells {
    pub first_corners: Vec<usize>,
    /// From a cell's first corner to each of its corners.
    pub steps: Vec<usize>,
}

impl Cells {
    /// A grid's cells that have every corner inside. Without any, each point is a cell.
    pub fn new(sites: &Sites, dim: usize, inside: &[bool]) -> Self {
        let of_grid =
            if let Sites::Grid(grid) = sites { Some(Self::of_grid(grid, dim, inside)) } else { None };
        let vertices = || Self { first_corners: (0..inside.len()).collect(), steps: vec![0] };
        of_grid.filter(|cells| !cells.first_corners.is_empty()).unwrap_or_else(vertices)
    }

    /// The middle of each cell, where `x` holds one site after another.
    pub fn centres(&self, x: &[f64], axes: usize) -> Vec<f64> {
        let diagonal = self.steps.iter().max().copied().unwrap_or(0);
        let centre = |&first: &usize| {
            (0..axes).map(move |axis| x[first * axes + axis].midpoint(x[(first + diagonal) * axes + axis]))
        };
        self.first_corners.iter().flat_map(centre).collect()
    }

    fn of_grid(grid: &Grid, dim: usize, inside: &[bool]) -> Self {
        let step = |[i, j, k]: &[usize; 3]| i + grid.side * (j + grid.side * k);
        let steps: Vec<usize> = CORNERS[..1 << dim].iter().map(step).collect();
        let starts_cell = |&first: &usize| {
            (0..dim).all(|axis| grid.position(first, axis) + 1 < grid.side)
                && steps.iter().all(|step| inside[first + step])
        };
        Self { first_corners: (0..inside.len()).filter(starts_cell).collect(), steps }
    }
}
