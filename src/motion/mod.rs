//! Paths and motions, and what they cost.

mod bezier;
mod clock;
pub mod cost;
pub mod events;
mod path;
mod piece;
mod segment;
mod torques;
mod tracing;
mod waypoints;

pub use bezier::{Bezier, Maximum};
pub use cost::{cost, exposure, joint_length, joint_time, mean_energy};
pub use events::{Event, EventKind, events};
pub use path::{Path, TURN_LIMIT, between, difference, subdivide, total_turn};
pub use piece::{Interpolation, Piece};
pub use segment::{Segment, closes_chain, subdivide_carrying};
pub use torques::{PeakTorque, torque_demand, torques_at_waypoints};
pub use tracing::traced;
pub use waypoints::{Motion, ObjectPoses};
