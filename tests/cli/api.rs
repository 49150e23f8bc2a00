//! The library.

use goalpost::{Error, Options, Script, Status};

use crate::common::{Folder, TINY};

fn one_thread() -> Options {
    let mut options = Options::default();
    options.threads = Some(1);
    options
}

#[test]
fn a_script_is_solved_in_memory_and_evaluated() {
    let mut script = Script::parse("rod", "param load = 1\ndomain = box(0..1)\nf = load").unwrap();
    script.set("load", "3").unwrap();
    let solution = script.solve(&one_thread()).unwrap();
    assert_eq!(solution.outcome().status, Status::Converged);
    let goal = &solution.outcome().goals[0];
    assert!((goal.value - 0.25).abs() <= goal.error_bar, "{goal}");
    assert!((solution.values(&[[0.5]]).unwrap()[0] - 0.375).abs() < 1e-2);
    assert!((solution.gradients(&[[0.5], [0.25]]).unwrap()[1][0] - 0.75).abs() < 1e-2);
    assert!(solution.values(&[[0.0]; 0]).unwrap().is_empty());
    for point in [vec![2.0], vec![f64::NAN], vec![0.5, 0.5]] {
        assert!(matches!(solution.values(&[point]), Err(Error::Point(_))));
    }
}

#[test]
fn the_library_and_the_command_line_give_the_same_digits() {
    let folder = Folder::with(TINY);
    folder.run("out", &[]).exits(0);
    let solution = Script::parse("a.goal", TINY).unwrap().solve(&one_thread()).unwrap();
    assert_eq!(folder.result("out")["goals"]["J"]["value"], solution.outcome().goals[0].value);
}

#[test]
fn a_sweep_is_refused() {
    let script = Script::parse("a.goal", &format!("{TINY}sweep {{ seed = 1..2 }}")).unwrap();
    assert!(matches!(script.solve(&one_thread()), Err(Error::Script(_))));
}
