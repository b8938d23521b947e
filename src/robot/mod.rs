//! One kinematic forest for every robot of a scene, planar or spatial.

pub mod builders;
mod dof;
mod dynamics;
mod energy;
mod exemption;
mod forest;
mod graft;
mod inertia;
mod kinematics;
mod link;
mod overlaps;
mod reason;
mod sweep;
mod taylor;

pub use builders::Mount;
pub use dof::{Derivative, Dof, LIMIT_GRACE};
pub use dynamics::{Body, JointState};
pub use exemption::PairTable;
pub use forest::{Description, Marker, Member, Robot};
pub use inertia::Inertia;
pub use kinematics::Twist;
pub use link::{Joint, Link, Movement};
pub use reason::Exemption;
pub use sweep::Sweep;
pub use taylor::Taylor;
