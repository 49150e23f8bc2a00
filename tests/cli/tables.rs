//! Scripts that read a table.

use std::fs::{self, File};

use crate::common::{Ended, Folder};

/// With k = 1 + u, the flow is ∫ k du = hot + hot²/2 for as long as the table lasts.
const WALL: &str = "\
param hot = 1
domain = box(0..1)
let k = table(\"k.csv\")
equation: -div(k(u)*grad(u)) = 0
g = hot*x
goal flow = integral(k(u)*dn(u), on = x == 1)
tolerance = 1e-4
";

fn with_table() -> Folder {
    let folder = Folder::with(WALL);
    folder.write("k.csv", "T;k\n°C;W/(m K)\n0;1\n0,5;1,5\n2;3\n");
    folder
}

#[track_caller]
fn assert_flow(folder: &Folder, dir: &str, truth: f64) {
    let flow = folder.result(dir)["goals"]["flow"]["value"].as_f64().unwrap();
    assert!((flow / truth - 1.0).abs() < 1e-4, "{flow}");
}

#[test]
fn runs_and_studies_outlive_their_table() {
    let folder = with_table();
    folder.run("run", &[]).exits(0);
    folder.run("study", &["--sweep", "hot=1,2", "--set", "step_limit=1"]).exits(3);
    fs::remove_file(folder.path("k.csv")).unwrap();
    fs::remove_dir_all(folder.path("study/hot=2")).unwrap();

    folder.goalpost(&["run", "run/resolved.goal", "--threads=1", "--no-report", "--out=again"]).exits(0);
    assert_eq!(folder.result("run")["goals"], folder.result("again")["goals"]);
    folder.resume("study", &["--set", "step_limit=none"]).exits(0);
    assert_flow(&folder, "study/hot=1", 1.5);
    assert_flow(&folder, "study/hot=2", 4.0);
}

#[test]
fn a_solution_that_leaves_its_table_is_named() {
    let folder = with_table();
    folder.run("out", &["--set", "hot=3"]).prints("outside its range 0..2");
    assert_flow(&folder, "out", 7.0);
}

#[test]
fn a_script_on_standard_input_finds_its_table_in_the_current_folder() {
    let folder = with_table();
    let mut command = folder.command(&["run", "-", "--threads=1", "--no-report"]);
    Ended::from(command.stdin(File::open(folder.path("a.goal")).unwrap()).output().unwrap()).exits(0);
    assert_flow(&folder, "runs/script-001", 1.5);
}
