//! The least that a motion costs if it ends in a box, or passes through one. Obstacles are left out.

use std::f64::consts::TAU;

use super::cut::Cut;
use super::euclidean::shortest_through;
use super::placed::{LinkPoint, PlacedBox};
use super::ranges::{JointBox, PerJoint, is_placed};
use crate::interval::Interval;
use crate::problem::{Objective, ROUNDING};
use crate::space::planning_scene::PlanningScene;

/// Each bound is lowered by this fraction, for rounding and for the verifier's tolerance on speeds and the duration.
const ALLOWANCE: f64 = 10.0 * ROUNDING;

/// For the motions that leave one configuration.
pub struct BoxCosts {
    start: PlacedBox,
}

/// A bound on the motions through a box.
pub struct Passage {
    pub cost: f64,
    /// The joints' values in the box at which it seems cheapest to pass.
    pub values: PerJoint<f64>,
}

impl BoxCosts {
    pub fn from(scene: &PlanningScene, start: &[f64]) -> Self {
        Self { start: PlacedBox::new(scene, JointBox::point(scene, start)) }
    }

    /// No motion that ends in the box costs less.
    pub fn to(&self, scene: &PlanningScene, end: &PlacedBox) -> f64 {
        let gaps = gaps(&self.start.joints, &end.joints);
        let cost = match scene.rules.objective {
            Objective::Length => gaps.map(|gap| gap * gap).sum::<f64>().sqrt(),
            Objective::Time | Objective::CycleTime => joint_time(scene, gaps).max(marker_time(scene, &self.start, end)),
            Objective::Energy => energy_of(scene, feature_distance(scene, &self.start, end)),
        };
        cost * (1.0 - ALLOWANCE)
    }

    /// No motion costs less if it passes through the part of `via` that keeps the cuts, and then ends in `end`.
    /// For a joint that turns freely, `end` counts modulo a turn.
    pub fn through(&self, scene: &PlanningScene, via: &PlacedBox, cuts: &[Cut], end: &PlacedBox) -> Passage {
        let (start, windings) = (&self.start, nearest_windings(scene, &via.joints, &end.joints));
        let (length, values) = shortest_through(&start.joints, &via.joints, cuts, &windings);
        let cost = match scene.rules.objective {
            Objective::Length => length,
            Objective::Time | Objective::CycleTime => {
                let there = joint_time(scene, gaps(&start.joints, &via.joints)).max(marker_time(scene, start, via));
                let onward = joint_time(scene, gaps(&via.joints, &windings)).max(marker_time(scene, via, end));
                joint_time(scene, travels(&start.joints, &via.joints, &windings)).max(there + onward)
            }
            Objective::Energy => {
                energy_of(scene, feature_distance(scene, start, via) + feature_distance(scene, via, end))
            }
        };
        // An infinite length says that the cuts leave nothing of the box.
        Passage { cost: if length.is_finite() { cost * (1.0 - ALLOWANCE) } else { length }, values }
    }
}

fn gap(first: Interval, second: Interval) -> f64 {
    (first.low - second.high).max(second.low - first.high).max(0.0)
}

/// How far each joint must travel from one box to another.
fn gaps<'a>(from: &'a JointBox, to: &'a JointBox) -> impl Iterator<Item = f64> + 'a {
    from.ranges.iter().zip(&to.ranges).map(|(&from, &to)| gap(from, to))
}

/// How far each joint must travel in all, from a configuration through one box to another.
fn travels<'a>(start: &'a JointBox, via: &'a JointBox, end: &'a JointBox) -> impl Iterator<Item = f64> + 'a {
    start.ranges.iter().zip(&via.ranges).zip(&end.ranges).map(|((start, via), &end)| {
        let entry = via.clamp(start.low);
        (entry - start.low).abs() + end.excess(entry)
    })
}

/// A box that holds, for each configuration in `via`, the winding of `end` that is nearest to it.
fn nearest_windings(scene: &PlanningScene, via: &JointBox, end: &JointBox) -> JointBox {
    let ranges = via.ranges.iter().zip(&end.ranges).zip(&scene.robot.dofs).map(|((via, &end), dof)| {
        let nearest = |value: f64| end + Interval::point(TAU * ((value - end.middle()) / TAU).round());
        if dof.wraps || dof.limits.width().is_infinite() { nearest(via.low).hull(nearest(via.high)) } else { end }
    });
    JointBox { ranges: ranges.collect() }
}

/// The least time in which the joints travel so far.
fn joint_time(scene: &PlanningScene, travels: impl Iterator<Item = f64>) -> f64 {
    travels.enumerate().filter_map(|(dof, travel)| Some(travel / scene.velocity_limit(dof)?)).fold(0.0, f64::max)
}

/// The least time in which the markers get from one box to another under `max_speed`.
fn marker_time(scene: &PlanningScene, from: &PlacedBox, to: &PlacedBox) -> f64 {
    let Some(limit) = scene.rules.max_speed else { return 0.0 };
    let markers = scene.robot.markers.iter().filter(|marker| is_placed(scene, marker.link));
    markers.map(|it| point_gap(from, to, &LinkPoint { link: it.link, local: it.point })).fold(0.0, f64::max) / limit
}

fn point_gap(from: &PlacedBox, to: &PlacedBox, point: &LinkPoint) -> f64 {
    let travel = |placed: &PlacedBox| placed.travel(&placed.chain(point.link, None), placed.position(point), 0.0);
    ((to.position(point) - from.position(point)).norm() - travel(from) - travel(to)).max(0.0)
}

/// The least distance between the features of two boxes. See "Energy as a squared speed" in `docs/theory/objectives.md`.
fn feature_distance(scene: &PlanningScene, from: &PlacedBox, to: &PlacedBox) -> f64 {
    let carriers = scene.robot.carriers().filter(|carrier| is_placed(scene, carrier.link));
    let gaps = carriers.map(|carrier| {
        if carrier.is_point {
            return carrier.weight * point_gap(from, to, &LinkPoint { link: carrier.link, local: carrier.local });
        }
        let vector = |placed: &PlacedBox| placed.poses[carrier.link].rotation * carrier.local;
        let turn = |placed: &PlacedBox| placed.turn(&placed.chain(carrier.link, None), &vector(placed));
        carrier.weight * ((vector(to) - vector(from)).norm() - turn(from) - turn(to)).max(0.0)
    });
    gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
}

/// Of a path of this length in the features, run at constant speed.
fn energy_of(scene: &PlanningScene, length: f64) -> f64 {
    0.5 * (length / scene.rules.duration).powi(2)
}
