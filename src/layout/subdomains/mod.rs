//! A small network on each of many subdomains, which the goals' indicators divide.
//!
//! Each network is a frozen layer of polynomials, whose output layers Galerkin's method solves together.
//! `form` turns a problem into integrands, `space` lays them on a partition, `newton` solves, `nested` weights
//! the residual by the adjoint, `assess` gives the bar and `mark` the next partition. `rounds` chains them.

mod assess;
mod basis;
mod blocks;
mod boundary;
mod column;
mod decay;
mod discrete;
mod element;
mod elimination;
mod factors;
mod field;
mod first;
mod form;
mod frame;
mod fronts;
mod functional;
mod interface;
mod inverse;
mod jacobian;
mod kernel;
mod krylov;
mod local;
mod mark;
mod materials;
mod modes;
mod nested;
mod newton;
mod order;
mod passes;
mod pieces;
mod refinement;
mod remedy;
mod round;
mod rounds;
mod shock;
mod side;
mod space;
mod sparse;
mod spectrum;
mod start;
mod stop;
mod switches;
mod tensors;
#[cfg(test)]
mod tests;

pub use pieces::Pieces;
pub use rounds::Subdomains;
