//! A `Constraints` message, placed in the world and on the robot's links.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Rotation3;

use super::joint_ranges::{self, JointRange};
use super::shapes::Primitive;
use super::state::State;
use crate::error::Error;
use crate::geometry::{Pose, Vec3, place};
use crate::readers::message::{Field, rotation_of};

/// MoveIt distrusts a quaternion whose length is farther from one.
const MAX_NORM_ERROR: f64 = 1e-3;

/// All of them must hold.
pub struct Constraints<'a> {
    pub joints: Vec<JointRange>,
    pub positions: Vec<Position<'a>>,
    pub orientations: Vec<Orientation<'a>>,
}

/// A point on a link lies in any of the regions.
pub struct Position<'a> {
    pub link: &'a str,
    pub offset: Vec3,
    pub regions: Vec<(Region, Pose)>,
    pub field: Field<'a>,
}

#[derive(Clone, Copy)]
pub enum Region {
    Ball(f64),
    /// Its half-sides.
    Box(Vec3),
}

/// Each component of the error, the target's inverse times the link's rotation, is within its tolerance.
pub struct Orientation<'a> {
    pub link: &'a str,
    pub target: Rotation3<f64>,
    pub tolerances: [f64; 3],
    pub parameterization: Parameterization,
    pub field: Field<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Parameterization {
    /// Intrinsic: about x, then the new y, then the new z.
    EulerAngles,
    RotationVector,
}

/// The joints that the goals name, and those that carry the links that they name.
pub fn joints_involved(goals: &[Field], state: &State) -> Result<Vec<usize>, Error> {
    let mut joints = Vec::new();
    for goal in goals {
        for constraint in goal.get("joint_constraints").items()? {
            joints.push(state.joint(&constraint.get("joint_name"))?);
        }
        for kind in ["position_constraints", "orientation_constraints"] {
            for constraint in goal.get(kind).items()? {
                joints.extend(state.urdf.chain(state.frame_on_robot(&constraint.get("link_name"))?.0));
            }
        }
    }
    let is_involved = |&index: &usize| joints.iter().any(|&it| state.driver(it) == index);
    Ok((0..state.urdf.links.len()).filter(|&it| state.urdf.links[it].joint.is_driver()).filter(is_involved).collect())
}

pub struct Reader<'a, 'n> {
    pub start: &'a State<'a>,
    pub planned: &'a [usize],
    pub notes: &'n mut Vec<String>,
}

