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
mod resolve;
mod resolved;
mod script;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;

pub use case::Case;
pub use decode::decode;
pub use error::ScriptError;
pub use script::Script;
