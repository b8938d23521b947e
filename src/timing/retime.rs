//! The best durations for the segments of a given path.
//!
//! For `energy`, minimising Σ e / t subject to Σ t = T and t >= least gives t = max(least, c √e), where e is a segment's
//! mean energy in unit time. See `docs/theory/time-parameterisation.md`.

use crate::motion::{Motion, Path, TURN_LIMIT, joint_length, joint_time, mean_energy, subdivide_carrying, total_turn};
use crate::problem::Objective;
use crate::scene::Scene;
use crate::stop::Stop;
use crate::verify::Verified;
use crate::verify::peak_speed;

/// Radians to each piece, so that the speed can follow the path's changing inertia.
const PIECE_TURN: f64 = 0.08;
/// Each piece takes as long as its fastest moment asks, so least time needs finer ones.
const TIMED_PIECE_TURN: f64 = 0.01;
const MAX_PIECES: f64 = 5000.0;
/// Seconds in which a robot that is already at its goal gets there, since times must rise.
const INSTANT: f64 = 1e-9;
/// No piece is shorter than this fraction of the mean, so that times rise even when nothing heavy moves.
const SHORTEST_PIECE: f64 = 1e-7;

/// `None` when the path cannot be run within the speed limit in the duration that `energy` fixes.
pub fn retime(scene: &Scene, path: &[Vec<f64>]) -> Option<Motion> {
    let mut distinct: Path = path.to_vec();
    distinct.dedup();
    if distinct.len() == 1 {
        distinct.push(distinct[0].clone());
    }
    let piece_turn = match (scene.rules.objective, scene.rules.max_speed) {
        (Objective::Energy, _) => PIECE_TURN,
        (Objective::Time, Some(_)) => TIMED_PIECE_TURN,
        _ => f64::INFINITY,
    };
    let whole_turn: f64 = distinct.windows(2).map(|ends| total_turn(scene, &ends[0], &ends[1])).sum();
    if whole_turn > TURN_LIMIT {
        return None;
    }
    let piece_turn = piece_turn.max(whole_turn / MAX_PIECES);
    let positions = subdivide_carrying(scene, &distinct, |from, to| total_turn(scene, from, to) / piece_turn);
    let least = least_durations(scene, &positions);
    let (quickest, duration) = (least.iter().sum::<f64>() * (1.0 + 1e-9), scene.rules.duration);
    let weights =
        |weight: &dyn Fn(&[f64], &[f64]) -> f64| positions.windows(2).map(|it| weight(&it[0], &it[1])).collect();
    let (total, weights): (f64, Vec<f64>) = match scene.rules.objective {
        Objective::Energy => (duration, weights(&|from, to| mean_energy(scene, from, to).sqrt())),
        Objective::Time | Objective::CycleTime => (if quickest > 0.0 { quickest } else { INSTANT }, least.clone()),
        Objective::Length => (duration.max(quickest), weights(&|from, to| joint_length(scene, from, to))),
    };
    timed(scene, positions, total, &weights, &least)
}

impl Verified {
    /// Times the path in the best way, and verifies the result.
    pub fn from_path(scene: &Scene, path: &[Vec<f64>], stop: &Stop) -> Option<Self> {
        Self::from_motion(scene, retime(scene, path)?, stop)
    }
}

/// The path with the durations that [`allocate_durations`] gives.
pub fn timed(scene: &Scene, positions: Path, total: f64, weights: &[f64], least: &[f64]) -> Option<Motion> {
    let durations = allocate_durations(total, weights, least)?;
    let mut times = vec![0.0];
    times.extend(durations.iter().scan(0.0, |time, duration| {
        *time += duration;
        Some(*time)
    }));
    times[durations.len()] = total;
    Some(Motion { joint_names: scene.robot.joint_names(), ..Motion::new(times, positions) })
}

/// Whether a speed limit is active anywhere in the motion.
pub fn is_held_back(scene: &Scene, motion: &Motion) -> bool {
    let least = least_durations(scene, &motion.positions);
    motion.times.windows(2).zip(least).any(|(times, least)| least > 0.999 * (times[1] - times[0]))
}

/// The least time in which each segment keeps the speed limits.
fn least_durations(scene: &Scene, path: &[Vec<f64>]) -> Vec<f64> {
    let least = |ends: &[Vec<f64>]| {
        let of_markers =
            scene.rules.max_speed.map(|limit| peak_speed(scene, &ends[0], &ends[1], 1e-6, 0.0).bound / limit);
        joint_time(scene, &ends[0], &ends[1]).max(of_markers.unwrap_or(0.0))
    };
    path.windows(2).map(least).collect()
}

/// Durations in proportion to `weights` but at least `least`, with sum `total`. With the root of
/// each segment's mean energy in unit time as its weight, these minimise the energy.
pub fn allocate_durations(total: f64, weights: &[f64], least: &[f64]) -> Option<Vec<f64>> {
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    let weights: Vec<f64> =
        weights.iter().map(|weight| if mean > 0.0 { (weight / mean).max(SHORTEST_PIECE) } else { 1.0 }).collect();
    // The spare covers the rounding of the sums that become times.
    let least: Vec<f64> = least.iter().map(|least| least + 1e-15 * total).collect();
    if least.iter().sum::<f64>() > total * (1.0 + 1e-10) {
        return None;
    }
    let at_rate = |rate: f64| weights.iter().zip(&least).map(move |(weight, least)| least.max(rate * weight));
    let (mut quick, mut slow) = (0.0, total);
    for _ in 0..80 {
        let rate = 0.5 * (quick + slow);
        if at_rate(rate).sum::<f64>() > total { slow = rate } else { quick = rate }
    }
    let stretch = total / at_rate(quick).sum::<f64>();
    Some(at_rate(quick).map(|duration| duration * stretch).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_held_back_by_the_speed_limit_takes_time_from_the_others() {
        let durations = allocate_durations(1.0, &[1.0, 1.0, 2.0], &[0.4, 0.0, 0.0]).unwrap();
        for (found, expected) in durations.iter().zip([0.4, 0.2, 0.4]) {
            assert!((found - expected).abs() < 1e-9);
        }
        assert_eq!(allocate_durations(1.0, &[1.0, 1.0], &[0.6, 0.6]), None);
    }
}
