//! The report on a motion: the verifier's faults, each at its worst, and what the motion measures.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use serde::Serialize;

use super::approach::{Precision, visit_approaches};
use super::rate_notes::{missing_limits_note, start_note};
use super::torques::{peak_torques, torque_notes, worst_torque_faults};
use super::violation::Violation;
use crate::collision::{Contact, Other};
use crate::motion::{Event, Motion, PeakTorque, Segment, between, cost, events, exposure};
use crate::problem::Objective;
use crate::scene::Scene;
use crate::stop::Stop;
use crate::verify::{Fault, made_exact, verify};
use crate::wording::{figure, listed};

const MAX_COLLISION_FAULTS: usize = 20;

/// The verifier's verdict.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Proved to satisfy the scene over the whole motion.
    pub valid: bool,
    /// Each names what is wrong, when, and by how much.
    pub faults: Vec<String>,
    /// One for each of `faults`.
    pub violations: Vec<Violation>,
    /// The motion's cost under the scene's objective.
    pub cost: Option<f64>,
    /// For a valid trajectory under `cycle-time`: no trajectory is faster.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<f64>,
    /// `(cost - lower_bound) / cost`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// The least distance measured between things that must keep apart; negative for an overlap.
    pub min_clearance: Option<f64>,
    /// The hazard accumulated along the motion, in a scene that has hazards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exposure: Option<f64>,
    /// For each joint, if the motion is smooth and the scene has torque limits.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub peak_torques: Vec<PeakTorque>,
    /// When the motion picks objects up, puts them down and hands them over.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
    /// Which of the scene's alternative goals a valid motion meets, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal_index: Option<usize>,
    /// What the motion does that is allowed, but may not be wanted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Report {
    fn of(violations: Vec<Violation>) -> Self {
        Self {
            valid: violations.is_empty(),
            faults: violations.iter().map(Violation::to_string).collect(),
            violations,
            cost: None,
            lower_bound: None,
            gap: None,
            min_clearance: None,
            exposure: None,
            peak_torques: Vec::new(),
            events: Vec::new(),
            goal_index: None,
            notes: Vec::new(),
        }
    }
}

/// For each link and what it comes near, their nearest contact and its time.
#[derive(Default)]
struct Nearest(BTreeMap<(usize, Other), (f64, Contact)>);

impl Nearest {
    fn add(&mut self, scene: &Scene, time: f64, contact: Contact) {
        let known = self
            .0
            .entry((contact.between.pair.link, scene.collision.other_of(&contact.between)))
            .or_insert((time, contact));
        if contact.distance < known.1.distance {
            *known = (time, contact);
        }
    }
}

/// `motion` must be arranged for the scene. A smooth one is judged by `cycle-time`, with the limits that the scene has.
pub fn check(scene: &Scene, motion: &Motion) -> Report {
    if motion.is_smooth() && scene.rules.objective != Objective::CycleTime {
        return check(&scene.variant(|problem| problem.rules.objective = Objective::CycleTime), motion);
    }
    let motion = &*motion.on_the_clock(scene);
    let (mut violations, mut has_form) = (Vec::new(), true);
    let mut slips: BTreeMap<usize, Violation> = BTreeMap::new();
    let mut broken: BTreeMap<usize, Violation> = BTreeMap::new();
    let mut collisions = Nearest::default();
    let mut overloads = Vec::new();
    let _ = verify(scene, motion, &Stop::never(), &mut |fault| {
        has_form &= !fault.is_of_form();
        match fault {
            Fault::Collision { between, segment, fraction } => {
                let poses = scene.robot.poses(&Segment::new(scene, &segment.from, &segment.to).at(fraction));
                collisions.add(
                    scene,
                    segment.time_at(fraction),
                    scene.collision.confirmed(scene.collision.contact(between, &poses), &poses),
                );
            }
            Fault::Constraint { constraint, .. } => {
                let violation = Violation::of(scene, &fault);
                if broken.get(&constraint).is_none_or(|worst| worst.amount <= violation.amount) {
                    broken.insert(constraint, violation);
                }
            }
            Fault::Torque { .. } => overloads.push(fault),
            Fault::Slip { object, .. } => drop(slips.entry(object).or_insert_with(|| Violation::of(scene, &fault))),
            _ => violations.push(Violation::of(scene, &fault)),
        }
        ControlFlow::Continue(())
    });
    if !has_form {
        return Report::of(violations);
    }
    let peak_torques = peak_torques(scene, motion);
    violations.extend(worst_torque_faults(overloads, &peak_torques).iter().map(|it| Violation::of(scene, it)));
    let flat = motion.flattened(scene);
    let nearest = nearest_contacts(scene, &flat.cut_at_keyframes(scene));
    // The proof decides. What is measured only adds other pairs and worse moments.
    if !collisions.0.is_empty() {
        let faults = nearest.0.values().filter(|(_, contact)| contact.distance <= scene.collision.required_distance());
        faults.for_each(|&(time, contact)| collisions.add(scene, time, contact));
    }
    let apart = nearest.0.values().filter(|(_, contact)| !contact.between.pair.touches);
    let min_clearance = least_distance(scene, apart.chain(collisions.0.values()).map(|(_, contact)| contact));
    let mut collisions: Vec<(f64, Contact)> = collisions.0.into_values().collect();
    collisions.sort_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
    violations.extend(slips.into_values().chain(broken.into_values()));
    violations.extend(
        collisions.iter().take(MAX_COLLISION_FAULTS).map(|(time, it)| Violation::of_contact_at(scene, it, *time)),
    );
    // Bounds hold for the exact motion, so a miss that is forgiven must not make a motion cheaper.
    let of_exact = made_exact(scene, motion).filter(|_| violations.is_empty()).map_or(0.0, |exact| cost(scene, &exact));
    let notes = [soft_limit_note(scene, motion), missing_limits_note(scene), start_note(scene)];
    Report {
        cost: Some(cost(scene, motion).max(of_exact)),
        min_clearance,
        exposure: exposure(scene, &flat.positions),
        peak_torques,
        events: events(scene, motion),
        goal_index: goal_index(scene, motion).filter(|_| violations.is_empty()),
        notes: notes.into_iter().flatten().chain(torque_notes(scene, motion)).collect(),
        ..Report::of(violations)
    }
}

