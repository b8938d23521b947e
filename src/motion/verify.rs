//! The one verifier: every plan passes it before anyone sees it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::approach::approaches;
use super::cost::{cost, exposure, total_turn};
use super::separation::{Unproved, prove_clear};
use super::speed::peak_speed;
use super::{Motion, between};
use crate::scene::{Contact, Goal, Objective, Scene};
use crate::stop::Stop;
use crate::wording::figure;

/// The share by which rounding may exceed a joint limit, a speed limit or the duration.
pub(super) const ROUNDING: f64 = 1e-9;
/// Radians, summed over the joints and the motion, beyond which verification is refused.
const TURN_LIMIT: f64 = 1e4;
const MOST_COLLISION_FAULTS: usize = 20;

/// The verifier's verdict.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Proved to satisfy the scene over the whole motion.
    pub valid: bool,
    /// Each names what is wrong, when, and by how much.
    pub faults: Vec<String>,
    /// The motion's cost under the scene's objective.
    pub cost: Option<f64>,
    /// The least distance measured between things that must keep apart; negative for an overlap.
    pub min_clearance: Option<f64>,
    /// The hazard accumulated along the motion, in a scene that has hazards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exposure: Option<f64>,
}

/// `motion` must be arranged for the scene.
pub fn is_valid(scene: &Scene, motion: &Motion, stop: &Stop) -> bool {
    form_fault(scene, motion).is_none()
        && rule_faults(scene, motion).is_empty()
        && motion.segments().all(|(_, from, to)| !stop.is_due() && prove_clear(scene, from, to, 0.0, stop).is_ok())
}

/// `motion` must be arranged for the scene.
pub fn check(scene: &Scene, motion: &Motion) -> Report {
    if let Some(fault) = form_fault(scene, motion) {
        return Report { valid: false, faults: vec![fault], cost: None, min_clearance: None, exposure: None };
    }
    let nearest = nearest_contacts(scene, motion);
    let mut faults = rule_faults(scene, motion);
    let mut min_clearance = nearest.iter().map(|(_, contact)| contact.distance).reduce(f64::min);
    for (fault, distance) in collision_faults(scene, motion, nearest) {
        faults.push(fault);
        min_clearance = Some(min_clearance.map_or(distance, |least| least.min(distance)));
    }
    Report {
        valid: faults.is_empty(),
        faults,
        cost: Some(cost(scene, motion)),
        min_clearance,
        exposure: exposure(scene, &motion.positions),
    }
}

/// The report on a scene without a motion, given what is wrong with its start and goal.
pub fn check_ends(scene: &Scene, faults: Vec<String>) -> Report {
    let ends = std::iter::once(scene.start.clone()).chain(scene.goal_values());
    let nearest = ends.filter_map(|values| scene.deepest_contact(&values, f64::INFINITY));
    Report {
        valid: faults.is_empty(),
        faults,
        cost: None,
        exposure: None,
        min_clearance: nearest.map(|it| it.distance).reduce(f64::min),
    }
}

/// A fault that leaves the rest of the motion without meaning.
fn form_fault(scene: &Scene, motion: &Motion) -> Option<String> {
    if let Some(index) = motion.times.windows(2).position(|times| times[1] <= times[0]) {
        let (before, after) = (motion.times[index], motion.times[index + 1]);
        return Some(format!("times must rise, but waypoint {} is at t={after}, after t={before}", index + 2));
    }
    let turn: f64 = motion.segments().map(|(_, from, to)| total_turn(scene, from, to)).sum();
    (turn.is_nan() || turn > TURN_LIMIT)
        .then(|| format!("the joints turn {} rad in all, and at most {TURN_LIMIT} can be verified", figure(turn)))
}

fn rule_faults(scene: &Scene, motion: &Motion) -> Vec<String> {
    let mut faults = end_faults(scene, motion);
    faults.extend((0..scene.start.len()).filter_map(|dof| limit_fault(scene, motion, dof)));
    faults.extend((0..scene.start.len()).filter_map(|dof| velocity_fault(scene, motion, dof)));
    faults.extend(speed_fault(scene, motion));
    let (lasts, wanted) = (motion.duration(), scene.rules.duration);
    if scene.rules.objective == Objective::Energy && (lasts - wanted).abs() > ROUNDING * wanted {
        faults.push(format!("the motion lasts {lasts}, but the scene's duration is {wanted}"));
    }
    faults
}

fn end_faults(scene: &Scene, motion: &Motion) -> Vec<String> {
    let (robot, last) = (&scene.robot, motion.times.len() - 1);
    let mut faults: Vec<String> = scene.enclosed_at_start.iter().map(|it| format!("at the start, {it}")).collect();
    for (index, (dof, value)) in robot.dofs.iter().zip(&motion.positions[0]).enumerate() {
        let miss = (value - scene.start[index]).abs();
        if miss > scene.end_tolerance(index) {
            faults.push(format!(
                "joint {} misses its start by {} at t={}",
                dof.name,
                figure(miss),
                figure(motion.times[0])
            ));
        }
    }
    for (goal, miss) in scene.goal_misses(&motion.positions[last]) {
        let subject = match *goal {
            Goal::Joint { dof, .. } => format!("joint {}", robot.dofs[dof].name),
            Goal::Tip { ref marker, .. } => marker.label.clone(),
            Goal::Orientation { link, .. } => format!("the orientation of {}", robot.links[link].label),
        };
        faults.push(format!("{subject} misses its goal by {} at t={}", figure(miss), figure(motion.times[last])));
    }
    faults
}

