//! Branch and bound over a program, and the adapters for convex solvers. It knows no robots.

mod active_set;
mod banded;
mod certificate;
mod clarabel;
mod conflict;
mod conic;
mod convexification;
mod exact;
#[cfg(feature = "highs")]
pub mod highs;
mod local;
mod node;
mod propagate;
mod relaxation;
mod scaling;
mod search;
mod shaving;
mod visit;

pub use banded::{BandedCholesky, add_scaled};
pub use conic::{Minimum, Solver};
pub use exact::solve_explicit;
pub use local::minimise;
pub use search::Search;
