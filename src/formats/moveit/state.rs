//! The state of a robot and its objects, and the frames in which poses are given.

use std::collections::{BTreeMap, BTreeSet};

use super::collision_object::{Attached, Object, is_identity};
use crate::error::Error;
use crate::geometry::Pose;
use crate::interval::Interval;
use crate::readers::message::Field;
use crate::readers::urdf::{JointKind, Srdf, Urdf};
use crate::robot::Movement;
use crate::wording::{listed, suggestion};

pub struct State<'a> {
    pub urdf: &'a Urdf,
    /// Of the joints that move by themselves.
    pub values: BTreeMap<usize, f64>,
    /// Of those among them that are not at rest.
    pub velocities: BTreeMap<usize, f64>,
    /// The root link in the world.
    pub base: Pose,
    pub world: Vec<Object>,
    pub attached: Vec<Attached>,
    virtual_joint: Option<String>,
    fixed_frames: BTreeMap<String, Pose>,
}

/// Old files begin a frame's name with a slash.
fn frame_name(field: &Field) -> Result<String, Error> {
    Ok(field.text()?.trim_start_matches('/').into())
}

/// One for each of a `JointState`'s joints. ros2_control publishes NaN for a joint that measures none.
fn velocities(joints: &Field, count: usize, notes: &mut Vec<String>) -> Result<Vec<f64>, Error> {
    let given: Vec<Option<f64>> = joints.get("velocity").items()?.iter().map(|it| it.number().ok()).collect();
    if given.len() != count && given.iter().flatten().any(|&velocity| velocity != 0.0) {
        notes.push("the state's velocities are not used, since there is not one for each joint".into());
    } else if given.contains(&None) {
        notes.push("velocities in the state that are not numbers count as zero".into());
    }
    Ok(if given.len() == count { given.into_iter().map(Option::unwrap_or_default).collect() } else { vec![0.0; count] })
}

impl<'a> State<'a> {
    pub fn new(urdf: &'a Urdf, srdf: &Srdf) -> Self {
        let (virtual_joint, world) = srdf.virtual_joint.clone().unzip();
        let worlds = world.iter().map(|name| name.trim_start_matches('/')).chain([""]);
        let fixed_frames = worlds.map(|name| (name.into(), Pose::identity())).collect();
        Self {
            urdf,
            values: BTreeMap::new(),
            velocities: BTreeMap::new(),
            base: Pose::identity(),
            world: Vec::new(),
            attached: Vec::new(),
            virtual_joint,
            fixed_frames,
        }
    }

    /// MoveIt writes these the other way round from tf: the header names the frame, and the child is the world.
    pub fn add_fixed_frames(&mut self, transforms: &Field) -> Result<(), Error> {
        let mut frames = Vec::new();
        for entry in transforms.items()? {
            entry.expect_keys("header child_frame_id transform")?;
            let (name, world) = (frame_name(&entry.frame()?)?, frame_name(&entry.get("child_frame_id"))?);
            let pose = entry.get("transform").transform()?;
            if (name.is_empty() || name == world) && is_identity(&pose) {
                self.fixed_frames.insert(world, pose);
            } else {
                frames.push((entry, name, world, pose));
            }
        }
        let worlds: Vec<String> = self.fixed_frames.keys().cloned().collect();
        for (entry, name, world, pose) in frames {
            let is_world =
                worlds.contains(&world) || (self.virtual_joint.is_none() && world == self.urdf.links[0].name);
            if !is_world || worlds.contains(&name) {
                let help = "name the frame in `header.frame_id`, and the planning frame in `child_frame_id`";
                return Err(entry.error("this does not place a frame in the planning frame", help));
            }
            self.fixed_frames.insert(name, pose);
        }
        Ok(())
    }

