//! What the robots carry, and the torques that hold them still against gravity.

use nalgebra::Rotation3;

use super::grasp::Grip;
use super::object::ObjectMode;
use super::statement::Problem;
use super::support_contact::SupportContact;
use crate::geometry::{Pose, Vec3, place};
use crate::robot::{Body, Inertia, Member};

/// A point mass that hangs on a link. It is negative at a tip that presses an overhanging object down.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub link: usize,
    pub point: Vec3,
    pub mass: f64,
}

/// A joint's torque, or a slide's force.
#[derive(Clone, Copy, Debug, Default)]
pub struct JointTorque {
    pub dof: usize,
    pub torque: f64,
    /// Its size over its limit.
    pub fraction: f64,
}

/// For each tip, by the law of the lever.
fn fractions_of_weight(grip: &Grip) -> [f64; 2] {
    let second = match grip {
        Grip::Tip { .. } => 0.0,
        Grip::Fingers { .. } => 0.5,
        Grip::Ends { points: [first, second], .. } => first.dot(&(first - second)) / (first - second).norm_squared(),
    };
    [1.0 - second, second]
}

impl Problem {
    pub(crate) fn has_torque_limits(&self) -> bool {
        self.robot.dofs.iter().any(|dof| dof.max_torque.is_some())
    }

    /// The robots that have torque limits.
    pub(crate) fn torque_limited_members(&self) -> impl Iterator<Item = &Member> {
        self.robot
            .members
            .iter()
            .filter(|it| self.robot.dofs[it.dofs.clone()].iter().any(|dof| dof.max_torque.is_some()))
    }

    pub(crate) fn support_contacts_of<'a>(
        &'a self,
        member: &'a Member,
    ) -> impl Iterator<Item = &'a SupportContact> + Clone {
        self.support_contacts.iter().filter(|support_contact| member.links.contains(&support_contact.pose.link))
    }

    /// Of the surfaces that the robot's object lies on, the one that carries most.
    pub(crate) fn support_contact_under<'a>(
        &'a self,
        member: &'a Member,
        poses: &[Pose],
    ) -> Option<&'a SupportContact> {
        self.support_contacts_of(member).filter(|it| it.is_met(poses)).min_by(|a, b| a.carried.total_cmp(&b.carried))
    }

    /// A robot's own links, and what it holds by `grasps`, each with the index of its object.
    ///
    /// An object whose grasp fixes its angle is one body with the tip's link. Any other is a point mass on each tip.
    pub(crate) fn bodies(
        &self,
        member: &Member,
        grasps: &[(usize, ObjectMode)],
        support_contact: Option<&SupportContact>,
    ) -> Vec<Body> {
        let own = member.links.clone().map(|link| {
            let carried = support_contact.filter(|it| it.pose.link == link).map_or(1.0, |it| it.carried);
            Body { link, inertia: self.robot.links[link].inertia.clone(), carried }
        });
        own.chain(self.held_bodies(member, grasps)).collect()
    }

    fn held_bodies(&self, member: &Member, grasps: &[(usize, ObjectMode)]) -> Vec<Body> {
        let mut bodies = Vec::new();
        for &(object, object_mode) in grasps {
            let (object, ObjectMode::Grasp(grasp)) = (&self.objects[object], object_mode) else { continue };
            let (grip, whole) = (&object.grasps[grasp].grip, &self.robot.links[object.link].inertia);
            for (marker, fraction) in grip.markers().iter().zip(fractions_of_weight(grip)) {
                let inertia = match *grip {
                    // An object's inertia is the same at every angle about z.
                    Grip::Tip { point, angle: Some(angle), .. } => {
                        whole.centered_at(marker.point - Rotation3::from_axis_angle(&Vec3::z_axis(), -angle) * point)
                    }
                    _ => Inertia::point(whole.mass * fraction, marker.point),
                };
                bodies.push(Body { link: marker.link, inertia, carried: 1.0 });
            }
        }
        bodies.retain(|body| member.links.contains(&body.link));
        bodies
    }

    /// The weights of [`Self::bodies`]. Planners ask for them often, so the links' inertias are not copied.
    pub(crate) fn loads(
        &self,
        member: &Member,
        grasps: &[(usize, ObjectMode)],
        support_contact: Option<&SupportContact>,
    ) -> Vec<Load> {
        let own = member.links.clone().map(|link| {
            let (inertia, relief) =
                (&self.robot.links[link].inertia, support_contact.filter(|it| it.pose.link == link));
            Load { link, point: inertia.center, mass: inertia.mass * relief.map_or(1.0, |it| it.carried) }
        });
        let held = self.held_bodies(member, grasps).into_iter();
        let held = held.map(|Body { link, inertia, .. }| Load { link, point: inertia.center, mass: inertia.mass });
        own.chain(held).filter(|load| load.mass != 0.0).collect()
    }

    /// For each coordinate, what its motor must exert.
    pub(crate) fn torques(&self, loads: &[Load], poses: &[Pose]) -> Vec<f64> {
        let mut torques = vec![0.0; self.joint_count()];
        for load in loads {
            for (dof, twist) in self.robot.jacobian(poses, load.link, place(&poses[load.link], &load.point)) {
                torques[dof] -= load.mass * self.rules.gravity.dot(&twist.linear);
            }
        }
        torques
    }

    /// Of the joint that is nearest to its limit, or farthest beyond it.
    pub(crate) fn worst_torque(&self, loads: &[Load], poses: &[Pose]) -> JointTorque {
        let efforts = self.torques(loads, poses).into_iter().enumerate().filter_map(|(dof, torque)| {
            Some(JointTorque { dof, torque, fraction: torque.abs() / self.robot.dofs[dof].max_torque? })
        });
        efforts.max_by(|a, b| a.fraction.total_cmp(&b.fraction)).unwrap_or_default()
    }

    /// The robot's worst torque, with the help of the surface that its object lies on if that lessens it.
    pub(crate) fn supported_torque<'a>(
        &'a self,
        member: &'a Member,
        grasps: &[(usize, ObjectMode)],
        poses: &[Pose],
    ) -> (JointTorque, Option<&'a SupportContact>) {
        let met = self.support_contacts_of(member).filter(|support_contact| support_contact.is_met(poses));
        let effort = |support_contact: Option<&'a SupportContact>| {
            (self.worst_torque(&self.loads(member, grasps, support_contact), poses), support_contact)
        };
        met.map(Some).map(effort).fold(effort(None), |best, it| if it.0.fraction < best.0.fraction { it } else { best })
    }

    /// The Jacobian of [`Self::torques`], which is the Hessian of the loads' potential energy. For a joint `i` at or
    /// above a joint `j`, a point's second derivative is `ωᵢ × vⱼ`.
    pub(crate) fn torque_jacobian(&self, loads: &[Load], poses: &[Pose]) -> Vec<Vec<f64>> {
        let mut jacobian = vec![vec![0.0; self.robot.dofs.len()]; self.joint_count()];
        for load in loads {
            // From the load up to the base.
            let twists: Vec<_> = self.robot.jacobian(poses, load.link, place(&poses[load.link], &load.point)).collect();
            for (rank, (lower, moved)) in twists.iter().enumerate() {
                for (steps, (upper, turning)) in twists[rank..].iter().enumerate() {
                    let slope = -load.mass * self.rules.gravity.dot(&turning.angular.cross(&moved.linear));
                    jacobian[*lower][*upper] += slope;
                    if steps > 0 {
                        jacobian[*upper][*lower] += slope;
                    }
                }
            }
        }
        jacobian
    }
}
