//! Poses, velocities and Jacobians.

use nalgebra::{Rotation3, Unit};

use super::{Marker, Movement, Robot};
use crate::geometry::{Pose, Vec3, place};

/// The velocity of a link's frame, along the world's axes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Twist {
    pub linear: Vec3,
    pub angular: Vec3,
}

impl Twist {
    pub fn velocity_at(&self, pose: &Pose, world_point: &Vec3) -> Vec3 {
        self.linear + self.angular.cross(&(world_point - pose.translation.vector))
    }
}

impl Marker {
    pub fn position(&self, poses: &[Pose]) -> Vec3 {
        place(&poses[self.link], &self.point)
    }
}

impl Robot {
    /// The world pose of every link.
    pub fn poses(&self, values: &[f64]) -> Vec<Pose> {
        let mut poses: Vec<Pose> = Vec::with_capacity(self.links.len());
        for link in &self.links {
            let mut pose = link.parent.map_or(link.origin, |parent| poses[parent] * link.origin);
            if let Some(joint) = &link.joint {
                let amount = joint.gear * values[joint.dof];
                match joint.movement {
                    Movement::Revolute => {
                        pose.rotation *= Rotation3::from_axis_angle(&Unit::new_unchecked(joint.axis), amount);
                    }
                    Movement::Prismatic => pose.translation.vector += pose.rotation * joint.axis * amount,
                }
            }
            poses.push(pose);
        }
        poses
    }

    pub fn twists(&self, poses: &[Pose], rates: &[f64]) -> Vec<Twist> {
        let mut twists: Vec<Twist> = Vec::with_capacity(self.links.len());
        for (link, pose) in self.links.iter().zip(poses) {
            let mut twist = link.parent.map_or_else(Twist::default, |parent| Twist {
                linear: twists[parent].velocity_at(&poses[parent], &pose.translation.vector),
                angular: twists[parent].angular,
            });
            if let Some(joint) = &link.joint {
                let rate = pose.rotation * joint.axis * (joint.gear * rates[joint.dof]);
                match joint.movement {
                    Movement::Revolute => twist.angular += rate,
                    Movement::Prismatic => twist.linear += rate,
                }
            }
            twists.push(twist);
        }
        twists
    }

    /// The index of the fastest marker, and its speed.
    pub fn fastest_marker(&self, poses: &[Pose], rates: &[f64]) -> (usize, f64) {
        let twists = self.twists(poses, rates);
        let speeds =
            self.markers.iter().map(|it| twists[it.link].velocity_at(&poses[it.link], &it.position(poses)).norm());
        speeds.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// For each joint that carries `link`: its coordinate, and the twist about `world_point` that a
    /// unit rate of it gives.
    pub fn jacobian<'a>(
        &'a self,
        poses: &'a [Pose],
        link: usize,
        world_point: Vec3,
    ) -> impl Iterator<Item = (usize, Twist)> + 'a {
        self.joints_above(link).map(move |(index, joint)| {
            let axis = poses[index].rotation * joint.axis * joint.gear;
            let twist = match joint.movement {
                Movement::Revolute => {
                    Twist { linear: axis.cross(&(world_point - poses[index].translation.vector)), angular: axis }
                }
                Movement::Prismatic => Twist { linear: axis, angular: Vec3::zeros() },
            };
            (joint.dof, twist)
        })
    }
}