/// A straight line's extremes are at its ends, so the waypoints decide.
fn limit_fault(scene: &Scene, motion: &Motion, index: usize) -> Option<String> {
    let dof = &scene.robot.dofs[index];
    let values = motion.times.iter().zip(&motion.positions).map(|(&time, row)| (time, row[index]));
    let (time, value) = values.max_by(|a, b| dof.limits.excess(a.1).total_cmp(&dof.limits.excess(b.1)))?;
    let excess = dof.limits.excess(value);
    (excess > ROUNDING * scene.unit(index)).then(|| {
        let side = if value < dof.limits.low { "lower" } else { "upper" };
        format!(
            "joint {} passes its {side} limit {} by {} at t={}",
            dof.name,
            dof.limits.clamp(value),
            figure(excess),
            figure(time)
        )
    })
}

fn velocity_fault(scene: &Scene, motion: &Motion, dof: usize) -> Option<String> {
    let limit = scene.velocity_limit(dof)?;
    let velocities = motion.segments().map(|([t0, t1], from, to)| ((to[dof] - from[dof]).abs() / (t1 - t0), t0));
    let (velocity, time) = velocities.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (velocity > limit * (1.0 + ROUNDING)).then(|| {
        let (name, [velocity, time, excess]) =
            (&scene.robot.dofs[dof].name, [velocity, time, velocity - limit].map(figure));
        format!("joint {name} moves at {velocity} at t={time}, which is {excess} above its velocity limit {limit}")
    })
}

fn speed_fault(scene: &Scene, motion: &Motion) -> Option<String> {
    let limit = scene.rules.max_speed?;
    let too_fast = motion.segments().filter_map(|([t0, t1], from, to)| {
        let allowed = limit * (t1 - t0) * (1.0 + ROUNDING);
        let rough = peak_speed(scene, from, to, 1e-5, allowed);
        let is_decided = rough.bound <= allowed || rough.seen > allowed;
        let peak = if is_decided { rough } else { peak_speed(scene, from, to, ROUNDING / 2.0, allowed) };
        (peak.bound > allowed).then_some((peak.seen / (t1 - t0), t0 + peak.share * (t1 - t0), peak.marker))
    });
    let (speed, time, marker) = too_fast.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let [speed, time, excess] = [speed, time, speed - limit].map(figure);
    Some(format!(
        "{} moves at {speed} at t={time}, which is {excess} above max_speed {limit}",
        scene.robot.markers[marker].label
    ))
}

/// The near approaches with their times, the nearest of all among them.
fn nearest_contacts(scene: &Scene, motion: &Motion) -> Vec<(f64, Contact)> {
    let mut range = scene.required_distance() + 0.01 * scene.size;
    loop {
        let found = approaches(scene, &motion.positions, range, 0.02 * scene.size);
        if !found.is_empty() || scene.pairs.is_empty() || range > 1e30 * scene.size {
            let time = |segment: usize, share: f64| {
                between(&motion.times[segment..], &motion.times[segment + 1..=segment + 1], share)[0]
            };
            return found.iter().map(|it| (time(it.segment, it.share), it.contact)).collect();
        }
        range *= 4.0;
    }
}

/// The proof decides. The measured approaches add the worst moment of each pair, for the wording.
fn collision_faults(scene: &Scene, motion: &Motion, nearest: Vec<(f64, Contact)>) -> Vec<(String, f64)> {
    let mut suspects = Vec::new();
    for ([t0, t1], from, to) in motion.segments() {
        if let Err(Unproved { share, between: parts }) = prove_clear(scene, from, to, 0.0, &Stop::never()) {
            suspects
                .push((t0 + share * (t1 - t0), scene.contact(parts, &scene.robot.poses(&between(from, to, share)))));
        }
    }
    if suspects.is_empty() {
        return Vec::new();
    }
    suspects.extend(nearest.into_iter().filter(|(_, contact)| contact.distance <= scene.required_distance()));
    suspects.sort_by(|a, b| b.1.distance.total_cmp(&a.1.distance));
    let worst: BTreeMap<_, _> = suspects.iter().map(|suspect| (scene.labels(&suspect.1.between), suspect)).collect();
    let mut worst: Vec<_> = worst.into_iter().collect();
    worst.sort_by(|a, b| a.1.1.distance.total_cmp(&b.1.1.distance));
    worst.truncate(MOST_COLLISION_FAULTS);
    let describe = |((link, other), &(time, contact)): ((&str, String), &(f64, Contact))| {
        let fault = if contact.distance <= scene.required_distance() {
            format!("{} at t={}", scene.describe_breach(&contact), figure(time))
        } else {
            format!(
                "{link} cannot be proved clear of {other} near t={}, where they are {} apart",
                figure(time),
                figure(contact.distance)
            )
        };
        (fault, contact.distance)
    };
    worst.into_iter().map(describe).collect()
}
