//! The torques that a smooth motion needs, measured at samples. The verifier proves what lies between them.

use serde::Serialize;

use super::bezier::Bezier;
use super::segment::Segment;
use super::waypoints::Motion;
use crate::problem::{ObjectMode, SupportContact};
use crate::robot::{Derivative, JointState, Member, Taylor};
use crate::scene::Scene;

/// The fraction of each limit that a slowed motion leaves unused, so that its proof is short.
const SPARE: f64 = 0.01;
/// The pieces share these, within the bounds for each.
const SAMPLES: usize = 1024;
const SAMPLES_OF_PIECE: [usize; 2] = [8, 64];

/// The greatest torque of one joint under the full dynamics, or the greatest force of a slide, as sampled.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PeakTorque {
    /// The joint's name.
    pub joint: String,
    /// Its absolute value.
    pub torque: f64,
    /// When it is needed.
    pub time: f64,
    /// The joint's torque limit.
    pub limit: Option<f64>,
}

pub struct TorqueDemand {
    /// For each joint.
    pub peaks: Vec<PeakTorque>,
    /// The factor, at least 1, by which the motion's times must be stretched to keep the limits with a little to spare.
    /// It is infinite if gravity alone passes a limit.
    pub slowdown: f64,
}

/// At one instant.
struct Effort {
    /// For each joint.
    torques: Vec<f64>,
    slowdown: f64,
}

/// Of an arranged motion. Straight lines count as run at constant speed.
pub fn torque_demand(scene: &Scene, motion: &Motion) -> TorqueDemand {
    let joints = scene.robot.dofs[..scene.joint_count()].iter();
    let unloaded =
        joints.map(|dof| PeakTorque { joint: dof.name.clone(), torque: 0.0, time: 0.0, limit: dof.max_torque });
    let mut demand = TorqueDemand { peaks: unloaded.collect(), slowdown: 1.0 };
    let count = (SAMPLES / motion.times.len()).clamp(SAMPLES_OF_PIECE[0], SAMPLES_OF_PIECE[1]);
    for (piece, (_, from, to)) in motion.pieces(scene).zip(motion.segments()) {
        let grasps = Segment::of(scene, motion, from, to).grasps();
        let curves = [&piece.positions, &piece.velocities, &piece.derivative(Derivative::Acceleration)];
        for fraction in (0..=count).map(|sample| sample as f64 / count as f64) {
            let effort = effort_at(scene, &grasps, curves, fraction);
            demand.slowdown = demand.slowdown.max(effort.slowdown);
            for (peak, torque) in demand.peaks.iter_mut().zip(effort.torques) {
                if torque.abs() > peak.torque {
                    (peak.torque, peak.time) = (torque.abs(), piece.time_at(fraction));
                }
            }
        }
    }
    demand
}

/// As each waypoint is left, and as the last is reached.
pub fn torques_at_waypoints(scene: &Scene, motion: &Motion) -> Vec<Vec<f64>> {
    let row = |waypoint: usize| {
        let first = waypoint.min(motion.times.len() - 2);
        let piece = motion.piece(first, scene.joint_count());
        let grasps = Segment::of(scene, motion, &motion.positions[first], &motion.positions[first + 1]).grasps();
        let curves = [&piece.positions, &piece.velocities, &piece.derivative(Derivative::Acceleration)];
        effort_at(scene, &grasps, curves, (waypoint - first) as f64).torques
    };
    (0..motion.times.len()).map(row).collect()
}

/// `curves` are the positions, velocities and accelerations. Each robot takes the help of a surface if that lessens
/// its slowdown, or else its greatest fraction of a limit.
fn effort_at(scene: &Scene, grasps: &[(usize, ObjectMode)], curves: [&Bezier; 3], fraction: f64) -> Effort {
    let rows = curves.map(|curve| curve.at(fraction));
    let state_of = |dof: usize| {
        let [position, velocity, acceleration] = rows.each_ref().map(|row| Taylor::constant(row[dof]));
        JointState { position, velocity, acceleration }
    };
    let states: Vec<JointState> = (0..scene.joint_count()).map(state_of).collect();
    let poses = scene.robot.poses(&[&rows[0], &scene.start[states.len()..]].concat());
    let limits = || scene.robot.dofs.iter().map(|dof| dof.max_torque.unwrap_or(f64::INFINITY));
    let under = |member: &Member, contact: Option<&SupportContact>| {
        let bodies = scene.bodies(member, grasps, contact);
        let full = scene.robot.inverse_dynamics(&bodies, scene.rules.gravity, &states);
        let torques: Vec<f64> = full.iter().map(|torque| torque.value).collect();
        let at_rest = scene.torques(&scene.loads(member, grasps, contact), &poses);
        let slowdowns =
            torques.iter().zip(at_rest).zip(limits()).map(|((&full, held), limit)| slowdown(full, held, limit));
        Effort { slowdown: slowdowns.fold(1.0, f64::max), torques }
    };
    let load = |effort: &Effort| effort.torques.iter().zip(limits()).map(|it| it.0.abs() / it.1).fold(0.0, f64::max);
    let mut total = Effort { torques: vec![0.0; states.len()], slowdown: 1.0 };
    for member in &scene.robot.members {
        let mut met: Vec<_> = scene.support_contacts_of(member).filter(|it| it.is_met(&poses)).collect();
        // Without limits all are equal, and the first wins.
        met.sort_by(|a, b| a.carried.total_cmp(&b.carried));
        let efforts = met.into_iter().map(Some).chain([None]).map(|contact| under(member, contact));
        let least = efforts.min_by(|a, b| a.slowdown.total_cmp(&b.slowdown).then(load(a).total_cmp(&load(b))));
        let least = least.expect("lifting is always an option");
        total.slowdown = total.slowdown.max(least.slowdown);
        total.torques.iter_mut().zip(least.torques).for_each(|(sum, torque)| *sum += torque);
    }
    total
}

/// Stretching time by `f` turns the torque into `held + (full - held) / f²`, where `held` is gravity's part.
fn slowdown(full: f64, held: f64, limit: f64) -> f64 {
    if held.abs() > limit {
        return f64::INFINITY;
    }
    let aim = ((1.0 - SPARE) * limit).max(0.5 * (held.abs() + limit));
    if full.abs() <= aim { 1.0 } else { ((full - held) / (aim.copysign(full) - held)).abs().sqrt() }
}
