//! Which subdomains to divide, and how.

use super::pieces::{Assessment, Piece, Pieces};
use crate::partition::{AXES, GRADING, Wish};

/// The subdomains that are left whole may keep this share of the tolerance, and the new ones take the rest.
const KEPT_SHARE: f64 = 0.4;
/// A round aims to shrink the bar by at most this factor. Indicators far below the largest are often only the
/// echo of those.
const MOST_GAIN: f64 = 100.0;
/// A round divides at most this share of many subdomains, so that its cost can be told from the last one's.
const MOST_SHARE: f64 = 0.4;
const FEW: usize = 64;
/// An axis is halved if it has this share of the indicator along the worst one.
const LEANING: f64 = 0.3;
/// The rate of a re-entrant right angle, which is assumed until one has been measured.
const USUAL_RATE: f64 = 4.0 / 3.0;
/// A corner whose indicator falls faster than this is no singularity.
const REGULAR_RATE: f64 = 3.5;
const MOST_LAYERS: f64 = 4.0;

/// The nodes to divide, the worst first.
pub fn mark(pieces: &Pieces, tolerance: f64) -> Vec<(usize, Wish)> {
    let relative = |goal: &Assessment| goal.tentative_bar / goal.estimate.scale;
    let worst = pieces.goals.iter().map(relative).fold(0.0, f64::max);
    // A bar that is too large while its parts are not has been stretched, or is not trusted.
    let aim = (KEPT_SHARE * tolerance.min(worst)).max(worst / MOST_GAIN);
    let need = |piece: &Piece| {
        piece
            .shares
            .iter()
            .zip(&pieces.goals)
            .map(|(share, goal)| share / goal.estimate.scale)
            .fold(0.0, f64::max)
    };
    let mut order: Vec<(f64, usize)> =
        pieces.pieces.iter().map(|(&node, piece)| (need(piece), node)).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut kept: Vec<f64> = pieces.goals.iter().map(|_| 0.0).collect();
    let is_kept = |&&(_, node): &&(f64, usize)| {
        let shares = pieces.pieces[&node].shares.iter().zip(&pieces.goals);
        kept.iter_mut().zip(shares).for_each(|(sum, (share, goal))| *sum += share / goal.estimate.scale);
        !kept.iter().any(|&sum| sum > aim)
    };
    let count = order.len() - order.iter().rev().take_while(is_kept).count();
    order.truncate(count.clamp(1, FEW.max((MOST_SHARE * order.len() as f64) as usize)));
    let fair_share = KEPT_SHARE * tolerance / order.len() as f64;
    order
        .into_iter()
        .map(|(need, node)| (node, wish(&pieces.pieces[&node], pieces.basis.axes, need / fair_share)))
        .collect()
}

/// `excess` is the factor by which the piece's error should fall.
fn wish(piece: &Piece, axes: usize, excess: f64) -> Wish {
    // The functions of a sheared frame do not follow the axes, so its long sides are halved.
    let leaning =
        if piece.frame.is_upright() { piece.leaning } else { piece.widths.map(|width| width * width) };
    let most = leaning.iter().fold(0.0, |most, &along| along.max(most));
    let axes: [bool; AXES] = std::array::from_fn(|axis| axis < axes && leaning[axis] >= LEANING * most);
    let measured = piece
        .decays
        .iter()
        .filter(|decay| decay.indicator > 0.0)
        .map(|decay| decay.rate)
        .fold(f64::NAN, f64::min);
    let layers = match if measured.is_nan() { USUAL_RATE } else { measured } {
        rate if rate > REGULAR_RATE => 0.0,
        rate => (excess.ln() / (rate * -GRADING.ln()))
            .ceil()
            .clamp(1.0, if measured.is_nan() { 2.0 } else { MOST_LAYERS }),
    };
    Wish { axes, layers: layers as usize, is_singular: !measured.is_nan() }
}
