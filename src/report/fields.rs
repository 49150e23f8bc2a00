//! The solution, the adjoints, the pointwise error and the indicators.

use super::Drawn;
use super::page::{Page, slug};
use super::view::View;
use crate::expr::{Expr, Tape};
use crate::query::{Field, Samples};

pub fn sections(page: &mut Page, field: &Field, exact: Option<&Expr>, view: &View, goals: &[String]) {
    let Samples { inside, values } = field.sample(&view.x);
    let within = Samples::within(&inside, &view.x);
    if within.is_empty() {
        return page.note("The domain is too thin to show at the resolution of these figures.");
    }
    let draw = |page: &mut Page, name: &str, title: &str, symbol: &str, values: Vec<f64>, signed: bool| {
        if !page.figure(name, view.draw(&slug(name), title, symbol, values, signed)) {
            page.note(&format!("{title}: no value is finite."));
        }
    };

    let error = exact.map(|exact| {
        let tape = Tape::new([exact]);
        view.x.chunks(view.dim).zip(&values.fields[0]).map(|(point, u)| tape.at(point)[0] - u).collect()
    });
    draw(page, "solution", "Solution u_θ", "u_θ", values.fields[0].clone(), false);
    for (goal, z) in Drawn::among(goals).zip(values.adjoints).filter(|_| field.has_adjoints) {
        draw(page, &goal.file("adjoint"), &goal.title("Adjoint z_θ"), "z_θ", z[0].clone(), false);
    }
    let mut notes = vec![String::from(match field.has_adjoints {
        true => "The adjoint shows where an error in the equation matters to the goal.",
        false => "The run ended before it had an adjoint, which the error indicators need too.",
    })];
    match error {
        Some(error) => draw(page, "pointwise-error", "Error u − u_θ", "u − u_θ", error, true),
        None => notes.push("The pointwise error needs “exact” in the script.".into()),
    }
    notes.extend(view.slice.as_ref().map(|slice| format!("The maps show the slice at {slice}.")));
    if view.plane.is_some() {
        notes.push("Where a colour bar ends in a point, a few values lie beyond it.".into());
    }
    page.note(&notes.join(" "));

    if !field.has_adjoints {
        return;
    }
    page.heading("Error indicators");
    let mut lacking = false;
    for goal in Drawn::among(goals) {
        let found = field.solution.networks().unwrap().indicators(
            &field.problem.scalar().unwrap(),
            goal.index,
            &within,
        );
        lacking |= found.simple.is_none() || found.localized.is_none();
        for (kind, title, column) in [
            ("strong", "Strong indicator", Some(found.strong)),
            ("simple", "Simple indicator", found.simple),
            ("localized", "Localized indicator", found.localized),
        ] {
            if let Some(column) = column {
                let name = goal.file(&format!("indicator-{kind}"));
                draw(page, &name, &goal.title(title), "μ", Samples::spread(&inside, &column), true);
            }
        }
    }
    let absent = match (lacking, field.problem.has_energy()) {
        (false, _) => "",
        (true, false) => " The simple and localized indicators need an energy, which this equation lacks.",
        (true, true) => {
            " The simple and localized indicators are absent for a goal that they do not apply to."
        }
    };
    page.note(&format!(
        "An indicator is an estimator's signed integrand inside the domain. The strong one is the residual \
         times z_θ; with the terms on the boundary, its integral is η.{absent}"
    ));
}
