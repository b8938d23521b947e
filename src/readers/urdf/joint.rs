//! A URDF's joints.

use nalgebra::{Quaternion, Rotation3, Unit, UnitQuaternion};

use super::reader::Reader;
use crate::error::Error;
use crate::geometry::{Pose, Vec3, shift};
use crate::interval::Interval;
use crate::readers::ratings::Ratings;
use crate::readers::xml::{Element, Spot};
use crate::robot::Movement;
use crate::wording::suggestion;

/// Files write 1e16, the largest float and the like for a limit that does not exist.
const MAX_LIMIT: f64 = 1e12;
/// In radians, 99999 means the same.
const MAX_ANGLE_LIMIT: f64 = 1e4;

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
    /// A unit vector, or zero if the file gives the joint no direction to move in.
    pub axis: Vec3,
    /// `None` turns freely. An end that stands for no limit is infinite.
    pub limits: Option<Interval>,
    /// Those of its `<safety_controller>`.
    pub soft_limits: Option<Interval>,
    /// Its `<limit>` has `lower` above `upper`, and is left out of `limits`.
    pub has_reversed_limits: bool,
    /// Its `<limit>` is all zeros, as CAD exporters leave it.
    pub has_blank_limits: bool,
    pub ratings: Ratings,
    pub mimic: Option<Mimic>,
    pub spot: Spot,
}

impl Joint {
    /// All but its `mimic`, which needs the other joints.
    pub(super) fn read(element: Element, reader: &mut Reader) -> Result<Self, Error> {
        let known = ["origin", "parent", "child", "axis", "limit", "mimic", "safety_controller"];
        reader.note_misspelt_children(element, &known);
        let (name, written_kind) = (element.required("name")?, element.required("type")?);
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
        let origin = origin(element, name, reader)?;
        let mut joint = Self { name: name.into(), kind, origin, spot: element.spot(), ..Self::default() };
        if kind == JointKind::Loose {
            reader.note("floating and planar joints stay at their origin", name);
        }
        if !matches!(kind, JointKind::Moving(_)) {
            return Ok(joint);
        }
        joint.axis = reader.child(element, "axis", name).map_or(Ok(Vec3::x()), axis)?;
        if joint.axis == Vec3::zeros() {
            reader.note("joints whose axis is zero stay at their origin", name);
        }
        let limit = reader.child(element, "limit", name);
        if let Some(limit) = limit {
            joint.ratings = ratings(limit, name, reader)?;
        } else if written_kind == "revolute" && element.children("mimic").next().is_none() {
            let error = element.error(format!("revolute joint {name} has no <limit>"));
            return Err(error.with_help("add one, or make the joint continuous"));
        }
        if written_kind == "continuous" {
            return Ok(joint);
        }
        if let Some(limit) = limit {
            joint.read_position_limits(limit, reader)?;
        }
        if let Some(safety) = reader.child(element, "safety_controller", name) {
            reader.note_other_attributes(safety, &["soft_lower_limit", "soft_upper_limit", "k_position", "k_velocity"]);
            // Few scenes use these either.
            joint.soft_limits = joint.range(safety, "soft_lower_limit", "soft_upper_limit").ok();
            if joint.soft_limits.is_none() {
                reader.note("soft limits that are not numbers are skipped", name);
            }
        }
        Ok(joint)
    }

    fn read_position_limits(&mut self, limit: Element, reader: &mut Reader) -> Result<(), Error> {
        let limits = self.range(limit, "lower", "upper")?;
        self.has_reversed_limits = limits.is_empty();
        self.has_blank_limits = limits == Interval::point(0.0) && unbounded_number(limit, "velocity")? == 0.0;
        if self.has_reversed_limits {
            reader.note("limits with `lower` above `upper` are skipped", &self.name);
        } else if !self.has_blank_limits {
            self.limits = Some(limits);
        }
        Ok(())
    }

