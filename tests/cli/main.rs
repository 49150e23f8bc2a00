//! The command line, the archive and the library, used as a user would use them.

mod api;
mod archive;
#[path = "../common/mod.rs"]
mod common;
mod field;
mod install;
mod resume;
mod run;
mod sbatch;
mod separable;
mod study;
mod subdomains;
mod tables;