/// The report on a scene without a motion, given what is wrong with its start and goal.
pub fn check_ends(scene: &Scene, violations: Vec<Violation>) -> Report {
    let ends = std::iter::once(scene.start.clone()).chain(scene.goal_values());
    let nearest: Vec<Contact> = ends.filter_map(|values| nearest_at(scene, &values)).collect();
    Report { min_clearance: least_distance(scene, nearest.iter()), ..Report::of(violations) }
}

pub fn goal_index(scene: &Scene, motion: &Motion) -> Option<usize> {
    let end = motion.positions.last()?;
    scene.nearest_alternative(end, &scene.robot.poses(end))?.index
}

pub fn soft_limit_note(scene: &Scene, motion: &Motion) -> Option<String> {
    let motion = motion.flattened(scene);
    let passed = scene.robot.dofs.iter().enumerate().filter_map(|(index, dof)| {
        let limits = dof.soft_limits?;
        let excess = motion.positions.iter().map(|row| limits.excess(row[index])).fold(0.0, f64::max);
        (excess > scene.end_tolerance(index)).then(|| format!("{} by {}", dof.name, figure(excess)))
    });
    let passed: Vec<String> = passed.collect();
    let mend = "set `soft_limits = true` to keep them, as MoveIt does";
    (!passed.is_empty())
        .then(|| format!("the plan passes the soft limits of <safety_controller>: {}; {mend}", listed(passed)))
}

fn least_distance<'a>(scene: &Scene, contacts: impl Iterator<Item = &'a Contact>) -> Option<f64> {
    contacts.map(|contact| contact.distance - scene.collision.give(&contact.between.pair)).reduce(f64::min)
}

/// Of the pairs that may not touch, the one with the least true distance.
fn nearest_at(scene: &Scene, values: &[f64]) -> Option<Contact> {
    let (poses, mut range) = (scene.robot.poses(values), scene.obstacle_clearance() + 0.01 * scene.scale.extent);
    let distance = |contact: &Contact| contact.distance - scene.collision.give(&contact.between.pair);
    while range < 1e30 * scene.scale.extent && scene.collision.pairs.iter().any(|pair| !pair.touches) {
        let near = scene
            .collision
            .contacts(&poses, range)
            .into_iter()
            .filter(|it| !it.between.pair.touches && distance(it) <= range);
        if let Some(nearest) = near.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            return Some(scene.collision.confirmed(nearest, &poses));
        }
        range *= 4.0;
    }
    None
}

/// Everything that comes as near as the nearest pair at the start, or breaks the clearance.
fn nearest_contacts(scene: &Scene, motion: &Motion) -> Nearest {
    let mut nearest = Nearest::default();
    let at_start = nearest_at(scene, &motion.positions[0]);
    at_start.iter().for_each(|&contact| nearest.add(scene, motion.times[0], contact));
    let range = least_distance(scene, at_start.iter())
        .unwrap_or(0.0)
        .max(scene.collision.required_distance() + 1e-6 * scene.scale.extent);
    visit_approaches(scene, &motion.positions, range, 0.02 * scene.scale.extent, Precision::FINE, &mut |approach| {
        let (segment, mut contact) = (approach.segment, approach.contact);
        if contact.distance < 0.0 {
            let edge = Segment::new(scene, &motion.positions[segment], &motion.positions[segment + 1]);
            contact = scene.collision.confirmed(contact, &scene.robot.poses(&edge.at(approach.fraction)));
        }
        nearest.add(
            scene,
            between(&motion.times[segment..], &motion.times[segment + 1..=segment + 1], approach.fraction)[0],
            contact,
        );
    });
    nearest
}
