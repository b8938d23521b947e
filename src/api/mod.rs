//! The library's calls that join several layers. The commands are built on them.

pub mod checking;
mod comparison;
mod files;
mod picture;
mod queries;
pub mod trajectory;

pub use comparison::{CompareOptions, Comparison, compare};
pub use picture::draw;
pub use queries::Proximity;
