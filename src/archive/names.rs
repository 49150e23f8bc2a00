//! The files of an archive.

pub const SCRIPT: &str = "script.goal";
pub const RESOLVED: &str = "resolved.goal";
pub const RESULT: &str = "result.json";
pub const REPORT: &str = "report.html";
pub const HISTORY: &str = "history.csv";
pub const POINTS: &str = "points";
pub const SOLUTION: &str = "solution.safetensors";
pub const CHECKPOINT: &str = "checkpoint.safetensors";
