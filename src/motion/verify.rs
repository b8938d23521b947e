//! The one verifier: every plan passes it before anyone sees it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::approach::approaches;
use super::carrying::{Failure, prove_leg};
use super::constraints::{conditions, constraint_faults};
use super::cost::{cost, exposure, total_turn};
use super::following::course_faults;
use super::holding::{Leg, hold_faults};
use super::separation::Unproved;
use super::speed::peak_speed;
use super::{Event, Motion, between, events};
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
    /// When the motion picks objects up, puts them down and hands them over.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
}

/// `motion` must be arranged for the scene.
pub fn is_valid(scene: &Scene, motion: &Motion, stop: &Stop) -> bool {
    let motion = &*motion.on_the_clock(scene);
    form_fault(scene, motion).is_none()
        && rule_faults(scene, motion).is_empty()
        && motion.cut_at_keyframes(scene).segments().map(|(_, from, to)| Leg::new(scene, from, to)).all(|leg| {
            !stop.is_due() && conditions(scene).all(|it| it.prove(&leg, stop).is_ok()) && prove_leg(&leg, stop).is_ok()
        })
}

/// `motion` must be arranged for the scene.
pub fn check(scene: &Scene, motion: &Motion) -> Report {
    let motion = &*motion.on_the_clock(scene);
    if let Some(fault) = form_fault(scene, motion) {
        return Report {
            valid: false,
            faults: vec![fault],
            cost: None,
            min_clearance: None,
            exposure: None,
            events: Vec::new(),
        };
    }
    let linear = &*motion.cut_at_keyframes(scene);
    let nearest = nearest_contacts(scene, linear);
    let mut faults = rule_faults(scene, motion);
    let mut min_clearance =
        nearest.iter().filter(|it| !it.1.between.pair.touches).map(|it| it.1.distance).reduce(f64::min);
    let (suspects, slips) = unproved(scene, linear, &Stop::never());
    faults.extend(slips);
    faults.extend(constraint_faults(scene, motion));
    for (fault, distance) in collision_faults(scene, suspects, nearest) {
        faults.push(fault);
        min_clearance = Some(min_clearance.map_or(distance, |least| least.min(distance)));
    }
    Report {
        valid: faults.is_empty(),
        faults,
        cost: Some(cost(scene, motion)),
        min_clearance,
        exposure: exposure(scene, &motion.positions),
        events: events(scene, motion),
    }
}

/// One reason why a motion is not valid, without the measuring that `check` does. It means nothing once `stop` is due.
pub fn some_fault(scene: &Scene, motion: &Motion, stop: &Stop) -> Option<String> {
    let motion = &*motion.on_the_clock(scene);
    let on_the_way = || {
        let (suspects, slips) = unproved(scene, &motion.cut_at_keyframes(scene), stop);
        collision_faults(scene, suspects, Vec::new()).into_iter().map(|it| it.0).chain(slips).next()
    };
    form_fault(scene, motion)
        .or_else(|| rule_faults(scene, motion).into_iter().next())
        .or_else(on_the_way)
        .or_else(|| constraint_faults(scene, motion).into_iter().next())
}

/// The report on a scene without a motion, given what is wrong with its start and goal.
pub fn check_ends(scene: &Scene, faults: Vec<String>) -> Report {
    let ends = std::iter::once(scene.start.clone()).chain(scene.goal_values());
    let nearest = ends
        .flat_map(|it| scene.contacts(&scene.robot.poses(&it), f64::INFINITY))
        .filter(|it| !it.between.pair.touches);
    Report {
        valid: faults.is_empty(),
        faults,
        cost: None,
        exposure: None,
        events: Vec::new(),
        min_clearance: nearest.map(|it| it.distance).reduce(f64::min),
    }
}

/// A fault that leaves the rest of the motion without meaning.
fn form_fault(scene: &Scene, motion: &Motion) -> Option<String> {
    if let Some(index) = motion.times.windows(2).position(|times| times[1] <= times[0]) {
        let (before, after) = (motion.times[index], motion.times[index + 1]);
        return Some(format!("times must rise, but waypoint {} is at t={after}, after t={before}", index + 2));
    }
    if scene.moves() && motion.times[0] != 0.0 {
        return Some(format!("the motion starts at t={}, but among moving things it must start at 0", motion.times[0]));
    }
    let turn: f64 = motion.cut_at_keyframes(scene).segments().map(|(_, from, to)| total_turn(scene, from, to)).sum();
    (turn.is_nan() || turn > TURN_LIMIT)
        .then(|| format!("the joints turn {} rad in all, and at most {TURN_LIMIT} can be verified", figure(turn)))
}

