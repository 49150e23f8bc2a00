//! The line or plane on which a solution is shown, and the points at which it is sampled there.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::outline;
use super::plot::{BLUE, Chart, Drawing, Map, Raster, Series, Stroke};
use crate::geometry::{Domain, Region, Sequence};
use crate::query::{Field, axis_name};

/// These set what a report costs: the networks are evaluated once for each cell.
const CURVE_POINTS: usize = 401;
const MAP_CELLS: f64 = 56.0 * 56.0;
const OUTLINE_CELLS: f64 = 100.0 * 100.0;

pub struct View {
    pub dim: usize,
    /// One sample point after another.
    pub x: Vec<f64>,
    /// The plane, and the number of sample points in each of its rows. One dimension has none.
    pub plane: Option<(Map, usize)>,
    /// The other coordinates of a slice, in words.
    pub slice: Option<String>,
}

impl View {
    pub fn new(domain: &Domain, field: Option<&Field>) -> Self {
        let (dim, (low, high)) = (domain.dim(), domain.bounds());
        if dim == 1 {
            let at = |i: usize| low[0] + (high[0] - low[0]) * i as f64 / (CURVE_POINTS - 1) as f64;
            return Self { dim, x: (0..CURVE_POINTS).map(at).collect(), plane: None, slice: None };
        }
        let plane = Plane::choose(domain, field);
        let slice = (dim > 2).then(|| plane.describe());
        let mut map = Map {
            low: [low[0], low[1]],
            high: [high[0], high[1]],
            names: [0, 1].map(|axis| axis_name(axis, dim)),
            outline: Vec::new(),
            subtitle: slice.as_ref().map(|slice| format!("slice at {slice}")),
        };
        let root = map.aspect().sqrt();
        let cells = |count: f64| [root, 1.0 / root].map(|share| (count.sqrt() * share).round() as usize);
        let curves = outline::trace(cells(OUTLINE_CELLS), |unit| domain.contains(&plane.point(unit)));
        map.outline = curves
            .into_iter()
            .map(|curve| curve.into_iter().map(|unit| plane.place(unit)).collect())
            .collect();
        Self { dim, x: plane.centres(cells(MAP_CELLS)), plane: Some((map, cells(MAP_CELLS)[0])), slice }
    }

    /// Draws a value for each sample point. A `signed` field has its colours centred on zero.
    pub fn draw(
        &self,
        id: &str,
        title: &str,
        symbol: &str,
        values: Vec<f64>,
        signed: bool,
    ) -> Option<Drawing> {
        if let Some((map, columns)) = &self.plane {
            return map.field(id, title, &Raster { columns: *columns, values }, signed);
        }
        let curve = self.x.iter().zip(values).map(|(&x, value)| [x, value]).collect();
        let series = vec![Series::curve("", BLUE, Stroke::Solid, curve)];
        Chart { title: title.into(), x_name: "x".into(), y_name: symbol.into(), series, ..Chart::default() }
            .draw_small()
    }
}

/// The plane of the first two axes through a point.
struct Plane<'a> {
    domain: &'a Domain,
    through: Vec<f64>,
}

impl<'a> Plane<'a> {
    /// Through the centre, unless the domain or the solution all but vanishes there.
    fn choose(domain: &'a Domain, field: Option<&Field>) -> Self {
        let (low, high) = domain.bounds();
        let central =
            Self { domain, through: low.iter().zip(high).map(|(low, high)| (low + high) / 2.0).collect() };
        if domain.dim() == 2 {
            return central;
        }
        let content = |plane: &Self| -> f64 {
            let x = plane.centres([7, 7]);
            match field {
                Some(field) => {
                    field.sample(&x).values.fields[0].iter().filter(|u| u.is_finite()).map(|u| u.abs()).sum()
                }
                None => x.chunks(domain.dim()).filter(|point| domain.contains(point)).count() as f64,
            }
        };
        let points = domain.sample(Region::Interior, 8, Sequence::Sobol, &mut ChaCha8Rng::seed_from_u64(0));
        let others = (0..points.len()).map(|i| Self { domain, through: points.at(i).into() });
        match others.map(|plane| (content(&plane), plane)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((most, plane)) if content(&central) < 0.1 * most => plane,
            _ => central,
        }
    }

    /// The first two coordinates of a place in the unit square.
    fn place(&self, unit: [f64; 2]) -> [f64; 2] {
        let (low, high) = self.domain.bounds();
        [0, 1].map(|axis| low[axis] + (high[axis] - low[axis]) * unit[axis])
    }

    fn point(&self, unit: [f64; 2]) -> Vec<f64> {
        [&self.place(unit), &self.through[2..]].concat()
    }

    fn centres(&self, [columns, rows]: [usize; 2]) -> Vec<f64> {
        let share = |i: usize, of: usize| (i as f64 + 0.5) / of as f64;
        (0..columns * rows)
            .flat_map(|i| self.point([share(i % columns, columns), share(i / columns, rows)]))
            .collect()
    }

    fn describe(&self) -> String {
        let (dim, (low, high)) = (self.domain.dim(), self.domain.bounds());
        let value = |axis: usize| {
            let (x, extent) = (self.through[axis], high[axis] - low[axis]);
            let digits = (x.abs().log10().floor() - extent.log10().floor() + 3.0).min(16.0);
            let rounded =
                if digits < 0.0 { 0.0 } else { format!("{x:.*e}", digits as usize).parse().unwrap_or(x) };
            format!("{rounded:?}").trim_end_matches(".0").replace('-', "−")
        };
        if dim > 4 && (3..dim).all(|axis| value(axis) == value(2)) {
            return format!("x3 = … = x{dim} = {}", value(2));
        }
        (2..dim)
            .map(|axis| format!("{} = {}", axis_name(axis, dim), value(axis)))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
