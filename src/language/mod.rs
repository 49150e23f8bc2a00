//! From a script's text to a checked problem and its settings, with diagnostics.
//!
//! `parse` gives a syntax tree, `resolve` a program of names and keys, and `check` a [`Case`] from the
//! values that `evaluate` finds.

mod case;
mod check;
mod decode;
mod describe;
mod error;
mod evaluate;
mod fault;
mod parse;
mod remark;
mod resolve;
mod resolved;
mod script;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;

pub use case::Case;
pub use decode::{decode, plain_lines};
pub use error::ScriptError;
pub use remark::Remark;
pub use resolve::{CONSTANTS, FUNCTIONS};
#[cfg(test)]
pub use resolve::{DATA, SCENE};
pub use script::Script;
