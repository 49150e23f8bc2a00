//! Fills a body whose faces are all level or upright, in some direction, layer by layer.

use crate::geometry::patches::{Patch, sheet_strips};
use crate::geometry::shapes::{Shape, Solid};
use crate::geometry::space::{Curve, Cut, Frame, Placement, Sheet, facets_in, knots};

/// Patches that fill the shape and conform to `cuts`, if there are such and no more than `limit`.
pub fn fill(shape: &Shape, cuts: &[Cut], frame: &Frame, limit: usize) -> Option<Vec<Patch>> {
    if frame.dim() != 3 {
        return None;
    }
    let all = [&shape.cuts(), cuts].concat();
    let facets = facets_in(&all, frame);
    let own = all
        .iter()
        .filter_map(|cut| if let Cut::Prism { placement, .. } = cut { Some(*placement) } else { None });
    let suits = |placement: &Placement| {
        facets
            .iter()
            .all(|facet| placement.is_upright(&facet.surface) || placement.level(&facet.surface).is_some())
    };
    let placement = own.chain([2, 0, 1].map(Placement::along)).find(suits)?;
    let heights = placement.enclose(&frame.low, &frame.high)[2];
    let levels = facets.iter().filter_map(|facet| placement.level(&facet.surface));
    let mut patches = Vec::new();
    for ends in knots(heights.low, heights.high, levels, frame.step()).windows(2) {
        let sheet = Sheet::new(placement, ends[0].midpoint(ends[1]), &frame.low, &frame.high);
        let reaching = facets
            .iter()
            .filter(|facet| placement.enclose(&facet.low, &facet.high)[2].contains(sheet.height));
        let curves: Vec<Vec<Curve>> =
            reaching.map(|facet| sheet.trace(facet, frame.tol)).collect::<Option<_>>()?;
        let layer = sheet_strips(&sheet, &curves.concat(), frame.tol).into_iter();
        patches.extend(
            layer
                .map(|strip| strip.drawn(placement, ends[0], ends[1]))
                .filter(|patch| shape.holds(&patch.typical().x)),
        );
        if patches.len() > limit {
            return None;
        }
    }
    Some(patches)
}
