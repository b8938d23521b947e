//! Bounds on how a link moves while the coordinates run along a straight line.

use super::{Marker, Movement, Robot};
use crate::geometry::Vec3;

/// Bounds on derivatives by the line's parameter, which runs from 0 to 1.
///
/// A point's `m`-th derivative is a sum of products of `m` joint rates with the lever of the
/// outermost joint among them, so it is at most `m * turn^(m - 1) * travel`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sweep {
    /// The speed of any point of the link.
    pub travel: f64,
    /// The link's angular speed.
    pub turn: f64,
}

impl Sweep {
    pub fn acceleration(self) -> f64 {
        2.0 * self.turn * self.travel
    }

    /// From its link's sweep, that of a marker, which may lie beyond the link's body.
    pub fn of(self, marker: &Marker, robot: &Robot) -> Self {
        self.at(marker.link, &marker.point, robot)
    }

    /// The same for any point in the link's frame.
    pub fn at(self, link: usize, point: &Vec3, robot: &Robot) -> Self {
        let beyond = (point.norm() - robot.links[link].extent()).max(0.0);
        Self { travel: self.travel + self.turn * beyond, ..self }
    }

    pub fn jerk(self) -> f64 {
        3.0 * self.turn * self.turn * self.travel
    }
}

impl Robot {
    /// The low and high corners of a box that the marker never leaves.
    pub fn reachable_box(&self, marker: &Marker) -> (Vec3, Vec3) {
        let poses = self.poses(&vec![0.0; self.dofs.len()]);
        let (mut center, mut radius, mut low, mut high) = (marker.position(&poses), 0.0, Vec3::zeros(), Vec3::zeros());
        for (link, joint) in self.joints_above(marker.link) {
            if joint.movement == Movement::Revolute {
                radius += (center - poses[link].translation.vector).norm() + low.abs().sup(&high.abs()).norm();
                (center, low, high) = (poses[link].translation.vector, Vec3::zeros(), Vec3::zeros());
            } else {
                let (axis, slide) = (poses[link].rotation * joint.axis, self.dofs[joint.dof].limits * joint.gear);
                let (back, forth) = (axis * slide.low, axis * slide.high);
                (low, high) = (low + back.inf(&forth), high + back.sup(&forth));
            }
        }
        ((center + low).add_scalar(-radius), (center + high).add_scalar(radius))
    }

    /// How `link` moves relative to its ancestor `anchor`, or to the world, between two configurations.
    pub fn sweep(&self, link: usize, anchor: Option<usize>, from: &[f64], to: &[f64]) -> Sweep {
        let (mut sweep, mut lever) = (Sweep::default(), self.links[link].extent());
        for index in self.chain(link).take_while(|&index| Some(index) != anchor) {
            let above = &self.links[index];
            if let Some(joint) = &above.joint {
                let (begin, end) = (joint.gear * from[joint.dof], joint.gear * to[joint.dof]);
                let change = (end - begin).abs();
                match joint.movement {
                    Movement::Revolute => {
                        sweep.travel += change * lever;
                        sweep.turn += change;
                    }
                    Movement::Prismatic => {
                        sweep.travel += change;
                        lever += begin.abs().max(end.abs());
                    }
                }
            }
            lever += above.origin.translation.vector.norm();
        }
        sweep
    }
}
