//! Divides a plane domain into strips: regions between two graphs over a range of x.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::curve::Curve;
use super::map::Map;
use super::patch::Patch;
use super::vector::{Real, bisect, knots};
use crate::expr::Unary;

/// A line, or the upper (`sign` 1) or lower half of a circle.
#[derive(Clone, Copy, Debug)]
enum Graph {
    Line { through: [f64; 2], slope: f64 },
    Half { center: [f64; 2], radius: f64, sign: f64 },
}

impl Graph {
    /// At `origin + offset`. A small offset from a circle's end keeps its precision.
    fn height<T: Real>(&self, origin: f64, offset: T) -> T {
        match *self {
            Self::Line { through, slope } => {
                (offset + (origin - through[0]).into()).affine(slope, through[1])
            }
            Self::Half { center, radius, sign } => {
                let left = offset + (origin - (center[0] - radius)).into();
                (left * left.affine(-1.0, 2.0 * radius)).root().affine(sign, center[1])
            }
        }
    }

    /// The area between the graph and the height `base`, from `a` to `b`.
    fn area(&self, a: f64, b: f64, base: f64) -> f64 {
        let (ya, yb) = (self.height(a, 0.0), self.height(b, 0.0));
        let trapezoid = (b - a) * (ya - base).midpoint(yb - base);
        let Self::Half { radius, sign, .. } = *self else { return trapezoid };
        let middle = (self.height(a, (b - a) / 2.0) - ya.midpoint(yb)).abs();
        let half_chord = (b - a).hypot(yb - ya) / 2.0;
        // The arcsine is ill-conditioned near a half circle, where the distance to the centre is not.
        let angle = match *self {
            Self::Half { center, .. } if middle > 0.1 * radius => {
                2.0 * half_chord.atan2((a.midpoint(b) - center[0]).hypot(ya.midpoint(yb) - center[1]))
            }
            _ => 2.0 * (half_chord / radius).min(1.0).asin(),
        };
        trapezoid + sign * radius * radius * (angle - angle.sin()) / 2.0
    }
}

/// Its parameters are s, which gives x, and the share of the way from the lower graph to the upper.
#[derive(Clone, Debug)]
pub struct Strip {
    lower: Graph,
    upper: Graph,
    /// The nearest vertical tangents a and b of its circles. Then x = a + (b − a) sin² s, which makes
    /// their square roots smooth; without circles x = s.
    tangents: Option<(f64, f64)>,
}

impl Strip {
    fn patch(lower: Graph, upper: Graph, from: f64, to: f64) -> Patch {
        let ends = |graph| match graph {
            Graph::Half { center, radius, .. } => Some((center[0] - radius, center[0] + radius)),
            Graph::Line { .. } => None,
        };
        let tangents =
            [lower, upper].into_iter().filter_map(ends).reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)));
        let strip = Self { lower, upper, tangents };
        let (from, to) = (strip.parameter(from), strip.parameter(to));
        Patch::new(Map::Strip(strip), vec![from, 0.0], vec![to, 1.0])
    }

    fn parameter(&self, x: f64) -> f64 {
        let Some((a, b)) = self.tangents else { return x };
        // The square root would turn round-off at a tangent into a gap in the parameter.
        let root = |d: f64| if d < 4.0 * f64::EPSILON * a.abs().max(b.abs()) { 0.0 } else { d.sqrt() };
        root(x - a).atan2(root(b - x))
    }

    fn abscissa(&self, s: f64) -> f64 {
        self.tangents.map_or(s, |(a, b)| if s == PI / 2.0 { b } else { a + (b - a) * s.sin().powi(2) })
    }

    pub fn place<T: Real>(&self, u: &[T], x: &mut Vec<T>) -> T {
        let (origin, offset, speed) = match self.tangents {
            None => (0.0, u[0], 1.0.into()),
            Some((a, b)) => {
                let speed = (u[0] + u[0]).apply(Unary::Sin).affine(b - a, 0.0);
                (a, u[0].apply(Unary::Sin).squared().affine(b - a, 0.0), speed)
            }
        };
        let floor = self.lower.height(origin, offset);
        let gap = self.upper.height(origin, offset) - floor;
        x.extend([offset + origin.into(), floor + u[1] * gap]);
        speed * gap
    }

    /// The lower and the upper height at `x`.
    pub fn heights(&self, x: f64) -> (f64, f64) {
        (self.lower.height(x, 0.0), self.upper.height(x, 0.0))
    }

    pub fn invert(&self, x: &[f64], tol: f64) -> Option<Vec<f64>> {
        let (floor, ceiling) = self.heights(x[0]);
        (ceiling - floor > tol).then(|| vec![self.parameter(x[0]), (x[1] - floor) / (ceiling - floor)])
    }

    /// The range of x of a patch of this strip.
    pub fn span(&self, patch: &Patch) -> (f64, f64) {
        (self.abscissa(patch.low[0]), self.abscissa(patch.high[0]))
    }

    pub fn area(&self, from: f64, to: f64) -> f64 {
        let (a, b) = (self.abscissa(from), self.abscissa(to));
        let base = self.lower.height(a, 0.0);
        (self.upper.area(a, b, base) - self.lower.area(a, b, base)).max(0.0)
    }

    /// The s that has the share `t` of the area between `from` and `to` on its left.
    pub fn quantile(&self, from: f64, to: f64, t: f64) -> f64 {
        if self.tangents.is_some() {
            let target = t * self.area(from, to);
            return bisect(from, to, |s| self.area(from, s) < target).0;
        }
        let [a, b] =
            [from, to].map(|x| self.heights(x)).map(|(floor, ceiling)| (ceiling - floor).max(1e-150));
        from + (to - from) * t * (a + b) / (a + (a * a + t * (b * b - a * a)).sqrt())
    }
}

