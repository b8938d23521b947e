//! Sequential convex improvement of a path in joint space.
//!
//! Each round linearises the cost and the signed distances about the path, solves the resulting convex
//! program, and moves along its answer as far as an exact penalty function falls. The contacts that
//! bind in one round start the next one's solver. The path may start out colliding. The result is a
//! candidate, for the verifier to judge.

mod anchors;

pub mod clocked;
pub mod hulls;
mod load_case;
mod measure;
mod model;
pub mod resolution;
mod rows;
mod spacing;
pub mod spline;
mod timing;

use crate::motion::{Path, total_turn};
use crate::search::mode::tightened;
use crate::space::metric::{distance, path_span, span};
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::verify::Verified;
use anchors::{Anchor, anchors, cut_in_modes, restored};
use measure::Measured;
use resolution::Resolution;
use spacing::{pieces_needed, thinned};
use timing::Timing;

/// The farthest that any point of the robot moves in one round, as a fraction of the scene's size.
const LONGEST_MOVE: f64 = 0.3;
/// The optimiser leaves the rest of the time for verifying its result.
pub const OPTIMISING_FRACTION: f64 = 0.9;
const MAX_HALVINGS: usize = 5;
const MAX_DAMPING: f64 = 1e4;
/// Rounds after convergence that only work off what is left of the overlaps.
const REPAIR_ROUNDS: usize = 12;
/// How often a constrained path gets more waypoints because its segments have grown or bent since it was cut.
const RESPACINGS: usize = 2;

pub struct Optimised {
    pub path: Path,
    /// The length in the objective's metric, allowing for the speed limit; infinite if it still overlaps deeply.
    pub score: f64,
}

pub fn optimise(scene: &PlanningScene, path: &[Vec<f64>], resolution: Resolution, stop: &Stop) -> Optimised {
    let stop = &stop.after_fraction(OPTIMISING_FRACTION);
    let Some((anchors, cut)) = spaced(scene, path, resolution).and_then(|cut| Some((anchors(scene, &cut)?, cut)))
    else {
        return Optimised { path: path.to_vec(), score: f64::INFINITY };
    };
    let current = descend(scene, cut, &anchors, resolution, |it| Timing::new(scene, it, resolution.evenness), stop);
    let tolerated = if scene.collision.has_meshes() { resolution.margin } else { 10.0 * Resolution::ROUGH.margin };
    let is_close = current.worst_overlap() < tolerated && !current.tunnels(scene, resolution, stop);
    let score =
        if is_close { path_span(scene, &current.path) * Timing::slowdown(scene, &current) } else { f64::INFINITY };
    Optimised { path: current.path, score }
}

pub fn descend(
    scene: &PlanningScene,
    path: Path,
    anchors: &[Anchor],
    resolution: Resolution,
    timing_of: impl Fn(&Measured) -> Timing,
    stop: &Stop,
) -> Measured {
    let mut current = Measured::new(scene, path, anchors, resolution);
    let (mut damping, mut repairs, mut binding) = (0.02, 0, Vec::new());
    let is_within = |measured: &Measured, fraction: f64| {
        measured.worst_overlap() < fraction * resolution.margin && !measured.collides(scene)
    };
    let mut last_free = None;
    for round in (0..resolution.rounds + REPAIR_ROUNDS).take_while(|_| !stop.is_due()) {
        let timing = timing_of(&current);
        let Some(step) = model::solve(scene, &current, anchors, &timing, damping, &binding, stop) else { break };
        let merit = |measured: &Measured| timing.merit(scene, measured, &step.penalties);
        let (before, longest) = (merit(&current), step.longest_move(scene, &current.path));
        let fractions =
            (0..MAX_HALVINGS).map(|halvings| (halvings, (LONGEST_MOVE / longest).min(1.0) / (1 << halvings) as f64));
        let mut candidates = fractions.filter_map(|(halvings, fraction)| {
            let path = moved(scene, anchors, &current.path, &step.changes, fraction)?;
            Some((halvings, Measured::new(scene, path, anchors, resolution)))
        });
        let accepted = {
            let is_honest = |candidate: &Measured| {
                !candidate.tunnels(scene, resolution, stop) || current.tunnels(scene, resolution, stop)
            };
            candidates.find(|(_, candidate)| merit(candidate) < before && is_honest(candidate))
        };
        if accepted.is_none() && damping >= MAX_DAMPING {
            break;
        }
        let gain = accepted.as_ref().map_or(0.0, |(_, candidate)| before - merit(candidate));
        damping *= match accepted {
            Some((0, _)) if longest <= LONGEST_MOVE => 0.4,
            Some((0 | 1, _)) => 2.0,
            _ => 6.0,
        };
        let has_settled = gain < resolution.tolerance && (accepted.is_some() || damping > 100.0);
        if let Some((_, candidate)) = accepted {
            let previous = std::mem::replace(&mut current, candidate);
            last_free = Some(previous).filter(|it| is_within(it, 1.0)).or(last_free);
        }
        binding = step.binding;
        if has_settled || repairs > 0 || round >= resolution.rounds {
            repairs += 1;
            if is_within(&current, 0.5) || repairs > REPAIR_ROUNDS {
                break;
            }
            damping = (4.0 * damping).max(0.5);
        }
        damping = damping.clamp(1e-4, MAX_DAMPING);
    }
    // A descent that is cut short has had no time to work off its overlaps.
    last_free.filter(|_| stop.is_due() && !is_within(&current, 1.0)).unwrap_or(current)
}

