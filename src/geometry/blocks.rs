//! Divides blocks along boxes, and shells along concentric spheres and some planes.

use crate::geometry::shapes::Solid;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use super::Shape;
use super::cut::Cut;
use super::map::Map;
use super::patch::Patch;
use super::vector::{Frame, distance, knots};

/// The pieces of a patch that the cut does not cross, or `None` if it cannot be divided so.
pub fn divide(patch: &Patch, cut: &Cut, tol: f64) -> Option<Vec<Patch>> {
    match (cut, &*patch.map) {
        _ if !cut.crosses(patch, tol) => Some(vec![patch.clone()]),
        (Cut::Box { low, high }, Map::Block { .. }) => Some(peel(patch, low, high, tol)),
        (Cut::Sphere { center, radius }, Map::Shell { center: own, .. }) if distance(center, own) <= tol => {
            Some(patch.divided(0, &[patch.low[0], *radius, patch.high[0]]))
        }
        (Cut::Box { low, high }, Map::Shell { .. }) if low.len() <= 3 => sectors(patch, low, high, tol),
        _ => None,
    }
}

/// Divides along each cut where that is possible within `limit` pieces. The flag tells that no cut
/// crosses a piece.
pub fn divide_all(patch: Patch, cuts: &[Cut], tol: f64, limit: usize) -> Vec<(Patch, bool)> {
    let (mut pieces, mut skipped) = (vec![patch], Vec::new());
    for cut in cuts {
        let divided: Option<Vec<_>> = pieces.iter().map(|piece| divide(piece, cut, tol)).collect();
        match divided.map(|lists| lists.concat()).filter(|finer| finer.len() <= limit) {
            Some(finer) => pieces = finer,
            None => skipped.push(cut),
        }
    }
    let flag = |piece: Patch| {
        let clean = !skipped.iter().any(|cut| cut.crosses(&piece, tol));
        (piece, clean)
    };
    pieces.into_iter().map(flag).collect()
}

/// Takes off what is outside a box, one slab at a time; the part inside comes last.
fn peel(block: &Patch, low: &[f64], high: &[f64], tol: f64) -> Vec<Patch> {
    let (mut pieces, mut rest) = (Vec::new(), block.clone());
    for i in block.axes() {
        if low[i] > rest.low[i] + tol {
            pieces.push(rest.narrowed(i, rest.low[i], low[i]));
            rest.low[i] = low[i];
        }
        if high[i] < rest.high[i] - tol && high[i] > rest.low[i] {
            pieces.push(rest.narrowed(i, high[i], rest.high[i]));
            rest.high[i] = high[i];
        }
    }
    pieces.push(rest);
    pieces
}

/// Planes through the centre follow the angles, and so do a sphere's parallels.
fn sectors(shell: &Patch, low: &[f64], high: &[f64], tol: f64) -> Option<Vec<Patch>> {
    let Map::Shell { center, axis, side } = &*shell.map else { return None };
    let (dim, radius) = (center.len(), shell.high[0]);
    let planes = (0..dim).flat_map(|i| [(i, low[i] - center[i]), (i, high[i] - center[i])]);
    let planes: Vec<_> = planes.filter(|(_, offset)| offset.abs() < radius - tol).collect();
    let off_centre = || planes.iter().filter(|(_, offset)| offset.abs() > tol);
    let whole = dim == 3 && shell.range(1).width() == TAU && shell.range(2).width() == PI;
    let axis = off_centre().next().filter(|_| whole).map_or(*axis, |plane| plane.0);
    if off_centre().any(|plane| dim == 2 || side.is_none() || plane.0 != axis) {
        return None;
    }
    let map = Arc::new(Map::Shell { center: center.clone(), axis, side: *side });
    let mut pieces = vec![Patch { map, ..shell.clone() }];
    for (i, offset) in planes {
        let (parameter, angles) = match (i + dim - axis) % dim {
            0 if dim == 3 => (2, vec![(offset / radius).acos()]),
            1 => (1, vec![FRAC_PI_2, 3.0 * FRAC_PI_2]),
            _ => (1, vec![PI]),
        };
        let divide = |piece: &Patch| {
            piece.divided(
                parameter,
                &knots(piece.low[parameter], piece.high[parameter], angles.clone(), tol / radius),
            )
        };
        pieces = pieces.iter().flat_map(divide).collect();
    }
    Some(pieces)
}

