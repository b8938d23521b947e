//! Torque limits as bounds on the squared speeds at the ends of a cell.
//!
//! Along the curve q(s), with x = (ds/dt)², the torques are g + M q' x' / 2 + (M q'' + c(q')) x. Here g is gravity's
//! part, M the mass matrix, and c the centripetal and Coriolis part.

use super::phase::Phase;
use crate::geometry::Vec3;
use crate::robot::{JointState, Taylor};

/// The fraction of the torque that gravity leaves which is used. The rest is for what lies between the cell's ends.
const USED: f64 = 0.985;
/// The fraction of a limit that counts as left, however much gravity takes.
const LEAST_LEFT: f64 = 1e-6;

/// Each row, times the squared speeds at the two ends, must be at most 1. `bend` is q''.
pub fn torque_rows(
    phase: &Phase,
    ends: &[Vec<f64>; 2],
    tangents: &[Vec<f64>; 2],
    bend: &[f64],
    length: f64,
) -> Vec<[f64; 2]> {
    let (scene, grasps, mut rows) = (phase.scene, phase.grasps(), Vec::new());
    let (poses, zeros) = (ends.each_ref().map(|values| scene.robot.poses(values)), vec![0.0; bend.len()]);
    for member in scene.torque_limited_members() {
        let contact = scene.support_contact_under(member, &poses[0]).filter(|contact| contact.is_met(&poses[1]));
        let (bodies, loads) = (scene.bodies(member, &grasps, contact), scene.loads(member, &grasps, contact));
        for end in [0, 1] {
            let weightless = |velocities: &[f64], accelerations: &[f64]| {
                let state = |dof: usize| {
                    let rows = [&ends[end][..], velocities, accelerations];
                    let [position, velocity, acceleration] = rows.map(|row| Taylor::constant(row[dof]));
                    JointState { position, velocity, acceleration }
                };
                let states: Vec<JointState> = (0..scene.joint_count()).map(state).collect();
                scene.robot.inverse_dynamics(&bodies, Vec3::zeros(), &states)
            };
            let (along, across) = (weightless(&zeros, &tangents[end]), weightless(&tangents[end], bend));
            let held = scene.torques(&loads, &poses[end]);
            for dof in member.dofs.clone() {
                let Some(limit) = scene.robot.dofs[dof].max_torque else { continue };
                let mut row = [-1.0, 1.0].map(|sign| sign * along[dof].value / (2.0 * length));
                row[end] += across[dof].value;
                let left = |sign: f64| USED * (limit - sign * held[dof]).max(LEAST_LEFT * limit);
                rows.extend([1.0, -1.0].map(|sign| row.map(|it| sign * it / left(sign))));
            }
        }
    }
    rows
}
