//! The files of a run or a study: how they are written safely, and how they are read back.

mod container;
mod convert;
mod digits;
mod error;
mod files;
mod format1;
mod history;
mod lock;
mod names;
mod open;
mod points;
mod record;
mod run;
mod schema;
mod study;
mod tables;
mod writer;

#[cfg(test)]
pub use convert::Stored;
pub use digits::{format_rough, format_value};
pub use error::{Error, FORMAT};
pub use files::{create_dir, replace, stream_atomically, write_atomically};
pub use lock::Lock;
pub use names::{REPORT, RESOLVED, RESULT, SCRIPT};
pub use open::Archive;
pub use points::PointSet;
pub use record::{GoalRecord, Provenance, RunResult, status_name, to_json};
pub use run::Run;
pub use study::{Axis, Plan, Study, StudyCase, StudyResult, quartiles};
pub use tables::PENDING;
pub use writer::{Claim, Recipe, Writer};
