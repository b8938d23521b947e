//! A robot's state, and the frames in which poses are given.

use std::collections::{BTreeMap, BTreeSet};

use super::field::Field;
use crate::error::Error;
use crate::formats::urdf::{JointKind, Srdf, Urdf};
use crate::geometry::Pose;
use crate::wording::{listed, suggestion};

#[derive(Clone)]
pub struct State<'a> {
    pub urdf: &'a Urdf,
    /// Of the joints that move by themselves.
    pub values: BTreeMap<usize, f64>,
    /// The root link in the world.
    pub base: Pose,
    virtual_joint: Option<String>,
    fixed_frames: BTreeMap<String, Pose>,
}

pub fn is_identity(pose: &Pose) -> bool {
    (pose.to_homogeneous() - Pose::identity().to_homogeneous()).amax() < 1e-12
}

/// Old files begin a frame's name with a slash.
fn frame_name(field: &Field) -> Result<String, Error> {
    Ok(field.text()?.trim_start_matches('/').into())
}

impl<'a> State<'a> {
    pub fn new(urdf: &'a Urdf, srdf: &Srdf) -> Self {
        let (virtual_joint, world) = srdf.virtual_joint.clone().unzip();
        let worlds = world.iter().map(|name| name.trim_start_matches('/')).chain([""]);
        let fixed_frames = worlds.map(|name| (name.into(), Pose::identity())).collect();
        Self { urdf, values: BTreeMap::new(), base: Pose::identity(), virtual_joint, fixed_frames }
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
        let mut derived = Vec::new();
        for (name, position) in joints.pairs("name", "position")? {
            let (joint, value) = (self.joint(&name)?, position.number()?);
            if !seen.insert(joint) {
                return Err(name.error("this joint is listed twice", "remove one"));
            }
            if self.urdf.links[joint].joint.is_driver() {
                self.values.insert(joint, value);
            } else {
                derived.push((joint, value));
            }
        }
        for (joint, value) in derived {
            unused.extend(((self.value(joint) - value).abs() > 1e-6).then_some(&self.urdf.links[joint].joint.name));
        }
        if !unused.is_empty() {
            notes.push(format!("the positions of fixed and mimic joints are not used: {}", listed(unused)));
        }
        if joints.get("velocity").items()?.iter().any(|speed| speed.number().is_ok_and(|it| it != 0.0)) {
            notes.push("the state's velocities are not used; a trajectory starts at rest".into());
        }
        self.update_base(&message.get("multi_dof_joint_state"))
    }

    fn update_base(&mut self, message: &Field) -> Result<(), Error> {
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
                None => {
                    let help = suggestion(&name, self.virtual_joint.as_deref());
                    return Err(field.error(format!("the robot has no virtual joint \"{name:.60}\""), help));
                }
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

    fn own_value(&self, joint: usize) -> f64 {
        self.values.get(&joint).copied().unwrap_or_else(|| self.urdf.links[joint].joint.resting_value())
    }

    /// Of any joint, a mimic too.
    pub fn value(&self, joint: usize) -> f64 {
        self.urdf.joint_value(joint, |it| self.own_value(it))
    }

    pub fn link_pose(&self, link: usize) -> Pose {
        self.base * self.urdf.pose(link, |it| self.own_value(it))
    }

    /// The world pose of the frame that `field` names, and its link if it is one.
    pub fn frame(&self, field: &Field) -> Result<(Pose, Option<usize>), Error> {
        let name = frame_name(field)?;
        let on_robot = self.urdf.link_named(&name).map(|link| (self.link_pose(link), Some(link)));
        on_robot.or(self.fixed_frames.get(&name).map(|&pose| (pose, None))).ok_or_else(|| {
            let known = self.fixed_frames.keys().skip(1).chain(self.urdf.links.iter().map(|link| &link.name));
            field.error(
                format!("no link or fixed frame is called \"{name:.60}\""),
                suggestion(&name, known.map(|it| &it[..])),
            )
        })
    }
}
