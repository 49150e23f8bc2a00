//! Fills three-dimensional combinations of boxes and balls with cones from a ball's centre to the
//! faces of a block around it.

use super::cell::Cell;
use crate::expr::Interval;
use crate::geometry::blocks::divide_all;
use crate::geometry::cut::Cut;
use crate::geometry::map::Map;
use crate::geometry::patch::Patch;
use crate::geometry::shapes::Solid;
use crate::geometry::vector::{Frame, Real, distance, dot, shifted};
use crate::geometry::{Points, Shape};

type Sphere = (Vec<f64>, f64);

/// Where the rays of a cone start or end.
#[derive(Clone, Debug)]
enum Cap {
    Apex,
    /// It encloses the apex.
    Sphere(Sphere),
    Face,
}

/// The rays from `apex` through a face across `axis`, between two caps. The parameters are the
/// coordinates on the face, but for that of `axis`, which runs from 0 to 1 along the ray.
#[derive(Clone, Debug)]
pub struct Cone {
    apex: Vec<f64>,
    axis: usize,
    /// The signed distance from the apex to the face.
    height: f64,
    caps: [Cap; 2],
}

impl Cone {
    /// The ray to the face, and the multiples of it at which the caps lie.
    fn ray<T: Real>(&self, u: &[T]) -> ([T; 3], [T; 2]) {
        let ray =
            [0, 1, 2].map(|i| if i == self.axis { self.height.into() } else { u[i] - self.apex[i].into() });
        let reach = self.caps.each_ref().map(|cap| match cap {
            Cap::Apex => 0.0.into(),
            Cap::Face => 1.0.into(),
            Cap::Sphere((center, radius)) => {
                let offset = [0, 1, 2].map(|i| center[i] - self.apex[i]);
                let square = ray[0].squared() + ray[1].squared() + ray[2].squared();
                let along = (0..3).fold(T::from(0.0), |sum, i| sum + ray[i] * offset[i].into()) / square;
                along + (along.squared() + T::from(radius * radius - dot(&offset, &offset)) / square).root()
            }
        });
        (ray, reach)
    }

    pub fn place<T: Real>(&self, u: &[T], x: &mut Vec<T>) -> T {
        let (ray, [from, to]) = self.ray(u);
        let t = from + u[self.axis] * (to - from);
        x.extend((0..3).map(|i| t * ray[i] + self.apex[i].into()));
        t.squared() * (to - from) * self.height.abs().into()
    }

    pub fn invert(&self, x: &[f64], tol: f64) -> Option<Vec<f64>> {
        let t = (x[self.axis] - self.apex[self.axis]) / self.height;
        let mut u = shifted(&self.apex, &shifted(x, &self.apex, -1.0), t.recip());
        let [from, to] = self.ray(&u).1;
        u[self.axis] = (t - from) / (to - from);
        (t * self.height.abs() > tol && to > from).then_some(u)
    }
}

/// Patches that fill the shape and conform to `cuts`, if its balls are nested or apart, and cross
/// flat faces only through their centres.
pub fn fill(shape: &Shape, cuts: &[Cut], frame: &Frame, limit: usize) -> Option<Vec<Patch>> {
    let (spheres, flat): (Vec<Cut>, Vec<Cut>) =
        [&shape.cuts(), cuts].concat().into_iter().partition(|cut| matches!(cut, Cut::Sphere { .. }));
    let mut patches = Vec::new();
    for (block, clean) in divide_all(Patch::block(&frame.low, &frame.high), &flat, frame.tol, limit) {
        patches.extend(around(clean.then_some(block)?, &spheres, frame.tol)?);
    }
    // Off the middle, where a ball may touch a face.
    let inside = |patch: &Patch| shape.holds(&patch.site(&[0, 1, 2].map(|i| patch.along(i, 0.43))).x);
    patches.retain(inside);
    Some(patches).filter(|patches| patches.len() <= limit)
}

