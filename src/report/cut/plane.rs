/// A place in a plane's own coordinates, in which the part that is shown is the unit square.
pub type Place = [f64; 2];

/// A rectangle in space.
#[derive(Clone)]
pub struct Plane {
    pub origin: Vec<f64>,
    /// At right angles.
    pub sides: [Vec<f64>; 2],
}

impl Plane {
    /// The section of a box along two axes, through a point.
    pub fn along(axes: [usize; 2], through: &[f64], (low, high): (&[f64], &[f64])) -> Self {
        let each = |value: &dyn Fn(usize) -> f64| (0..low.len()).map(value).collect();
        Self {
            origin: each(&|i| if axes.contains(&i) { low[i] } else { through[i] }),
            sides: axes.map(|axis| each(&|i| if i == axis { high[i] - low[i] } else { 0.0 })),
        }
    }

    pub fn point(&self, [s, t]: Place) -> Vec<f64> {
        (0..self.origin.len()).map(|i| self.origin[i] + s * self.sides[0][i] + t * self.sides[1][i]).collect()
    }

    /// The lowest and the highest place in the shadow of a box, unless the plane passes the box by.
    pub fn shadow(&self, low: &[f64], high: &[f64]) -> Option<[Place; 2]> {
        let reach = |direction: &[f64]| {
            let ends = (0..self.origin.len())
                .map(|i| [low[i], high[i]].map(|x| (x - self.origin[i]) * direction[i]));
            ends.fold([0.0; 2], |sum, [a, b]| [sum[0] + a.min(b), sum[1] + a.max(b)])
        };
        let [s, t] = self
            .sides
            .each_ref()
            .map(|side| reach(side).map(|x| x / side.iter().map(|x| x * x).sum::<f64>()));
        let is_passed = match &self.sides {
            [a, b] if a.len() == 3 => {
                let [below, above] = reach(&cross(a, b));
                below.max(-above) > TOUCH * (above - below)
            }
            _ => false,
        };
        (!is_passed).then_some([[s[0], t[0]], [s[1], t[1]]])
    }

    /// The plane through `centre` across `normal`, as a square that reaches `radius` to each side.
    pub fn across(normal: [f64; 3], centre: [f64; 3], radius: f64) -> Self {
        let least = (0..3).min_by(|&i, &j| normal[i].abs().total_cmp(&normal[j].abs())).unwrap_or(0);
        let first = cross(&normal, &[0, 1, 2].map(|i| f64::from(i == least)));
        let sides = [first, cross(&normal, &first)].map(|side| {
            let length = side.iter().map(|x| x * x).sum::<f64>().sqrt();
            side.map(|x| 2.0 * radius * x / length).to_vec()
        });
        Self { origin: (0..3).map(|i| centre[i] - (sides[0][i] + sides[1][i]) / 2.0).collect(), sides }
    }
}

/// A box that is this share of its depth away from a plane is so only by round-off.
const TOUCH: f64 = 1e-7;

fn cross(a: &[f64], b: &[f64]) -> [f64; 3] {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}
