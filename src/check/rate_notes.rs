//! Notes on the rates that a scene states but that do not count, or that it leaves open.

use crate::problem::Objective;
use crate::robot::Derivative;
use crate::scene::Scene;
use crate::wording::listed;

/// What a plan leaves out of the start's state.
pub fn start_note(scene: &Scene) -> Option<String> {
    let objective = scene.rules.objective;
    if objective != Objective::CycleTime {
        let is_moving = scene.start_velocity.iter().chain(&scene.start_acceleration).any(|&rate| rate != 0.0);
        return is_moving.then(|| {
            format!(
                "the objective `{objective}` ignores `start_velocity` and `start_acceleration`; `cycle-time` keeps them"
            )
        });
    }
    let joints = scene.robot.dofs.iter().zip(&scene.start_acceleration);
    let unbound: Vec<_> =
        joints.filter(|&(dof, &rate)| rate != 0.0 && dof.max_jerk.is_none()).map(|it| &it.0.name).collect();
    (!unbound.is_empty()).then(|| {
        format!("without a jerk limit, `start_acceleration` has no effect on these joints: {}", listed(unbound))
    })
}

/// The kinds of limit that `cycle-time` would check, if the scene had them.
pub fn missing_limits_note(scene: &Scene) -> Option<String> {
    let joints = &scene.robot.dofs[..scene.joint_count()];
    let of_kind = |derivative: Derivative| {
        let free: Vec<_> =
            joints.iter().filter(|dof| dof.limit_of(derivative).is_none()).map(|dof| &dof.name).collect();
        match free.len() {
            0 => None,
            count if count == joints.len() => Some(derivative.name().to_owned()),
            _ => Some(format!("{} of {}", derivative.name(), listed(free))),
        }
    };
    let kinds: Vec<String> = Derivative::ALL.into_iter().filter_map(of_kind).collect();
    (scene.rules.objective == Objective::CycleTime && !kinds.is_empty())
        .then(|| format!("not checked, since the scene gives no limit: {}", kinds.join("; ")))
}
