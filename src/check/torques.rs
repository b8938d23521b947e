//! The torques that a motion needs: against gravity at its waypoints, and under the full dynamics if it is smooth.

use serde::Serialize;

use crate::motion::{EventKind, Motion, PeakTorque, Segment, events, torque_demand, torques_at_waypoints};
use crate::scene::Scene;
use crate::verify::Fault;
use crate::wording::figure;

#[derive(Serialize)]
pub struct Torques {
    pub joint_names: Vec<String>,
    pub limits: Vec<Option<f64>>,
    /// For each waypoint, what each joint's motor must exert.
    pub values: Vec<Vec<f64>>,
    /// For each waypoint, the surfaces that carry some of a load.
    pub surfaces: Vec<Vec<String>>,
    /// For a smooth motion, rows like those of `values` under the full dynamics.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dynamic: Vec<Vec<f64>>,
    /// For a smooth motion, each joint's greatest, between the waypoints too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub peaks: Vec<f64>,
}

impl Torques {
    /// Without a motion, at the start.
    pub fn of(scene: &Scene, motion: Option<&Motion>) -> Self {
        let mut torques = Self::at(scene, motion.map_or(std::slice::from_ref(&scene.start), |it| &it.positions));
        if let Some(motion) = motion.filter(|it| it.is_smooth() && it.times.is_sorted_by(|a, b| a < b)) {
            torques.dynamic = torques_at_waypoints(scene, motion);
            torques.peaks = torque_demand(scene, motion).peaks.iter().map(|peak| peak.torque).collect();
        }
        torques
    }

    /// A movable object counts if it is held on the way to the next waypoint, or to the last.
    fn at(scene: &Scene, waypoints: &[Vec<f64>]) -> Self {
        let limits = scene.robot.dofs[..scene.joint_count()].iter().map(|dof| dof.max_torque).collect();
        let row = |index: usize| {
            let next = (index + 1).min(waypoints.len() - 1);
            let grasps = Segment::new(scene, &waypoints[next.saturating_sub(1)], &waypoints[next]).grasps();
            let (poses, mut loads, mut surfaces) = (scene.robot.poses(&waypoints[index]), Vec::new(), Vec::new());
            for member in &scene.robot.members {
                // A robot with limits takes the help that the verifier grants it.
                let support_contact = if scene.torque_limited_members().any(|it| it.name == member.name) {
                    scene.supported_torque(member, &grasps, &poses).1
                } else {
                    scene.support_contact_under(member, &poses)
                };
                loads.extend(scene.loads(member, &grasps, support_contact));
                surfaces.extend(support_contact.map(|it| it.pose.name.clone()));
            }
            (scene.torques(&loads, &poses), surfaces)
        };
        let (values, surfaces) = (0..waypoints.len()).map(row).unzip();
        Self { joint_names: scene.joint_names(), limits, values, surfaces, dynamic: Vec::new(), peaks: Vec::new() }
    }
}

/// None, unless the arranged motion is smooth and the scene has torque limits.
pub fn peak_torques(scene: &Scene, motion: &Motion) -> Vec<PeakTorque> {
    if motion.is_smooth() && scene.has_torque_limits() { torque_demand(scene, motion).peaks } else { Vec::new() }
}

/// The proof stops at a robot's first fault. The samples add its other joints, and worse moments.
pub(super) fn worst_torque_faults(mut faults: Vec<Fault>, peaks: &[PeakTorque]) -> Vec<Fault> {
    if faults.is_empty() {
        return faults;
    }
    for (joint, peak) in peaks.iter().enumerate().filter(|(_, it)| it.limit.is_some_and(|limit| it.torque > limit)) {
        faults.retain(|fault| !matches!(fault, Fault::Torque { dof, .. } if *dof == joint));
        faults.push(Fault::Torque { dof: joint, time: peak.time, torque: peak.torque });
    }
    faults
}

/// What the proof of the torques leaves out.
pub fn torque_notes(scene: &Scene, motion: &Motion) -> Vec<String> {
    if !motion.is_smooth() || !scene.has_torque_limits() {
        return Vec::new();
    }
    shared_load_note(scene, motion).into_iter().chain(impact_note(scene, motion)).collect()
}

fn impact_note(scene: &Scene, motion: &Motion) -> Option<String> {
    let is_moving = |waypoint: usize| motion.velocities[waypoint].iter().any(|&velocity| velocity != 0.0);
    let event = events(scene, motion).into_iter().find(|it| it.kind != EventKind::Release && is_moving(it.waypoint))?;
    Some(format!(
        "object \"{}\" is taken at t={} while joints move; torque limits are proved before and after, but not for the impact",
        event.object,
        figure(event.time)
    ))
}

/// How two tips share a load is not determined by the motion, so the note says what was assumed.
fn shared_load_note(scene: &Scene, motion: &Motion) -> Option<String> {
    let name = motion.segments().find_map(|(_, from, to)| {
        let segment = Segment::of(scene, motion, from, to);
        let shared = segment.carried().find(|(object, grasp)| object.grasps[*grasp].grip.markers().len() > 1);
        shared.map(|(object, _)| &object.name)
    })?;
    Some(format!(
        "torque limits are proved with object \"{name}\" as a point mass on each of its two tips; \
         its own moment of inertia, and any force that squeezes it, are left out"
    ))
}
