//! Configurations that meet the goals: inverse kinematics by damped least squares.

use std::f64::consts::TAU;

use rand::Rng;

use super::manifold::Manifold;
use super::metric::distance;

use super::push::Push;
use super::sampler::{Random, sample};

use crate::problem::{Constraints, Goal, ObjectMode, State};
use crate::space::planning_scene::PlanningScene;

/// The fraction of random goals that keep the winding in which they were found.
const OTHER_WINDINGS: f64 = 0.15;

/// A nearby configuration within the limits that meets the goals. It may collide.
pub fn project(scene: &PlanningScene, near: &[f64]) -> Option<Vec<f64>> {
    project_in_modes(scene, near, &[], |_| false)
}

/// As [`project`], and it satisfies some object modes too. Of the coordinates without a goal, those that `is_pinned` names stay.
pub fn project_in_modes(
    scene: &PlanningScene,
    near: &[f64],
    object_modes: &[(usize, ObjectMode)],
    is_pinned: impl Fn(usize) -> bool,
) -> Option<Vec<f64>> {
    project_onto(scene, &scene.nearest_goals(near, &scene.robot.poses(near)), near, object_modes, is_pinned)
}

fn project_onto(
    scene: &PlanningScene,
    goals: &[Goal],
    near: &[f64],
    object_modes: &[(usize, ObjectMode)],
    is_pinned: impl Fn(usize) -> bool,
) -> Option<Vec<f64>> {
    let mut values: Vec<f64> = scene
        .robot
        .dofs
        .iter()
        .zip(near)
        .map(|(dof, &value)| dof.stated_limits.map_or(value, |it| it.clamp(value)))
        .collect();
    goals.iter().for_each(|goal| goal.clamp(&scene.robot, &mut values));
    let has_goal = |dof: usize| goals.iter().any(|goal| goal.value_of(dof).is_some());
    // Joint goals leave nothing to adjust, and what they break has been reported.
    if object_modes.is_empty() && (0..values.len()).all(has_goal) {
        return Some(values);
    }
    let is_set = |dof| is_pinned(dof) || has_goal(dof);
    let manifold = Manifold { goals, ..Manifold::new(scene, object_modes, &is_set) };
    match manifold.project_within_torque_limits(values) {
        Ok(met) => Some(met),
        // A goal may miss a constraint by less than its tolerance, so that no configuration meets both exactly.
        Err(last) if scene.has_constraints() => {
            let keeps_all = |values: &Vec<f64>| {
                let poses = scene.robot.poses(values);
                let state = State { robot: &scene.robot, poses: &poses, grasps: object_modes };
                Constraints::of(scene).iter().all(|it| it.violation(state) < 1.0)
            };
            manifold.project_unconstrained(last.filter(keeps_all)?).ok().filter(keeps_all)
        }
        Err(last) => last.filter(|it| object_modes.is_empty() && scene.meets_goals(it)),
    }
}

/// Up to `wanted` different goal configurations that keep the clearance, from `tries` random guesses.
pub fn free_goals(scene: &PlanningScene, wanted: usize, tries: usize, random: &mut Random) -> Vec<Vec<f64>> {
    if let Some(goal) = scene.goal_values() {
        return vec![goal];
    }
    let push = Push { margin: 0.01, max_steps: 7, ..Push::new(scene) };
    let mut found: Vec<Vec<f64>> = Vec::new();
    for _ in 0..tries {
        let goal = random_goal(scene, random).and_then(|goal| push.apply(goal, |near| project(scene, &near)));
        found.extend(goal.filter(|goal| found.iter().all(|other| distance(scene, goal, other) > 1e-3)));
        if found.len() == wanted {
            break;
        }
    }
    found
}

/// A configuration that meets some alternative, from a random guess. It may collide.
pub fn random_goal(scene: &PlanningScene, random: &mut Random) -> Option<Vec<f64>> {
    let guess = sample(scene, random);
    let mut goals = scene.goals_at(&scene.robot.poses(&guess));
    if !scene.alternatives.is_empty() {
        goals.extend_from_slice(&scene.alternatives[random.random_range(0..scene.alternatives.len())].goals);
    }
    let goal = project_onto(scene, &goals, &guess, &[], |_| false)?;
    let wound = nearest_turns(scene, &goals, &goal);
    // The nearest is nearly always the cheapest, but obstacles may bar the way to it.
    Some(if wound == goal || random.random_bool(OTHER_WINDINGS) { goal } else { wound })
}

/// The same pose of the robot, with each joint of more than a turn's range as near to its start as whole turns allow.
fn nearest_turns(scene: &PlanningScene, goals: &[Goal], values: &[f64]) -> Vec<f64> {
    let turned = |(index, &value): (usize, &f64)| {
        let limits = scene.robot.dofs[index].planning_limits();
        let is_periodic = scene.robot.is_periodic(index);
        if scene.robot.dofs[index].wraps || !is_periodic || goals.iter().any(|goal| goal.middle_of(index).is_some()) {
            return value;
        }
        let [fewest, most] = [((limits.low - value) / TAU).ceil(), ((limits.high - value) / TAU).floor()];
        value + TAU * ((scene.start[index] - value) / TAU).round().min(most.max(0.0)).max(fewest.min(0.0))
    };
    values.iter().enumerate().map(turned).collect()
}
