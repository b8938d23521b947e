//! A request's constraints.

use std::f64::consts::PI;

use serde_json::{Map, Value as Json, json};

use super::field::Field;
use super::objects::{Primitive, coordinates, quaternion};
use super::state::State;
use crate::error::Error;
use crate::geometry::{Pose, place};

const KINDS: &str = "joint_constraints position_constraints orientation_constraints visibility_constraints";
/// In radians or metres. Up to it a tolerance only absorbs error, so a goal may lie within it; beyond, it is a region.
const SLACK: f64 = 0.01;

/// The one set of constraints that the motion must end in.
pub fn only_goal<'a>(request: &Field<'a>) -> Result<Field<'a>, Error> {
    let (path, along) = (request.get("path_constraints"), request.get("trajectory_constraints"));
    path.expect_keys(&format!("name {KINDS}"))?;
    KINDS.split(' ').try_for_each(|kind| path.get(kind).refuse("path constraints", "remove them"))?;
    along.expect_keys("constraints")?;
    along.get("constraints").refuse("trajectory constraints", "remove them")?;
    if request.get("max_cartesian_speed").amount()? > 0.0 {
        let help = "remove it, and set `max_speed` in the scene, which binds every joint and the tip";
        return Err(request.get("max_cartesian_speed").error("a speed limit on one link is not supported", help));
    }
    match &request.get("goal_constraints").items()?[..] {
        [] => Err(request.get("goal_constraints").error("the request has no goal", "add one")),
        [goal] => {
            goal.expect_keys(&format!("name {KINDS}"))?;
            goal.get("visibility_constraints").refuse("visibility constraints", "remove them").map(|()| goal.clone())
        }
        [_, second, ..] => Err(second.error("alternative goals are not supported", "import each from its own request")),
    }
}

/// The joints that the goal names, and those that carry the links that it names.
pub fn joints_involved(goal: &Field, state: &State) -> Result<Vec<usize>, Error> {
    let mut joints = Vec::new();
    for constraint in goal.get("joint_constraints").items()? {
        joints.push(state.joint(&constraint.get("joint_name"))?);
    }
    for constraint in [goal.get("position_constraints").items()?, goal.get("orientation_constraints").items()?].concat()
    {
        joints.extend(state.urdf.chain(state.link(&constraint.get("link_name"))?));
    }
    let driver = |joint: usize| state.urdf.links[joint].joint.mimic.map_or(joint, |mimic| mimic.driver);
    let is_involved = |&index: &usize| joints.iter().any(|&it| driver(it) == index);
    Ok((0..state.urdf.links.len()).filter(|&it| state.urdf.links[it].joint.is_driver()).filter(is_involved).collect())
}

pub struct GoalReader<'a> {
    pub start: &'a State<'a>,
    pub planned: &'a [usize],
    pub notes: &'a mut Vec<String>,
}

