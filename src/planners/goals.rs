//! Configurations that meet the goals: inverse kinematics by damped least squares.

use nalgebra::{DMatrix, DVector};

use super::constraints::constrain;
use super::holds::hold_demands;
use super::sampling::{Random, sample};
use crate::geometry::{Pose, Vec3, turn_between};
use crate::motion::constraints::conditions;
use crate::robot::Twist;
use crate::scene::{Goal, Hold, Scene};

const MOST_STEPS: usize = 150;
/// Inside the verifier's tolerance, as a share of the scene's size.
const PRECISION: f64 = 2e-11;
const LONGEST_STEP: f64 = 0.5;

/// Some errors, in radians or as shares of the scene's size, whose norm must be at most `tolerance`.
pub struct Demand {
    pub errors: Vec<f64>,
    /// For each error, how it changes with each coordinate that no joint goal pins.
    pub gradients: Vec<Vec<f64>>,
    pub tolerance: f64,
}

/// What the goals in the workspace ask, linearised at `poses`.
pub fn demands(scene: &Scene, poses: &[Pose]) -> Vec<Demand> {
    let gradients = |link: usize, point: Vec3, rate: &dyn Fn(Twist) -> Vec3| {
        let mut gradients = vec![vec![0.0; scene.start.len()]; 3];
        for (dof, twist) in scene.robot.jacobian(poses, link, point).filter(|it| scene.goal_value(it.0).is_none()) {
            (0..3).for_each(|axis| gradients[axis][dof] += rate(twist)[axis]);
        }
        gradients
    };
    let demand = |goal: &Goal| match *goal {
        Goal::Joint { .. } => None,
        Goal::Orientation { link, target, tolerance } => Some(Demand {
            errors: turn_between(&target, &poses[link].rotation).as_slice().to_vec(),
            gradients: gradients(link, Vec3::zeros(), &|twist| twist.angular),
            tolerance,
        }),
        Goal::Tip { ref marker, target, tolerance } => {
            let position = marker.position(poses);
            let gradients = gradients(marker.link, position, &|twist| twist.linear / scene.size);
            Some(Demand {
                errors: ((position - target) / scene.size).as_slice().to_vec(),
                gradients,
                tolerance: tolerance / scene.size,
            })
        }
    };
    let moving = scene.moving_goals.iter().filter_map(|goal| demand(&goal.placed(poses)));
    scene.goals.iter().filter_map(demand).chain(moving).collect()
}

/// A nearby configuration within the limits that meets every goal. It may collide.
pub fn project(scene: &Scene, near: &[f64]) -> Option<Vec<f64>> {
    project_holding(scene, near, &[], |_| false)
}

/// As [`project`], and it meets some holds too. Of the coordinates without a goal, those that `is_pinned` names stay.
pub fn project_holding(
    scene: &Scene,
    near: &[f64],
    holds: &[(usize, Hold)],
    is_pinned: impl Fn(usize) -> bool,
) -> Option<Vec<f64>> {
    let dofs = &scene.robot.dofs;
    let pinned = |(index, &value): (usize, &f64)| match scene.goal_value(index) {
        Some(goal) if dofs[index].wraps => value + dofs[index].change(value, goal),
        goal => goal.unwrap_or(value),
    };
    let values: Vec<f64> = near.iter().enumerate().map(pinned).collect();
    // Joint goals leave nothing to adjust, and what they break has been reported.
    if scene.goal_values().is_some() && holds.is_empty() {
        return Some(values);
    }
    let all = |poses: &[Pose]| demands(scene, poses).into_iter().chain(hold_demands(scene, holds, poses)).collect();
    let is_set = |dof| is_pinned(dof) || scene.goal_value(dof).is_some();
    match constrain(scene, values, holds, is_set, all) {
        Ok(met) => Some(met),
        // A goal may miss a constraint by less than its tolerance, so that no configuration meets both exactly.
        Err(last) if scene.has_constraints() => {
            let keeps_all = |values: &Vec<f64>| {
                let poses = scene.robot.poses(values);
                conditions(scene).all(|it| it.strain(scene, holds, &poses) < 1.0)
            };
            meet(scene, last.filter(keeps_all)?, is_set, all).ok().filter(keeps_all)
        }
        Err(last) => last.filter(|it| holds.is_empty() && scene.goal_misses(it).is_empty()),
    }
}

