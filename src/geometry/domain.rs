use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rand_chacha::ChaCha8Rng;

use super::cover::Cover;
use super::curve::Curve;
use super::map::Map;
use super::patch::{Patch, Site};
use super::surface::Selection;
use super::vector::Frame;
use super::{Corner, Points, Region, Selector, Sequence, Shape};
use super::{blocks, corners, outline, quadrature, strips, surface, tolerant};
use crate::expr::Expr;
use crate::geometry::shapes::Solid;

/// The most blocks that fill a domain, beyond which it is masked instead.
const BLOCKS: usize = 4096;

/// A shape whose boundary is divided into parts. Each part is a greatest set of boundary points on
/// which the same selectors hold, and has a positive measure.
#[derive(Clone, Debug)]
pub struct Domain(Arc<Layout>);

#[derive(Debug)]
struct Layout {
    shape: Shape,
    frame: Frame,
    selection: Arc<Selection>,
    /// Empty unless the dimension is 2.
    outline: Vec<Curve>,
    interior: Cover,
    parts: Vec<(Vec<usize>, Cover)>,
    corners: OnceLock<Vec<Corner>>,
}

impl Domain {
    /// Fails, with the cause, where the shape is empty.
    pub fn new(shape: Shape, selectors: &[Selector]) -> Result<Self, String> {
        check(&shape, selectors)?;
        let mut frame = shape.frame();
        let empty = || Err("the domain is empty".to_string());
        if frame.low.iter().zip(&frame.high).any(|(low, high)| low >= high) {
            return empty();
        } else if frame.tol > 1e-4 * frame.size() {
            return Err("the domain is too small for its distance from the origin".to_string());
        } else if !(1e-250..1e250).contains(&frame.size().powi(frame.dim().max(2) as i32)) {
            return Err(
                "the domain's measure is beyond the range of floating point; change its units".to_string()
            );
        }
        let selection = Arc::new(Selection::new(selectors, &frame));
        let (outline, pieces) = if frame.dim() == 2 {
            let outline = outline::outline(&shape, &frame);
            let pieces = outline::pieces(&outline, &selection, &frame);
            (outline, pieces)
        } else {
            (Vec::new(), surface::pieces(&shape, selection.clone(), &frame))
        };
        let mut interior = Cover::new(blocks::fill(&shape, &[], &frame, BLOCKS).unwrap_or_else(|| {
            if frame.dim() == 2 { strips::strips(&outline, &[], frame.tol) } else { blocks::masked(&shape) }
        }));
        if !interior.is_exact() {
            interior.measure = quadrature::volume(&shape, &frame).unwrap_or(interior.measure);
        }
        let mut grouped = BTreeMap::<Vec<usize>, Vec<Patch>>::new();
        pieces.into_iter().for_each(|(patch, chosen)| grouped.entry(chosen).or_default().push(patch));
        let mut parts: Vec<_> =
            grouped.into_iter().map(|(chosen, patches)| (chosen, Cover::new(patches))).collect();
        parts.retain(|(_, cover)| !cover.patches.is_empty());
        if interior.patches.is_empty() || parts.is_empty() {
            return empty();
        }
        tighten(&mut frame, parts.iter().flat_map(|(_, cover)| &cover.patches));
        Ok(Self(Arc::new(Layout {
            shape,
            frame,
            selection,
            outline,
            interior,
            parts,
            corners: OnceLock::new(),
        })))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn dim(&self) -> usize {
        self.0.frame.dim()
    }

    /// The low and the high corner of a tight box around the domain.
    pub fn bounds(&self) -> (&[f64], &[f64]) {
        (&self.0.frame.low, &self.0.frame.high)
    }

    pub fn parts(&self) -> usize {
        self.0.parts.len()
    }

    /// The interior, then each part.
    pub fn regions(&self) -> impl Iterator<Item = Region> + use<> {
        std::iter::once(Region::Interior).chain((0..self.parts()).map(Region::Part))
    }

    /// The selectors that hold on a part.
    pub fn selected_by(&self, part: usize) -> &[usize] {
        &self.0.parts[part].0
    }

    /// The part that holds a point of the boundary. `None` where the selectors that hold there do so on
    /// no area, as may be on a border.
    pub fn part_at(&self, x: &[f64], outward_normal: &[f64]) -> Option<usize> {
        let dim = self.dim();
        let chosen = self.0.selection.at(&Site { x: x[..dim].into(), normal: outward_normal[..dim].into() });
        self.0.parts.binary_search_by(|(selectors, _)| selectors.cmp(&chosen)).ok()
    }

    /// Whether `x` is inside; on the boundary, either answer may come.
    pub fn holds(&self, x: &[f64]) -> bool {
        self.0.shape.holds(&x[..self.dim()])
    }

    /// The distance within which two points are the same.
    pub fn resolution(&self) -> f64 {
        self.0.frame.tol
    }

    /// In one dimension a boundary point has measure 1. Above two dimensions, the measure of a region
    /// that curved surfaces cut is an estimate, good to about three digits.
    pub fn measure(&self, region: Region) -> f64 {
        self.cover(region).measure
    }

    /// `n` uniform points; in one dimension a part gives each of its points once.
    pub fn sample(&self, region: Region, n: usize, sequence: Sequence, rng: &mut ChaCha8Rng) -> Points {
        self.cover(region).sample(self.dim(), n, sequence, rng)
    }

    /// Empty unless the dimension is 2.
    pub fn corners(&self) -> Vec<Corner> {
        self.0.corners.get_or_init(|| corners::corners(&self.curves(), self.frame())).clone()
    }

    /// `expr` with its comparisons made proof against the round-off in boundary points.
    pub fn tolerant(&self, expr: &Expr) -> Expr {
        tolerant::tolerant(expr, self.frame())
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.0.frame
    }

    pub(super) fn selection(&self) -> &Selection {
        &self.0.selection
    }

    pub(super) fn outline(&self) -> &[Curve] {
        &self.0.outline
    }

    pub(super) fn cover(&self, region: Region) -> &Cover {
        match region {
            Region::Interior => &self.0.interior,
            Region::Part(part) => &self.0.parts[part].1,
        }
    }

    /// Each patch of the boundary, with its part.
    pub(super) fn boundary(&self) -> impl Iterator<Item = (&Patch, usize)> {
        let parts = self.0.parts.iter().enumerate();
        parts.flat_map(|(part, (_, cover))| cover.patches.iter().map(move |patch| (patch, part)))
    }

    pub(super) fn curves(&self) -> Vec<(Curve, usize)> {
        let curve =
            |(patch, part): (&Patch, _)| if let Map::Curve(c) = *patch.map { Some((c, part)) } else { None };
        self.boundary().filter_map(curve).collect()
    }
}

fn check(shape: &Shape, selectors: &[Selector]) -> Result<(), String> {
    shape.validate()?;
    for selector in selectors {
        if let Selector::Shape(other) = selector {
            other.validate()?;
            let (dim, own) = (other.dim(), shape.dim());
            if dim != own {
                return Err(format!(
                    "a shape of dimension {dim} cannot select from a domain of dimension {own}"
                ));
            }
        }
    }
    Ok(())
}

/// Shrinks the frame to the boundary, where that is by more than round-off.
fn tighten<'a>(frame: &mut Frame, boundary: impl Iterator<Item = &'a Patch>) {
    let boxes: Vec<_> = boundary.map(|patch| patch.enclosure().0).collect();
    for i in 0..frame.dim() {
        let low = boxes.iter().map(|x| x[i].low).fold(f64::INFINITY, f64::min);
        let high = boxes.iter().map(|x| x[i].high).fold(f64::NEG_INFINITY, f64::max);
        if low > frame.low[i] + frame.tol {
            frame.low[i] = low;
        }
        if high < frame.high[i] - frame.tol {
            frame.high[i] = high;
        }
    }
}
