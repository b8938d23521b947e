//! Inverse dynamics by the recursive Newton-Euler algorithm, with each link's vectors along its own axes.
//!
//! It runs on Taylor models, so one pass encloses the torques over an interval. An instant is an interval of no width.

use nalgebra::{Rotation3, Unit};

use super::taylor::Taylor;
use super::{Inertia, Link, Movement, Robot};
use crate::geometry::Vec3;

type Vector = Taylor<Vec3>;

/// Of one coordinate.
#[derive(Clone, Copy, Debug, Default)]
pub struct JointState {
    pub position: Taylor<f64>,
    pub velocity: Taylor<f64>,
    pub acceleration: Taylor<f64>,
}

/// A rigid body that moves with a link.
#[derive(Clone, Debug)]
pub struct Body {
    pub link: usize,
    pub inertia: Inertia,
    /// The fraction of its weight that the robot carries. The robot accelerates all of its mass.
    pub carried: f64,
}

/// Where a link is in its parent's frame.
struct Placement {
    /// At the middle of the interval.
    rotation: Rotation3<f64>,
    /// The axis and the angle by which it turns from there.
    turn: (Vec3, Taylor<f64>),
    /// Of its origin, along its parent's axes.
    offset: Vector,
}

#[derive(Clone, Copy, Default)]
struct LinkMotion {
    angular_velocity: Vector,
    angular_acceleration: Vector,
    /// Of its origin.
    acceleration: Vector,
    gravity: Vector,
}

/// What its parent exerts on a link, with the moment about the link's origin.
#[derive(Clone, Copy, Default)]
struct Wrench {
    force: Vector,
    moment: Vector,
}

impl Placement {
    fn of(link: &Link, states: &[JointState]) -> Self {
        let offset = Taylor::constant(link.origin.translation.vector);
        let fixed = Self { rotation: link.origin.rotation, turn: Default::default(), offset };
        let Some(joint) = &link.joint else { return fixed };
        let amount = states[joint.dof].position * joint.gear;
        match joint.movement {
            Movement::Revolute => Self {
                rotation: fixed.rotation * Rotation3::from_axis_angle(&Unit::new_unchecked(joint.axis), amount.value),
                turn: (joint.axis, Taylor { value: 0.0, ..amount }),
                offset,
            },
            Movement::Prismatic => Self { offset: offset + amount.along(&(fixed.rotation * joint.axis)), ..fixed },
        }
    }

    fn in_link(&self, vector: Vector) -> Vector {
        vector.rotated(&self.rotation.inverse()).turned(&self.turn.0, self.turn.1 * -1.0)
    }

    fn in_parent(&self, vector: Vector) -> Vector {
        vector.turned(&self.turn.0, self.turn.1).rotated(&self.rotation)
    }
}

impl LinkMotion {
    fn acceleration_at(&self, point: Vector) -> Vector {
        let centripetal = self.angular_velocity.cross(self.angular_velocity.cross(point));
        self.acceleration + self.angular_acceleration.cross(point) + centripetal
    }

    fn of_child(&self, link: &Link, placement: &Placement, states: &[JointState]) -> Self {
        let mut child = Self {
            angular_velocity: placement.in_link(self.angular_velocity),
            angular_acceleration: placement.in_link(self.angular_acceleration),
            acceleration: placement.in_link(self.acceleration_at(placement.offset)),
            gravity: placement.in_link(self.gravity),
        };
        let Some(joint) = &link.joint else { return child };
        let JointState { velocity, acceleration, .. } = states[joint.dof];
        let [velocity, acceleration] = [velocity, acceleration].map(|rate| (rate * joint.gear).along(&joint.axis));
        let coriolis = child.angular_velocity.cross(velocity);
        match joint.movement {
            Movement::Revolute => {
                child.angular_velocity += velocity;
                child.angular_acceleration += acceleration + coriolis;
            }
            Movement::Prismatic => child.acceleration += acceleration + coriolis * 2.0,
        }
        child
    }
}

impl Robot {
    /// What each motor must exert to move `bodies`. `states` must cover the coordinates of every link up to theirs.
    pub fn inverse_dynamics(&self, bodies: &[Body], gravity: Vec3, states: &[JointState]) -> Vec<Taylor<f64>> {
        let links = &self.links[..bodies.iter().map(|body| body.link + 1).max().unwrap_or(0)];
        let placements: Vec<Placement> = links.iter().map(|link| Placement::of(link, states)).collect();
        let world = LinkMotion { gravity: Taylor::constant(gravity), ..LinkMotion::default() };
        let mut motions: Vec<LinkMotion> = Vec::with_capacity(links.len());
        for (link, placement) in links.iter().zip(&placements) {
            motions.push(link.parent.map_or(&world, |parent| &motions[parent]).of_child(link, placement, states));
        }

        let mut wrenches = vec![Wrench::default(); links.len()];
        for Body { link, inertia, carried } in bodies {
            let (motion, center) = (&motions[*link], Taylor::constant(inertia.center));
            let force = (motion.acceleration_at(center) - motion.gravity * *carried) * inertia.mass;
            let gyroscopic = motion.angular_velocity.cross(motion.angular_velocity.transformed(&inertia.tensor));
            let about_center = motion.angular_acceleration.transformed(&inertia.tensor) + gyroscopic;
            wrenches[*link].force += force;
            wrenches[*link].moment += about_center + center.cross(force);
        }

        let mut torques = vec![Taylor::default(); states.len()];
        for (index, (link, placement)) in links.iter().zip(&placements).enumerate().rev() {
            let Wrench { force, moment } = wrenches[index];
            if let Some(joint) = &link.joint {
                let load = if joint.movement == Movement::Revolute { moment } else { force };
                torques[joint.dof] += load.component(&joint.axis) * joint.gear;
            }
            if let Some(parent) = link.parent {
                let force = placement.in_parent(force);
                wrenches[parent].force += force;
                wrenches[parent].moment += placement.in_parent(moment) + placement.offset.cross(force);
            }
        }
        torques
    }
}