fn rule_faults(scene: &Scene, motion: &Motion) -> Vec<String> {
    let mut faults = end_faults(scene, motion);
    faults.extend((0..scene.joint_count()).filter_map(|dof| limit_fault(scene, motion, dof)));
    faults.extend((0..scene.start.len()).filter_map(|dof| velocity_fault(scene, motion, dof)));
    faults.extend(speed_fault(scene, motion));
    faults.extend(hold_faults(scene, motion));
    faults.extend(course_faults(scene, motion));
    let (lasts, wanted) = (motion.duration(), scene.rules.duration);
    if scene.rules.objective == Objective::Energy && (lasts - wanted).abs() > ROUNDING * wanted {
        faults.push(format!("the motion lasts {lasts}, but the scene's duration is {wanted}"));
    }
    faults
}

fn end_faults(scene: &Scene, motion: &Motion) -> Vec<String> {
    let (robot, last) = (&scene.robot, motion.times.len() - 1);
    let enclosed = if scene.free_starts.is_empty() {
        scene.enclosed_at_start.clone()
    } else {
        scene.enclosure(&motion.positions[0])
    };
    let mut faults: Vec<String> = enclosed.iter().map(|it| format!("at the start, {it}")).collect();
    for (index, value) in motion.positions[0].iter().enumerate() {
        let miss = (value - scene.start[index]).abs();
        if miss > scene.end_tolerance(index) && !scene.is_free_at_start(index) {
            faults.push(format!(
                "{} misses its start by {} at t={}",
                robot.coordinate_label(index),
                figure(miss),
                figure(motion.times[0])
            ));
        }
    }
    for (end, goals, row) in
        [("start", scene.start_poses(), 0), ("goal", scene.goals_at(&robot.poses(&motion.positions[last])), last)]
    {
        for (goal, miss) in scene.misses(goals, &motion.positions[row]) {
            let subject = match goal {
                Goal::Joint { dof, .. } => robot.coordinate_label(dof),
                Goal::Tip { ref marker, .. } => marker.label.clone(),
                Goal::Orientation { link, .. } => format!("the orientation of {}", robot.links[link].label),
            };
            faults.push(format!("{subject} misses its {end} by {} at t={}", figure(miss), figure(motion.times[row])));
        }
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
        if found.iter().any(|it| !it.contact.between.pair.touches)
            || scene.pairs.iter().all(|pair| pair.touches)
            || range > 1e30 * scene.size
        {
            let time = |segment: usize, share: f64| {
                between(&motion.times[segment..], &motion.times[segment + 1..=segment + 1], share)[0]
            };
            return found.iter().map(|it| (time(it.segment, it.share), it.contact)).collect();
        }
        range *= 4.0;
    }
}

/// The contacts at which the proof fails, with their times, and each object's first slip in its grasp.
fn unproved(scene: &Scene, motion: &Motion, stop: &Stop) -> (Vec<(f64, Contact)>, Vec<String>) {
    let (mut suspects, mut slips) = (Vec::new(), BTreeMap::new());
    for ([t0, t1], from, to) in motion.segments().take_while(|_| !stop.is_due()) {
        let (leg, time) = (Leg::new(scene, from, to), |share: f64| t0 + share * (t1 - t0));
        match prove_leg(&leg, stop) {
            Ok(()) => {}
            Err(Failure::Contact(Unproved { share, between })) => {
                suspects.push((time(share), scene.contact(between, &scene.robot.poses(&leg.at(share)))));
            }
            Err(Failure::Slip { share, object, miss }) => {
                let how = miss.map_or("cannot be proved to stay in its grasp".into(), |it| {
                    format!("slips {} in its grasp", figure(it))
                });
                let (name, [time, allowed]) =
                    (&scene.objects[object].name, [time(share), scene.chain_tolerance()].map(figure));
                let fault =
                    format!("object \"{name}\" {how} at t={time}, between waypoints, where {allowed} is allowed");
                slips.entry(object).or_insert(fault);
            }
        }
    }
    (suspects, slips.into_values().collect())
}

/// The proof decides. The measured approaches add the worst moment of each pair, for the wording.
fn collision_faults(
    scene: &Scene,
    mut suspects: Vec<(f64, Contact)>,
    nearest: Vec<(f64, Contact)>,
) -> Vec<(String, f64)> {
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
        (fault, contact.distance - scene.give(&contact.between.pair))
    };
    worst.into_iter().map(describe).collect()
}