    /// Takes on what a `RobotState` message says.
    pub fn update(&mut self, message: &Field, notes: &mut Vec<String>) -> Result<(), Error> {
        message.expect_keys("joint_state multi_dof_joint_state attached_collision_objects is_diff")?;
        let (joints, mut seen, mut unused) = (message.get("joint_state"), BTreeSet::new(), Vec::new());
        joints.expect_keys("header name position velocity effort")?;
        let (mut derived, mut unknown) = (Vec::new(), Vec::new());
        let positions = joints.pairs("name", "position")?;
        let velocities = velocities(&joints, positions.len(), notes)?;
        for ((name, position), velocity) in positions.into_iter().zip(velocities) {
            let Some(joint) = self.urdf.joint_named(&name.name()?) else {
                unknown.push(name.name()?);
                continue;
            };
            let value = position.number()?;
            if !seen.insert(joint) {
                return Err(name.error("this joint is listed twice", "remove one"));
            }
            if self.urdf.links[joint].joint.is_driver() {
                self.values.insert(joint, value);
                self.velocities.insert(joint, velocity);
            } else {
                derived.push((joint, value));
            }
        }
        self.velocities.retain(|_, velocity| *velocity != 0.0);
        for (joint, value) in derived {
            unused.extend(((self.value(joint) - value).abs() > 1e-6).then_some(&self.urdf.links[joint].joint.name));
        }
        if !unused.is_empty() {
            notes.push(format!("the positions of fixed and mimic joints are not used: {}", listed(unused)));
        }
        let twists = message.get("multi_dof_joint_state").get("twist").items()?;
        let is_twisting = |twist: &Field| {
            ["linear", "angular"].iter().any(|key| twist.get(key).vector().is_ok_and(|it| it.norm() > 0.0))
        };
        if twists.iter().any(is_twisting) {
            notes.push("the base stands still, whatever the state's twist".into());
        }
        self.update_base(&message.get("multi_dof_joint_state"), &mut unknown)?;
        if !unknown.is_empty() {
            notes.push(format!("the state's joints that the robot lacks are skipped: {}", listed(unknown)));
        }
        Ok(())
    }

    fn update_base(&mut self, message: &Field, unknown: &mut Vec<String>) -> Result<(), Error> {
        message.expect_keys("header joint_names transforms twist wrench")?;
        for (field, transform) in message.pairs("joint_names", "transforms")? {
            let (name, pose) = (field.name()?, transform.transform()?);
            match self.urdf.joint_named(&name) {
                Some(joint) if self.urdf.links[joint].joint.kind == JointKind::Loose && is_identity(&pose) => {}
                Some(_) => {
                    let help = "make it a fixed joint with this origin";
                    return Err(transform.error(format!("joint {name} of the URDF cannot take a transform"), help));
                }
                // Without an SRDF to name the virtual joint, the first one is it.
                None if *self.virtual_joint.get_or_insert_with(|| name.clone()) == name => {
                    let frame = message.frame()?;
                    if self.fixed_frames.len() == 1 && self.urdf.link_named(&frame_name(&frame)?).is_none() {
                        self.fixed_frames.insert(frame_name(&frame)?, Pose::identity());
                    }
                    self.base = self.frame(&frame)?.0 * pose;
                }
                None => unknown.push(name),
            }
        }
        Ok(())
    }

    pub fn joint(&self, field: &Field) -> Result<usize, Error> {
        let name = field.name()?;
        self.urdf.joint_named(&name).ok_or_else(|| {
            let (cause, help) = self.urdf.unknown_joint(&name);
            field.error(cause, help)
        })
    }

    pub fn link(&self, field: &Field) -> Result<usize, Error> {
        let name = field.name()?;
        self.urdf.link_named(&name).ok_or_else(|| {
            let (cause, help) = self.urdf.unknown_link(&name);
            field.error(cause, help)
        })
    }