/// Newton's method within the limits, damped so that it survives singular poses. The error is where it gave up.
pub fn meet(
    scene: &Scene,
    mut values: Vec<f64>,
    is_pinned: impl Fn(usize) -> bool,
    demands: impl Fn(&[Pose]) -> Vec<Demand>,
) -> Result<Vec<f64>, Vec<f64>> {
    for _ in 0..MOST_STEPS {
        let (mut errors, mut rows) = (Vec::new(), Vec::new());
        let demands = demands(&scene.robot.poses(&values));
        let size_of = |demand: &Demand| demand.errors.iter().map(|error| error * error).sum::<f64>().sqrt();
        if demands.iter().all(|demand| size_of(demand) <= demand.tolerance + PRECISION) {
            return Ok(values);
        }
        for demand in demands.into_iter().filter(|demand| size_of(demand) >= demand.tolerance) {
            let share = if demand.tolerance > 0.0 { 1.0 - demand.tolerance / size_of(&demand) } else { 1.0 };
            errors.extend(demand.errors.iter().map(|error| error * share));
            rows.extend(demand.gradients);
        }
        for dof in (0..values.len()).filter(|&dof| is_pinned(dof)) {
            rows.iter_mut().for_each(|row| row[dof] = 0.0);
        }
        let Some(step) = step_within_limits(scene, &values, &rows, DVector::from_vec(errors)) else { break };
        for (index, value) in values.iter_mut().enumerate() {
            *value = scene.robot.dofs[index].limits.clamp(*value + step[index] * scene.unit(index));
        }
        if step.amax() < 1e-3 * PRECISION {
            break;
        }
    }
    Err(values)
}

/// A joint that the step would push through its stop is held, and the others take over.
pub fn step_within_limits(
    scene: &Scene,
    values: &[f64],
    rows: &[Vec<f64>],
    errors: DVector<f64>,
) -> Option<DVector<f64>> {
    let mut jacobian = DMatrix::from_fn(rows.len(), values.len(), |row, dof| rows[row][dof] * scene.unit(dof));
    let damping = DMatrix::identity(rows.len(), rows.len()) * (0.1 * errors.norm_squared() + 1e-14);
    loop {
        let step = -jacobian.tr_mul(&(&jacobian * jacobian.transpose() + &damping).cholesky()?.solve(&errors));
        let is_stopped = |&dof: &usize| {
            let limits = scene.robot.dofs[dof].limits;
            (step[dof] < 0.0 && values[dof] <= limits.low) || (step[dof] > 0.0 && values[dof] >= limits.high)
        };
        match (0..values.len()).find(is_stopped) {
            Some(dof) => jacobian.column_mut(dof).fill(0.0),
            None => return Some(&step * (LONGEST_STEP / step.amax()).min(1.0)),
        }
    }
}

/// Up to `wanted` different goal configurations that keep the clearance, from `tries` random guesses.
pub fn free_goals(scene: &Scene, wanted: usize, tries: usize, random: &mut Random) -> Vec<Vec<f64>> {
    if let Some(goal) = scene.goal_values() {
        return vec![goal];
    }
    let mut found: Vec<Vec<f64>> = Vec::new();
    for _ in 0..tries {
        let goal = project(scene, &sample(scene, random)).and_then(|goal| freed(scene, goal));
        found
            .extend(goal.filter(|goal| found.iter().all(|other| super::sampling::distance(scene, goal, other) > 1e-3)));
        if found.len() == wanted {
            break;
        }
    }
    found
}

/// Backs away from what it touches, as far as the goals' freedom allows.
fn freed(scene: &Scene, mut goal: Vec<f64>) -> Option<Vec<f64>> {
    for _ in 0..8 {
        if scene.is_free(&goal, 0.0) {
            return Some(goal);
        }
        goal = project(scene, &super::sampling::pushed_clear(scene, &goal, 0.01 * scene.size)?)?;
    }
    None
}
