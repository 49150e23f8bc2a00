//! The error that comes from the pieces of each axis, as the highest degrees of u and of its adjoint show it.

use tch::Tensor;

use super::algebra::{Fallible, Operator, Preconditioner, REAL, Site, Train, numbers, solve, sweep};
use super::grid::DEGREE;
use super::round::Round;

/// The adjoint's highest degrees are a small part of it, so it is solved well.
const GAIN: f64 = 1e-8;
/// What lies beyond the two highest degrees is taken as these times their decay from the two before, times this.
/// At a jump in the boundary values, where the decay is slowest, the true factor is 6.
const SAFETY: f64 = 10.0;
/// The bounds on that multiple. A fast decay may be luck, and none at all means that the piece sees nothing yet.
const BEYOND: [f64; 2] = [0.02, 5.0];
/// A slower decay than this may be a singularity. Where materials meet, its strength grows with their contrast.
const SINGULAR: f64 = 0.05;

/// By axis, then by piece.
pub type Indicators = Vec<Vec<Indicator>>;

#[derive(Clone, Copy, Default)]
pub struct Indicator {
    pub error: f64,
    /// Of the energy, over the last two degrees.
    pub decay: f64,
}

/// For each piece, the energies of its two highest degrees and of the two before.
type Tails = Vec<[f64; 2]>;

/// The adjoint as each core of u sees it, with the other cores held fixed.
pub struct Sensitivity {
    pub indicators: Indicators,
    /// The one of the last core.
    pub adjoint: Train,
}

/// Of the energy of the error in u itself.
pub fn own(round: &Round, u: &Train) -> Fallible<Indicators> {
    let mut indicators = Vec::new();
    sweep(u, &round.discrete.forms.operator, &[], |site| {
        let tails = tails(round, site, site.core);
        indicators.push(paired(round, &tails, &tails));
        Ok(site.core.shallow_clone())
    })?;
    Ok(indicators)
}

/// Of the square of that error in L².
pub fn squares(round: &Round, u: &Train) -> Fallible<Indicators> {
    let mut indicators = Vec::new();
    sweep(u, &Operator::identity(u, 1.0), &[], |site| {
        let (axis, core) = (&round.discrete.axes[site.axis], round.discrete.expanded(site.axis, site.core));
        let squares = numbers(&by_function(core.square()));
        let tails =
            pairs(&squares.iter().enumerate().map(|(k, square)| square * axis.mass(k)).collect::<Vec<_>>());
        indicators.push(paired(round, &tails, &tails));
        Ok(site.core.shallow_clone())
    })?;
    Ok(indicators)
}

/// Of a term with this gradient.
pub fn sensitivity(round: &Round, u: &Train, gradient: &Train) -> Fallible<Sensitivity> {
    let mut indicators = Vec::new();
    let adjoint = sweep(u, &round.transposed, &[gradient], |site| {
        let inverse = Preconditioner::new(site, &round.transposed_spectra[site.axis], round.floor())?;
        let z = solve(site, &inverse, &site.loads[0], &site.core.zeros_like(), GAIN);
        indicators.push(paired(round, &tails(round, site, site.core), &tails(round, site, &z)));
        Ok(if site.axis + 1 == u.0.len() { z } else { site.core.shallow_clone() })
    })?;
    Ok(Sensitivity { indicators, adjoint })
}

fn tails(round: &Round, site: &Site, core: &Tensor) -> Tails {
    let (discrete, axis) = (&round.discrete, site.axis);
    let core = discrete.expanded(axis, core);
    // The equation's own bonds come before those of a spring or a shift.
    let middle = &discrete.diagonal.0[axis];
    let (before, after) =
        (site.before.narrow(1, 0, middle.size()[0]), site.after.narrow(1, 0, middle.size()[3]));
    let alone = Site { axis, core: &core, middle, before: &before, after: &after, loads: Vec::new() };
    let energies =
        by_function(alone.apply(&core) * &core).abs() + by_function(core.square()) * discrete.transport(axis);
    pairs(&numbers(&energies))
}

fn by_function(terms: Tensor) -> Tensor {
    terms.sum_dim_intlist(&[0i64, 2][..], false, REAL.0)
}

fn pairs(energies: &[f64]) -> Tails {
    energies
        .chunks_exact(DEGREE)
        .map(|piece| [DEGREE - 2, DEGREE - 4].map(|k| piece[k] + piece[k + 1]))
        .collect()
}

fn paired(round: &Round, u: &Tails, z: &Tails) -> Vec<Indicator> {
    let indicator = |(u, z): (&[f64; 2], &[f64; 2])| {
        let [top, next] = [0, 1].map(|k| u[k].sqrt() * z[k].sqrt());
        let decay = top / next.max(f64::MIN_POSITIVE);
        let strength = if decay > SINGULAR { round.contrast } else { 1.0 };
        Indicator { error: top * strength * (SAFETY * decay).clamp(BEYOND[0], BEYOND[1]), decay }
    };
    u.iter().zip(z).map(indicator).collect()
}
