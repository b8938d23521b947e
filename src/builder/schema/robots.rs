//! The keys of robots.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    Body, FaceEntry, FollowEntry, GoalEntry, JointValues, Limits, OrientationEntry, RateLimits, ShapeEntry,
    TorqueLimits,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A serial arm of revolute joints in the plane.
    PlanarArm,
    /// A disc or a ball that translates. Its joints are its coordinates.
    Point,
    /// A free rigid body. Its joints are x, y and yaw in the plane, or x, y, z, yaw, pitch and roll in space.
    Rigid,
    /// Links written out in the scene.
    Tree,
    /// A robot from a URDF file, in metres.
    #[default]
    Urdf,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Robot", extend("allOf" = [
    { "if": { "properties": { "kind": { "const": "planar-arm" } } }, "then": { "required": ["lengths"] } },
    { "if": { "properties": { "kind": { "const": "point" } } }, "then": { "required": ["limits"] } },
    { "if": { "properties": { "kind": { "const": "rigid" } } }, "then": { "required": ["limits", "shapes"] } },
    { "if": { "properties": { "kind": { "const": "tree" } } }, "then": { "required": ["links"] } },
    { "if": { "properties": { "kind": { "const": "urdf" } } }, "then": { "required": ["urdf"] } },
]))]
pub struct RobotEntry {
    /// Default: "robot", numbered if there are several.
    pub name: Option<String>,
    pub kind: Kind,
    /// planar-arm: the length of each link.
    pub lengths: Option<Vec<f64>>,
    /// planar-arm: a point mass at the middle of each link. Default: 1 each.
    pub masses: Option<Vec<f64>>,
    /// point and rigid: its mass. Default: 1.
    pub mass: Option<f64>,
    /// rigid: its body.
    pub shapes: Option<Vec<ShapeEntry>>,
    /// rigid: the moments about the middle of its body, along x, y and z. Default: those of its bounding box.
    pub inertia: Option<[f64; 3]>,
    /// Links are capsules of this radius, and a point is a disc or a ball. Default: 0.
    pub radius: Option<f64>,
    /// planar-arm and point: one entry for each joint; if omitted, an arm's joints turn freely. rigid: one for each
    /// coordinate of its position.
    pub limits: Option<Vec<Limits>>,
    /// tree: its links, each after its parent.
    pub links: Option<Vec<LinkEntry>>,
    /// urdf: the file, relative to the scene file.
    pub urdf: Option<PathBuf>,
    /// urdf: an SRDF file, for its groups and the pairs that it disables.
    pub srdf: Option<PathBuf>,
    /// urdf: the SRDF group whose joints are planned.
    pub group: Option<String>,
    /// urdf: the joints that are planned, in order. Default: all that move by themselves.
    pub joints: Option<Vec<String>>,
    /// urdf: the values of joints that are not planned. Default: 0, or the nearest limit.
    pub held: Option<BTreeMap<String, f64>>,
    /// urdf: the folder of each package that `package://` names.
    pub packages: Option<BTreeMap<String, PathBuf>>,
    /// urdf: the arguments of xacro files, as on xacro's command line.
    pub xacro_args: Option<BTreeMap<String, super::XacroValue>>,
    /// urdf: whether to keep the limits of <safety_controller>, as MoveIt does. Default: false.
    pub soft_limits: Option<bool>,
    /// tree and urdf: the link whose end is the tip. Default: the last one that the joints move.
    pub tip: Option<String>,
    /// Where the first link is, in the world or on the mobile base. Default: the origin.
    pub base: Option<Vec<f64>>,
    /// How the first link is turned there.
    pub orientation: Option<OrientationEntry>,
    /// A vehicle that carries the robot. Its joints come first.
    pub mobile: Option<MobileEntry>,
    /// Objects fixed to links.
    pub attached: Option<Vec<AttachedEntry>>,
    /// Pairs that may touch: one of this robot's links, and a link or an obstacle.
    pub allowed_collisions: Option<Vec<[String; 2]>>,
    /// Narrower limits for some joints, by their names.
    pub position_limits: Option<BTreeMap<String, Limits>>,
    /// MoveIt's or ros2_control's joint_limits.yaml, relative to the scene file or as `package://`. It overrides the URDF, and the scene's keys override it.
    pub joint_limits: Option<PathBuf>,
    /// The greatest speed of each joint. It binds the objectives `time` and `cycle-time`, and trajectories.
    pub velocity_limits: Option<RateLimits>,
    /// The greatest acceleration of each joint. It binds the objective `cycle-time`, and trajectories.
    pub acceleration_limits: Option<RateLimits>,
    /// The greatest jerk of each joint. It binds the objective `cycle-time`, and trajectories. Default: none.
    pub jerk_limits: Option<RateLimits>,
    /// The greatest torque of each joint, or force of a slide, with which it holds its load against gravity; or "urdf" for the efforts in the URDF and in `joint_limits`. Default: none.
    pub torque_limits: Option<TorqueLimits>,
    /// Whether links that share no joint must keep apart. Default: true.
    pub self_collision: Option<bool>,
    /// An arm's first angle is from +x, and each other from the link before.
    pub start: JointValues,
    /// Of each joint at the start, for the objective `cycle-time`. Default: 0.
    pub start_velocity: Option<JointValues>,
    /// Of each joint at the start, for the objective `cycle-time`. It counts only under a jerk limit. Default: 0.
    pub start_acceleration: Option<JointValues>,
    /// How far the start may lie beyond a limit. The plan then leads back within it. Default: 1e-4.
    pub start_tolerance: Option<f64>,
    /// A link or an attached object. The motion may begin in any configuration that puts it where `start` does. Only the planner `cbirrt` takes this.
    pub free_start: Option<String>,
    /// Default: it may end anywhere. Some robot or object needs one.
    pub goal: Option<GoalEntry>,
    pub follow: Option<FollowEntry>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum JointKind {
    #[default]
    Revolute,
    Prismatic,
    /// Three angles, about z, then y, then x.
    Spherical,
    Fixed,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Link")]
pub struct LinkEntry {
    /// Default: its number, from 1.
    pub name: Option<String>,
    /// An earlier link's name, or "base". Default: the link before.
    pub parent: Option<String>,
    /// Default: revolute.
    pub joint: Option<JointKind>,
    /// Where the joint is, in the parent's frame. Default: the parent's end.
    pub origin: Option<Vec<f64>>,
    /// How the link is turned there, with the joint at zero.
    pub orientation: Option<OrientationEntry>,
    /// In the link's frame. Default: z for a revolute joint, x for a prismatic one.
    pub axis: Option<Vec<f64>>,
    /// Of the joint; for a spherical one, of each of its angles. Default: free.
    pub limits: Option<Limits>,
    /// The link is a capsule from its joint this far along its x axis.
    pub length: Option<f64>,
    /// The link is a capsule from its joint to this point.
    pub end: Option<Vec<f64>>,
    /// Of the capsule. Default: the robot's.
    pub radius: Option<f64>,
    /// The capsule is telescopic: one more joint lengthens it by this much, from 0 up to its own length.
    pub extension: Option<[f64; 2]>,
    /// Its body, in place of the capsule.
    pub shapes: Option<Vec<ShapeEntry>>,
    /// Default: 1 for a link with a body, or else 0.
    pub mass: Option<f64>,
    /// Default: halfway to its end.
    pub center_of_mass: Option<Vec<f64>>,
    /// The moments about the centre of mass, along the link's x, y and z. Default: 0.
    pub inertia: Option<[f64; 3]>,
}

/// It slides along x and y, and may turn about z. It can move in any direction.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "MobileBase")]
pub struct MobileEntry {
    /// For x and y, and for the heading if it turns.
    pub limits: Vec<Limits>,
    /// Its body. Default: none.
    pub shapes: Option<Vec<ShapeEntry>>,
    /// Default: 1.
    pub mass: Option<f64>,
    /// The moment about z. Default: 0.
    pub inertia: Option<f64>,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "AttachedObject")]
pub struct AttachedEntry {
    pub name: String,
    /// The link that holds it.
    pub link: String,
    /// In that link's frame.
    pub shapes: Vec<ShapeEntry>,
    /// Other links that may touch it, such as fingers.
    pub touch_links: Option<Vec<String>>,
    /// A point mass at its middle. Default: 0.
    pub mass: Option<f64>,
    /// Obstacles that it may touch but not sink into.
    pub touches: Option<Vec<String>>,
    /// The sides on which it can slide over the scene's surfaces, which then carry some of its weight.
    pub faces: Option<Vec<FaceEntry>>,
    /// What `shapes` make, once they have been read.
    #[serde(skip)]
    pub body: OnceLock<Body>,
}