impl<'a> Reader<'a, '_> {
    pub fn read(&mut self, message: &Field<'a>) -> Result<Constraints<'a>, Error> {
        message.expect_keys(
            "name joint_constraints position_constraints orientation_constraints visibility_constraints",
        )?;
        message.get("visibility_constraints").refuse("visibility constraints", "remove them")?;
        let joints = joint_ranges::read(&message.get("joint_constraints"), self.start, self.planned, self.notes)?;
        let (mut positions, mut orientations) = (Vec::new(), Vec::new());
        for constraint in message.get("position_constraints").items()? {
            positions.push(self.position(constraint)?);
        }
        for constraint in message.get("orientation_constraints").items()? {
            orientations.extend(self.orientation(constraint)?);
        }
        Ok(Constraints { joints, positions, orientations })
    }

    fn still_frame(&self, constraint: &Field) -> Result<Pose, Error> {
        let (pose, link) = self.start.frame(&constraint.frame()?)?;
        if link.is_some_and(|link| !self.start.moving_joints(link, self.planned).is_empty()) {
            let help = "give it in the world's frame; to place an attached object, name it in `link_name`";
            return Err(constraint.frame()?.error("a constraint in a frame that moves is not supported", help));
        }
        Ok(pose)
    }

    fn position(&mut self, field: Field<'a>) -> Result<Position<'a>, Error> {
        field.expect_keys("header link_name target_point_offset constraint_region weight")?;
        let (link, on_link) = self.start.frame_on_robot(&field.get("link_name"))?;
        let (frame, volume, help) = (self.still_frame(&field)?, field.get("constraint_region"), "use spheres or boxes");
        volume.expect_keys("primitives primitive_poses meshes mesh_poses")?;
        volume.get("meshes").refuse("meshes as regions", help)?;
        let mut regions = Vec::new();
        for (primitive, pose) in volume.pairs("primitives", "primitive_poses")? {
            let region = match Primitive::read(&primitive)? {
                Primitive::Sphere(radius) => Region::Ball(radius),
                Primitive::Box(sides) => Region::Box(Vec3::from(sides) / 2.0),
                Primitive::Cylinder { length, radius } => {
                    self.notes.push("a position constraint's cylinder is narrowed to the box inside it".into());
                    Region::Box(Vec3::new(radius / 2f64.sqrt(), radius / 2f64.sqrt(), length / 2.0))
                }
                Primitive::Cone { .. } => return Err(primitive.error("cones as regions are not supported", help)),
            };
            regions.push((region, frame * pose.pose()?));
        }
        if regions.is_empty() {
            return Err(volume.error("the region is empty", "give it a sphere or a box"));
        }
        let offset = place(&on_link, &field.get("target_point_offset").vector()?);
        Ok(Position { link: &self.start.urdf.links[link].name, offset, regions, field })
    }

    /// `None` if every orientation meets it.
    fn orientation(&mut self, field: Field<'a>) -> Result<Option<Orientation<'a>>, Error> {
        let keys = ["x", "y", "z"].map(|axis| format!("absolute_{axis}_axis_tolerance"));
        field.expect_keys(&format!("header link_name orientation parameterization weight {}", keys.join(" ")))?;
        let (link, on_link) = self.start.frame_on_robot(&field.get("link_name"))?;
        let link = &self.start.urdf.links[link].name;
        let target = self.still_frame(&field)?.rotation * self.rotation(&field)? * on_link.rotation.inverse();
        let mut tolerances = [0.0; 3];
        for (tolerance, key) in tolerances.iter_mut().zip(&keys) {
            *tolerance = field.get(key).number_or(0.0)?.abs();
        }
        let parameterization = self.parameterization(&field.get("parameterization"))?;
        let [x, y, z] = tolerances;
        let greatest_y = if parameterization == Parameterization::EulerAngles { FRAC_PI_2 } else { PI };
        if x >= PI && y >= greatest_y && z >= PI {
            return Ok(None);
        }
        if (x != y || y != z) && on_link.rotation.angle() > 1e-6 {
            let name = field.get("link_name").text()?;
            self.notes.push(format!("as in MoveIt, the tolerances of {name} are about the axes of link {link}"));
        }
        Ok(Some(Orientation { link, target, tolerances, parameterization, field }))
    }

    fn rotation(&mut self, constraint: &Field) -> Result<Rotation3<f64>, Error> {
        let quaternion = constraint.get("orientation").quaternion()?;
        let Some(rotation) = rotation_of(quaternion) else {
            self.notes.push("an orientation constraint's quaternion is zero; as in MoveIt, it turns nothing".into());
            return Ok(Rotation3::identity());
        };
        if (quaternion.norm() - 1.0).abs() > MAX_NORM_ERROR {
            let note =
                "an orientation constraint's quaternion is scaled to length 1; MoveIt would replace it with w = 1";
            self.notes.push(note.into());
        }
        Ok(rotation)
    }

    fn parameterization(&mut self, field: &Field) -> Result<Parameterization, Error> {
        match field.text()?.to_lowercase().as_str() {
            "1" | "rotation_vector" => return Ok(Parameterization::RotationVector),
            "" | "0" | "xyz_euler_angles" => {}
            other => {
                self.notes.push(format!("parameterization {other:.60} is unknown; as in MoveIt, it is taken for 0"))
            }
        }
        Ok(Parameterization::EulerAngles)
    }
}
