use std::f64::consts::{PI, TAU};
use std::fmt;
use std::sync::Arc;

use super::Points;
use super::curve::Curve;
use super::map::{Map, sphere_area};
use super::vector::{Real, distance};
use crate::expr::Interval;

/// The image of a box of parameters. A parameter whose ends are equal is fixed.
#[derive(Clone, Debug)]
pub struct Patch {
    pub map: Arc<Map>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    pub mask: Option<Mask>,
}

type Share = dyn Fn(&[f64], &[f64]) -> f64 + Send + Sync;

/// Keeps only some of a patch.
#[derive(Clone)]
pub struct Mask {
    /// How much of a point, given with its normal, belongs to the patch: from 0 to 1.
    share: Arc<Share>,
    /// A bound on the measure of what is cut out sharply.
    pub removed: f64,
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Mask").finish_non_exhaustive()
    }
}

/// A point and its normal, which is empty in the interior.
#[derive(Default)]
pub struct Site {
    pub x: Vec<f64>,
    pub normal: Vec<f64>,
}

impl Patch {
    pub fn new(map: Map, low: Vec<f64>, high: Vec<f64>) -> Self {
        Self { map: Arc::new(map), low, high, mask: None }
    }

    pub fn block(low: &[f64], high: &[f64]) -> Self {
        Self::new(Map::Block { face: None }, low.to_vec(), high.to_vec())
    }

    pub fn curve(curve: Curve) -> Self {
        Self::new(Map::Curve(curve), vec![0.0], vec![1.0])
    }

    pub fn shell(center: &[f64], inner: f64, outer: f64, side: Option<f64>) -> Self {
        let (axis, angles) = match center.len() {
            2 => (1, vec![TAU]),
            3 => (2, vec![TAU, PI]),
            dim => (0, vec![1.0; dim.next_multiple_of(2)]),
        };
        let low = [vec![inner], vec![0.0; angles.len()]].concat();
        Self::new(Map::Shell { center: center.to_vec(), axis, side }, low, [vec![outer], angles].concat())
    }

