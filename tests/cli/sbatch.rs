//! What `--slurm` does where Slurm is missing or says no. `tests/slurm.rs` has the real thing.

use std::os::unix::fs::symlink;

use crate::common::{Ended, Folder, TINY};

/// Submits with only the folder's own programs on the PATH.
fn submit(folder: &Folder, options: &[&str]) -> Ended {
    let mut command =
        folder.run_command("study", &[&["--sweep", "seed=1,2", "--slurm", "--"], options].concat());
    command.env("PATH", folder.path("")).output().unwrap().into()
}

#[test]
fn without_sbatch_nothing_is_written() {
    let folder = Folder::with(TINY);
    submit(&folder, &[]).exits(2).complains("not on the PATH");
    submit(&folder, &["--array=1-3"]).exits(2).complains("cannot take `--array=1-3`");
    assert!(!folder.path("study").exists());
}

#[test]
fn a_refused_study_is_kept_and_can_run_here() {
    let folder = Folder::with(TINY);
    // A shell refuses sbatch's options, with a message and a failing status.
    symlink("/bin/sh", folder.path("sbatch")).unwrap();
    submit(&folder, &[]).exits(1).complains("sbatch failed: ").complains("goalpost resume --slurm");
    folder.resume("study", &[]).exits(0).prints("2 finished");
}

/// As sbatch does, this refuses two counts of cores and prints no id when quiet. It runs the first task at once.
const SBATCH: &str = r#"
case "$*" in *--cpus-per-task*--cpus-per-gpu*) echo "mutually exclusive" >&2; exit 1 ;; esac
quiet=
while :; do
    case $1 in --chdir) cd "$2"; shift ;; --quiet | -Q) quiet=yes ;; -*) ;; *) break ;; esac
    shift
done
SLURM_ARRAY_TASK_ID=0 sh "$@" >/dev/null 2>&1
[ -n "$quiet" ] || echo 7"#;

#[test]
fn a_quiet_submission_by_gpu_is_queued_and_a_backslash_keeps_its_log() {
    let folder = Folder::with(TINY);
    folder.program("sbatch", SBATCH);
    folder.program("scontrol", "");
    let options = ["--sweep", "seed=1,2", "--slurm", "--", "--quiet", "--cpus-per-gpu=1"];
    let output = folder.run_command(r"a\b", &options).env("PATH", folder.first_on_path()).output();
    Ended::from(output.unwrap()).exits(0).prints("submitted job 7");
    assert!(folder.read(r"a\b/slurm/all.log").contains("1 finished, 1 pending"));
}
