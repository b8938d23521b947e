//! URDF and SRDF files.

mod body;
mod group;
mod joint;
mod model;
mod overrides;
mod reader;
mod srdf;
mod tree;

pub use super::packages::Packages;
pub use body::{Geometry, Link};
pub use joint::{Joint, JointKind, Mimic};
pub use model::Urdf;
pub use srdf::Srdf;
