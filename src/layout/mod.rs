//! The ways to build a solution, each behind the trait [`Layout`], and the types that they share.

mod answer;
mod ending;
mod event;
mod interface;
pub mod separable;
pub mod single;
pub mod subdomains;
mod tensor;
mod values;

pub use answer::{Account, Answer, GoalEstimate};
pub use ending::{Ending, Refusal, Status};
pub use event::{Event, Row};
pub use interface::Layout;
pub use tensor::NamedTensor;
pub use values::{Approximation, Values};