/// A curve that is a graph over `from..to`.
struct Branch {
    graph: Graph,
    from: f64,
    to: f64,
    /// 1 if the domain starts above it, −1 if it ends there, and 0 for a cut.
    step: i32,
}

fn branches(curve: &Curve, bounding: bool, tol: f64) -> Vec<Branch> {
    let turning = match *curve {
        Curve::Arc { start, turn, .. } => (-4..=4).map(|k| (f64::from(k) * PI - start) / turn).collect(),
        Curve::Segment(..) => Vec::new(),
    };
    let branch = |t: &[f64]| {
        let (a, b) = (curve.at(t[0])[0], curve.at(t[1])[0]);
        let graph = match *curve {
            Curve::Segment(p, q) => Graph::Line { through: p, slope: (q[1] - p[1]) / (q[0] - p[0]) },
            Curve::Arc { center, radius, start, turn } => {
                Graph::Half { center, radius, sign: (start + turn * t[0].midpoint(t[1])).sin().signum() }
            }
        };
        Branch { graph, from: a.min(b), to: a.max(b), step: i32::from(bounding) * if a < b { 1 } else { -1 } }
    };
    knots(0.0, 1.0, turning, tol / curve.length()).windows(2).map(branch).collect()
}

/// Strips that fill what is on the left of `boundary`, and that none of `cuts` crosses.
pub fn strips(boundary: &[Curve], cuts: &[Curve], tol: f64) -> Vec<Patch> {
    let tagged = boundary.iter().map(|curve| (curve, true)).chain(cuts.iter().map(|curve| (curve, false)));
    let mut all: Vec<Branch> = tagged.flat_map(|(curve, bounding)| branches(curve, bounding, tol)).collect();
    all.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut events: Vec<f64> = all.iter().flat_map(|branch| [branch.from, branch.to]).collect();
    for (i, cut) in cuts.iter().enumerate() {
        events.extend(
            boundary.iter().chain(&cuts[..i]).flat_map(|other| cut.crossings(other, tol)).map(|p| p[0]),
        );
    }
    events.sort_by(f64::total_cmp);
    events.dedup_by(|next, kept| *next - *kept <= tol);
    let vertical = |cut: &Curve| match *cut {
        Curve::Segment(a, b) if (a[0] - b[0]).abs() <= 2.0 * tol => {
            Some((a[0], a[1].min(b[1]), a[1].max(b[1])))
        }
        _ => None,
    };
    let walls: Vec<_> = cuts.iter().filter_map(vertical).collect();

    // A strip stays open, with the x at which it began, while the same two branches are neighbours.
    let (mut patches, mut open) = (Vec::new(), BTreeMap::<(usize, usize), f64>::new());
    let mut close = |open: BTreeMap<(usize, usize), f64>, x: f64| {
        patches
            .extend(open.into_iter().map(|((i, j), from)| Strip::patch(all[i].graph, all[j].graph, from, x)));
    };
    let (mut active, mut entered) = (Vec::<(f64, usize)>::new(), 0);
    for slab in events.windows(2) {
        let (left, middle) = (slab[0], slab[0].midpoint(slab[1]));
        while entered < all.len() && all[entered].from < middle {
            active.push((0.0, entered));
            entered += 1;
        }
        active.retain(|&(_, i)| all[i].to >= middle);
        active.iter_mut().for_each(|(y, i)| *y = all[*i].graph.height(middle, 0.0));
        active.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut depth, mut next) = (0, BTreeMap::new());
        for pair in active.windows(2) {
            let ((below, i), (above, j)) = (pair[0], pair[1]);
            depth += all[i].step;
            if depth > 0 && above - below > tol {
                let (floor, ceiling) =
                    (all[i].graph.height(left, 0.0) + tol, all[j].graph.height(left, 0.0) - tol);
                let walled = |&(x, low, high): &(f64, f64, f64)| {
                    (x - left).abs() <= 2.0 * tol && low < ceiling && high > floor
                };
                let continues = floor < ceiling && !walls.iter().any(walled);
                next.insert((i, j), continues.then(|| open.remove(&(i, j))).flatten().unwrap_or(left));
            }
        }
        close(std::mem::replace(&mut open, next), left);
    }
    close(open, events.last().copied().unwrap_or(0.0));
    patches.retain(|patch| patch.low[0] < patch.high[0]);
    patches
}
