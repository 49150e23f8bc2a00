//! The outline of a body in space, with the slices that the maps show.

use super::cut::{self, Curve, Plane};
use super::plot::{Drawing, INK, PALETTE, Sheet, Sketch};
use super::slices::Slice;
use crate::geometry::{Domain, Facet, Point};

/// Each flat face is traced against all facets. A body with more shows only its slices.
const MOST_FACETS: usize = 400;
/// To each side of a face, as a share of the body's radius.
const PROBE: f64 = 1e-7;
/// The picture's right, its up, and the direction towards the viewer. No axis or diagonal points at the viewer.
const RIGHT: Point = [0.857, 0.515, 0.0];
const UP: Point = [-0.218, 0.362, 0.906];
const TOWARDS: Point = [0.467, -0.777, 0.423];
const HIDDEN: &str = "#c3c8d0";

pub fn draw(domain: &Domain, slices: &[Slice]) -> Drawing {
    let (low, high) = domain.bounds();
    let centre = [0, 1, 2].map(|i| low[i].midpoint(high[i]));
    let facets = Some(domain.facets()).filter(|facets| facets.len() <= MOST_FACETS).unwrap_or_default();
    let mut faces = [HIDDEN, INK].map(|colour| Sheet { curves: Vec::new(), colour, filled: false });
    for (normal, offset) in planes(&facets, centre) {
        let foot = [0, 1, 2].map(|i| centre[i] + offset * normal[i]);
        for (outward, curves) in faces_in(domain, &facets, normal, foot) {
            faces[usize::from(dot(&outward, &TOWARDS) > 0.0)].curves.extend(curves);
        }
    }
    let cuts = slices.iter().zip(PALETTE).map(|(slice, colour)| Sheet {
        curves: project(&slice.plane, &slice.outline),
        colour,
        filled: true,
    });
    let [back, front] = faces;
    let legend = slices.iter().filter_map(|slice| slice.position.clone()).zip(PALETTE).collect();
    let axes = [0, 1, 2].map(|i| (["x", "y", "z"][i], [RIGHT[i], UP[i]]));
    Sketch { sheets: [back].into_iter().chain(cuts).chain([front]).collect(), legend, axes }
        .draw("The body and its slices")
}

/// The distinct planes of the facets, as a unit normal and the distance from `centre` along it.
fn planes(facets: &[Facet], centre: Point) -> Vec<(Point, f64)> {
    let mut planes: Vec<(Point, f64)> = Vec::new();
    for surface in facets.iter().map(|facet| &facet.surface).filter(|surface| surface.is_plane()) {
        let length = dot(&surface.slope, &surface.slope).sqrt().copysign(dot(&surface.slope, &TOWARDS));
        let plane = (surface.slope.map(|x| x / length), -surface.at(&centre) / length);
        if !planes.contains(&plane) {
            planes.push(plane);
        }
    }
    planes
}

/// The outlines of the faces in one plane, by their outward normal, as the picture shows them.
fn faces_in(domain: &Domain, facets: &[Facet], normal: Point, foot: Point) -> Vec<(Point, Vec<Curve>)> {
    let (low, high) = domain.bounds();
    let radius = (0..3).map(|i| (high[i] - low[i]).powi(2)).sum::<f64>().sqrt() / 2.0;
    let plane = Plane::across(normal, foot, radius);
    let solid_side = |place| {
        let x = plane.point(place);
        let [behind, before] = [-1.0, 1.0]
            .map(|sign| domain.holds(&[0, 1, 2].map(|i| x[i] + sign * PROBE * radius * normal[i])));
        (behind != before).then_some(usize::from(before))
    };
    let faces = cut::regions(&plane, facets, (low, high), solid_side).into_iter();
    faces
        .map(|(side, curves)| (normal.map(|x| if side == 0 { x } else { -x }), project(&plane, &curves)))
        .collect()
}

fn project(plane: &Plane, curves: &[Curve]) -> Vec<Curve> {
    let seen = |place: &[f64; 2]| [RIGHT, UP].map(|direction| dot(&plane.point(*place), &direction));
    curves.iter().map(|curve| curve.iter().map(seen).collect()).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
