//! The files of a run or a study: how they are written safely, and how they are read back.

mod digits;
mod error;
mod files;
mod history;
mod lock;
mod points;
mod record;
mod run;
mod study;
mod tables;
mod tensors;
mod writer;

use std::path::Path;

pub use digits::format_value;
pub use error::Error;
pub use files::{create_dir, write_atomically};
pub use lock::Lock;
pub use points::PointSet;
pub use record::{FORMAT, GoalRecord, Provenance, RunResult, status_name, to_json};
pub use run::Run;
pub use study::{Axis, Plan, Study, StudyCase, StudyResult, quartiles};
pub use tables::PENDING;
pub use writer::{Claim, Recipe, Writer};

pub const SCRIPT: &str = "script.goal";
pub const RESOLVED: &str = "resolved.goal";
pub const RESULT: &str = "result.json";
pub const REPORT: &str = "report.html";
const HISTORY: &str = "history.csv";
const POINTS: &str = "points";
const SOLUTION: &str = "solution.safetensors";
const CHECKPOINT: &str = "checkpoint.safetensors";

/// A folder that `goalpost run` wrote.
#[derive(Clone, Debug)]
pub enum Archive {
    Run(Run),
    Study(Study),
}

impl Archive {
    pub fn open(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(RESULT);
        if !path.exists() {
            return Err(Error::NotAnArchive(dir.into()));
        }
        let damaged = |cause| Error::damaged(&path, cause);
        let json: serde_json::Value = serde_json::from_slice(&files::read(&path)?).map_err(damaged)?;
        error::check_format(&path, json["format"].as_u64())?;
        let dir = dir.to_owned();
        if json.get("study").is_some() {
            let result: StudyResult = serde_json::from_value(json).map_err(damaged)?;
            result.study.validate().map_err(|cause| Error::damaged(&path, cause))?;
            Ok(Self::Study(Study { dir, result }))
        } else {
            Ok(Self::Run(Run { dir, result: serde_json::from_value(json).map_err(damaged)? }))
        }
    }
}
