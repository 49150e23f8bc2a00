//! Between the solver's types and the schema. A refactoring of the solver changes this folder, and no format.

mod estimate;
mod learner;
mod network;
mod single;
mod solver;
mod stored;

pub use stored::Stored;
