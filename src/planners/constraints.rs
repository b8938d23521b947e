//! Configurations that keep the pose constraints and torque limits (Berenson's algorithms 4 and 6).

use super::goals::{Demand, meet};
use crate::geometry::euler::axes_of;
use crate::geometry::{Pose, Vec3, place};
use crate::scene::{Hold, PoseConstraint, Scene};

/// The share of its limits that a waypoint's torques may use, so that the way to the next has some room.
const USABLE_TORQUE: f64 = 0.998;

/// What a constraint asks, linearised at `poses`: a row for each direction in which the pose is on or beyond a bound.
pub fn pose_demand(scene: &Scene, constraint: &PoseConstraint, poses: &[Pose]) -> Demand {
    let (miss, point) =
        (constraint.miss(poses), place(&poses[constraint.link], &constraint.on_link.translation.vector));
    let mut demand = Demand { errors: Vec::new(), gradients: Vec::new(), tolerance: 0.0 };
    let mut add = |error: f64, linear: Vec3, angular: Vec3| {
        let ([linear, angular], mut row) =
            ([linear, angular].map(|it| constraint.frame.rotation * it), vec![0.0; scene.start.len()]);
        for (dof, twist) in scene.robot.jacobian(poses, constraint.link, point) {
            row[dof] += twist.linear.dot(&linear) + twist.angular.dot(&angular);
        }
        demand.errors.push(error);
        demand.gradients.push(row);
    };
    for axis in
        (0..3).filter(|&axis| !constraint.positions[axis].widened(-1e-9 * scene.size).contains(miss.position[axis]))
    {
        add(miss.offset[axis] / scene.size, Vec3::ith(axis, scene.size.recip()), Vec3::zeros());
    }
    // Turning about a free angle's axis changes nothing, so only what lies across those axes is asked for.
    let (axes, mut spanned) = (axes_of(miss.angles), Vec::<Vec3>::new());
    let free = (0..3).filter(|&axis| !constraint.is_stopped(&miss, axis)).map(|axis| (axes[axis], false));
    for (axis, is_asked) in free.chain((0..3).map(|axis| (Vec3::ith(axis, 1.0), true))) {
        let across = spanned.iter().fold(axis, |rest, known| rest - known * known.dot(&rest));
        if let Some(across) = across.try_normalize(if is_asked { 0.3 } else { 1e-3 }) {
            spanned.push(across);
            if is_asked {
                add(miss.turn.dot(&across), Vec3::zeros(), across);
            }
        }
    }
    demand
}

/// A nearby configuration that keeps every constraint and meets `others`. A robot that cannot lift its
/// object there puts it on the nearest surface.
pub fn constrain(
    scene: &Scene,
    near: Vec<f64>,
    grasps: &[(usize, Hold)],
    is_pinned: impl Fn(usize) -> bool,
    others: impl Fn(&[Pose]) -> Vec<Demand>,
) -> Result<Vec<f64>, Option<Vec<f64>>> {
    let (mut kept, mut values, mut sliding): (Vec<&PoseConstraint>, _, _) =
        (scene.constraints.iter().collect(), near, Vec::new());
    loop {
        let all = |poses: &[Pose]| {
            others(poses).into_iter().chain(kept.iter().map(|it| pose_demand(scene, it, poses))).collect()
        };
        values = meet(scene, values, &is_pinned, all)?;
        let poses = if scene.has_torque_limits() { scene.robot.poses(&values) } else { Vec::new() };
        let Some(weak) =
            scene.strained_members().find(|it| scene.least_effort(it, grasps, &poses).0.share > USABLE_TORQUE)
        else {
            return Ok(values);
        };
        let gaps = scene.slides_of(weak).filter(|_| !sliding.contains(&weak.tip)).map(|slide| {
            let [distance, angle] = slide.pose.miss(&poses).sizes();
            ((distance / scene.size).hypot(angle), &slide.pose)
        });
        kept.push(gaps.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(None)?.1);
        sliding.push(weak.tip);
    }
}
