//! The limits on a spline's derivatives, each linear in its control points.

use smallvec::{SmallVec, smallvec};

use super::curve::{Blend, Spline};
use crate::geometry::Vec3;
use crate::robot::Derivative;
use crate::scene::Scene;

/// The fraction of each joint's limit that is used. The rest covers rounding to nanoseconds.
pub const USABLE: f64 = 1.0 - 1e-4;
/// The same for `max_speed`, which is held only at samples.
const USABLE_SPEED: f64 = 0.995;
const SPEED_SAMPLES: usize = 3;
/// Markers that use less than this fraction of `max_speed` are left out.
const NEAR_SPEED: f64 = 0.5;

/// The magnitude of `blend`, summed over `factors`, must be at most the duration to the power of `order`.
pub struct Rate {
    pub order: usize,
    pub blend: Blend,
    /// Joints, each with a factor that holds its limit.
    pub factors: SmallVec<[(usize, f64); 1]>,
    pub value: f64,
}

impl Rate {
    pub fn least_duration(&self) -> f64 {
        match self.order {
            1 => self.value.abs(),
            2 => self.value.abs().sqrt(),
            _ => self.value.abs().cbrt(),
        }
    }
}

/// Those that the start's state decides alone are left to the verifier.
pub fn rates(scene: &Scene, spline: &Spline) -> Vec<Rate> {
    let mut rates = Vec::new();
    for derivative in &Derivative::ALL[..spline.degree] {
        let order = derivative.order();
        for index in spline.degree - order..spline.controls.len() - spline.degree {
            let blend = spline.derivative_control(order, index);
            for dof in 0..scene.joint_count() {
                let Some(limit) = scene.robot.dofs[dof].limit_of(*derivative) else { continue };
                let factor = usable(scene, dof, *derivative, limit).recip();
                let (factors, value) = (smallvec![(dof, factor)], factor * blend.rate(&spline.controls, dof));
                rates.push(Rate { order, blend: blend.clone(), factors, value });
            }
        }
    }
    rates.extend(scene.rules.max_speed.into_iter().flat_map(|limit| marker_speeds(scene, spline, limit)));
    rates
}

/// A start in motion gets half of the margin, as it may lie on a trajectory that used all the rest. A joint that starts
/// within the margin keeps half of what it has left.
fn usable(scene: &Scene, dof: usize, derivative: Derivative, limit: f64) -> f64 {
    let at_start = scene.start_rates(dof).get(derivative.order() - 1).map_or(0.0, |rate| rate.abs());
    let fraction = if scene.starts_moving() { USABLE.midpoint(1.0) } else { USABLE };
    (fraction * limit).max(at_start.midpoint(limit).min((1.0 - 1e-6) * limit))
}

/// Each fast marker's speed along its present direction, with the Jacobian held.
fn marker_speeds(scene: &Scene, spline: &Spline, limit: f64) -> Vec<Rate> {
    let (robot, mut rates) = (&scene.robot, Vec::new());
    for (ends, sample) in spline.breaks.windows(2).flat_map(|ends| (0..SPEED_SAMPLES).map(move |it| (ends, it))) {
        let fraction = ends[0] + (ends[1] - ends[0]) * (sample as f64 + 0.5) / SPEED_SAMPLES as f64;
        let (poses, blend) =
            (robot.poses(&scene.configuration_at(0.0, &spline.at(fraction))), spline.blend_at(1, fraction));
        for marker in &robot.markers {
            let joints = robot.jacobian(&poses, marker.link, marker.position(&poses));
            let joints: Vec<_> = joints.filter(|(dof, _)| *dof < scene.joint_count()).collect();
            let velocity: Vec3 = joints.iter().map(|(dof, it)| it.linear * blend.rate(&spline.controls, *dof)).sum();
            let value = velocity.norm() / (USABLE_SPEED * limit);
            if value > NEAR_SPEED * spline.duration {
                let along = velocity.normalize() / (USABLE_SPEED * limit);
                let factors = joints.iter().map(|(dof, twist)| (*dof, twist.linear.dot(&along))).collect();
                rates.push(Rate { order: 1, blend: blend.clone(), factors, value });
            }
        }
    }
    rates
}
