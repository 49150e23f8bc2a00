//! The page of one run.

use super::page::Page;
use super::view::View;
use super::words::{self, brief};
use super::{fields, history, points};
use crate::archive::{Error, GoalRecord, Run, RunResult};
use crate::query::Field;

pub fn page(run: &Run) -> Result<Page, Error> {
    let (result, case) = (&run.result, run.case()?);
    let goals: Vec<String> = case.problem.goals.iter().map(|goal| goal.name.clone()).collect();
    let mut page = Page::new("run", &result.title);
    answer(&mut page, result);

    page.heading("Problem");
    page.code(&case.describe());
    page.folded_code("The adjoint problem that goalpost derived", &case.describe_adjoints());
    case.warnings.iter().for_each(|warning| page.code(warning));
    words::note_undrawn_goals(&mut page, goals.len());

    let epochs = run.point_epochs()?;
    history::section(&mut page, &run.history()?, &goals, &epochs, case.problem.has_energy());
    let field = match Field::open(run, &case.problem) {
        Err(Error::NoSolution(_)) => None,
        field => Some(field?),
    };
    let view = View::new(&case.problem.domain, field.as_ref());
    page.heading("Solution");
    match &field {
        Some(field) => fields::sections(&mut page, field, case.truth.exact.as_ref(), &view, &goals),
        None => page.note("The run stopped before it stored a solution."),
    }
    points::section(&mut page, run, &epochs, &case.problem.domain, &view)?;

    words::script(&mut page, &run.script()?, &run.resolved()?);
    let made = &result.provenance;
    let facts = vec![
        ("Work", format!("{} in {}", words::count(result.epochs, "epoch"), words::seconds(result.seconds))),
        ("Seed", made.seed.to_string()),
        ("Precision", made.precision.clone()),
    ];
    words::provenance(&mut page, made, facts);
    Ok(page)
}

fn answer(page: &mut Page, result: &RunResult) {
    let answers: Vec<(&str, String)> = result
        .goals
        .iter()
        .map(|(name, goal)| (name.as_str(), words::in_print(&words::value(goal))))
        .collect();
    page.verdict(&answers, result.status, &result.reason, result.advice.as_deref());
    if result.goals.is_empty() {
        return page.note("The run ended before it had a value for any goal.");
    }
    let row = |(name, goal): &(String, GoalRecord)| {
        let digits = |number: f64| format!("{:?}", format!("{number:.11e}").parse().unwrap_or(number));
        let outside = goal.error.is_some_and(|error| error.abs() > goal.error_bar);
        vec![
            name.clone(),
            digits(goal.network_value),
            brief(goal.eta),
            goal.reference.map_or(String::new(), digits),
            brief(goal.error) + if outside { ", outside the bar" } else { "" },
            brief(goal.effectivity),
            brief(goal.indicator_index),
        ]
    };
    let head =
        ["Goal", "J(u_θ)", "Correction η", "Reference", "True error", "Effectivity", "Indicator index"];
    page.table(&head, &result.goals.iter().map(row).collect::<Vec<_>>());
    let l2 = result
        .l2_error
        .map(|error| format!(" The relative L² error of u_θ is {}.", words::in_print(&brief(error))));
    page.note(&format!(
        "A value is the network's own J(u_θ) plus the correction η. {}{}",
        words::BAR_IS_AN_ESTIMATE,
        l2.unwrap_or_default()
    ));
}
