//! Where a spline's knots go. With one wherever the slowest joints switch their jerk, it holds their fastest profiles exactly.

use super::rates::USABLE;
use crate::scene::Scene;
use crate::timing::profile::{JointLimits, JointState, Phase, Profile};

/// No span is shorter than this fraction of the duration, or these seconds: rounding would swamp its jerk.
const SHORTEST_FRACTION: f64 = 1.5e-4;
const SHORTEST_SECONDS: f64 = 5e-5;
/// From a start in motion no stretch can make up for rounding. So every joint's jerk limit times the cube of a span is at least this.
const SHORTEST_JERK_TRAVEL: f64 = 5e-8;
/// A joint that needs less than this fraction of the duration makes do with the other knots.
const NEARLY_SLOWEST: f64 = 0.8;
/// A joint makes do with a knot that is off by this fraction of the time that it has to spare.
const OF_SPARE_TIME: f64 = 0.15;
/// After a short first span, each is so many times as long as the last.
const GROWTH: f64 = 4.0;

/// The breaks of a spline, as fractions of its duration, and that duration.
pub struct Knots {
    pub breaks: Vec<f64>,
    pub duration: f64,
}

/// For a spline to `goal` that lasts at least `duration`, and has at least `spans`.
pub fn knots(scene: &Scene, goal: &[f64], duration: f64, spans: usize) -> Knots {
    let fastest = |dof: usize, ramp: f64| {
        let (start, mut limits) = (JointState::at_start(scene, dof), JointLimits::of(scene, dof).scaled(USABLE));
        if scene.has_jerk_limits() && ramp > 0.0 {
            limits.jerk = limits.jerk.min(limits.acceleration / ramp);
        }
        Profile::fastest(start, goal[dof], limits)
    };
    let joints = 0..scene.joint_count();
    let duration = joints.clone().map(|dof| fastest(dof, 0.0).duration()).fold(duration, f64::max);
    let mut shortest = (SHORTEST_FRACTION * duration).max(SHORTEST_SECONDS);
    if scene.starts_moving() {
        let least_jerk = joints.clone().map(|dof| JointLimits::of(scene, dof).jerk).fold(f64::INFINITY, f64::min);
        shortest = shortest.max((SHORTEST_JERK_TRAVEL / least_jerk).cbrt());
    }
    let lengthened = |phases: &[Phase]| -> Vec<f64> {
        // A joint that is braking has no time to lose, so its switches stay where they are.
        let least = if scene.starts_moving() { 0.0 } else { shortest };
        phases.iter().filter(|it| it.duration > 1e-3 * shortest).map(|it| it.duration.max(least)).collect()
    };
    let mut profiles: Vec<Switches> = joints
        .map(|dof| fastest(dof, shortest))
        .map(|profile| Switches { outward: lengthened(&profile.outward), stopping: lengthened(&profile.stopping) })
        .collect();
    let duration = profiles.iter().map(Switches::duration).fold(duration.max(8.0 * shortest), f64::max);
    let longest = (duration / spans as f64).max(2.0 * shortest);

    let mut times = vec![0.0, duration];
    let mut add = |time: f64, apart: f64| {
        if times.iter().all(|other| (time - other).abs() >= 0.99 * apart.max(shortest)) {
            times.push(time);
        }
    };
    for dof in 0..scene.joint_count() {
        // A joint that is about to reach its velocity limit must shed its acceleration within the first span.
        let (start, limits) = (JointState::at_start(scene, dof), JointLimits::of(scene, dof));
        let shedding = start.acceleration.abs() / (USABLE * limits.jerk);
        let overshoot = (limits.settled_velocity(start) + start.acceleration * longest / 2.0).abs();
        if overshoot > limits.velocity && shedding < duration {
            let growing = std::iter::successors(Some(shedding.max(shortest)), |time| Some(GROWTH * time));
            let wanted = growing.enumerate().take_while(|&(index, time)| index == 0 || time < longest);
            wanted.for_each(|(index, time)| add(time, if index == 0 { 0.0 } else { time / GROWTH }));
        }
    }
    profiles.sort_by(|a, b| b.duration().total_cmp(&a.duration()));
    let slowest = profiles[0].duration();
    for profile in profiles.iter().take_while(|it| it.duration() >= NEARLY_SLOWEST * slowest) {
        // Without both knots of a short phase, that phase would last a whole span.
        let briefest = profile.outward.iter().chain(&profile.stopping).fold(f64::INFINITY, |least, it| it.min(least));
        let apart = (OF_SPARE_TIME * (slowest - profile.duration())).min(briefest / 2.0);
        profile.times(duration).filter(|time| (0.0..duration).contains(time)).for_each(|time| add(time, apart));
    }
    times.sort_by(f64::total_cmp);
    let mut breaks = vec![0.0];
    for ends in times.windows(2) {
        let count = ((ends[1] - ends[0]) / longest).ceil();
        breaks.extend((1..=count as usize).map(|it| (ends[0] + (ends[1] - ends[0]) * it as f64 / count) / duration));
    }
    let last = breaks.len() - 1;
    breaks[last] = 1.0;
    Knots { breaks, duration }
}

/// The durations of one joint's phases.
struct Switches {
    outward: Vec<f64>,
    stopping: Vec<f64>,
}

impl Switches {
    fn duration(&self) -> f64 {
        self.outward.iter().chain(&self.stopping).sum()
    }

    /// With the time that the joint has to spare put before its stop.
    fn times(&self, duration: f64) -> impl Iterator<Item = f64> {
        let sums = |time: &mut f64, phase: &f64| {
            *time += phase;
            Some(*time)
        };
        // The end of cruising is where the stop begins.
        let outward = self.outward.iter().scan(0.0, sums).take(3);
        self.stopping.iter().rev().scan(0.0, sums).map(move |time| duration - time).chain(outward)
    }
}
