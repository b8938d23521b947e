//! A URDF's joints.

use nalgebra::{Quaternion, Rotation3, Unit, UnitQuaternion};

use crate::error::Error;
use crate::formats::xml::{Element, Spot};
use crate::geometry::{Pose, Vec3, shift};
use crate::interval::Interval;
use crate::robot::Movement;
use crate::wording::suggestion;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum JointKind {
    #[default]
    Fixed,
    Moving(Movement),
    /// Floating or planar. It can only be held at its origin.
    Loose,
}

/// The joint's value is `gear` times its driver's, plus `offset`. The driver is no mimic itself.
#[derive(Clone, Copy)]
pub struct Mimic {
    pub driver: usize,
    pub gear: f64,
    pub offset: f64,
}

#[derive(Default)]
pub struct Joint {
    pub name: String,
    pub kind: JointKind,
    origin: Pose,
    /// A unit vector, if the joint moves.
    pub axis: Vec3,
    pub limits: Option<Interval>,
    /// Its `<limit>` is all zeros, as CAD exporters leave it.
    pub has_blank_limits: bool,
    pub max_velocity: Option<f64>,
    pub max_effort: Option<f64>,
    pub mimic: Option<Mimic>,
    pub spot: Spot,
}

impl Joint {
    /// All but its `mimic`, which needs the other joints.
    pub(super) fn read(element: Element) -> Result<Self, Error> {
        element.refuse_misspelt_children(&["origin", "parent", "child", "axis", "limit", "mimic"])?;
        let (name, written_kind) = (element.required("name")?.to_owned(), element.required("type")?);
        let kind = match written_kind {
            "fixed" => JointKind::Fixed,
            "revolute" | "continuous" => JointKind::Moving(Movement::Revolute),
            "prismatic" => JointKind::Moving(Movement::Prismatic),
            "floating" | "planar" => JointKind::Loose,
            other => {
                let help = suggestion(other, ["revolute", "continuous", "prismatic", "fixed"]);
                return Err(element.error(format!("unknown joint type \"{other:.60}\"")).with_help(help));
            }
        };
        let mut joint = Self { name, kind, origin: origin(element)?, spot: element.spot(), ..Self::default() };
        if let JointKind::Moving(_) = kind {
            joint.axis = element.child("axis")?.map_or(Ok(Vec3::x()), axis)?;
            match element.child("limit")? {
                Some(limit) => joint.read_limits(limit, written_kind == "continuous")?,
                None if written_kind == "revolute" && element.child("mimic")?.is_none() => {
                    let error = element.error(format!("revolute joint {} has no <limit>", joint.name));
                    return Err(error.with_help("add one, or make the joint continuous"));
                }
                None => {}
            }
        }
        Ok(joint)
    }

    fn read_limits(&mut self, limit: Element, is_continuous: bool) -> Result<(), Error> {
        let known = ["lower", "upper", "velocity", "effort", "acceleration", "deceleration", "jerk"];
        limit.refuse_other_attributes(&known)?;
        let velocity = limit.number("velocity")?.unwrap_or(0.0);
        // Exporters write 0 or -1 for a velocity that they do not know.
        self.max_velocity = Some(velocity).filter(|&velocity| velocity > 0.0);
        // Few scenes use the effort, so one that is no number does not spoil the file.
        self.max_effort = limit.number("effort").ok().flatten().filter(|&effort| effort > 0.0);
        if is_continuous {
            return Ok(());
        }
        let (low, high) = (limit.number("lower")?.unwrap_or(0.0), limit.number("upper")?.unwrap_or(0.0));
        if low > high {
            let error = limit.error(format!("the lower limit {low} is above the upper limit {high}"));
            return Err(error.with_help("swap them"));
        }
        self.has_blank_limits = [low, high, velocity] == [0.0; 3];
        self.limits = (!self.has_blank_limits).then_some(Interval::new(low, high));
        Ok(())
    }

    /// Whether it has one value of its own.
    pub fn is_driver(&self) -> bool {
        matches!(self.kind, JointKind::Moving(_)) && self.mimic.is_none()
    }

    /// Zero, or the limit nearest to it.
    pub fn resting_value(&self) -> f64 {
        self.limits.map_or(0.0, |limits| limits.clamp(0.0))
    }

    /// The child's frame in the parent's.
    pub fn pose_at(&self, value: f64) -> Pose {
        match self.kind {
            JointKind::Moving(Movement::Revolute) => {
                self.origin * Rotation3::from_axis_angle(&Unit::new_unchecked(self.axis), value)
            }
            JointKind::Moving(Movement::Prismatic) => self.origin * shift(self.axis * value),
            JointKind::Fixed | JointKind::Loose => self.origin,
        }
    }
}

fn axis(element: Element) -> Result<Vec3, Error> {
    let direction = Vec3::from(element.numbers("xyz")?.ok_or_else(|| element.lacks("xyz"))?).try_normalize(1e-12);
    direction.ok_or_else(|| element.error("the axis is zero").with_help("give a direction, such as xyz=\"0 0 1\""))
}

/// The pose in the `<origin>` of `owner`.
pub(super) fn origin(owner: Element) -> Result<Pose, Error> {
    let Some(origin) = owner.child("origin")? else { return Ok(Pose::identity()) };
    origin.refuse_other_attributes(&["xyz", "rpy", "quat_xyzw"])?;
    let rotation = match (origin.numbers("rpy")?, origin.numbers("quat_xyzw")?) {
        (None, None) => Rotation3::identity(),
        (Some([roll, pitch, yaw]), None) => Rotation3::from_euler_angles(roll, pitch, yaw),
        (None, Some([x, y, z, w])) => UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 1e-6)
            .ok_or_else(|| origin.error("the quaternion is zero").with_help("for no rotation, write \"0 0 0 1\""))?
            .into(),
        (Some(_), Some(_)) => return Err(origin.error("it has both `rpy` and `quat_xyzw`").with_help("keep one")),
    };
    Ok(Pose::from_parts(Vec3::from(origin.numbers("xyz")?.unwrap_or([0.0; 3])).into(), rotation))
}
