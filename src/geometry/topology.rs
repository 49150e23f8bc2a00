//! How points, parts and pieces of a domain lie to one another.

use crate::geometry::shapes::Solid;
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use super::cover::visit;
use super::curve::Curve;
use super::cut::Cut;
use super::map::Map;
use super::patch::Patch;
use super::surface::carries;
use super::vector::{distance, distances, shifted};
use super::{Domain, Region, Round};

impl Domain {
    /// Whether `x` is in the domain or, up to round-off, on its boundary.
    pub fn contains(&self, x: &[f64]) -> bool {
        if x.len() != self.dim() || !x.iter().all(|x| x.is_finite()) {
            return false;
        }
        // On an edge that two shapes share, the shape's own answer may be either.
        let mut step: Vec<f64> = (0..x.len()).map(|i| (1.0 + i as f64).sin()).collect();
        let length = distance(&step, &vec![0.0; x.len()]);
        step.iter_mut().for_each(|s| *s /= length);
        self.shape().holds(&shifted(x, &step, self.frame().tol))
            || self.boundary().any(|(patch, _)| self.touches(patch, x))
    }

    /// For a point on the boundary: the parts that it touches, and the exact share of a small ball
    /// around it that lies in the domain, where that is known. `None` for any other point.
    pub fn on_boundary(&self, x: &[f64]) -> Option<(Vec<usize>, Option<f64>)> {
        let touched = self.boundary().filter(|(patch, _)| x.len() == self.dim() && self.touches(patch, x));
        let mut parts: Vec<usize> = touched.map(|(_, part)| part).collect();
        parts.dedup();
        (!parts.is_empty()).then(|| (parts, self.solid_angle(x)))
    }

    /// Whether `x` is on a patch of the boundary.
    fn touches(&self, patch: &Patch, x: &[f64]) -> bool {
        let tol = self.frame().step();
        let normal = match &*patch.map {
            Map::Curve(curve) => return curve.distance([x[0], x[1]]) <= tol,
            Map::Shell { center, side: Some(side), .. } if holds(patch, x, tol) => {
                x.iter().zip(center).map(|(x, c)| side * (x - c) / patch.high[0]).collect()
            }
            Map::Block { .. } if holds(patch, x, tol) => patch.site(&patch.low).normal,
            _ => return false,
        };
        // At the rim of a mask, only points a little way along the surface belong to it.
        let nearby = |axis: usize, sign: f64| {
            let mut y = x.to_vec();
            y[axis] += sign * 8.0 * tol;
            let y = shifted(&y, &normal, -sign * 8.0 * tol * normal[axis]);
            patch.share(&y, &normal) > 0.0
        };
        patch.share(x, &normal) > 0.0 || (0..x.len()).any(|axis| nearby(axis, 1.0) || nearby(axis, -1.0))
    }

    fn solid_angle(&self, x: &[f64]) -> Option<f64> {
        let tol = self.frame().step();
        if self.dim() == 2 {
            let here = self.corners().into_iter().filter(|corner| distance(&corner.at, x) <= 4.0 * tol);
            return Some(here.map(|corner| corner.opening / TAU).reduce(|a, b| a + b).unwrap_or(0.5));
        }
        let cuts: Vec<Cut> = self.shape().cuts().into_iter().filter(|cut| carries(cut, x, tol)).collect();
        let mut axes = BTreeSet::new();
        for cut in &cuts {
            let Cut::Box { low, high } = cut else {
                return cuts.iter().all(|other| other == cut).then_some(0.5);
            };
            axes.extend((0..x.len()).filter(|&i| (x[i] - low[i]).abs().min((x[i] - high[i]).abs()) <= tol));
        }
        let inside = |orthant: &usize| {
            let mut y = x.to_vec();
            axes.iter()
                .enumerate()
                .for_each(|(k, &i)| y[i] += if orthant >> k & 1 == 0 { 4.0 } else { -4.0 } * tol);
            self.shape().holds(&y)
        };
        let orthant = 0.5f64.powi(axes.len() as i32);
        match axes.len() {
            ..=12 => Some((0..1 << axes.len()).filter(inside).count() as f64 * orthant),
            _ => (self.shape().cuts().len() == 1).then_some(orthant),
        }
    }

    pub fn rounds(&self) -> Vec<Round> {
        let mut rounds: Vec<Round> = Vec::new();
        for (patch, _) in self.boundary() {
            let (center, radius, concave) = match &*patch.map {
                Map::Curve(Curve::Arc { center, radius, turn, .. }) => (&center[..], *radius, *turn < 0.0),
                Map::Shell { center, side, .. } => (&center[..], patch.high[0], *side == Some(-1.0)),
                _ => continue,
            };
            if !rounds.iter().any(|round| round.center == center && round.radius == radius) {
                let hole = concave && !self.contains(center) && self.keeps_away(center, radius / 2.0);
                rounds.push(Round { center: center.to_vec(), radius, hole });
            }
        }
        rounds
    }