    /// Multiplies the mask by `share`.
    pub fn masked(
        mut self,
        removed: f64,
        share: impl Fn(&[f64], &[f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.mask = Some(match self.mask {
            None => Mask { share: Arc::new(share), removed },
            Some(old) => Mask {
                removed: old.removed + removed,
                share: Arc::new(move |x, n| (old.share)(x, n) * share(x, n)),
            },
        });
        self
    }

    pub fn share(&self, x: &[f64], normal: &[f64]) -> f64 {
        self.mask.as_ref().map_or(1.0, |mask| (mask.share)(x, normal))
    }

    /// The parameters that vary.
    pub fn axes(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.low.len()).filter(|&i| self.low[i] < self.high[i])
    }

    pub fn range(&self, axis: usize) -> Interval {
        Interval::new(self.low[axis], self.high[axis])
    }

    pub fn middle(&self) -> Vec<f64> {
        self.low.iter().zip(&self.high).map(|(low, &high)| low.midpoint(high)).collect()
    }

    /// The parameter that is the share `t` of the way along an axis.
    pub fn along(&self, axis: usize, t: f64) -> f64 {
        if t == 1.0 { self.high[axis] } else { self.low[axis] + t * (self.high[axis] - self.low[axis]) }
    }

    pub fn narrowed(&self, axis: usize, low: f64, high: f64) -> Self {
        let mut piece = self.clone();
        (piece.low[axis], piece.high[axis]) = (low, high);
        piece
    }

    /// The pieces between consecutive knots.
    pub fn divided(&self, axis: usize, knots: &[f64]) -> Vec<Self> {
        knots.windows(2).map(|ends| self.narrowed(axis, ends[0], ends[1])).collect()
    }

    pub fn split(&self, axis: usize, count: usize) -> Vec<Self> {
        self.divided(
            axis,
            &(0..=count).map(|i| self.along(axis, i as f64 / count as f64)).collect::<Vec<_>>(),
        )
    }

    pub fn site(&self, u: &[f64]) -> Site {
        let mut site = Site::default();
        self.map.place(u, &mut site.x, &mut site.normal);
        site
    }

    /// Enclosures of the points and of the normals.
    pub fn enclosure(&self) -> (Vec<Interval>, Vec<Interval>) {
        let (mut x, mut normal) = (Vec::new(), Vec::new());
        self.map.place(&(0..self.low.len()).map(|i| self.range(i)).collect::<Vec<_>>(), &mut x, &mut normal);
        (x, normal)
    }

    /// The point that is the share `t` of the way along the middle line of an axis.
    pub fn on_middle_line(&self, axis: usize, t: f64) -> Vec<f64> {
        let mut u = self.middle();
        u[axis] = self.along(axis, t);
        self.site(&u).x
    }

    /// About the length of the middle line along an axis.
    pub fn length(&self, axis: usize) -> f64 {
        let line = [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| self.on_middle_line(axis, t));
        line.windows(2).map(|ends| distance(&ends[0], &ends[1])).sum()
    }

    /// Whether the nodes of its halves would still be told from their ends in floating point.
    pub fn divisible(&self, axis: usize) -> bool {
        let apart = |end: f64, node: f64| {
            let (a, b) = (self.on_middle_line(axis, end), self.on_middle_line(axis, node));
            a.iter().zip(&b).any(|(a, b)| (a - b).abs() > 16.0 * f64::EPSILON * a.abs())
        };
        self.range(axis).width() > 1e-40 && apart(0.0, 4e-4) && apart(1.0, 1.0 - 4e-4)
    }

    /// The parameters of `x`, if it is on the patch; twice on a seam.
    pub fn locate(&self, x: &[f64], tol: f64) -> Vec<Vec<f64>> {
        let mut found = self.map.invert(x, tol);
        for u in &mut found {
            u.iter_mut().enumerate().for_each(|(i, u)| *u = u.clamp(self.low[i], self.high[i]));
        }
        found.retain(|u| distance(&self.site(u).x, x) <= tol);
        found.dedup_by(|a, b| self.axes().all(|i| (a[i] - b[i]).abs() < 0.5 * self.range(i).width()));
        found
    }

    /// Without the mask. Exact but for cones and pyramids.
    pub fn measure(&self) -> f64 {
        let (low, high) = (&self.low, &self.high);
        let parameters: f64 = self.axes().map(|i| high[i] - low[i]).product();
        match &*self.map {
            Map::Shell { center, side, .. } => {
                let d = center.len() as i32;
                let radial = match side {
                    Some(_) => high[0].powi(d - 1),
                    None => (high[0].powi(d) - low[0].powi(d)) / f64::from(d),
                };
                radial
                    * match d {
                        2 => high[1] - low[1],
                        3 => (high[1] - low[1]) * (low[2].cos() - high[2].cos()),
                        _ => sphere_area(center.len()),
                    }
            }
            Map::Strip(strip) => strip.area(low[0], high[0]) * (high[1] - low[1]),
            map => parameters * map.place(&self.middle(), &mut Vec::new(), &mut Vec::new()),
        }
    }

    /// Maps points of the unit cube, with a coordinate for each of [`Self::axes`], so that uniform ones
    /// stay uniform, and returns the weight of a single such point. The weights of cones vary instead.
    pub fn uniform(&self) -> impl FnMut(&[f64], &mut Site) -> f64 {
        let (measure, mut u) = (self.measure(), self.low.clone());
        move |unit, site| {
            for (axis, &t) in self.axes().zip(unit) {
                let (low, high) = (self.low[axis], self.high[axis]);
                u[axis] = match (&*self.map, axis) {
                    (Map::Shell { center, .. }, 0) => {
                        let d = center.len() as f64;
                        high * (1.0 - t).affine((low / high).powf(d), t).powf(d.recip())
                    }
                    (Map::Shell { center, .. }, 2) if center.len() == 3 => {
                        t.affine(high.cos() - low.cos(), low.cos()).acos()
                    }
                    (Map::Strip(strip), 0) => strip.quantile(low, high, t),
                    _ => self.along(axis, t),
                };
            }
            let jacobian = self.map.place(&u, &mut site.x, &mut site.normal);
            let weight = match *self.map {
                Map::Cone(_) => jacobian * self.axes().map(|i| self.range(i).width()).product::<f64>(),
                _ => measure,
            };
            weight * self.share(&site.x, &site.normal)
        }
    }
}

impl Site {
    /// Adds the site unless its weight vanishes, and tells which.
    pub fn add_to(&self, points: &mut Points, weight: f64) -> bool {
        if weight > 0.0 {
            points.push(&self.x, &self.normal, weight);
        }
        weight > 0.0
    }
}
