//! Each script under tests/broken gives the diagnostics in the snapshot beside it.

use std::fs;

use super::{Script, files, in_project};

#[test]
fn broken_scripts_give_their_diagnostics() {
    let paths = files(&in_project("tests/broken"), "goal");
    assert!(paths.len() > 90);
    for path in paths {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let script = Script::parse(&format!("{name}.goal"), &fs::read_to_string(&path).unwrap());
        let diagnostics = match script.and_then(|script| script.axes().and_then(|_| script.check())) {
            Ok(case) => case.warnings.join("\n\n"),
            Err(error) => error.to_string(),
        };
        assert!(!diagnostics.is_empty(), "{name} passes");
        insta::with_settings!({
            snapshot_path => path.parent().unwrap(),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, { insta::assert_snapshot!(name, diagnostics) });
    }
}
