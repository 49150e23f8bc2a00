//! Tells which kind of surface a quadric is.

use super::ellipse::Ellipse;
use super::surface::{Point, Surface};

/// The zeros of a quadric whose origin is its centre, if it has one.
pub enum Zeros {
    /// One plane, two parallel ones, or none at all. A line in space, which divides nothing, is none.
    Planes(Vec<Surface>),
    /// It may have no radius.
    Sphere(f64),
    Ellipse(Ellipse),
    Other,
}

impl Zeros {
    pub fn of(surface: &Surface, dim: usize) -> Self {
        let is_sloped = surface.slope != [0.0; 3];
        let curved: Vec<(f64, Point)> =
            surface.principal().into_iter().filter(|axis| axis.0 != 0.0).collect();
        let Some(&(first, direction)) = curved.first() else {
            return Self::Planes(Vec::from_iter(is_sloped.then_some(*surface)));
        };
        let radius = (0.0 - surface.constant / first).sqrt();
        match curved.len() {
            _ if is_sloped || curved.iter().any(|(value, _)| value * first < 0.0) => Self::Other,
            _ if radius.is_nan() => Self::Planes(Vec::new()),
            1 => {
                let through = |side: f64| [0, 1, 2].map(|i| surface.origin[i] + side * direction[i]);
                Self::Planes([-radius, radius].map(|side| Surface::plane(through(side), direction)).into())
            }
            rank if rank == dim && (radius == 0.0 || curved.iter().all(|(value, _)| *value == first)) => {
                Self::Sphere(radius)
            }
            _ if radius == 0.0 => Self::Planes(Vec::new()),
            _ if dim == 2 => Self::Ellipse(Ellipse::of(surface)),
            _ => Self::Other,
        }
    }
}
