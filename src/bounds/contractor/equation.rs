//! What a goal asks of one vector that is fixed to a body, throughout a box.

use std::ops::Range;

use crate::bounds::joint_box::Swing;
use crate::geometry::{Pose, Vec3, place, unplace};
use crate::problem::PositionBox;
use crate::robot::Movement;

/// Of a point's coordinates, which a slide with generous limits makes large at the centre of a box.
pub const ROUNDING: f64 = 1e-13;

/// A point, or a direction, which only turns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Point,
    Direction,
}

/// The joints must take the vector from `here` to within `slack` of `there`.
pub struct Equation<'a> {
    pub kind: Kind,
    /// Where the vector is at the centre of the box.
    pub here: Vec3,
    pub there: Vec3,
    pub slack: f64,
    /// The slack is beyond this box about `there`.
    pub within: Option<&'a PositionBox>,
    /// So many joints, from the base, move the vector.
    pub joints: usize,
    /// Those that are worth solving for.
    pub unknowns: Range<usize>,
    /// Whether it is worth a place in the linear system.
    pub is_linearised: bool,
}

impl Equation<'_> {
    pub fn new(kind: Kind, here: Vec3, there: Vec3, slack: f64, joints: usize) -> Self {
        let slack = slack + ROUNDING * here.amax();
        Self { kind, here, there, slack, within: None, joints, unknowns: 0..joints, is_linearised: false }
    }
}

impl Kind {
    pub fn placed(self, pose: &Pose, local: &Vec3) -> Vec3 {
        if self == Self::Point { place(pose, local) } else { pose.rotation * local }
    }

    pub fn unplaced(self, pose: &Pose, world: &Vec3) -> Vec3 {
        if self == Self::Point { unplace(pose, world) } else { pose.rotation.inverse_transform_vector(world) }
    }

    /// The vector as seen from the joint's axis.
    pub fn arm(self, swing: &Swing, vector: &Vec3) -> Vec3 {
        if self == Self::Point { vector - swing.origin } else { *vector }
    }

    /// At a unit rate of the joint.
    pub fn velocity(self, swing: &Swing, vector: &Vec3) -> Vec3 {
        match (swing.movement, self) {
            (Movement::Revolute, _) => swing.axis.cross(&self.arm(swing, vector)),
            (Movement::Prismatic, Self::Point) => swing.axis,
            (Movement::Prismatic, Self::Direction) => Vec3::zeros(),
        }
    }

    /// The farthest that the joint alone moves the vector.
    pub fn displacement(self, swing: &Swing, vector: &Vec3) -> f64 {
        swing.chord * self.velocity(swing, vector).norm()
    }
}

/// The most by which the joint turns anything.
pub fn turn(swing: &Swing) -> f64 {
    if swing.movement == Movement::Revolute { swing.half } else { 0.0 }
}
