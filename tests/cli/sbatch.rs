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
