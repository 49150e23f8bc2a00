use std::collections::BTreeMap;

use super::colour::INK;
use super::frame::Frame;
use super::svg::{Canvas, Path};

/// In pixels: between two arrows, and the length of the longest.
const PITCH: f64 = 17.0;
/// A shorter arrow would be a blot.
const SHORTEST: f64 = 1.5;
const BARB: f64 = 0.3;

/// Vectors on a map. One in each small square is drawn.
#[derive(Default)]
pub struct Arrows {
    /// Each one's place, and its components as shares of the full length.
    pub vectors: Vec<([f64; 2], [f64; 2])>,
}

impl Arrows {
    pub(super) fn draw(&self, canvas: &mut Canvas, frame: &Frame) {
        let mut central = BTreeMap::<[i64; 2], (f64, [f64; 2], [f64; 2])>::new();
        for &(place, vector) in &self.vectors {
            let at = frame.place(place);
            let squares = [at[0] - frame.left, frame.bottom() - at[1]].map(|pixels| pixels / PITCH);
            let entry = ((squares[0].fract() - 0.5).hypot(squares[1].fract() - 0.5), at, vector);
            let best = central.entry(squares.map(|x| x as i64)).or_insert(entry);
            if entry.0 < best.0 {
                *best = entry;
            }
        }
        let mut path = Path::default();
        for (_, [x, y], [right, up]) in central.into_values() {
            let length = 0.9 * PITCH / right.hypot(up).max(1.0);
            let [dx, dy] = [right * length, -up * length];
            if dx.hypot(dy) >= SHORTEST {
                let at = |along: f64, aside: f64| [x + along * dx - aside * dy, y + along * dy + aside * dx];
                path.line([at(-0.5, 0.0), at(0.5, 0.0)]);
                path.line([at(0.5 - BARB, BARB / 2.0), at(0.5, 0.0), at(0.5 - BARB, -BARB / 2.0)]);
            }
        }
        // The light edge sets them off from the dark colours too.
        canvas.stroke(&path, "#fff", 2.0, r#" opacity="0.75""#);
        canvas.stroke(&path, INK, 0.9, "");
    }
}