/// The exact volume of a shape that [`fill`] can fill.
pub fn volume(shape: &Shape, frame: &Frame) -> Option<f64> {
    let mut points = Points::empty(3);
    for patch in (frame.dim() == 3).then(|| fill(shape, &[], frame, 256))?? {
        let radial = if let Map::Cone(cone) = &*patch.map { Some(cone.axis) } else { None };
        Cell::new(patch, |_, axis| if radial.is_some_and(|r| r != axis) { 40 } else { 6 })
            .add_nodes(&mut points);
    }
    Some(super::sum(points.weight))
}

fn around(block: Patch, cuts: &[Cut], tol: f64) -> Option<Vec<Patch>> {
    let crossing = |cut: &Cut| match cut {
        Cut::Sphere { center, radius } if cut.crosses(&block, tol) => Some((center.clone(), *radius)),
        _ => None,
    };
    let mut spheres: Vec<Sphere> = cuts.iter().filter_map(crossing).collect();
    spheres.sort_by(|a, b| a.1.total_cmp(&b.1));
    spheres.dedup_by(|a, b| distance(&a.0, &b.0) + (a.1 - b.1).abs() <= tol);
    if spheres.is_empty() {
        return Some(vec![block]);
    } else if spheres.windows(2).all(|pair| distance(&pair[0].0, &pair[1].0) + pair[0].1 <= pair[1].1 + tol) {
        return nested(&block, &spheres, tol);
    }
    let (axis, at) = (0..3).find_map(|axis| Some((axis, gap(&block, &spheres, axis, tol)?)))?;
    let halves = block.divided(axis, &[block.low[axis], at, block.high[axis]]);
    Some(halves.into_iter().map(|half| around(half, cuts, tol)).collect::<Option<Vec<_>>>()?.concat())
}

/// A coordinate in the block that has spheres on both sides and passes through none.
fn gap(block: &Patch, spheres: &[Sphere], axis: usize, tol: f64) -> Option<f64> {
    let mut spans: Vec<Interval> =
        spheres.iter().map(|(c, r)| Interval::new(c[axis] - r, c[axis] + r)).collect();
    spans.sort_by(|a, b| a.low.total_cmp(&b.low));
    let mut reached = spans[0].high;
    spans[1..].iter().find_map(|span| {
        let at = (span.low >= reached - tol).then_some(reached.midpoint(span.low));
        reached = reached.max(span.high);
        at.filter(|&at| block.low[axis] + tol < at && at < block.high[axis] - tol)
    })
}

fn nested(block: &Patch, spheres: &[Sphere], tol: f64) -> Option<Vec<Patch>> {
    let (apex, (center, radius)) = (&spheres[0].0, spheres.last()?);
    // A cube around the largest ball keeps the cones wide, which their Jacobians need to be smooth.
    let fitted = |i: usize| {
        let fit = |end: f64, side: f64| {
            if (end - center[i]).abs() > 3.0 * radius { center[i] + 1.5 * side } else { end }
        };
        (fit(block.low[i], -radius), fit(block.high[i], *radius))
    };
    if (0..3).any(|i| apex[i] < block.low[i] - tol || apex[i] > block.high[i] + tol) {
        return None;
    }
    let (low, high) = (0..3).map(fitted).unzip();
    let pieces = divide_all(block.clone(), &[Cut::Box { low, high }], tol, usize::MAX);
    let mut patches: Vec<Patch> = pieces.into_iter().map(|(piece, _)| piece).collect();
    let core = patches.pop()?;
    let caps: Vec<Cap> =
        [Cap::Apex].into_iter().chain(spheres.iter().cloned().map(Cap::Sphere)).chain([Cap::Face]).collect();
    for (axis, face) in (0..3).flat_map(|axis| [(axis, core.low[axis]), (axis, core.high[axis])]) {
        let height = face - apex[axis];
        if height.abs() <= tol {
            continue;
        } else if (face - center[axis]) * height.signum() < radius - tol {
            return None;
        }
        let window = core.narrowed(axis, 0.0, 1.0);
        for pair in caps.windows(2) {
            let cone = Cone { apex: apex.clone(), axis, height, caps: [pair[0].clone(), pair[1].clone()] };
            patches.push(Patch::new(Map::Cone(cone), window.low.clone(), window.high.clone()));
        }
    }
    Some(patches)
}