/// Shells or blocks that fill the shape exactly and that none of its surfaces or of `cuts` crosses.
pub fn fill(shape: &Shape, cuts: &[Cut], frame: &Frame, limit: usize) -> Option<Vec<Patch>> {
    let own = shape.cuts();
    let sphere = |cut: &Cut| match cut {
        Cut::Sphere { center, radius } => Some((center.clone(), *radius)),
        _ => None,
    };
    let mut starts = Vec::new();
    if let Some((center, radius)) = own.iter().filter_map(sphere).max_by(|a, b| a.1.total_cmp(&b.1)) {
        let ball = Shape::Ball { center: center.clone(), radius: radius + frame.tol };
        if shape.envelope().iter().all(|leaf| leaf.is_in(&ball)) {
            starts.push(Patch::shell(&center, 0.0, radius, None));
        }
    }
    starts.push(Patch::block(&frame.low, &frame.high));
    starts.into_iter().find_map(|start| {
        let mut patches = Vec::new();
        for (piece, clean) in divide_all(start, &own, frame.tol, limit) {
            if !clean {
                return None;
            } else if shape.holds(&piece.site(&piece.middle()).x) {
                patches.push(piece);
            }
        }
        conform(&patches, cuts, frame.tol, limit)
    })
}

/// The patches divided along every cut, if that is possible within `limit` pieces.
pub fn conform(patches: &[Patch], cuts: &[Cut], tol: f64, limit: usize) -> Option<Vec<Patch>> {
    let pieces = patches.iter().flat_map(|patch| divide_all(patch.clone(), cuts, tol, limit));
    let pieces: Vec<Patch> = pieces.map(|(piece, clean)| clean.then_some(piece)).collect::<Option<_>>()?;
    (pieces.len() <= limit.max(patches.len())).then_some(pieces)
}

/// For any shape above two dimensions: plain shapes around it, each masked to its own part of it.
pub fn masked(shape: &Shape) -> Vec<Patch> {
    let (whole, leaves) = (Arc::new(shape.clone()), shape.envelope());
    let patch = |(i, leaf): (usize, &Shape)| {
        let (whole, earlier) = (whole.clone(), leaves[..i].to_vec());
        let share =
            move |x: &[f64], _: &[f64]| f64::from(whole.holds(x) && !earlier.iter().any(|s| s.holds(x)));
        leaf.patch().masked(f64::INFINITY, share)
    };
    leaves.iter().enumerate().map(patch).collect()
}

impl Shape {
    /// Plain shapes whose union holds this one, and is small.
    fn envelope(&self) -> Vec<Shape> {
        let measure = |leaves: &[Shape]| leaves.iter().map(|leaf| leaf.patch().measure()).sum::<f64>();
        match self {
            Self::Difference(a, _) => a.envelope(),
            Self::Union(a, b) => [a.envelope(), b.envelope()].concat(),
            Self::Intersection(a, b) => {
                let Frame { low, high, .. } = self.frame();
                if low.iter().zip(&high).any(|(low, high)| low >= high) {
                    return Vec::new();
                }
                let choices = [a.envelope(), b.envelope(), vec![Self::Box { low, high }]];
                choices.into_iter().min_by(|a, b| measure(a).total_cmp(&measure(b))).unwrap_or_default()
            }
            plain => vec![plain.clone()],
        }
    }

    /// A round shape itself, and a box around any other.
    fn patch(&self) -> Patch {
        match self {
            Self::Ball { center, radius } => Patch::shell(center, 0.0, *radius, None),
            Self::Annulus { center, inner, outer } => Patch::shell(center, *inner, *outer, None),
            _ => {
                let frame = self.frame();
                Patch::block(&frame.low, &frame.high)
            }
        }
    }

    /// True only if this is a round shape within a ball.
    fn is_in(&self, ball: &Shape) -> bool {
        match (self, ball) {
            (
                Self::Ball { center, radius } | Self::Annulus { center, outer: radius, .. },
                Self::Ball { center: middle, radius: reach },
            ) => distance(center, middle) + radius <= *reach,
            _ => false,
        }
    }
}
