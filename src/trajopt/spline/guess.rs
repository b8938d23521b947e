//! The splines that the optimiser starts from.

use super::curve::Spline;
use super::knots::{Knots, knots};
use crate::motion::{Motion, between};
use crate::space::planning_scene::PlanningScene;
use crate::timing::profile::{JointLimits, JointState, Profile};

impl Spline {
    /// With each control point where `joints_at` is at that point's fraction of the duration. It may be too fast.
    fn fitted(scene: &PlanningScene, duration: f64, spans: usize, joints_at: impl Fn(f64) -> Vec<f64>) -> Self {
        let joints_at = |fraction: f64| joints_at(fraction)[..scene.joint_count()].to_vec();
        let (goal, degree) = (joints_at(1.0), if scene.has_jerk_limits() { 3 } else { 2 });
        let Knots { breaks, duration } = knots(scene, &goal, duration, spans);
        let mut spline = Self { degree, breaks, duration, controls: Vec::new() };
        spline.controls = (0..spline.spans()).map(|control| joints_at(spline.place_of(control))).collect();
        spline.controls.resize(spline.spans() + degree, goal);
        spline.pin_start(scene);
        spline
    }

    /// Along a path, timed as if it were straight. A start in motion adds its fastest stop, where the path begins.
    pub fn along(scene: &PlanningScene, path: &[Vec<f64>], spans: usize) -> Self {
        let limits: Vec<JointLimits> = (0..scene.joint_count()).map(|dof| JointLimits::of(scene, dof)).collect();
        let travel = |dof: usize| path.windows(2).map(|ends| (ends[1][dof] - ends[0][dof]).abs()).sum::<f64>();
        // Each joint's speed is what it could reach over the farthest travel of any.
        let farthest = (0..limits.len()).map(|dof| travel(dof) / limits[dof].acceleration).fold(0.0, f64::max);
        let speeds: Vec<f64> =
            limits.iter().map(|it| it.velocity.min(it.acceleration * farthest.sqrt().max(1e-9))).collect();
        let mut places = vec![0.0];
        for (index, ends) in path.windows(2).enumerate() {
            let times = speeds.iter().enumerate().map(|(dof, speed)| (ends[1][dof] - ends[0][dof]).abs() / speed);
            places.push(places[index] + times.fold(1e-12, f64::max));
        }
        let length = places[places.len() - 1];
        let least = |limit: fn(&JointLimits) -> f64| {
            limits.iter().enumerate().map(|(dof, it)| limit(it) * length / travel(dof)).fold(f64::INFINITY, f64::min)
        };
        let of_path = JointLimits {
            velocity: 1.0,
            acceleration: least(|it| it.acceleration).min(1e30),
            jerk: least(|it| it.jerk),
        };
        let progress = Profile::fastest(JointState::default(), length, of_path);
        let stops: Vec<Profile> = limits
            .iter()
            .enumerate()
            .map(|(dof, &it)| Profile::braking(JointState::at_start(scene, dof), it))
            .collect();
        let (timed, duration) = (
            Motion::new(places, path.to_vec()),
            stops.iter().map(Profile::duration).fold(progress.duration(), f64::max),
        );
        let joints_at = |fraction: f64| {
            let mut joints = timed.at(progress.position_at(fraction * progress.duration()));
            for (value, stop) in joints.iter_mut().zip(&stops) {
                *value += stop.position_at(fraction * duration) - stop.end();
            }
            if fraction == 1.0 { path[path.len() - 1].clone() } else { joints }
        };
        // The knots fit the slowest joint if that may set the time.
        let is_straight = path.len() == 2 || scene.starts_moving();
        Self::fitted(scene, if is_straight { 0.0 } else { duration }, spans, joints_at)
    }

    /// Along a motion, at its own times.
    pub fn following(scene: &PlanningScene, motion: &Motion, spans: usize) -> Self {
        let ends = [motion.times[0], motion.times[motion.times.len() - 1]];
        Self::fitted(scene, motion.duration(), spans, |at| motion.at(between(&ends[..1], &ends[1..], at)[0]))
    }

    /// The same, with a rest at the end that is this fraction of its duration. It leaves time to overshoot and come back.
    pub fn with_rest(&self, scene: &PlanningScene, fraction: f64) -> Self {
        const SPANS: usize = 8;
        let rest = (1..=SPANS).map(|span| 1.0 + fraction * span as f64 / SPANS as f64);
        let breaks = self.breaks.iter().copied().chain(rest).map(|time| time / (1.0 + fraction)).collect();
        let mut spline = Self { breaks, duration: self.duration * (1.0 + fraction), ..self.clone() };
        spline.controls.resize(spline.spans() + spline.degree, self.at(1.0));
        spline.pin_start(scene);
        spline
    }

    /// Nearly the same curve, on knots that fit its duration and its end.
    pub fn refitted(&self, scene: &PlanningScene, spans: usize) -> Self {
        let mut spline = Self::fitted(scene, self.duration, spans, |fraction| self.at(fraction));
        // A control point lies off its curve, against the bend (de Boor and Fix's quasi-interpolant, to second order).
        for control in spline.degree..spline.spans() {
            let (place, bend) = (spline.place_of(control), self.blend_at(2, spline.place_of(control)));
            let knots =
                (1..=spline.degree).map(|offset| spline.breaks[(control + offset - spline.degree).min(spline.spans())]);
            let spread = knots.map(|knot| (knot - place).powi(2)).sum::<f64>()
                / (2 * spline.degree * (spline.degree - 1)) as f64;
            for dof in 0..scene.joint_count() {
                spline.controls[control][dof] -= spread * bend.rate(&self.controls, dof);
            }
        }
        spline
    }
}