    fn range(&self, element: Element, lower: &str, upper: &str) -> Result<Interval, Error> {
        let (low, high) = (unbounded_number(element, lower)?, unbounded_number(element, upper)?);
        if low <= high && (low > MAX_LIMIT || high < -MAX_LIMIT) {
            let error = element.error(format!("`{lower}` and `{upper}` leave no value within {MAX_LIMIT:e}"));
            return Err(error.with_help("check their signs"));
        }
        let max = if self.kind == JointKind::Moving(Movement::Revolute) { MAX_ANGLE_LIMIT } else { MAX_LIMIT };
        Ok(Interval::new(
            if low < -max && low <= high { f64::NEG_INFINITY } else { low },
            if high > max && low <= high { f64::INFINITY } else { high },
        ))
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
            JointKind::Moving(_) if self.axis == Vec3::zeros() => self.origin,
            JointKind::Moving(Movement::Revolute) => {
                self.origin * Rotation3::from_axis_angle(&Unit::new_unchecked(self.axis), value)
            }
            JointKind::Moving(Movement::Prismatic) => self.origin * shift(self.axis * value),
            JointKind::Fixed | JointKind::Loose => self.origin,
        }
    }
}

/// A limit, which may be huge or infinite. As in urdfdom, one that is absent is zero.
fn unbounded_number(element: Element, attribute: &str) -> Result<f64, Error> {
    match element.attribute(attribute).and_then(|text| text.parse::<f64>().ok()) {
        Some(number) if !number.is_nan() => Ok(number),
        _ => Ok(element.number(attribute)?.unwrap_or(0.0)),
    }
}

fn ratings(limit: Element, joint: &str, reader: &mut Reader) -> Result<Ratings, Error> {
    let known = ["lower", "upper", "velocity", "effort", "acceleration", "deceleration", "jerk"];
    reader.note_other_attributes(limit, &known);
    Ok(Ratings {
        velocity: rating(unbounded_number(limit, "velocity")?),
        acceleration: optional_rating(limit, "acceleration", joint, reader),
        deceleration: optional_rating(limit, "deceleration", joint, reader),
        jerk: optional_rating(limit, "jerk", joint, reader),
        // Few scenes use the effort, so one that is no number does not spoil the file.
        effort: unbounded_number(limit, "effort").ok().and_then(rating),
    })
}

/// Plain, or with a prefix as in `drake:acceleration`. Most readers skip these, so a bad one does not spoil the file.
fn optional_rating(limit: Element, attribute: &str, joint: &str, reader: &mut Reader) -> Option<f64> {
    let read = |text: &str| {
        let value = text.parse::<f64>().ok().filter(|&value| value >= 1.0 / MAX_LIMIT);
        if value.is_none() {
            let kind = "limits in the URDF that are not positive numbers are skipped";
            reader.note(kind, format_args!("`{attribute}` of {joint}"));
        }
        value.and_then(rating)
    };
    limit.attributes_called(attribute).filter_map(read).reduce(f64::min)
}

/// Exporters write 0 or -1 for a velocity or an effort that they do not know.
fn rating(value: f64) -> Option<f64> {
    (value > 0.0 && value <= MAX_LIMIT).then_some(value)
}

fn axis(element: Element) -> Result<Vec3, Error> {
    Ok(Vec3::from(element.numbers("xyz")?.unwrap_or_default()).try_normalize(1e-100).unwrap_or_default())
}

/// The pose in the `<origin>` of `parent`, which is part of the link or joint called `owner`.
pub(super) fn origin(parent: Element, owner: &str, reader: &mut Reader) -> Result<Pose, Error> {
    let Some(origin) = reader.child(parent, "origin", owner) else { return Ok(Pose::identity()) };
    reader.note_other_attributes(origin, &["xyz", "rpy", "quat_xyzw"]);
    let rotation = match (origin.numbers("rpy")?, origin.numbers("quat_xyzw")?) {
        (None, None) => Rotation3::identity(),
        (Some([roll, pitch, yaw]), quaternion) => {
            if quaternion.is_some() {
                reader.note("`quat_xyzw` has no effect beside `rpy`", owner);
            }
            Rotation3::from_euler_angles(roll, pitch, yaw)
        }
        (None, Some([x, y, z, w])) => {
            if !reader.has_quaternions {
                reader.note("`quat_xyzw` applies, though ROS may skip it without <robot version=\"1.1\">", owner);
            }
            // As in urdfdom, a zero quaternion is no rotation.
            UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 1e-100).unwrap_or_default().into()
        }
    };
    Ok(Pose::from_parts(Vec3::from(origin.numbers("xyz")?.unwrap_or([0.0; 3])).into(), rotation))
}
