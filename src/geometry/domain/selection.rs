//! Which selectors hold at a point of the boundary, and where that can change.

use std::sync::Arc;

use crate::expr::{Binary, Expr, Interval, Op, Tape};
use crate::geometry::features::{Features, tolerant};
use crate::geometry::patches::{Patch, Site};
use crate::geometry::shapes::{Shape, Solid};
use crate::geometry::space::{Cut, Frame, evaluate};

/// Chooses a part of the boundary.
#[derive(Clone, Debug)]
pub enum Selector {
    /// The boundary that belongs to this shape.
    Shape(Shape),
    /// Where this condition on x and the normal holds, up to round-off.
    Condition(Expr),
}

#[derive(Debug)]
enum Test {
    Shape(Shape),
    Condition(Arc<Tape>),
    Never,
}

/// The selectors, and where they can change.
#[derive(Debug)]
pub struct Selection {
    tests: Vec<Test>,
    pub selectors: Vec<Selector>,
    step: f64,
    pub cuts: Vec<Cut>,
    /// Functions at whose zeros a selector changes too.
    pub switches: Vec<Tape>,
}

impl Selection {
    pub fn new(selectors: &[Selector], frame: &Frame) -> Self {
        let mut selection = Self {
            tests: Vec::new(),
            selectors: selectors.to_vec(),
            step: frame.step(),
            cuts: Vec::new(),
            switches: Vec::new(),
        };
        for selector in selectors {
            match selector {
                Selector::Shape(shape) => {
                    selection.cuts.extend(shape.cuts());
                    selection.tests.push(Test::Shape(shape.clone()));
                }
                Selector::Condition(condition) => {
                    selection.add_borders(condition, frame);
                    selection.tests.push(Test::Condition(Tape::new([&tolerant(condition, frame)]).into()));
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

    /// Quicker tests that give the same within a box. They know of no borders.
    pub fn near(&self, x: &[Interval]) -> Self {
        let test = |test: &Test| match test {
            Test::Shape(shape) => shape.near(x).map_or(Test::Never, Test::Shape),
            Test::Condition(tape) => Test::Condition(tape.clone()),
            Test::Never => Test::Never,
        };
        let tests = self.tests.iter().map(test).collect();
        Self { tests, selectors: Vec::new(), step: self.step, cuts: Vec::new(), switches: Vec::new() }
    }

    /// The selectors that hold at a boundary point.
    pub fn at(&self, site: &Site) -> Vec<usize> {
        (0..self.tests.len()).filter(|&i| self.holds(i, &site.x, &site.normal)).collect()
    }

    fn holds(&self, selector: usize, x: &[f64], normal: &[f64]) -> bool {
        match &self.tests[selector] {
            Test::Shape(shape) => shape.side(x, normal, self.step) != 0,
            Test::Condition(tape) => evaluate(tape, x, normal)[0].abs() > 0.0,
            Test::Never => false,
        }
    }

    /// Whether no switch changes sign on the patch.
    pub fn is_steady(&self, patch: &Patch) -> bool {
        let (x, normal) = patch.enclosure();
        self.switches.iter().map(|tape| evaluate(tape, &x, &normal)[0]).all(|g| g.low >= 0.0 || g.high <= 0.0)
    }
}
