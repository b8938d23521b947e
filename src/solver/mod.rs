//! Branch and bound over a program, and the adapters for convex solvers. It knows no robots.

mod certificate;
mod clarabel;
mod conflict;
mod conic;
mod curvature;
mod node;
mod propagate;
mod relaxation;
mod search;

pub use clarabel::minimise;
pub use search::Search;
