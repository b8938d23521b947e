//! A robot that is loaded once, for any number of scenes.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::pose::Pose;
use super::shape::Shape;
use crate::builder::assembly::Draft;
use crate::builder::link_names::link_named;
use crate::builder::numbers::{bounded, one_for_each};
use crate::builder::schema::{JointValues, Kind, Limits, RobotEntry, SceneEntry, XacroValue};
use crate::error::Error;
use crate::problem::Problem;
use crate::readers::document::{Fault, Place};

/// Settings for [`Robot::from_urdf`]. Start from `default()` and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UrdfOptions {
    /// An SRDF file, for its groups and the pairs that it disables.
    pub srdf: Option<PathBuf>,
    /// MoveIt's or ros2_control's `joint_limits.yaml`, as a path or a `package://` address. It overrides the URDF.
    pub joint_limits: Option<PathBuf>,
    /// The SRDF group whose joints are planned.
    pub group: Option<String>,
    /// The joints that are planned, in order. Default: the group's, or all that move by themselves.
    pub joints: Option<Vec<String>>,
    /// The values of joints that are not planned. Default: 0, or the nearest limit.
    pub held: BTreeMap<String, f64>,
    /// The link that goals are for. Default: the end of the group's chain, or the last link that the joints move.
    pub tip: Option<String>,
    /// Where the root link is.
    pub base: Pose,
    /// The folder of each package that `package://` names.
    pub packages: BTreeMap<String, PathBuf>,
    /// The arguments of xacro files, as on xacro's command line.
    pub xacro_args: BTreeMap<String, String>,
    /// Keep the limits of `<safety_controller>`, as MoveIt does.
    pub soft_limits: bool,
}

/// A robot with its files read and its meshes prepared. Clones share that work.
///
/// Trees, mobile bases and teams of robots are written in a scene file; see [`SceneBuilder::load`](crate::SceneBuilder::load).
#[derive(Clone)]
pub struct Robot {
    /// The robot alone, at zero or its nearest limits.
    pub(in crate::builder) draft: Draft,
    pub(in crate::builder) problem: Arc<Problem>,
}

impl fmt::Debug for Robot {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Robot").field("joint_names", &self.joint_names()).finish_non_exhaustive()
    }
}

impl Robot {
    /// Reads a URDF or xacro file, and the meshes that it names.
    pub fn from_urdf(path: impl AsRef<Path>, options: &UrdfOptions) -> Result<Self, Error> {
        let UrdfOptions { srdf, joint_limits, group, joints, held, tip, base, packages, xacro_args, soft_limits } =
            options.clone();
        Self::load(RobotEntry {
            kind: Kind::Urdf,
            urdf: Some(path.as_ref().into()),
            srdf,
            joint_limits,
            group,
            joints,
            held: Some(held),
            tip,
            base: Some(base.position().into()),
            orientation: base.orientation_entry(),
            packages: Some(packages),
            xacro_args: Some(xacro_args.into_iter().map(|(name, value)| (name, XacroValue::Text(value))).collect()),
            soft_limits: Some(soft_limits),
            ..RobotEntry::default()
        })
    }

    /// A serial arm in the plane, whose links are capsules of unit mass. Without `limits`, its joints turn freely.
    pub fn planar_arm(lengths: &[f64], radius: f64, limits: Option<&[[f64; 2]]>) -> Result<Self, Error> {
        let (lengths, radius, limits) = (Some(lengths.to_vec()), Some(radius), limits.map(limit_entries));
        Self::load(RobotEntry { kind: Kind::PlanarArm, lengths, radius, limits, ..RobotEntry::default() })
    }

    /// A disc or a ball that translates, with `[low, high]` for each of its two or three coordinates.
    pub fn point(radius: f64, limits: &[[f64; 2]]) -> Result<Self, Error> {
        let (radius, limits) = (Some(radius), Some(limit_entries(limits)));
        Self::load(RobotEntry { kind: Kind::Point, radius, limits, ..RobotEntry::default() })
    }

    /// A free body, with `[low, high]` for each coordinate of its position. Its joints are x, y and yaw in the plane,
    /// or x, y, z, yaw, pitch and roll in space.
    pub fn rigid(shape: &Shape, limits: &[[f64; 2]]) -> Result<Self, Error> {
        let (shapes, limits) = (Some(vec![shape.0.clone()]), Some(limit_entries(limits)));
        Self::load(RobotEntry { kind: Kind::Rigid, shapes, limits, ..RobotEntry::default() })
    }

    /// The planned joints, in the order of every list of joint values.
    pub fn joint_names(&self) -> Vec<String> {
        self.problem.robot.joint_names()
    }

    /// `[low, high]` for each joint. They are infinite for one that turns freely.
    pub fn joint_limits(&self) -> Vec<[f64; 2]> {
        self.problem.robot.dofs.iter().map(|dof| [dof.limits.low, dof.limits.high]).collect()
    }

    /// Forward kinematics: the pose of a link's frame in the world.
    pub fn link_pose(&self, joints: &[f64], link: &str) -> Result<Pose, Error> {
        link_pose(&self.problem, joints, link)
    }

    fn load(robot: RobotEntry) -> Result<Self, Error> {
        let mut entry = SceneEntry::default();
        entry.robots.push(robot);
        let mut draft = Draft::load(entry, Path::new("scene")).map_err(Fault::into_error)?;
        let at_zero = draft.robots[0].value.forest.dofs.iter().map(|dof| dof.limits.clamp(0.0)).collect();
        Arc::make_mut(&mut draft.entry).robots[0].start = JointValues::Listed(at_zero);
        Ok(Self { problem: Arc::new(draft.assemble().map_err(Fault::into_error)?), draft })
    }
}

fn limit_entries(limits: &[[f64; 2]]) -> Vec<Limits> {
    limits.iter().map(|&[low, high]| Limits::Between(low, high)).collect()
}

/// The whole configuration for a caller's joint values, with all else as it starts.
pub fn checked_joints(problem: &Problem, joints: &[f64]) -> Result<Vec<f64>, Error> {
    let place = Place::default().key("joints");
    one_for_each(joints.len(), problem.joint_count(), "joint", &place).map_err(Fault::into_error)?;
    joints.iter().try_for_each(|&value| bounded(value, &place).map(drop)).map_err(Fault::into_error)?;
    Ok(problem.configuration_at(0.0, joints))
}

pub fn link_pose(problem: &Problem, joints: &[f64], link: &str) -> Result<Pose, Error> {
    let (robot, values) = (&problem.robot, checked_joints(problem, joints)?);
    let link = link_named(robot, 0..robot.links.len(), link, &Place::default()).map_err(Fault::into_error)?;
    Ok(Pose::of(&robot.poses(&values)[link]))
}
