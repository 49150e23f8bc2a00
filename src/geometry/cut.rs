use std::f64::consts::TAU;

use super::curve::Curve;
use super::facet::{Facet, Surface};
use super::map::Map;
use super::patch::Patch;
use super::placement::Placement;
use super::shapes::polygon;
use super::vector::{Frame, Real, distance, distances, dot, padded};
use crate::expr::Interval;

/// A surface to which patches can conform.
#[derive(Clone, Debug, PartialEq)]
pub enum Cut {
    /// Its ends may be infinite, so this is also an axis-parallel plane or slab.
    Box {
        low: Vec<f64>,
        high: Vec<f64>,
    },
    /// Where `normal · x = offset`, for a unit normal along no axis.
    Plane {
        normal: Vec<f64>,
        offset: f64,
    },
    Sphere {
        center: Vec<f64>,
        radius: f64,
    },
    Polygon(Vec<[f64; 2]>),
    /// In two or three dimensions, with its radii along the axes.
    Ellipsoid {
        center: Vec<f64>,
        radii: Vec<f64>,
    },
    /// The surface of what a closed cut of the plane sweeps between two heights.
    Prism {
        section: Box<Cut>,
        placement: Placement,
        from: f64,
        to: f64,
    },
    /// Any other quadric in two or three dimensions.
    Quadric(Surface),
}

impl Cut {
    pub fn sphere(center: &[f64], radius: f64) -> Self {
        match center {
            [c] => Self::slab(1, 0, c - radius, c + radius),
            _ => Self::Sphere { center: center.to_vec(), radius },
        }
    }

    pub fn slab(dim: usize, axis: usize, from: f64, to: f64) -> Self {
        let (mut low, mut high) = (vec![f64::NEG_INFINITY; dim], vec![f64::INFINITY; dim]);
        (low[axis], high[axis]) = (from, to);
        Self::Box { low, high }
    }

    /// A cut of the plane as curves, which end a little outside the frame.
    pub fn curves(&self, frame: &Frame) -> Vec<Curve> {
        let size = frame.size();
        match self {
            Self::Box { low, high } => {
                let clip = |x: &[f64]| [0, 1].map(|i| x[i].clamp(frame.low[i] - size, frame.high[i] + size));
                let (a, b) = (clip(low), clip(high));
                polygon::edges(&[a, [b[0], a[1]], b, [a[0], b[1]]], frame.tol)
            }
            Self::Plane { normal: n, offset } => {
                let gap = offset - dot(n, &frame.low);
                let end =
                    |t: f64| [frame.low[0] + gap * n[0] - t * n[1], frame.low[1] + gap * n[1] + t * n[0]];
                vec![Curve::Segment(end(-2.0 * size), end(2.0 * size))]
            }
            Self::Sphere { center, radius } => {
                vec![Curve::Arc { center: [center[0], center[1]], radius: *radius, start: 0.0, turn: TAU }]
            }
            Self::Polygon(vertices) => polygon::edges(vertices, frame.tol),
            Self::Ellipsoid { .. } | Self::Prism { .. } | Self::Quadric(_) => Vec::new(),
        }
    }

    /// The size of the numbers from which the points of a curved or turned cut are computed.
    pub fn magnitude(&self) -> f64 {
        let largest = |x: &[f64]| x.iter().map(|x| x.abs()).fold(0.0, f64::max);
        match self {
            Self::Sphere { center, radius } => largest(center) + radius,
            Self::Ellipsoid { center, radii } => largest(center) + largest(radii),
            Self::Prism { section, placement, from, to } => {
                section.magnitude() + largest(&placement.origin) + largest(&[*from, *to])
            }
            _ => 0.0,
        }
    }

    /// Whether there are patches that can follow it.
    pub fn is_traceable(&self) -> bool {
        !matches!(self, Self::Ellipsoid { .. } | Self::Prism { .. } | Self::Quadric(_))
    }