impl GoalReader<'_> {
    /// The scene file's `goal`.
    pub fn read(&mut self, goal: &Field) -> Result<Json, Error> {
        let (joints, mut entry) = (goal.get("joint_constraints"), json!({}));
        if let Some(constraint) = self.on_link(&goal.get("position_constraints"), &mut entry)? {
            self.position(&constraint, &mut entry)?;
        }
        if let Some(constraint) = self.on_link(&goal.get("orientation_constraints"), &mut entry)? {
            self.orientation(&constraint, &mut entry)?;
        }
        match (joints.is_empty(), entry.get("tip").or(entry.get("orientation"))) {
            (true, Some(_)) => Ok(entry),
            (false, None) => Ok(json!({ "joints": self.joints(&joints)? })),
            (true, None) => {
                Err(goal.error("the goal constrains nothing", "give it joints, a position or an orientation"))
            }
            (false, Some(_)) => Err(joints.error("a goal for both joints and a pose is not supported", "keep one")),
        }
    }

    fn joints(&mut self, constraints: &Field) -> Result<Map<String, Json>, Error> {
        let (mut end, mut widest) = (self.start.clone(), 0.0_f64);
        let mut given: Vec<(usize, f64, Field)> = Vec::new();
        for constraint in constraints.items()? {
            constraint.expect_keys("joint_name position tolerance_above tolerance_below weight")?;
            let (joint, value) = (end.joint(&constraint.get("joint_name"))?, constraint.get("position").number()?);
            for tolerance in ["tolerance_above", "tolerance_below"].map(|key| constraint.get(key)) {
                widest = widest.max(tolerance.amount()?);
                if widest > SLACK {
                    let help = format!("write at most {SLACK}, or remove the constraint to leave the joint free");
                    return Err(tolerance.error("a range of goals for a joint is not supported", help));
                }
            }
            if given.iter().any(|&(earlier, ..)| earlier == joint) {
                return Err(constraint.error("this joint has two goals", "remove one"));
            }
            end.values.extend(self.planned.contains(&joint).then_some((joint, value)));
            given.push((joint, value, constraint));
        }
        if let Some((joint, _, constraint)) = given.iter().find(|it| (end.value(it.0) - it.1).abs() > widest.max(1e-6))
        {
            let cause = format!(
                "joint {} is not planned, and stays at {}",
                end.urdf.links[*joint].joint.name,
                end.value(*joint)
            );
            return Err(constraint.error(cause, "remove this constraint, or choose a group that has the joint"));
        }
        if widest > 1e-6 {
            self.notes.push(format!("the joints' goals are met exactly, not within the request's {widest}"));
        }
        let pinned = self.planned.iter().filter(|&&joint| given.iter().any(|it| it.0 == joint));
        let values: Map<_, _> =
            pinned.map(|&it| (end.urdf.links[it].joint.name.clone(), end.value(it).into())).collect();
        if values.is_empty() {
            return Err(constraints.error("the goal names no planned joint", "check `group_name`"));
        }
        Ok(values)
    }

    /// The one constraint of a list, whose link becomes the goal's.
    fn on_link<'a>(&self, list: &Field<'a>, entry: &mut Json) -> Result<Option<Field<'a>>, Error> {
        let constraints = list.items()?;
        for (index, constraint) in constraints.iter().enumerate() {
            let name = &self.start.urdf.links[self.start.link(&constraint.get("link_name"))?].name;
            if index > 0 || entry.get("link").is_some_and(|earlier| earlier != name) {
                let help = "keep one position and one orientation, of the same link";
                return Err(constraint.error("a goal for several poses is not supported", help));
            }
            entry["link"] = json!(name);
        }
        Ok(constraints.into_iter().next())
    }

    fn still_frame(&self, constraint: &Field) -> Result<Pose, Error> {
        let ((pose, link), urdf) = (self.start.frame(&constraint.frame()?)?, self.start.urdf);
        let is_planned =
            |joint: usize| self.planned.contains(&urdf.links[joint].joint.mimic.map_or(joint, |it| it.driver));
        if link.is_some_and(|link| urdf.chain(link).any(is_planned)) {
            let help = "give it in the world's frame";
            return Err(constraint.frame()?.error("a goal in a frame that moves is not supported", help));
        }
        Ok(pose)
    }

    fn position(&mut self, constraint: &Field, entry: &mut Json) -> Result<(), Error> {
        constraint.expect_keys("header link_name target_point_offset constraint_region weight")?;
        let region = constraint.get("constraint_region");
        region.expect_keys("primitives primitive_poses meshes mesh_poses")?;
        let unsupported = || region.error("this region is not supported as a goal", "use one sphere");
        let ([(primitive, pose)], true) =
            (&region.pairs("primitives", "primitive_poses")?[..], region.get("meshes").is_empty())
        else {
            return Err(unsupported());
        };
        let tolerance = match Primitive::read(primitive)? {
            Primitive::Sphere(radius) => radius,
            Primitive::Box(sides) if sides.iter().all(|side| side / 2.0 <= SLACK) => {
                self.notes.push("the goal's box is narrowed to the ball inside it".into());
                sides.into_iter().fold(f64::INFINITY, f64::min) / 2.0
            }
            _ => return Err(unsupported()),
        };
        entry["offset"] = coordinates(&constraint.get("target_point_offset").vector()?);
        entry["tip"] = coordinates(&place(&self.still_frame(constraint)?, &pose.pose()?.translation.vector));
        entry["tolerance"] = tolerance.into();
        Ok(())
    }

    fn orientation(&mut self, constraint: &Field, entry: &mut Json) -> Result<(), Error> {
        let keys = ["x", "y", "z"].map(|axis| format!("absolute_{axis}_axis_tolerance"));
        constraint.expect_keys(&format!("header link_name orientation parameterization weight {}", keys.join(" ")))?;
        let target = self.still_frame(constraint)?.rotation * constraint.get("orientation").rotation()?;
        let tolerances = keys.iter().map(|key| constraint.get(key).amount()).collect::<Result<Vec<_>, _>>()?;
        let least = tolerances.iter().copied().fold(f64::INFINITY, f64::min);
        if least >= PI {
            return Ok(());
        }
        if let Some(wide) = tolerances.iter().position(|&tolerance| tolerance > SLACK) {
            let help = format!("write at most {SLACK} for each, then widen `angle_tolerance` in the scene");
            return Err(constraint.get(&keys[wide]).error("a range of angles about one axis is not supported", help));
        }
        if tolerances.iter().any(|&tolerance| tolerance > 1e-6) {
            self.notes.push(format!("the goal's tolerances about three axes are narrowed to one angle of {least}"));
        }
        (entry["orientation"], entry["angle_tolerance"]) = (quaternion(&target), least.into());
        Ok(())
    }
}
