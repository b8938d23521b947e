//! The velocities, accelerations and jerks of a smooth motion, sampled for the page's plots.

use serde_json::{Value, json};

use crate::motion::Motion;
use crate::robot::Derivative;
use crate::scene::Scene;

/// Over the whole motion. Every piece also gets both its ends, so that a jump shows.
const SAMPLES: f64 = 400.0;
/// The whole steps from zero to the edge of a plot.
const STEPS: f64 = 1e4;
/// From this fraction of a limit on, a joint counts as at it.
const AT_LIMIT: f64 = 0.98;

struct Sample {
    elapsed: f64,
    /// For each derivative, a value for each joint.
    rates: [Vec<f64>; 3],
}

/// `None` for straight lines, and for times that do not rise.
pub fn of(scene: &Scene, motion: &Motion) -> Option<Value> {
    if !motion.is_smooth() || !motion.times.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let samples = samples(scene, motion);
    let curve = |dof: usize, derivative: Derivative| {
        let values = samples.iter().map(|sample| sample.rates[derivative.order() - 1][dof]);
        let limit = scene.robot.dofs[dof].limit_of(derivative);
        let range = values.clone().fold(limit.unwrap_or(0.0), |most, value| most.max(value.abs()));
        let step = if range > 0.0 && range.is_finite() { range } else { 1.0 } / STEPS;
        let steps = Value::from_iter(values.map(|value| (value / step).round() as i32));
        json!({ "limit": limit, "range": step * STEPS, "step": step, "steps": steps })
    };
    let joints = 0..scene.joint_count();
    let at_limit = joints.clone().map(|dof| (dof, time_at_a_limit(scene, &samples, dof) / motion.duration()));
    let longest = at_limit.filter(|it| it.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
    Some(json!({
        "elapsed": Value::from_iter(samples.iter().map(|sample| sample.elapsed)),
        "curves": Value::from_iter(joints.map(|dof| Derivative::ALL.map(|derivative| curve(dof, derivative)).to_vec())),
        "limiting": longest.map(|(joint, share)| json!({ "joint": joint, "share": share })),
    }))
}

fn samples(scene: &Scene, motion: &Motion) -> Vec<Sample> {
    let mut samples = Vec::new();
    for piece in motion.pieces(scene) {
        let curves = Derivative::ALL.map(|derivative| piece.derivative(derivative));
        let count = (SAMPLES * piece.duration() / motion.duration()).ceil().max(1.0);
        samples.extend((0..=count as usize).map(|index| index as f64 / count).map(|fraction| Sample {
            elapsed: piece.time_at(fraction) - motion.times[0],
            rates: curves.each_ref().map(|curve| curve.at(fraction)),
        }));
    }
    samples
}

fn time_at_a_limit(scene: &Scene, samples: &[Sample], dof: usize) -> f64 {
    let limits = Derivative::ALL.map(|derivative| scene.robot.dofs[dof].limit_of(derivative).unwrap_or(f64::INFINITY));
    let is_at_limit =
        |sample: &&Sample| sample.rates.iter().zip(limits).any(|(rates, limit)| rates[dof].abs() >= AT_LIMIT * limit);
    let of_interval = |ends: &[Sample]| {
        let share = ends.iter().filter(is_at_limit).count() as f64 / 2.0;
        share * (ends[1].elapsed - ends[0].elapsed)
    };
    samples.windows(2).map(of_interval).sum()
}
