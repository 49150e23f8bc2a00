//! Starting from the script's guess.

use super::gauss_newton::GaussNewton;
use super::objective::{Setting, Summand};
use super::{Context, Objective};
use crate::expr::{Expr, Field};
use crate::geometry::Points;
use crate::network::{Fields, Model};
use crate::settings::Step;

/// Enough for two or three digits, which is all that a guess has.
const STEPS: usize = 6;

/// Fits the fields that have a guess to it. Added as it is, a guess with a kink would leave the field a kink
/// that no residual shows.
pub fn fit_guess(context: &Context, model: &mut Model, points: &Points) {
    let guesses = context.problem.system.guess.iter().enumerate();
    let misfit = |(k, guess): (usize, &Option<Expr>)| {
        Some((guess.as_ref()? - Field::Primal(k).value()) / model.networks[k].amplitude)
    };
    let phis: Vec<Expr> = guesses.filter_map(misfit).collect();
    if phis.is_empty() {
        return;
    }
    let background = Fields::none(&context.engine);
    let setting = Setting { model, unknowns: context.primal.unknowns, background, kind: tch::Kind::Double };
    let objective = Objective::new(
        setting,
        &[Summand { phis, slopes: None, points, factor: context.volume().recip() }],
        true,
    );
    let (mut theta, mut optimizer) = (model.parameters(), GaussNewton::new());
    for _ in 0..STEPS {
        if optimizer.step(&objective, &mut theta, Some(Step::Damped)).is_err() {
            break;
        }
    }
    model.set_parameters(&theta);
}