fn spaced(scene: &PlanningScene, path: &[Vec<f64>], resolution: Resolution) -> Option<Path> {
    match resolution {
        Resolution::ROUGH if scene.has_constraints() => evenly_cut(scene, &thinned(scene, path)?, resolution.segments),
        Resolution::FINE if scene.has_constraints() => {
            let is_cut = path.len() > resolution.segments;
            let even = if is_cut { path.to_vec() } else { evenly_cut(scene, path, resolution.segments)? };
            cut_in_modes(scene, &even, |load_case, from, to| pieces_needed(scene, load_case, from, to))
        }
        _ => evenly_cut(scene, path, resolution.segments),
    }
}

/// Keeps every waypoint, so a collision-free path stays so. Light links count too, or they would get few waypoints.
fn evenly_cut(scene: &PlanningScene, path: &[Vec<f64>], segments: usize) -> Option<Path> {
    let whole_span = path_span(scene, path).max(f64::MIN_POSITIVE);
    let whole_distance =
        path.windows(2).map(|ends| distance(scene, &ends[0], &ends[1])).sum::<f64>().max(f64::MIN_POSITIVE);
    cut_in_modes(scene, path, |_, from, to| {
        let fraction = 0.6 * span(scene, from, to) / whole_span + 0.4 * distance(scene, from, to) / whole_distance;
        (fraction * segments as f64).round().max((total_turn(scene, from, to) / 1.2).min(200.0))
    })
}

fn moved(
    scene: &PlanningScene,
    anchors: &[Anchor],
    path: &[Vec<f64>],
    changes: &[Vec<f64>],
    fraction: f64,
) -> Option<Path> {
    let shifted = |(values, changes): (&Vec<f64>, &Vec<f64>)| -> Vec<f64> {
        let dofs = scene.robot.dofs.iter().zip(values.iter().zip(changes));
        dofs.map(|(dof, (value, change))| dof.limits_from(*value).clamp(value + fraction * change)).collect()
    };
    restored(scene, anchors, path.iter().zip(changes).map(shifted).collect())
}

/// The verified stages of refining a rough path. It stops early once it is unlikely to beat `to_beat`.
/// The path is optimised in `proxy`, which is the scene or the same with hulls for meshes.
pub fn refined(scene: &PlanningScene, proxy: &PlanningScene, rough: &Path, to_beat: f64, stop: &Stop) -> Vec<Verified> {
    let verify = |path: &Path| Verified::from_path(scene, &tightened(scene, path, stop)?, stop);
    let mut stages: Vec<Verified> = verify(rough).into_iter().collect();
    let mut path = rough.clone();
    let respacings = if scene.has_constraints() { RESPACINGS } else { 0 };
    for resolution in [Resolution::MEDIUM].into_iter().chain(std::iter::repeat_n(Resolution::FINE, 1 + respacings)) {
        path = optimise(proxy, &path, resolution, stop).path;
        let verified = verify(&path);
        let is_last = verified.as_ref().is_some_and(|it| resolution == Resolution::FINE || it.cost() > 1.003 * to_beat);
        stages.extend(verified);
        if is_last || stop.is_due() {
            break;
        }
    }
    stages
}
