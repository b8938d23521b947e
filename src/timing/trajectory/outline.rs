//! A path without its needless waypoints, and the measure of distance from it.

use std::ops::RangeInclusive;

use super::phase::Phase;
use crate::motion::{Bezier, Path, between};
use crate::robot::{Dof, Sweep};
use crate::space::planning_scene::PlanningScene;
use crate::verify::Spare;

/// How far a trajectory may stray from the plan's path, as `Metric` measures it.
pub const STRAY: f64 = 0.01;
/// The part of that which dropping waypoints may use.
const SIMPLIFICATION: f64 = 0.03 * STRAY;
/// The fraction of the scene's size that a shortcut must keep to spare, for later proofs.
const SHORTCUT_MARGIN: f64 = 1e-7;
/// The same for the tolerance of a closed chain, where rounded corners need their part too.
const SHORTCUT_PLAY: f64 = 0.5;
/// Waypoints nearer than this differ by rounding only.
const SAME_PLACE: f64 = 1e-13;
/// Halvings of a curve after which the proof of its nearness gives up.
const MAX_HALVINGS: usize = 20;

/// Euclidean distance in joint space, where a tenth of the scene's size counts as one radian.
#[derive(Clone, Debug)]
pub struct Metric {
    pub units: Vec<f64>,
}

impl Metric {
    fn new(scene: &PlanningScene) -> Self {
        let joints = scene.robot.dofs.iter().take(scene.joint_count());
        Self { units: joints.map(|dof| if dof.is_angle { 1.0 } else { scene.size / 10.0 }).collect() }
    }

    pub fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        self.units.iter().enumerate().map(|(dof, unit)| ((to[dof] - from[dof]) / unit).powi(2)).sum::<f64>().sqrt()
    }

    /// The point of a segment that is nearest to `point`.
    fn foot(&self, point: &[f64], from: &[f64], to: &[f64]) -> Vec<f64> {
        let product = |(dof, unit): (usize, &f64)| (point[dof] - from[dof]) * (to[dof] - from[dof]) / (unit * unit);
        let fraction = self.units.iter().enumerate().map(product).sum::<f64>() / self.distance(from, to).powi(2);
        between(from, to, if fraction > 0.0 { fraction.min(1.0) } else { 0.0 })
    }

    /// The length of the path up to each waypoint.
    pub fn places(&self, path: &[Vec<f64>]) -> Vec<f64> {
        let mut places = vec![0.0];
        for (index, ends) in path.windows(2).enumerate() {
            places.push(places[index] + self.distance(&ends[0], &ends[1]));
        }
        places
    }
}

/// Straight lines that are proved clear, and within `SIMPLIFICATION` of the plan's path.
pub struct Outline {
    pub metric: Metric,
    /// With the start and the goal; only one, if the robot does not move.
    pub corners: Path,
    /// The length up to each corner.
    pub places: Vec<f64>,
}

/// A part of an outline.
#[derive(Clone, Copy)]
pub struct OutlineSection<'a> {
    metric: &'a Metric,
    corners: &'a [Vec<f64>],
}

impl OutlineSection<'_> {
    /// Whether the curve is proved to stay within [`STRAY`] of the plan's path.
    pub fn is_followed_by(self, curve: &Bezier) -> bool {
        self.is_near(curve, MAX_HALVINGS)
    }

    /// The distance from a segment is convex, so the control points decide.
    fn is_near(self, curve: &Bezier, halvings: usize) -> bool {
        let is_beside = |point: &Vec<f64>, ends: &[Vec<f64>]| {
            self.metric.distance(point, &self.metric.foot(point, &ends[0], &ends[1])) <= STRAY - SIMPLIFICATION
        };
        self.corners.windows(2).any(|ends| curve.0.iter().all(|point| is_beside(point, ends)))
            || (halvings > 0 && curve.split(0.5).iter().all(|half| self.is_near(half, halvings - 1)))
    }
}

impl Outline {
    pub fn new(phase: &Phase, path: &[Vec<f64>]) -> Self {
        let metric = Metric::new(phase.scene);
        let mut distinct = path.to_vec();
        distinct.dedup_by(|next, kept| metric.distance(kept, next) < SAME_PLACE);
        let corners = simplified(phase, &metric, &distinct);
        Self { places: metric.places(&corners), metric, corners }
    }

    /// The seconds over which a moving average lets every joint reverse its greatest acceleration within its jerk limit,
    /// or fewer if the path is too short for that. `None` without jerk limits.
    pub fn widest_average(&self, scene: &PlanningScene) -> Option<f64> {
        let width = |(index, dof): (usize, &Dof)| {
            let travel: f64 = self.corners.windows(2).map(|ends| (ends[1][index] - ends[0][index]).abs()).sum();
            let (acceleration, jerk) = (dof.max_acceleration.unwrap_or(f64::INFINITY), dof.max_jerk?);
            Some(2.0 * (acceleration / jerk).min((travel / jerk).cbrt()))
        };
        scene.robot.dofs[..scene.joint_count()].iter().enumerate().filter_map(width).reduce(f64::max)
    }

    /// Every segment that meets one of these corners.
    pub fn around(&self, corners: RangeInclusive<usize>) -> OutlineSection<'_> {
        let (first, last) = (corners.start().saturating_sub(1), (corners.end() + 1).min(self.corners.len() - 1));
        OutlineSection { metric: &self.metric, corners: &self.corners[first..=last] }
    }
}

/// Douglas and Peucker's method. Points are compared at equal fractions of length, so that a path that
/// doubles back along a line keeps its turns.
fn simplified(phase: &Phase, metric: &Metric, path: &[Vec<f64>]) -> Path {
    let (scene, places) = (phase.scene, metric.places(path));
    let spare =
        Spare { distance: &|_| SHORTCUT_MARGIN * scene.size, miss: SHORTCUT_PLAY * scene.collision.chain_tolerance() };
    let leeway = |_| Sweep { travel: SHORTCUT_MARGIN * scene.size, turn: SHORTCUT_MARGIN };
    let mut kept = vec![path[0].clone()];
    let (mut first, mut pending) = (0, Vec::from_iter(Some(path.len() - 1).filter(|&last| last > 0)));
    while let Some(&last) = pending.last() {
        let (from, to) = (&path[first], &path[last]);
        let stray = |index: usize| {
            let fraction = (places[index] - places[first]) / (places[last] - places[first]);
            (metric.distance(&path[index], &between(from, to, fraction)), index)
        };
        let is_shortcut = || metric.distance(from, to) >= SAME_PLACE && phase.is_clear(from, to, spare, &leeway);
        match (first + 1..last).map(stray).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((stray, farthest)) if stray > SIMPLIFICATION || !is_shortcut() => {
                pending.push(if stray > 1e-6 * SIMPLIFICATION { farthest } else { first.midpoint(last) });
            }
            _ => {
                kept.push(to.clone());
                first = last;
                pending.pop();
            }
        }
    }
    kept
}
