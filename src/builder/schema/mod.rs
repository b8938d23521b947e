//! A scene's description, before it is validated. The fields are the scene file's keys.
//!
//! The comments here become the descriptions in `wayproof schema`.

mod constraints;
mod goals;
mod moving;
mod objects;
mod robots;
mod shapes;
mod values;

pub use constraints::{ConstraintEntry, FaceEntry, FrameEntry};
pub use goals::{GoalEntry, Tolerance};
pub use moving::{FollowEntry, KeyframeEntry, RelationEntry};
pub use objects::{GraspEntry, ObjectEntry, SurfaceEntry};
pub use robots::{AttachedEntry, JointKind, Kind, LinkEntry, MobileEntry, RobotEntry};
use schemars::JsonSchema;
use serde::Deserialize;
pub use shapes::{
    Body, BoxEntry, CloudEntry, Loaded, MapEntry, MeshEntry, OctomapEntry, PlacedCloud, RevolveEntry, RodEntry,
    RoundEntry, ShapeEntry, UnknownCells,
};
pub use values::{JointValues, Limits, OrientationEntry, RateLimits, TorqueLimits, XacroValue};

use crate::problem::Objective;

/// A motion planning problem. Angles are in radians, and lengths in any one unit.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Wayproof scene")]
pub struct SceneEntry {
    /// The version of the file format.
    #[serde(rename = "format")]
    #[schemars(extend("const" = 1))]
    _format: u64,
    /// Where an editor finds this schema.
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    /// Default: the file's stem.
    pub name: Option<String>,
    /// They move at once, and keep away from each other.
    #[schemars(length(min = 1))]
    pub robots: Vec<RobotEntry>,
    pub obstacles: Option<Vec<ShapeEntry>>,
    pub objects: Option<Vec<ObjectEntry>>,
    pub grasps: Option<Vec<GraspEntry>>,
    pub surfaces: Option<Vec<SurfaceEntry>>,
    pub constraints: Option<Vec<ConstraintEntry>>,
    pub relations: Option<Vec<RelationEntry>>,
    /// Sources of a field whose exposure the planners `vdp` and `pvdp` minimise.
    pub hazards: Option<Vec<HazardEntry>>,
    pub motion: Option<MotionEntry>,
}

/// At a distance d its field is strength / (1 + (d / radius)^2).
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Hazard")]
pub struct HazardEntry {
    pub center: Vec<f64>,
    pub radius: f64,
    /// Default: 1.
    pub strength: Option<f64>,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Motion")]
pub struct MotionEntry {
    /// Default: energy.
    pub objective: Option<Objective>,
    /// In seconds. Default: 1.
    pub duration: Option<f64>,
    /// Of every joint and tip, in the workspace. Default: none.
    pub max_speed: Option<f64>,
    /// The least distance from obstacles, other robots and the robot itself. Default: 0.
    pub clearance: Option<f64>,
    /// The least distance from obstacles only, if it is more than `clearance`. Default: 0.
    pub padding: Option<f64>,
    /// Its acceleration, for torque limits. Default: 9.81 towards -z, or in the plane towards -y.
    pub gravity: Option<Vec<f64>>,
}
