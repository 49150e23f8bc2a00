mod arithmetic;
mod broken;
mod docs;
mod fuzz;
mod input;
mod limits;
mod overrides;
mod problems;

use std::fs;
use std::path::{Path, PathBuf};

use super::{Case, Script, ScriptError};

const SQUARE: &str = "domain = box(0..1, 0..1)\n";

fn checked(text: &str) -> Result<Case, ScriptError> {
    Script::parse("test.goal", text)?.check()
}

/// `lines` on the unit square.
fn on_square(lines: &str) -> Case {
    checked(&format!("{SQUARE}{lines}")).unwrap()
}

fn refusal(text: &str) -> String {
    checked(text).map(|case| case.describe()).unwrap_err().to_string()
}

/// Each axis at its first value.
fn first_case(mut script: Script) -> Result<Case, ScriptError> {
    for (name, values) in script.axes()? {
        script.set(&name, &values[0])?;
    }
    script.check()
}

/// All that a run depends on. Expressions compare by structure, and their numbers exactly.
fn fingerprint(case: &Case) -> String {
    use crate::problem::{Condition, Term};
    let (problem, settings) = (&case.problem, &case.settings);
    let mut exprs =
        vec![&problem.equation.as_ref().unwrap().diffusion, &problem.equation.as_ref().unwrap().lower_order];
    exprs.extend(
        problem
            .equation
            .as_ref()
            .unwrap()
            .conditions
            .iter()
            .map(|(Condition::Dirichlet(e) | Condition::Flux(e))| e),
    );
    for goal in &problem.goals {
        exprs.push(&goal.outer);
        exprs.extend(goal.terms.iter().filter_map(|term| match term {
            Term::Interior(e) | Term::Boundary(_, e) => Some(e),
            Term::Point(..) => None,
        }));
    }
    exprs.extend(&case.truth.exact);
    exprs.extend(
        [&settings.primal, &settings.adjoint].into_iter().flat_map(|l| l.network.features.iter().flatten()),
    );
    let exprs = serde_json::to_string(&exprs).unwrap();
    let (shape, conditions) = (problem.domain.shape(), &problem.equation.as_ref().unwrap().conditions);
    format!(
        "{:?} {shape:?} {conditions:?} {:?} {:?} {settings:?} {exprs}",
        case.title, problem.goals, case.truth
    )
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this extension under `folder`, in order.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.unwrap().path();
        found.extend(files(&path, extension));
        found.extend(Some(path).filter(|path| path.extension().is_some_and(|e| e == extension)));
    }
    found.sort();
    found
}
