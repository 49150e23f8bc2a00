//! `goalpost eval`.

use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The folder of a run
    dir: PathBuf,
}

pub fn run(args: Args) -> Result<(), String> {
    Err(format!("cannot evaluate {}", args.dir.display()))
}
