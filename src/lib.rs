//! goalpost solves a PDE with neural networks for one number, and gives that number an error bar.

mod api;
mod archive;
#[doc(hidden)]
pub mod cli;
mod estimate;
mod expr;
mod failure;
mod geometry;
mod language;
mod layout;
mod lsp;
mod machine;
mod network;
mod partition;
mod problem;
mod query;
mod report;
mod settings;
mod sheet;
mod solve;
mod study;
mod train;

pub use api::{Error, Options, Solution};
pub use language::{Script, ScriptError};
pub use layout::Status;
pub use machine::Device;
pub use solve::{GoalResult, Outcome};
