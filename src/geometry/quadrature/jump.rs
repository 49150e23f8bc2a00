//! Looks for a place where an expression jumps.

use super::fitted::Quadrature;
use crate::expr::{Expr, Tape, Unary};
use crate::geometry::domain::{Domain, Region};
use crate::geometry::features::{Features, Kind};
use crate::geometry::patches::visit;
use crate::geometry::shapes::Solid;
use crate::geometry::space::{Points, bisect, distance, shifted};

impl Domain {
    /// A point of the interior across which `expr`, a function of x, jumps.
    pub fn find_jump(&self, expr: &Expr) -> Option<Vec<f64>> {
        let data = std::slice::from_ref(expr);
        let state = |kind, argument: Expr| match kind {
            Kind::Jump => Some(argument.apply(Unary::Sign)),
            Kind::Stairs => Some(argument.apply(Unary::Floor)),
            _ => None,
        };
        let features = Features::new(data, self.frame()).list;
        let switches: Vec<Expr> = features.into_iter().filter_map(|f| state(f.kind, f.argument)).collect();
        if switches.is_empty() {
            return None;
        }
        // The tiles put points on both sides of even the smallest feature.
        let tiles = Quadrature::new(self, Region::Interior, data, &[]).tiles;
        let mut points = Points::empty(self.dim());
        for tile in &tiles {
            visit(&tile.patch, (2048 / tiles.len()).max(4), 0, |site, weight| {
                site.add_to(&mut points, weight);
            });
        }
        let tape = Tape::new([expr]);
        switches.iter().find_map(|switch| {
            let switch = Tape::new([switch]);
            let states: Vec<f64> = (0..points.len()).map(|i| switch.at(points.at(i))[0]).collect();
            let (same, other): (Vec<usize>, Vec<usize>) =
                (0..points.len()).partition(|&i| states[i] == states[0]);
            let pick = |side: &[usize], k: usize| side.get(k % side.len().max(1)).map(|&i| points.at(i));
            (0..256).find_map(|k| {
                self.jump_between(&tape, &switch, pick(&same, 7919 * k)?, pick(&other, 104_729 * k)?)
            })
        })
    }

    fn jump_between(&self, tape: &Tape, switch: &Tape, a: &[f64], b: &[f64]) -> Option<Vec<f64>> {
        let direction = shifted(b, a, -1.0);
        let at = |t: f64| shifted(a, &direction, t);
        let state = switch.at(a);
        let t = bisect(0.0, 1.0, |t| switch.at(&at(t)) == state).0;
        // Across a jump the difference stays as the step shrinks; across a steep slope it does not.
        let step = self.frame().step() / distance(a, b);
        let [near, far] = [step, 100.0 * step].map(|h| [t - h, t + h].map(|t| tape.at(&at(t))[0]));
        let change = (near[1] - near[0]).abs();
        let jumps =
            change > 0.7 * (far[1] - far[0]).abs() && change > 1e-9 * near[0].abs().max(near[1].abs());
        let interior = || [t - step, t + step].iter().all(|&t| self.shape().holds(&at(t)));
        (jumps && interior() && self.on_boundary(&at(t)).is_none()).then(|| at(t))
    }
}
