use super::body::Domain;
use crate::geometry::patches::{Map, visit};
use crate::geometry::space::{Curve, distance, distances};

/// A sphere that carries some of the boundary.
#[derive(Clone, Debug)]
pub struct Round {
    pub center: Vec<f64>,
    pub radius: f64,
    /// The domain lies outside it, and its centre is well outside the domain.
    pub hole: bool,
}

impl Domain {
    pub fn rounds(&self) -> Vec<Round> {
        let mut rounds: Vec<Round> = Vec::new();
        for (patch, _) in self.boundary() {
            let (center, radius, concave) = match &*patch.map {
                Map::Curve(Curve::Arc { ellipse, turn, .. }) if ellipse.is_circle() => {
                    (&ellipse.center[..], ellipse.radius, *turn < 0.0)
                }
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
}
