//! Boxes of joint space, and what holds for every configuration in one. See `docs/theory/boxes.md`.

mod collision;
mod cost;
mod cut;
mod euclidean;
mod placed;
mod ranges;
mod rounded_box;
#[cfg(test)]
pub(super) mod tests;

pub use collision::{BoxCollisions, Finding};
pub use cost::BoxCosts;
pub use cut::Cut;
pub use placed::{LinkPoint, OnPlane, PlacedBox, Swing};
pub use ranges::{JointBox, PerJoint, is_placed};
