//! The surfaces that a partition of a domain must follow, in up to three dimensions.

use std::f64::consts::PI;

use super::body::Domain;
use super::corners::FLAT;
use crate::expr::Expr;
use crate::geometry::features::Seams;
use crate::geometry::shapes::Solid;
use crate::geometry::space::{Cut, Facet, Surface, direction, distance, facets_in};

/// The share of its own size by which a selector's face is continued, so that it crosses a boundary on
/// which it only stands.
const OVERHANG: f64 = 1e-3;

impl Domain {
    /// Facets that together hold the whole boundary.
    pub fn facets(&self) -> Vec<Facet> {
        facets_in(&self.shape().cuts(), self.frame())
    }

    /// Facets that cross the boundary wherever one part ends and another begins, but at its corners.
    pub fn part_borders(&self) -> Vec<Facet> {
        match self.dim() {
            _ if self.parts() == 1 => Vec::new(),
            2 => {
                let smooth = self.junctions().iter().filter(|junction| (junction.opening - PI).abs() < FLAT);
                smooth
                    .map(|junction| {
                        stub(junction.at, junction.start, distance(junction.sides.at(0), &junction.at))
                    })
                    .collect()
            }
            3 => {
                let own = self.shape().cuts();
                let cuts: Vec<Cut> =
                    self.selection().cuts.iter().filter(|cut| !own.contains(cut)).cloned().collect();
                let grown = |facet: Facet| {
                    let size = distance(&facet.low, &facet.high).min(self.frame().size());
                    facet.grown(OVERHANG * size)
                };
                facets_in(&cuts, self.frame()).into_iter().map(grown).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Where `data` jumps or bends. Switches that depend on more than the place are no seams.
    pub fn seams(&self, data: &[Expr]) -> Seams {
        Seams::new(data, self.frame())
    }
}

/// A segment that crosses, at right angles, a boundary that leaves `at` with this heading.
fn stub(at: [f64; 2], heading: f64, reach: f64) -> Facet {
    // The cosine of a right angle is not quite zero.
    let [x, y] = direction(heading).map(|c: f64| if c.abs() < 8.0 * f64::EPSILON { 0.0 } else { c });
    let mut facet =
        Facet::segment([at[0] + reach * y, at[1] - reach * x], [at[0] - reach * y, at[1] + reach * x]);
    facet.surface = Surface::plane([at[0], at[1], 0.0], [x, y, 0.0]);
    facet
}
