//! Why a command stops, and how a panic becomes such a cause.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::archive;
use crate::language::ScriptError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The script is wrong, in the named case of a study or as a whole.
    #[error("{}{error}", case.as_ref().map_or(String::new(), |case| format!("in {case}:\n")))]
    Script { case: Option<String>, error: ScriptError },
    /// The arguments are wrong, and nothing ran.
    #[error("{0}")]
    Usage(String),
    /// The machine failed.
    #[error("{0}")]
    Machine(String),
}

impl From<ScriptError> for Failure {
    fn from(error: ScriptError) -> Self {
        Self::Script { case: None, error }
    }
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::Usage(cause)
    }
}

impl From<archive::Error> for Failure {
    fn from(error: archive::Error) -> Self {
        match error {
            archive::Error::Write(..) => Self::Machine(error.to_string()),
            _ => Self::Usage(error.to_string()),
        }
    }
}

/// Runs `work`, and gives a panic back as its cause. tch reports every error of libtorch by a panic.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        describe_panic(text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause is known"))
    })
}

fn describe_panic(message: &str) -> String {
    match message.split_once("Torch(\"") {
        // The first line names the cause; a C++ backtrace follows.
        Some((_, torch)) => {
            format!("libtorch failed: {}", torch.split("\\n").next().unwrap_or(torch).trim_end_matches("\")"))
        }
        None => format!("internal error: {message}"),
    }
}

#[cfg(test)]
mod tests {
    use tch::{Tensor, kind::DOUBLE_CPU};

    #[test]
    fn an_error_of_libtorch_becomes_one_line() {
        let cause =
            super::guarded(|| Tensor::zeros([2, 3], DOUBLE_CPU).mm(&Tensor::zeros([2, 3], DOUBLE_CPU)));
        assert_eq!(
            cause.unwrap_err(),
            "libtorch failed: mm: mat1 and mat2 shapes cannot be multiplied (2x3 and 2x3)"
        );
    }
}
