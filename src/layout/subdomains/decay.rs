//! How much of a subdomain's indicator is still error of the full network.
//!
//! The indicator is what two more degrees gained. Where the solution is smooth, little is left after them; at
//! a strong singularity, far more than they gained. The power of the size by which the indicator fell when
//! the subdomain was made tells which.

use super::basis::DEGREES_APART;
use crate::partition::Site;

/// The share that is taken to be left however fast the indicator fell.
const LEAST_FACTOR: f64 = 0.25;
/// With one material, no corner leaves more than this many times its indicator.
const PLAIN_FACTOR: f64 = 3.0;
/// A factor may grow by this much in each generation beyond what the materials explain. One slow fall is often
/// a layer that has just come into view, but several in a row are a singularity.
const GROWTH: f64 = 4.0;
/// An error like hˢ falls like p⁻²ˢ at a subdomain's corner, and like p⁻ˢ elsewhere in it.
const RATE_IN_DEGREE: f64 = 1.5;
/// Siblings up to this many times larger count with a subdomain: the pieces of one edge, or of one corner.
const PEERS: f64 = 3.0;

/// What one subdomain has shown of one quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decay {
    pub indicator: f64,
    /// The power s of the size; NaN in the first partition.
    pub rate: f64,
    /// The error that is left, as a multiple of the indicator.
    pub factor: f64,
}

/// The factor where nothing has been measured. Where materials meet, s can be as low as contrast^−½.
pub fn prior(contrast: f64) -> f64 {
    PLAIN_FACTOR.max(contrast.sqrt())
}

impl Decay {
    pub fn first(indicator: f64, contrast: f64) -> Self {
        Self { indicator, rate: f64::NAN, factor: prior(contrast) }
    }

    /// For a subdomain that was cut from this one. `family` has the indicators of all that were.
    pub fn child(
        &self,
        indicator: f64,
        family: &[f64],
        shrinkage: f64,
        contrast: f64,
        degree: usize,
    ) -> Self {
        let with_peers: f64 = family.iter().filter(|&&other| other <= PEERS * indicator).sum();
        let rate = ((with_peers / self.indicator).ln() / shrinkage.ln()).max(0.0);
        let gain = (degree as f64 / (degree - DEGREES_APART) as f64).powf(RATE_IN_DEGREE * rate);
        let most = prior(contrast).max(GROWTH * self.factor);
        Self {
            indicator,
            rate,
            factor: (gain - 1.0)
                .recip()
                .clamp(std::env::var("FACTOR").map_or(LEAST_FACTOR, |f| f.parse().unwrap()), most),
        }
    }
}

/// By how much a child is smaller than its parent: along the axis on which it shrank most, and at least by half.
pub fn shrinkage(child: &Site, parent: &Site) -> f64 {
    child
        .iter()
        .zip(parent)
        .filter(|(_, parent)| **parent > 0.0)
        .map(|(child, parent)| child / parent)
        .fold(0.5, f64::min)
}
