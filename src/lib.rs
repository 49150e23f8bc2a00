//! goalpost solves a PDE with neural networks for one number, and gives that number an error bar.
#![allow(dead_code, unused)]

mod api;

mod archive;

#[doc(hidden)]
pub mod cli;

mod failure;

mod machine;

mod study;

mod estimate;

mod expr;

mod geometry;

mod language;

mod network;

mod problem;

mod query;

mod report;

mod settings;

mod solve;

pub use api::{Error, Options, Solution};
pub use language::{Script, ScriptError};
pub use machine::Device;
pub use solve::{GoalResult, Outcome, Status};

mod train;
