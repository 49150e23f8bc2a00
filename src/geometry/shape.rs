use super::cut::Cut;
use super::polygon;
use super::vector::{Frame, distance, shifted};
use crate::expr::{Binary, Expr, Unary};

const MAX_DIM: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Box { low: Vec<f64>, high: Vec<f64> },
    Ball { center: Vec<f64>, radius: f64 },
    Annulus { center: Vec<f64>, inner: f64, outer: f64 },
    Polygon(Vec<[f64; 2]>),
    Difference(Box<Shape>, Box<Shape>),
    Union(Box<Shape>, Box<Shape>),
    Intersection(Box<Shape>, Box<Shape>),
}

impl Shape {
    pub fn dim(&self) -> usize {
        match self {
            Self::Box { low: x, .. } | Self::Ball { center: x, .. } | Self::Annulus { center: x, .. } => {
                x.len()
            }
            Self::Polygon(_) => 2,
            Self::Difference(a, _) | Self::Union(a, _) | Self::Intersection(a, _) => a.dim(),
        }
    }

    /// Why this is no shape: an empty range, an annulus inside out, a polygon that crosses itself.
    pub fn validate(&self) -> Result<(), String> {
        let require = |holds: bool, cause: String| if holds { Ok(()) } else { Err(cause) };
        let finite = |x: &[f64]| {
            require(x.iter().all(|x| x.is_finite()), "a shape's numbers must be finite".to_string())
        };
        let dim = self.dim();
        require((1..=MAX_DIM).contains(&dim), format!("a shape has 1 to {MAX_DIM} dimensions, not {dim}"))?;
        match self {
            Self::Box { low, high } => {
                require(high.len() == dim, "the box's corners differ in dimension".to_string())?;
                finite(low).and(finite(high))?;
                let ordered = |(a, b): (&f64, &f64)| require(a < b, format!("the range {a}..{b} is empty"));
                low.iter().zip(high).try_for_each(ordered)
            }
            Self::Ball { center, radius } => {
                finite(center).and(finite(&[*radius]))?;
                require(*radius > 0.0, format!("the radius must be positive, not {radius}"))
            }
            Self::Annulus { center, inner, outer } => {
                finite(center).and(finite(&[*inner, *outer]))?;
                require(*inner > 0.0, format!("the inner radius must be positive, not {inner}"))?;
                require(
                    inner < outer,
                    format!("the inner radius {inner} must be less than the outer, {outer}"),
                )
            }
            Self::Polygon(vertices) => {
                finite(vertices.as_flattened()).and_then(|()| polygon::validate(vertices))
            }
            Self::Difference(a, b) | Self::Union(a, b) | Self::Intersection(a, b) => {
                a.validate().and_then(|()| b.validate())?;
                let other = b.dim();
                require(dim == other, format!("shapes of dimensions {dim} and {other} cannot be combined"))
            }
        }
    }

    /// 1 inside and 0 outside.
    pub fn indicator(&self) -> Expr {
        let at_most = |a: &Expr, b: &Expr| a.combine(Binary::LessEq, b);
        let both = |a: Expr, b: Expr| a.combine(Binary::And, b);
        match self {
            Self::Box { low, high } => (0..low.len())
                .flat_map(|i| [at_most(&low[i].into(), &Expr::x(i)), at_most(&Expr::x(i), &high[i].into())])
                .reduce(both)
                .unwrap_or(1.0.into()),
            Self::Ball { center, radius } => at_most(&Expr::distance_squared(center), &radius.powi(2).into()),
            Self::Annulus { center, inner, outer } => {
                let square = Expr::distance_squared(center);
                both(at_most(&inner.powi(2).into(), &square), at_most(&square, &outer.powi(2).into()))
            }
            Self::Polygon(vertices) => polygon::indicator(vertices),
            Self::Difference(a, b) => both(a.indicator(), b.indicator().apply(Unary::Not)),
            Self::Union(a, b) => a.indicator().combine(Binary::Or, b.indicator()),
            Self::Intersection(a, b) => both(a.indicator(), b.indicator()),
        }
    }

    /// Whether `x` is inside; on a surface, either answer may come.
    pub(super) fn holds(&self, x: &[f64]) -> bool {
        match self {
            Self::Box { low, high } => (0..low.len()).all(|i| low[i] <= x[i] && x[i] <= high[i]),
            Self::Ball { center, radius } => distance(center, x) <= *radius,
            Self::Annulus { center, inner, outer } => (*inner..=*outer).contains(&distance(center, x)),
            Self::Polygon(vertices) => polygon::holds(vertices, x),
            Self::Difference(a, b) => a.holds(x) && !b.holds(x),
            Self::Union(a, b) => a.holds(x) || b.holds(x),
            Self::Intersection(a, b) => a.holds(x) && b.holds(x),
        }
    }

    /// 1 where `normal` points out of the shape at `x`, −1 where it points in, and 0 off the boundary.
    pub(super) fn side(&self, x: &[f64], normal: &[f64], step: f64) -> i8 {
        i8::from(self.holds(&shifted(x, normal, -step))) - i8::from(self.holds(&shifted(x, normal, step)))
    }

    /// The surfaces of the plain shapes in it.
    pub(super) fn cuts(&self) -> Vec<Cut> {
        match self {
            Self::Box { low, high } => vec![Cut::Box { low: low.clone(), high: high.clone() }],
            Self::Ball { center, radius } => vec![Cut::sphere(center, *radius)],
            Self::Annulus { center, inner, outer } => {
                vec![Cut::sphere(center, *inner), Cut::sphere(center, *outer)]
            }
            Self::Polygon(vertices) => vec![Cut::Polygon(vertices.clone())],
            Self::Difference(a, b) | Self::Union(a, b) | Self::Intersection(a, b) => {
                [a.cuts(), b.cuts()].concat()
            }
        }
    }

    pub(super) fn frame(&self) -> Frame {
        let (low, high) = self.bounds();
        let reach = |cut: &Cut| match cut {
            Cut::Sphere { center, radius } => center.iter().map(|c| c.abs() + radius).fold(0.0, f64::max),
            _ => 0.0,
        };
        let far =
            low.iter().chain(&high).map(|x| x.abs()).chain(self.cuts().iter().map(reach)).fold(0.0, f64::max);
        let mut frame = Frame { low, high, tol: 0.0 };
        frame.tol = 1e-12 * frame.size() + 16.0 * f64::EPSILON * far;
        frame
    }

    fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        let merge = |a: &Shape, b: &Shape, lower: fn(f64, f64) -> f64, upper: fn(f64, f64) -> f64| {
            let (a, b) = (a.bounds(), b.bounds());
            (0..a.0.len()).map(|i| (lower(a.0[i], b.0[i]), upper(a.1[i], b.1[i]))).unzip()
        };
        match self {
            Self::Box { low, high } => (low.clone(), high.clone()),
            Self::Ball { center, radius } | Self::Annulus { center, outer: radius, .. } => {
                center.iter().map(|c| (c - radius, c + radius)).unzip()
            }
            Self::Polygon(vertices) => {
                let extreme =
                    |f: fn(f64, f64) -> f64, i: usize| vertices.iter().map(|v| v[i]).fold(f64::NAN, f);
                (0..2).map(|i| (extreme(f64::min, i), extreme(f64::max, i))).unzip()
            }
            Self::Difference(a, _) => a.bounds(),
            Self::Union(a, b) => merge(a, b, f64::min, f64::max),
            Self::Intersection(a, b) => merge(a, b, f64::max, f64::min),
        }
    }
}
