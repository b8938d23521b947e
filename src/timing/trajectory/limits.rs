//! The scene in which a trajectory is proved: the objective `cycle-time`, with the limits that were asked for.

use crate::problem::Objective;
use crate::space::planning_scene::PlanningScene;
use crate::wording::{figure, naming};

/// Per second and per second squared, in radians, or in halves of the scene's size for a slide.
const DEFAULT_VELOCITY: f64 = 1.0;
const DEFAULT_ACCELERATION: f64 = 2.0;

/// Each list has a value for each joint, which overrides the scene's, or is empty.
pub fn with_limits(scene: &PlanningScene, accelerations: &[f64], jerks: &[f64]) -> PlanningScene {
    scene.variant(|problem| {
        problem.rules.objective = Objective::CycleTime;
        problem.robot.dofs.iter_mut().zip(accelerations).for_each(|(dof, limit)| dof.max_acceleration = Some(*limit));
        problem.robot.dofs.iter_mut().zip(jerks).for_each(|(dof, limit)| dof.max_jerk = Some(*limit));
    })
}

/// The scene with a velocity and an acceleration limit for every joint, and notes on the defaults that were taken.
pub fn with_defaults(scene: &PlanningScene) -> (PlanningScene, Vec<String>) {
    let dofs = &scene.robot.dofs[..scene.joint_count()];
    let mut notes = Vec::new();
    for (is_angle, unit, kind) in [(true, "rad", "turning"), (false, "length units", "sliding")] {
        let of_kind: Vec<usize> = (0..dofs.len()).filter(|&dof| dofs[dof].is_angle == is_angle).collect();
        let Some(scale) = of_kind.first().map(|&dof| scene.unit(dof)) else { continue };
        let joints = || of_kind.iter().map(|&dof| &dofs[dof]);
        let unlimited: Vec<&str> = joints().filter(|it| it.max_velocity.is_none()).map(|it| &*it.name).collect();
        if !unlimited.is_empty() {
            notes.push(format!(
                "no velocity limit is given for {}, so the default of {} {unit}/s applies; set `velocity_limits`",
                unlimited.join(", "),
                figure(DEFAULT_VELOCITY * scale)
            ));
        }
        let unlimited: Vec<&str> = joints().filter(|it| it.max_acceleration.is_none()).map(|it| &*it.name).collect();
        if !unlimited.is_empty() {
            let who = match unlimited[..] {
                _ if unlimited.len() == of_kind.len() => format!("{kind} joints get"),
                [only] => format!("{only} gets"),
                _ => format!("{} get", unlimited.join(", ")),
            };
            notes.push(format!(
                "{who} the default acceleration limit of {} {unit}/s^2; {}",
                figure(DEFAULT_ACCELERATION * scale),
                naming("set [max_acceleration], or the robot's `acceleration_limits`")
            ));
        }
    }
    let filled = scene.variant(|problem| {
        for (index, dof) in problem.robot.dofs.iter_mut().enumerate().take(dofs.len()) {
            dof.max_velocity.get_or_insert(DEFAULT_VELOCITY * scene.unit(index));
            dof.max_acceleration.get_or_insert(DEFAULT_ACCELERATION * scene.unit(index));
        }
    });
    (filled, notes)
}
