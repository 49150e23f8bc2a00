//! What a partition must follow.

use super::conform::Seam;
use super::landmark::{Landmark, corners};
use super::site::{Bounds, site};
use crate::geometry::{Domain, Facet, Point};

/// The box that is cut reaches this share beyond the domain, so that every face comes from a cut.
const MARGIN: f64 = 0.125;

pub struct Plan<'a> {
    pub domain: &'a Domain,
    /// Where the data jumps or bends.
    pub facets: Vec<Facet>,
    /// Where it may be singular.
    pub poles: Vec<Point>,
    /// The axes whose two ends are joined.
    pub periodic: Vec<usize>,
    /// The start, each instant at which all cells end, and the end. Empty without time.
    pub instants: Vec<f64>,
}

impl Plan<'_> {
    pub(super) fn whole(&self) -> Bounds {
        let (low, high) = self.domain.bounds();
        let space = Bounds { low: site(low), high: site(high) }.widened(MARGIN);
        match self.instants[..] {
            [start, .., end] => space.with(self.domain.dim(), start, end),
            _ => space,
        }
    }

    /// Surfaces closer than this coincide. A comparison on the boundary moves its own by a few resolutions.
    pub(super) fn resolution(&self) -> f64 {
        16.0 * self.domain.resolution()
    }

    pub(super) fn seams(&self) -> Vec<Seam> {
        let (domain, whole) = (self.domain, self.whole());
        let facets = [domain.facets(), domain.part_borders(), self.facets.clone()].concat();
        facets.iter().map(|facet| Seam::new(facet, domain.dim(), &whole)).collect()
    }

    pub(super) fn landmarks(&self, seams: &[Seam]) -> Vec<Landmark> {
        let (dim, whole) = (self.domain.dim(), self.whole());
        let pole = |at: &Point| Landmark {
            bounds: (0..dim).fold(whole, |b, i| b.with(i, at[i], at[i])),
            is_corner: false,
        };
        // The start may contradict the boundary data, or jump itself.
        let ends = self.instants.first().map(|&start| Seam::across(dim, start, &whole));
        let seams: Vec<&Seam> = seams.iter().chain(&ends).collect();
        let mut found = corners(&seams, &whole, self.resolution());
        found.extend(self.poles.iter().map(pole));
        found
    }
}
