//! The boundary of a shape in any dimension but two.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::faces;
use super::judge::{Judge, Piece};
use super::selection::Selection;
use super::survey::survey;
use crate::geometry::patches::{Map, Patch, divide_all, visit};
use crate::geometry::shapes::{Shape, Solid};
use crate::geometry::space::{Cut, Frame};

/// The most pieces of one face, beyond which it is masked instead.
const PIECES: usize = 2048;
/// Above three dimensions, the points that look for the parts on a piece that cannot be divided exactly.
const TRIALS: usize = 1 << 13;

/// The boundary in pieces, which conform to `more` cuts where they can.
pub fn pieces(shape: &Shape, selection: &Arc<Selection>, more: &[Cut], frame: &Frame) -> Vec<Piece> {
    let own = shape.cuts();
    let others = selection.cuts.iter().chain(more).filter(|cut| !own.contains(cut));
    let cuts: Vec<Cut> = own.iter().chain(others).cloned().collect();
    let judge = Judge::new(shape, selection, frame);
    if frame.dim() == 3 {
        let faces = faces::divided(&own, &cuts, frame);
        return faces.into_iter().flat_map(|face| survey(face, &judge)).collect();
    }
    let mut pieces = Vec::new();
    for (i, cut) in own.iter().enumerate() {
        let judge = judge.after(own[..i].to_vec());
        for (piece, clean) in
            plain_faces(cut).into_iter().flat_map(|face| divide_all(face, &cuts, frame.tol, PIECES))
        {
            if clean && selection.is_steady(&piece) && selection.is_steady(&piece.facing(-1)) {
                pieces.extend(judge.whole(&piece));
            } else {
                let mut roles = BTreeSet::new();
                visit(&piece, TRIALS, 0, |site, _| roles.extend(judge.role(&site.x, &site.normal)));
                pieces.extend(roles.iter().map(|role| judge.masked(&piece, role)));
            }
        }
    }
    pieces
}

fn plain_faces(cut: &Cut) -> Vec<Patch> {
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
