//! Bounds on `cycle-time`: the slowest joint's least time, and what a bound on `time` implies. See
//! `docs/theory/cycle-time.md`.

use std::f64::consts::TAU;

use crate::interval::Interval;
use crate::problem::{Goal, Problem, ROUNDING};
use crate::robot::Derivative;
use crate::run::bound::Argument;
use crate::timing::profile::{JointLimits, JointState, Profile};
use crate::wording::figure;

pub const SLOWEST_JOINT: Argument = Argument::certified("the slowest joint's least time");

/// Each limit is raised by this fraction, for what the verifier forgives in it and in the states at the ends.
const ALLOWANCE: f64 = 1e-7;
/// A trajectory may miss both its ends by their tolerance, and gain less than this from its states' tolerances.
const END_TOLERANCES: f64 = 4.0;
const BISECTIONS: usize = 60;

/// No trajectory meets the joint goals sooner, whichever alternative it takes.
pub fn slowest_joint(problem: &Problem) -> f64 {
    let of_goal = |(dof, value, tolerance): (usize, f64, f64)| {
        let is_bound = dof < problem.joint_count() && !problem.is_free_at_start(dof);
        let goal = Interval::around(value, tolerance + END_TOLERANCES * problem.end_tolerance(dof));
        if is_bound { least_time(problem, dof, goal) } else { 0.0 }
    };
    let of_all = |goals: &[Goal]| goals.iter().filter_map(|it| it.joint_range()).map(of_goal).fold(0.0, f64::max);
    let of_any = problem.alternatives.iter().map(|it| of_all(&it.goals)).reduce(f64::min).unwrap_or(0.0);
    of_all(&problem.goals).max(of_any) * (1.0 - ALLOWANCE)
}

/// The farther the goal is from where the joint would stop, the longer it takes.
fn least_time(problem: &Problem, dof: usize, goal: Interval) -> f64 {
    let (start, limits) = (JointState::at_start(problem, dof), JointLimits::of(problem, dof).scaled(1.0 + ALLOWANCE));
    let (is_smooth, wraps) = (limits.acceleration.is_finite(), problem.robot.dofs[dof].wraps);
    let stop = if is_smooth { Profile::braking(start, limits).end() } else { start.position };
    let turns = if wraps { (stop - goal.middle()) / TAU } else { 0.0 };
    let times = [turns.floor(), turns.ceil()].map(|turns| {
        let nearest = (goal + Interval::point(TAU * turns)).clamp(stop);
        if is_smooth {
            Profile::fastest(start, nearest, limits).duration()
        } else {
            (nearest - stop).abs() / limits.velocity
        }
    });
    times[0].min(times[1])
}

/// What follows from a bound on the objective `time`, in which the velocities may jump.
///
/// Call the greatest fraction of its velocity limit that any joint uses the speed. Its integral is at least that bound,
/// and near an end at rest it is no more than the most agile joint can gain.
pub fn given_time_bound(problem: &Problem, bound: f64) -> f64 {
    let joints = || (0..problem.joint_count()).map(|dof| JointLimits::of(problem, dof));
    let bound = bound * (1.0 - ALLOWANCE) - END_TOLERANCES * time_for_tolerances(problem);
    // Then the time may go on waiting, or on a marker's speed, and says nothing of the joints.
    if problem.moves() || problem.rules.max_speed.is_some() || !(bound > 0.0 && bound.is_finite()) {
        return bound.max(0.0);
    }
    let acceleration = joints().map(|it| it.acceleration / it.velocity).fold(0.0, f64::max);
    let jerk = joints().map(|it| it.jerk / it.velocity).fold(0.0, f64::max);
    if !acceleration.is_finite() {
        return bound;
    }
    let (ramp, ends) = (acceleration / jerk, if problem.starts_moving() { 1.0 } else { 2.0 });
    let full_speed = if acceleration * ramp >= 2.0 { (2.0 / jerk).sqrt() } else { acceleration.recip() + ramp / 2.0 };
    let covered = |time: f64| {
        let gaining = time.min(full_speed);
        let by_both = acceleration * (gaining * gaining / 2.0 - gaining * ramp / 2.0 + ramp * ramp / 6.0);
        (if gaining < ramp { jerk * gaining.powi(3) / 6.0 } else { by_both }) + time - gaining
    };
    let (mut short, mut long) = (0.0, bound + full_speed);
    for _ in 0..BISECTIONS {
        let time = 0.5 * (short + long);
        if ends * covered(time) <= bound { short = time } else { long = time }
    }
    (ends * short * (1.0 - ALLOWANCE)).max(bound)
}

/// The longest that the way from an exact end to one that the verifier forgives can take, if velocities may jump.
fn time_for_tolerances(problem: &Problem) -> f64 {
    let (robot, joints) = (&problem.robot, 0..problem.joint_count());
    let of_joints = joints.map(|dof| problem.end_tolerance(dof) / JointLimits::of(problem, dof).velocity);
    // Levers are longest with every slide at its farthest.
    let far: Vec<f64> =
        robot.dofs.iter().map(|dof| Some(dof.limits.magnitude()).filter(|it| it.is_finite()).unwrap_or(0.0)).collect();
    let farther: Vec<f64> = far.iter().enumerate().map(|(dof, value)| value + problem.end_tolerance(dof)).collect();
    let travels = robot.markers.iter().map(|it| robot.sweep(it.link, None, &far, &farther).of(it, robot).travel);
    let of_markers = travels.filter_map(|travel| Some(travel / problem.rules.max_speed?));
    of_joints.chain(of_markers).fold(0.0, f64::max)
}

/// Why no trajectory can keep the limits from the start's state.
pub fn why_it_cannot_stop(problem: &Problem) -> Option<String> {
    (0..problem.joint_count()).find_map(|dof| {
        let (start, limits, joint) =
            (JointState::at_start(problem, dof), JointLimits::of(problem, dof), &problem.robot.dofs[dof]);
        let rates = [
            (Derivative::Velocity, "starts with", start.velocity),
            (Derivative::Acceleration, "starts with", start.acceleration),
            (Derivative::Velocity, "cannot shed its acceleration before it has", limits.settled_velocity(start)),
        ];
        for (derivative, how, value) in rates {
            if let Some(limit) = joint.limit_of(derivative).filter(|limit| value.abs() > limit * (1.0 + 1e3 * ROUNDING))
            {
                let rate = derivative.name();
                return Some(format!(
                    "joint {} {how} the {rate} {}, above its limit {limit}",
                    joint.name,
                    figure(value)
                ));
            }
        }
        let farthest = [-1.0, 1.0].map(|sign| limits.scaled(1.0 + 1e3 * ROUNDING).overshoot(start, sign));
        let is_placed = !problem.is_free_at_start(dof);
        let beyond = farthest
            .into_iter()
            .find(|&it| is_placed && joint.limits.excess(it) > END_TOLERANCES * problem.end_tolerance(dof))?;

        Some(format!(
            "joint {} cannot stop within its limits: braking as hard as it may, it passes {} by {}",
            joint.name,
            joint.limits.clamp(beyond),
            figure(joint.limits.excess(beyond))
        ))
    })
}