    /// In up to three dimensions. Those of a box, an ellipsoid or a sphere are negative inside it.
    pub fn facets(&self, dim: usize, tol: f64) -> Vec<Facet> {
        let whole = |surface| vec![Facet::whole(surface, dim)];
        match self {
            Self::Box { low, high } => {
                let planes = Surface::around(low, high);
                planes.iter().map(|&plane| Facet::whole(plane, dim).clipped(&planes)).collect()
            }
            Self::Plane { normal, offset } => {
                whole(Surface::plane(padded(normal).map(|n| n * offset), padded(normal)))
            }
            Self::Sphere { center, radius } => whole(Surface::ellipsoid(center, &vec![*radius; dim])),
            Self::Ellipsoid { center, radii } => whole(Surface::ellipsoid(center, radii)),
            Self::Quadric(surface) => whole(*surface),
            Self::Polygon(vertices) => {
                let edges = polygon::sides(vertices).filter(|(a, b)| distance(a, b) > tol);
                let facets = edges.map(|(a, b)| Facet::segment(a, b));
                facets.map(|facet| if dim == 3 { facet.extruded() } else { facet }).collect()
            }
            Self::Prism { section, placement, from, to } => {
                let ends = [Surface::across(2, *from, -1.0), Surface::across(2, *to, 1.0)];
                let walls = section.facets(2, tol).into_iter().map(|wall| wall.extruded().clipped(&ends));
                let caps = ends.map(|end| Facet::whole(end, 3).clipped(&section.hull()));
                walls.chain(caps).map(|facet| placement.facet(&facet)).collect()
            }
        }
    }

    /// Functions of which none is positive inside a closed cut of the plane.
    pub fn hull(&self) -> Vec<Surface> {
        match self {
            Self::Polygon(vertices) => {
                let (low, high) = polygon::bounds(vertices);
                Surface::around(&low, &high)
            }
            convex => convex.facets(2, 0.0).into_iter().map(|facet| facet.surface).collect(),
        }
    }

    /// False only if the cut does not divide the patch.
    pub fn crosses(&self, patch: &Patch, tol: f64) -> bool {
        let within = |range: Interval, x: f64| range.low + tol < x && x < range.high - tol;
        let (from, to) = (&patch.low, &patch.high);
        match (self, &*patch.map) {
            (Self::Box { low, high }, Map::Block { .. }) => {
                let meets = |i: usize| {
                    let slack = if from[i] == to[i] { -tol } else { tol };
                    low[i] + slack < to[i] && from[i] < high[i] - slack
                };
                let divides = |i: usize| [low[i], high[i]].iter().any(|&x| within(patch.range(i), x));
                (0..low.len()).all(meets) && (0..low.len()).any(divides)
            }
            (Self::Plane { normal, offset }, Map::Block { .. }) => {
                let terms = normal.iter().enumerate().map(|(i, &n)| patch.range(i).affine(n, 0.0));
                within(terms.fold(0.0.into(), |sum: Interval, term| sum + term), *offset)
            }
            (Self::Sphere { center, radius }, Map::Block { .. }) => {
                within(distances(center, from, to), *radius)
            }
            (Self::Box { low, high }, Map::Shell { center, .. }) => {
                let reach = distances(center, low, high);
                let sticks_out = |i: usize| (center[i] - low[i]).min(high[i] - center[i]) < to[0] - tol;
                reach.low < to[0] - tol && reach.high > from[0] + tol && (0..low.len()).any(sticks_out)
            }
            (Self::Plane { normal, offset }, Map::Shell { center, .. }) => {
                (dot(normal, center) - offset).abs() < to[0] - tol
            }
            (Self::Sphere { center: other, radius }, Map::Shell { center, .. }) => {
                let d = distance(center, other);
                within(Interval::new((from[0] - d).max(d - to[0]), to[0] + d), *radius)
            }
            _ => true,
        }
    }
}
