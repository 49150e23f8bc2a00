//! Whatever stops a run, `resume` ends with the numbers of a run that nothing stopped.

use std::os::unix::process::CommandExt;

use libc::{SIGINT, SIGKILL, SIGTERM};

use crate::common::{ENDLESS, Ended, Folder, Going, TINY, files};

/// Slow to converge, so that every optimiser uses all its epochs, with resamplings throughout.
const LONGER: &str = "\
domain = box(0..1)
f = exp(x)*sin(25*x^2)
network  { width = 5, layers = 2 }
train    { optimizer = OPTIMIZER, epochs = 120, interior = 40, log_every = 2 }
adjoint  { width = 4, layers = 1, epochs = 5, interior = 16 }
resample { every = 7 }
";

fn survives_kills(optimizer: &str) {
    let folder = Folder::with(&LONGER.replace("OPTIMIZER", optimizer));
    folder.run("whole", &[]).exits(0);
    let resume_for = |rows, options: &[&str]| {
        let before = folder.rows("cut");
        Going::start(folder.resume_command("cut", options)).until(|| folder.rows("cut") >= before + rows)
    };
    let always = ["--checkpoint-every=0"];

    let starting = Going::start(folder.run_command("cut", &always));
    starting.until(|| folder.path("cut/checkpoint.safetensors").exists()).signal(SIGKILL);
    resume_for(1, &always).signal(SIGTERM).exits(130).prints("goalpost resume cut");
    assert_eq!(folder.result("cut")["status"], "interrupted");
    resume_for(3, &always).signal(SIGKILL);
    // Only a death by the signal ends a shell's loop.
    assert_eq!(resume_for(2, &always).signal(SIGINT).prints("goalpost resume cut").signal, Some(SIGINT));
    // These rows and points are ahead of the last checkpoint, and the last row is torn.
    resume_for(5, &["--checkpoint-every=1000"]).signal(SIGKILL);
    folder.write("cut/history.csv", folder.read("cut/history.csv") + "99,0.1");
    folder.write("cut/points/epoch-000999.csv", "x,weight,region\n");
    folder.resume("cut", &[]).exits(0);
    folder.assert_same_numbers("whole", "cut");
    assert_eq!(files(&folder.path("cut")).len(), files(&folder.path("whole")).len());
}

#[test]
fn fewer_epochs_end_a_round_that_has_begun() {
    let train = "train { optimizer = adam, epochs = 100000, interior = 16 }\nadjoint { epochs = 1 }";
    let folder = Folder::with(&format!("domain = box(0..1)\nf = exp(x)\nnetwork {{ width = 4 }}\n{train}"));
    folder.run("out", &["--set", "step_limit=30"]).exits(3);
    let epochs = folder.result("out")["epochs"].as_u64().unwrap() + 5;
    folder.resume("out", &["--set", "step_limit=none", "--set", &format!("train.epochs={epochs}")]).exits(0);
    assert_eq!(folder.result("out")["epochs"], epochs);
}

#[test]
fn adam_survives_kills() {
    survives_kills("adam");
}

#[test]
fn lbfgs_survives_kills() {
    survives_kills("lbfgs, warmup = 4");
}

#[test]
fn gauss_newton_survives_kills() {
    survives_kills("gauss_newton");
}

#[test]
fn a_run_that_goalpost_steers_survives_kills() {
    let folder = Folder::with("domain = box(0..1)\nf = exp(x)*sin(25*x^2)\ntolerance = 1e-7");
    let code = folder.run("whole", &[]).code.unwrap();
    let always = ["--checkpoint-every=0"];
    Going::start(folder.run_command("cut", &always)).until(|| folder.rows("cut") >= 1).signal(SIGKILL);
    folder.resume("cut", &[]).exits(code);
    folder.assert_same_numbers("whole", "cut");
}

#[test]
fn a_full_disk_fails_the_run_and_loses_nothing() {
    let folder =
        Folder::with(&TINY.replace("epochs = 20", "epochs = 300").replace("log_every = 5", "log_every = 1"));
    folder.run("whole", &[]).exits(0);
    let size = |name: &str| folder.path("whole").join(name).metadata().unwrap().len();
    let limits = [
        ("checkpoint.safetensors", size("checkpoint.safetensors") / 2),
        ("history.csv", size("history.csv") - 200),
    ];
    for (file, limit) in limits {
        let mut command = folder.run_command(file, &["--checkpoint-every=0.05"]);
        let limit = libc::rlimit { rlim_cur: limit, rlim_max: limit };
        // SAFETY: setrlimit is safe to call between fork and exec.
        unsafe {
            command.pre_exec(move || {
                libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
                Ok(())
            })
        };
        Ended::from(command.output().unwrap()).exits(1).complains(&format!("cannot write {file}/{file}"));
        assert_eq!(folder.result(file)["status"], "failed");
        folder.resume(file, &[]).exits(0);
        folder.assert_same_numbers("whole", file);
    }
}

#[test]
fn two_processes_cannot_write_one_archive() {
    let folder = Folder::with(TINY);
    let first = Going::start(folder.run_command("out", &ENDLESS)).until(|| folder.rows("out") > 0);
    folder.resume("out", &[]).exits(2).complains("another process is writing out");
    folder.run("out", &[]).exits(2).complains("not empty");
    folder.goalpost(&["list"]).exits(0).prints("running");
    first.signal(SIGTERM).exits(130);
}

#[test]
fn a_finished_run_goes_on_only_with_a_larger_budget() {
    let folder = Folder::with(TINY);
    folder.run("out", &[]).exits(0);
    let before = files(&folder.path("out"));
    folder.resume("out", &[]).exits(0).prints("finished");
    folder.resume("out", &["--set", "load=2"]).exits(2).complains("cannot change `load`");
    folder.resume("out", &["--set", "train.epochs=many"]).exits(2);
    assert!(files(&folder.path("out")) == before);

    let history = folder.read("out/history.csv");
    folder.resume("out", &["--set", "train.epochs=30"]).exits(0);
    assert_eq!(folder.result("out")["epochs"], 30);
    assert_eq!(folder.result("out")["provenance"]["extended"]["train.epochs"], "30");
    assert!(folder.read("out/history.csv").starts_with(&history));
}

#[test]
fn an_interrupted_run_has_its_report() {
    let folder = Folder::with(TINY);
    let command = folder.command(&[&["run", "a.goal", "--threads=1", "--out", "out"], &ENDLESS[..]].concat());
    Going::start(command).until(|| folder.rows("out") > 0).signal(SIGTERM).exits(130).prints("report.html");
    assert!(folder.read("out/report.html").contains("<b>Interrupted</b>"));
}

#[test]
fn more_epochs_for_a_converged_run_get_a_warning_that_shows_the_way() {
    let folder = Folder::with("domain = box(0..1)\nf = exp(x)\ntolerance = 1e-3\nnetwork { width = 6 }");
    folder.run("out", &[]).exits(0);
    let more = ["--set", "train.epochs=60"];
    folder.resume("out", &more).exits(0).complains("has converged").complains("`tolerance=none`");
    let before = folder.result("out")["epochs"].as_u64();
    let ended = folder.resume("out", &[&more[..], &["--set", "tolerance=none"]].concat()).exits(0);
    assert!(!ended.stderr.contains("warning") && folder.result("out")["epochs"].as_u64() > before);
}