    pub fn joint_name(&self, joint: usize) -> &'a str {
        &self.urdf.links[joint].joint.name
    }

    /// The joint that a mimic follows, or the joint itself.
    pub fn driver(&self, joint: usize) -> usize {
        self.urdf.links[joint].joint.mimic.map_or(joint, |mimic| mimic.driver)
    }

    /// The joints among `planned` and their mimics that carry the link.
    pub fn moving_joints(&self, link: usize, planned: &[usize]) -> Vec<usize> {
        self.urdf.chain(link).filter(|&joint| planned.contains(&self.driver(joint))).collect()
    }

    /// MoveIt keeps the soft limits too.
    pub fn limits(&self, joint: usize) -> Interval {
        let joint = &self.urdf.links[joint].joint;
        let hard = joint.limits.unwrap_or(Interval::ALL);
        joint.soft_limits.map(|soft| soft.meet(hard)).filter(|both| !both.is_empty()).unwrap_or(hard)
    }

    pub fn is_continuous(&self, joint: usize) -> bool {
        self.urdf.links[joint].joint.kind == JointKind::Moving(Movement::Revolute)
            && self.limits(joint) == Interval::ALL
    }

    /// Where no state has the joint, MoveIt takes zero, or the middle of limits that leave zero out.
    fn own_value(&self, joint: usize) -> f64 {
        let limits = self.limits(joint);
        let default =
            if limits.contains(0.0) || limits.width().is_infinite() { limits.clamp(0.0) } else { limits.middle() };
        self.values.get(&joint).copied().unwrap_or(default)
    }

    /// Of any joint, a mimic too.
    pub fn value(&self, joint: usize) -> f64 {
        self.urdf.joint_value(joint, |it| self.own_value(it))
    }

    pub fn link_pose(&self, link: usize) -> Pose {
        self.base * self.urdf.pose(link, |it| self.own_value(it))
    }

    /// The world pose of the frame that `field` names, and the link that carries it, if one does.
    pub fn frame(&self, field: &Field) -> Result<(Pose, Option<usize>), Error> {
        let name = frame_name(field)?;
        let of_link = self.urdf.link_named(&name).map(|link| (link, Pose::identity()));
        let of_attached = || self.attached.iter().find_map(|it| Some((it.link, it.object.frame(&name)?)));
        if let Some((link, pose)) = of_link.or_else(of_attached) {
            return Ok((self.link_pose(link) * pose, Some(link)));
        }
        let in_world = self.world.iter().find_map(|object| object.frame(&name));
        in_world.or(self.fixed_frames.get(&name).copied()).map(|pose| (pose, None)).ok_or_else(|| {
            let objects = self.world.iter().chain(self.attached.iter().map(|it| &it.object));
            let others = self.fixed_frames.keys().skip(1).chain(self.urdf.links.iter().map(|link| &link.name));
            let known: Vec<String> = others.cloned().chain(objects.flat_map(Object::frame_names)).collect();
            field.error(
                format!("no link, object or fixed frame is called \"{name:.60}\""),
                suggestion(&name, known.iter().map(String::as_str)),
            )
        })
    }

    /// A link, an attached object or one of its subframes: the link, and the frame's pose in the link's.
    pub fn frame_on_robot(&self, field: &Field) -> Result<(usize, Pose), Error> {
        let name = field.name()?;
        match self.attached.iter().find_map(|it| Some((it.link, it.object.frame(&name)?))) {
            Some(found) => Ok(found),
            None if self.world.iter().any(|object| object.frame(&name).is_some()) => {
                Err(field.error("this object is not attached to the robot", "attach it, or name a link"))
            }
            None => Ok((self.link(field)?, Pose::identity())),
        }
    }

    /// No link's frame ever gets farther than this from the root's.
    pub fn reach(&self) -> f64 {
        let length = |joint: usize| {
            let Interval { low, high } = self.limits(self.driver(joint));
            let values = [low, high, self.own_value(self.driver(joint))].into_iter().filter(|it| it.is_finite());
            let pose_at = |value| self.urdf.links[joint].joint.pose_at(self.urdf.joint_value(joint, |_| value));
            values.map(|value| pose_at(value).translation.vector.norm()).fold(0.0, f64::max)
        };
        (0..self.urdf.links.len()).map(|link| self.urdf.chain(link).map(length).sum()).fold(0.0, f64::max)
    }
}
