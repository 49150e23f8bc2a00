//! Plots and the page, made from an archive alone.

mod comparison;
mod fields;
mod history;
mod outline;
mod overlay;
mod page;
mod plot;
mod points;
mod run;
mod study;
mod sweep;
mod view;
mod words;

use std::path::{Path, PathBuf};

use crate::archive::{Archive, Run};

/// Further goals are in the tables, but get no figures.
const MOST_GOALS_DRAWN: usize = 8;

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

/// A goal that has figures.
#[derive(Clone, Copy)]
struct Drawn<'a> {
    index: usize,
    name: &'a str,
    alone: bool,
}

impl<'a> Drawn<'a> {
    fn among(names: &'a [String]) -> impl Iterator<Item = Self> {
        let drawn = names.iter().take(MOST_GOALS_DRAWN).enumerate();
        drawn.map(|(index, name)| Self { index, name, alone: names.len() == 1 })
    }

    /// A figure's name. The number tells apart goals whose names differ only in what a file name drops.
    fn file(self, stem: &str) -> String {
        if self.alone { stem.into() } else { format!("{stem}-{}-{}", self.index + 1, self.name) }
    }

    fn title(self, title: &str) -> String {
        if self.alone { title.into() } else { format!("{title} for {}", self.name) }
    }
}
