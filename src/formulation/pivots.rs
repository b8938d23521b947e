//! Revolute joints whose axes stay parallel add their angles. Each link that they turn gets one
//! absolute angle, and its orientation is linear in that angle's cosine and sine.

use nalgebra::Matrix3;

use crate::geometry::Vec3;
use crate::robot::{Movement, Robot};

#[derive(Clone, Debug)]
pub struct Pivot {
    /// The nearest link above that turns about the same axis.
    pub parent: Option<usize>,
    /// Columns: the directions at angle zero and a quarter turn, then the axis.
    pub plane: Matrix3<f64>,
    /// The link's axes in the frame that turns with the angle.
    pub axes: Matrix3<f64>,
    pub dof: usize,
    /// The angle is the parent's, plus `offset`, plus `gear` times the coordinate.
    pub gear: f64,
    pub offset: f64,
    /// How far from the axis lies the point whose position the program holds.
    pub arm: f64,
    pub angle_at_zero: f64,
}

/// One entry for each link: `None` unless its own joint is revolute.
pub fn pivots(robot: &Robot) -> Vec<Option<Pivot>> {
    let poses = robot.poses(&vec![0.0; robot.dofs.len()]);
    let mut pivots: Vec<Option<Pivot>> = Vec::new();
    for (index, link) in robot.links.iter().enumerate() {
        let joint = link.joint.as_ref().filter(|joint| joint.movement == Movement::Revolute);
        pivots.push(joint.map(|joint| {
            let rotation = poses[index].rotation;
            let above = robot.chain(index).skip(1).find_map(|above| Some((above, pivots[above].as_ref()?)));
            let plane = above.map_or_else(|| plane_about(rotation * joint.axis), |(_, pivot)| pivot.plane);
            let tip = (plane.transpose() * (rotation * link.tip)).xy();
            let has_tip = tip.norm() > 0.01 * link.extent();
            let angle_at_zero = if has_tip { tip.y.atan2(tip.x) } else { 0.0 };
            let back = nalgebra::Rotation3::from_axis_angle(&Vec3::z_axis(), -angle_at_zero);
            Pivot {
                parent: above.map(|(above, _)| above),
                plane,
                axes: (back * plane.transpose() * rotation).map(without_rounding),
                dof: joint.dof,
                gear: joint.gear * plane.column(2).dot(&(rotation * joint.axis)).signum(),
                offset: angle_at_zero - above.map_or(0.0, |(_, pivot)| pivot.angle_at_zero),
                arm: if has_tip { tip.norm() } else { robot.reach().max(f64::MIN_POSITIVE) / 4.0 },
                angle_at_zero,
            }
        }));
    }
    pivots
}

fn plane_about(axis: Vec3) -> Matrix3<f64> {
    let axis = axis * axis[axis.iamax()].signum();
    let seed = Vec3::ith((axis.iamax() + 1) % 3, 1.0);
    let first = (seed - axis * axis.dot(&seed)).normalize();
    Matrix3::from_columns(&[first, axis.cross(&first), axis]).map(without_rounding)
}

/// Keeps entries that should be zero from filling the program with terms.
fn without_rounding(entry: f64) -> f64 {
    if entry.abs() < 1e-15 { 0.0 } else { entry }
}
