//! Selectors, and the boundary of a shape in any dimension but two.

use crate::geometry::shapes::Solid;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::blocks::divide_all;
use super::cover::visit;
use super::cut::Cut;
use super::features::Features;
use super::map::Map;
use super::patch::{Patch, Site};
use super::tolerant::tolerant;
use super::vector::{Frame, distance, evaluate};
use super::{Selector, Shape};
use crate::expr::{Binary, Expr, Op, Tape};

/// The most pieces of one face, beyond which it is masked instead.
const PIECES: usize = 2048;
/// The points that look for the parts on a piece that cannot be divided exactly.
const TRIALS: usize = 1 << 13;

#[derive(Debug)]
enum Test {
    Shape(Shape),
    Condition(Tape),
}

/// The selectors, and where they can change.
#[derive(Debug)]
pub struct Selection {
    tests: Vec<Test>,
    step: f64,
    pub cuts: Vec<Cut>,
    /// Functions at whose zeros a selector changes too.
    pub switches: Vec<Tape>,
}

impl Selection {
    pub fn new(selectors: &[Selector], frame: &Frame) -> Self {
        let mut selection =
            Self { tests: Vec::new(), step: frame.step(), cuts: Vec::new(), switches: Vec::new() };
        for selector in selectors {
            match selector {
                Selector::Shape(shape) => {
                    selection.cuts.extend(shape.cuts());
                    selection.tests.push(Test::Shape(shape.clone()));
                }
                Selector::Condition(condition) => {
                    selection.add_borders(condition, frame);
                    selection.tests.push(Test::Condition(Tape::new([&tolerant(condition, frame)])));
                }
            }
        }
        selection
    }

    fn add_borders(&mut self, condition: &Expr, frame: &Frame) {
        // An equation changes where its sides cross. Written as two inequalities it would be a flat box.
        let crossing = condition.rewrite(|op| match op {
            Op::Binary(Binary::Equal, a, b) => Some(a.combine(Binary::Less, b).select(2.0, 3.0)),
            _ => None,
        });
        for feature in Features::new(&[crossing], frame).list.into_iter().filter(|feature| feature.is_sharp())
        {
            match feature.cuts {
                Some(cuts) if frame.dim() != 2 || cuts.iter().all(Cut::is_traceable) => {
                    self.cuts.extend(cuts)
                }
                _ => self.switches.push(Tape::new([&feature.argument])),
            }
        }
    }

    /// The selectors that hold at a boundary point.
    pub fn at(&self, site: &Site) -> Vec<usize> {
        (0..self.tests.len()).filter(|&i| self.holds(i, &site.x, &site.normal)).collect()
    }

    fn holds(&self, selector: usize, x: &[f64], normal: &[f64]) -> bool {
        match &self.tests[selector] {
            Test::Shape(shape) => shape.side(x, normal, self.step) != 0,
            Test::Condition(tape) => evaluate(tape, x, normal)[0].abs() > 0.0,
        }
    }

    /// Whether no switch changes sign on the patch.
    pub fn is_steady(&self, patch: &Patch) -> bool {
        let (x, normal) = patch.enclosure();
        self.switches.iter().map(|tape| evaluate(tape, &x, &normal)[0]).all(|g| g.low >= 0.0 || g.high <= 0.0)
    }
}

/// The boundary in pieces, each with the selectors that hold on it.
pub fn pieces(shape: &Shape, selection: Arc<Selection>, frame: &Frame) -> Vec<(Patch, Vec<usize>)> {
    let own = shape.cuts();
    let cuts = [own.clone(), selection.cuts.clone()].concat();
    let (shape, step) = (Arc::new(shape.clone()), frame.step());
    let mut pieces = Vec::new();
    for (i, cut) in own.iter().enumerate() {
        let earlier: Arc<[Cut]> = own[..i].into();
        let (shape, chooser) = (shape.clone(), selection.clone());
        // The side on which the shape lies and the selectors, at a point of this cut that bounds it.
        let classify = move |x: &[f64], normal: &[f64]| {
            let side = shape.side(x, normal, step);
            let outward =
                || Site { x: x.to_vec(), normal: normal.iter().map(|n| n * f64::from(side)).collect() };
            (side != 0 && !earlier.iter().any(|cut| carries(cut, x, step)))
                .then(|| (side, chooser.at(&outward())))
        };
        for (piece, clean) in
            faces(cut).into_iter().flat_map(|face| divide_all(face, &cuts, frame.tol, PIECES))
        {
            let exact = clean && selection.is_steady(&piece);
            let mut kinds = BTreeSet::new();
            visit(&piece, if exact { 1 } else { TRIALS }, 0, |site, _| {
                kinds.extend(classify(&site.x, &site.normal))
            });
            for (side, chosen) in kinds {
                let mut patch = turned(&piece, f64::from(side));
                if !exact {
                    let (classify, kind) = (classify.clone(), Some((1, chosen.clone())));
                    patch =
                        patch.masked(f64::INFINITY, move |x, normal| f64::from(classify(x, normal) == kind));
                }
                pieces.push((patch, chosen));
            }
        }
    }
    pieces
}

/// Whether `x` is on the surface of a box or on a sphere.
pub fn carries(cut: &Cut, x: &[f64], tol: f64) -> bool {
    match cut {
        Cut::Box { low, high } => {
            let depth =
                (0..x.len()).map(|i| (x[i] - low[i]).min(high[i] - x[i])).fold(f64::INFINITY, f64::min);
            depth.abs() <= tol
        }
        Cut::Sphere { center, radius } => (distance(center, x) - radius).abs() <= tol,
        _ => false,
    }
}

fn faces(cut: &Cut) -> Vec<Patch> {
    match cut {
        Cut::Box { low, high } => {
            let face = |axis, sign, at| {
                Patch::new(Map::Block { face: Some((axis, sign)) }, low.clone(), high.clone())
                    .narrowed(axis, at, at)
            };
            (0..low.len()).flat_map(|i| [face(i, -1.0, low[i]), face(i, 1.0, high[i])]).collect()
        }
        Cut::Sphere { center, radius } => vec![Patch::shell(center, *radius, *radius, Some(1.0))],
        _ => Vec::new(),
    }
}

/// With its normal multiplied by `sign`.
fn turned(patch: &Patch, sign: f64) -> Patch {
    let mut map = (*patch.map).clone();
    if let Map::Block { face: Some((_, side)) } | Map::Shell { side: Some(side), .. } = &mut map {
        *side *= sign;
    }
    Patch { map: Arc::new(map), ..patch.clone() }
}
