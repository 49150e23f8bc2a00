//! What a script may ask for at most. Each limit is far above real use; docs/language.md lists them.

pub const SCRIPT_BYTES: usize = 1 << 20;
/// Of brackets and `if`.
pub const NESTING: usize = 64;
/// Of operations, counted through the bodies of the functions that they call.
pub const CALL_DEPTH: usize = 512;
/// Distinct operations in the problem, once its functions and derivatives are written out.
pub const EXPANDED_SIZE: usize = 200_000;
/// Operations visited while writing them out.
pub const EXPANSION_STEPS: usize = 2_000_000;
pub const DIMENSION: usize = 100;
/// In the `subdomains` layout.
pub const SUBDOMAIN_DIMENSION: usize = 3;
/// Of a train in the `separable` layout.
pub const RANK: usize = 80;
/// Boxes, discs, annuli and polygons in one combination.
pub const SHAPES: usize = 256;
/// In all the polygons of one combination.
pub const VERTICES: usize = 2_000;
/// Of `on` lines, goals, names in a sweep and arguments of a function, each.
pub const LINES: usize = 100;
/// Integrals and point values in all goals.
pub const TERMS: usize = 400;
/// With each component of a vector counted.
pub const FIELDS: usize = 16;
/// The n of `eigenvalue(n)`.
pub const EIGENVALUES: usize = 50;
/// At which the data jumps or bends in time.
pub const INSTANTS: usize = 2_000;
pub const TABLE_ROWS: usize = 1_000;
pub const FEATURES: usize = 1_000;
pub const POINTS: usize = 10_000_000;
pub const EPOCHS: usize = 1_000_000_000;
pub const WIDTH: usize = 4_096;
pub const LAYERS: usize = 128;
pub const WEIGHTS: usize = 20_000_000;
/// Estimated for training one network.
pub const MEMORY_GIB: usize = 128;
pub const CASES: usize = 100_000;
