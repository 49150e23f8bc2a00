//! Plots and the page, made from an archive alone.

mod body;
mod comparison;
mod course;
mod cut;
mod deformed;
mod drawn;
mod fields;
mod figure;
mod focus;
mod history;
mod indicators;
mod overlay;
mod page;
mod partition;
mod plot;
mod points;
mod run;
mod slices;
mod study;
mod sweep;
mod view;
mod views;
mod words;

use std::path::{Path, PathBuf};

use crate::archive::{Archive, Run};

/// Writes `report.html` and `figures/` into the folder of a run or a study, and returns the page's path.
pub fn write(dir: &Path) -> Result<PathBuf, String> {
    let page = Archive::open(dir).and_then(|archive| match archive {
        Archive::Run(run) => run::page(&run),
        Archive::Study(study) => study::page(&study),
    });
    page.and_then(|page| page.save(dir)).map_err(|error| error.to_string())
}

/// Writes `report.html` and `figures/` for several runs into the folder `out`, and returns the page's path.
pub fn compare(dirs: &[PathBuf], out: &Path) -> Result<PathBuf, String> {
    let runs: Result<Vec<Run>, _> = dirs.iter().map(|dir| Run::open(dir)).collect();
    runs.and_then(|runs| comparison::page(&runs)?.save(out)).map_err(|error| error.to_string())
}
