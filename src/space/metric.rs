//! Distances in joint space, and lengths in the objective's metric.

use crate::geometry::Pose;
use crate::motion::{Path, between, difference, joint_length, joint_time, total_turn};
use crate::problem::Objective;
use crate::space::planning_scene::PlanningScene;

/// A cheap measure of nearness in joint space, the short way round free-turning joints.
#[inline]
pub fn distance(scene: &PlanningScene, from: &[f64], to: &[f64]) -> f64 {
    let dofs = scene.robot.dofs.iter().enumerate();
    dofs.map(|(index, dof)| (dof.change(from[index], to[index]) / scene.unit(index)).powi(2)).sum::<f64>().sqrt()
}

/// The same configuration as `to`, with free-turning joints within half a turn of `from`.
pub fn nearest_winding(scene: &PlanningScene, from: &[f64], to: &[f64]) -> Vec<f64> {
    let dofs = scene.robot.dofs.iter().zip(from.iter().zip(to));
    dofs.map(|(dof, (&from, &to))| if dof.wraps { from + dof.change(from, to) } else { to }).collect()
}

pub fn unwound(scene: &PlanningScene, mut path: Path) -> Path {
    for index in 1..path.len() {
        path[index] = nearest_winding(scene, &path[index - 1], &path[index]);
    }
    path
}

/// An estimate of a segment's length in the objective's own metric. Shorter paths cost less.
pub fn span(scene: &PlanningScene, from: &[f64], to: &[f64]) -> f64 {
    let (rates, count) = (difference(from, to), (total_turn(scene, from, to) / 0.6).ceil().clamp(1.0, 200.0));
    let (robot, poses) = (&scene.robot, |fraction: f64| scene.robot.poses(&between(from, to, fraction)));
    let mean = |rate: &dyn Fn(&[Pose]) -> f64| {
        (0..count as usize).map(|it| rate(&poses((it as f64 + 0.5) / count))).sum::<f64>() / count
    };
    match (scene.rules.objective, scene.rules.max_speed) {
        (Objective::Energy, _) => mean(&|poses| robot.kinetic_energy(poses, &rates).sqrt()),
        (Objective::Time | Objective::CycleTime, Some(limit)) => {
            mean(&|poses| (robot.fastest_marker(poses, &rates).1 / limit).max(joint_time(scene, from, to)))
        }
        (Objective::Time | Objective::CycleTime, None) => joint_time(scene, from, to),
        (Objective::Length, _) => joint_length(scene, from, to),
    }
}

pub fn path_span(scene: &PlanningScene, path: &[Vec<f64>]) -> f64 {
    path.windows(2).map(|ends| span(scene, &ends[0], &ends[1])).sum()
}