    /// Whether no boundary comes within `reach` of `x`.
    fn keeps_away(&self, x: &[f64], reach: f64) -> bool {
        self.boundary().all(|(patch, _)| match &*patch.map {
            Map::Curve(curve) => curve.distance([x[0], x[1]]) >= reach,
            Map::Block { .. } if patch.mask.is_none() => distances(x, &patch.low, &patch.high).low >= reach,
            Map::Shell { center, .. } if patch.mask.is_none() => {
                (distance(center, x) - patch.high[0]).abs() >= reach
            }
            _ => {
                let mut clear = true;
                visit(patch, 1024, 0, |site, weight| clear &= weight == 0.0 || distance(&site.x, x) >= reach);
                clear
            }
        })
    }

    /// For each connected piece of the domain, the parts that touch it. Above two dimensions, what a
    /// curved cut leaves of one plain shape counts as one piece.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let (patches, tol) = (&self.cover(Region::Interior).patches, self.frame().tol);
        let mut label = vec![usize::MAX; patches.len()];
        for first in 0..patches.len() {
            let mut pending = if label[first] == usize::MAX { vec![first] } else { continue };
            label[first] = first;
            while let Some(i) = pending.pop() {
                for j in first..patches.len() {
                    if label[j] == usize::MAX && joined(&patches[i], &patches[j], tol) {
                        label[j] = first;
                        pending.push(j);
                    }
                }
            }
        }
        if label.iter().all(|&label| label == 0) {
            return vec![(0..self.parts()).collect()];
        }
        let mut parts = BTreeMap::<usize, BTreeSet<usize>>::new();
        for (patch, part) in self.boundary() {
            visit(patch, if patch.mask.is_some() { 256 } else { 4 }, 0, |site, weight| {
                let x = shifted(&site.x, &site.normal, -16.0 * tol);
                if let Some(i) = patches.iter().position(|patch| weight > 0.0 && holds(patch, &x, tol)) {
                    parts.entry(label[i]).or_default().insert(part);
                }
            });
        }
        let mut components: Vec<Vec<usize>> = parts.into_values().map(Vec::from_iter).collect();
        components.sort();
        components
    }
}

/// Whether `x` is on the patch, its mask aside.
fn holds(patch: &Patch, x: &[f64], tol: f64) -> bool {
    match &*patch.map {
        Map::Shell { center, .. } if x.len() > 3 => {
            (patch.low[0] - tol..=patch.high[0] + tol).contains(&distance(center, x))
        }
        Map::Strip(strip) => {
            let ((from, to), (floor, ceiling)) = (strip.span(patch), strip.heights(x[0]));
            (from..=to).contains(&x[0]) && (floor - tol..=ceiling + tol).contains(&x[1])
        }
        _ => !patch.locate(x, tol).is_empty(),
    }
}

/// Whether two patches of the interior overlap or share a face.
fn joined(a: &Patch, b: &Patch, tol: f64) -> bool {
    match (&*a.map, &*b.map) {
        (Map::Strip(first), Map::Strip(second)) => {
            let (s, t) = (first.span(a), second.span(b));
            let x = s.0.max(t.0);
            (x - s.1.min(t.1)).abs() <= 2.0 * tol && {
                let (p, q) = (first.heights(x), second.heights(x));
                p.1.min(q.1) - p.0.max(q.0) > 4.0 * tol
            }
        }
        (Map::Shell { center, .. }, Map::Shell { center: other, .. }) if center != other => {
            let d = distance(center, other);
            d < a.high[0] + b.high[0] - tol
                && d + a.high[0] > b.low[0] + tol
                && d + b.high[0] > a.low[0] + tol
        }
        (Map::Shell { center, .. }, Map::Block { .. }) => {
            let reach = distances(center, &b.low, &b.high);
            reach.low < a.high[0] - tol && reach.high > a.low[0] + tol
        }
        (Map::Block { .. }, Map::Shell { .. }) => joined(b, a, tol),
        (map, _) => {
            // Angles have a scale of their own, and the azimuth closes on itself.
            let round = matches!(map, Map::Shell { .. });
            let overlap = |i: usize| {
                let overlap = a.high[i].min(b.high[i]) - a.low[i].max(b.low[i]);
                let seam = round && i == 1 && a.high[i].max(b.high[i]) - a.low[i].min(b.low[i]) == TAU;
                (if seam { overlap.max(0.0) } else { overlap }) / if round && i > 0 { 1e-12 } else { tol }
            };
            let thin: Vec<f64> = (0..a.low.len()).map(overlap).filter(|&overlap| overlap <= 1.0).collect();
            thin.len() <= 1 && thin.iter().all(|&overlap| overlap >= -1.0)
        }
    }
}
