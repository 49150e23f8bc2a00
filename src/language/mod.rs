//! From a script's text to a checked problem and its settings, with diagnostics.

use crate::problem::{Problem, Truth};
use crate::settings::Settings;

/// A parsed script, with the values that `--set` and `--sweep` put in.
#[derive(Clone, Debug)]
pub struct Script {}

/// One or more diagnostics. `Display` gives them in full, with the source lines, without colour.
#[derive(Debug, thiserror::Error)]
#[error("")]
pub struct ScriptError {}

impl ScriptError {
    pub(crate) fn render(&self, colour: bool) -> String {
        todo!()
    }
}

/// A checked script with no sweep: what one run solves.
#[derive(Clone, Debug)]
pub struct Case {
    pub title: String,
    pub problem: Problem,
    pub truth: Truth,
    pub settings: Settings,
    /// Rendered, without colour.
    pub warnings: Vec<String>,
}

/// Text from bytes in UTF-8, UTF-16 or Windows-1252, with `\n` line ends.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    todo!()
}

impl Script {
    /// `name` labels diagnostics, and its stem is the default title.
    pub fn parse(name: &str, text: &str) -> Result<Self, ScriptError> {
        todo!()
    }
    /// Overrides a param or key, as `--set NAME=VALUE` does, and takes it out of the sweep.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), ScriptError> {
        todo!()
    }
    /// Adds or replaces an axis of the sweep, as `--sweep NAME=VALUES` does.
    pub(crate) fn sweep(&mut self, name: &str, values: &str) -> Result<(), ScriptError> {
        todo!()
    }
    /// Each swept name with its values, as text that `set` reads back exactly. Empty without a sweep.
    pub(crate) fn axes(&self) -> Result<Vec<(String, Vec<String>)>, ScriptError> {
        todo!()
    }
    /// Runs every check of the language. An axis that is still open is an error.
    pub(crate) fn check(&self) -> Result<Case, ScriptError> {
        todo!()
    }
    /// The script with every override and default written out, and any open axes as a `sweep` block.
    pub(crate) fn resolved(&self) -> Result<String, ScriptError> {
        todo!()
    }
    /// A diagnostic at the place that sets `key`, or at none where nothing does.
    pub(crate) fn error_at(&self, key: &str, cause: &str, help: &str) -> ScriptError {
        todo!()
    }
}

impl Case {
    /// The problem as understood: domain and measures, equation, each part's condition, the goals.
    pub fn describe(&self) -> String {
        todo!()
    }
    /// The derived adjoint problems.
    pub fn describe_adjoints(&self) -> String {
        todo!()
    }
}
