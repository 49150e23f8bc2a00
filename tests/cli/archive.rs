//! Archives that are old, damaged or too new.

use std::fs;
use std::path::Path;

use crate::common::{Folder, files};

fn fixture() -> Folder {
    let folder = Folder::with("");
    folder.copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"), "");
    folder
}

#[test]
fn a_run_of_format_1_opens_evaluates_reports_and_resumes() {
    let folder = fixture();
    folder.goalpost(&["list", "run"]).exits(0).prints("A small archive").prints("finished");

    let printed = folder.goalpost(&["eval", "run", "--at", "0.5,0.5", "--at", "0.25,0.625"]).exits(0).stdout;
    folder.write("now.csv", printed);
    let u = |name| folder.table(name).iter().map(|row| row["u"].parse().unwrap()).collect::<Vec<f64>>();
    let (then, now) = (u("values.csv"), u("now.csv"));
    assert_eq!((then.len(), now.len()), (2, 2));
    assert!(then.iter().zip(&now).all(|(then, now)| (then - now).abs() < 1e-10), "{then:?} became {now:?}");

    folder.goalpost(&["report", "run"]).exits(0).prints("report.html");
    assert!(folder.read("run/report.html").contains("A small archive"));

    let history = folder.read("run/history.csv");
    folder.resume("run", &["--set", "train.epochs=25"]).exits(0);
    assert_eq!(folder.result("run")["epochs"], 25);
    assert!(folder.read("run/history.csv").starts_with(&history));
}

#[test]
fn a_study_of_format_1_resumes() {
    let folder = fixture();
    folder.goalpost(&["list", "study"]).exits(0).prints("pending");
    folder.resume("study", &[]).exits(0).prints("2 finished");
}

#[test]
fn a_damaged_or_newer_file_is_named_and_nothing_is_touched() {
    type Harm = fn(Vec<u8>) -> Vec<u8>;
    let halve: Harm = |bytes| bytes[..bytes.len() / 2].to_vec();
    let flip: Harm = |mut bytes| {
        let at = bytes.len() - 20;
        bytes[at] ^= 1;
        bytes
    };
    let newer: Harm = |mut bytes| {
        let key = bytes.windows(8).position(|window| window == b"format\":").unwrap();
        *bytes[key..].iter_mut().find(|byte| **byte == b'1').unwrap() = b'9';
        bytes
    };
    let resume = &["resume", "run", "--set", "train.epochs=25"][..];
    let eval = &["eval", "run", "--at", "0.5,0.5"][..];
    for (file, harm, command, cause) in [
        ("result.json", halve, resume, "is damaged"),
        ("result.json", newer, eval, "has format 9"),
        ("checkpoint.safetensors", halve, resume, "is damaged"),
        ("checkpoint.safetensors", flip, resume, "is damaged"),
        ("checkpoint.safetensors", newer, resume, "has format 9"),
        ("solution.safetensors", flip, eval, "is damaged"),
        ("history.csv", halve, resume, "is damaged"),
    ] {
        let folder = fixture();
        let name = format!("run/{file}");
        folder.write(&name, harm(fs::read(folder.path(&name)).unwrap()));
        folder.write("run/.lock", "");
        let before = files(&folder.path("run"));
        folder.goalpost(command).exits(2).complains(&format!("{name} {cause}"));
        assert!(files(&folder.path("run")) == before, "{file}");
    }
}

#[test]
fn a_lost_checkpoint_never_means_fresh_weights() {
    let folder = fixture();
    fs::remove_file(folder.path("run/checkpoint.safetensors")).unwrap();
    folder.resume("run", &["--set", "train.epochs=25"]).exits(2).complains("run/checkpoint.safetensors");
}
