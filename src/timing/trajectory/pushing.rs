//! Moves an outline's corners a little away from what the rounded curve comes too near. This proves nothing.

use super::clock::seconds;
use super::curve::Curve;
use super::forecast::{Polyline, forecasts};
use super::outline::{Outline, STRAY};
use super::phase::Phase;
use super::request::Request;
use crate::check::{Approach, approaches};
use crate::motion::{Path, between};
use crate::robot::Dof;
use crate::space::planning_scene::PlanningScene;

/// How far a corner may be pushed: enough to undo its parabola's cut, with room to spare.
const PUSH: f64 = 0.6 * STRAY;
/// The same among dynamic obstacles, where a push that falls short costs a long wait.
const PUSH_IN_TRAFFIC: f64 = 0.92 * STRAY;
/// The length of path to each side that moves with a push, so that it leaves no kink.
const SPREAD: f64 = 0.15;
/// The least and the most room that pushes seek, as fractions of the scene's size.
const ROOM: [f64; 2] = [1e-4, 1e-3];
/// The same from dynamic obstacles, whose places are only forecast.
const ROOM_IN_TRAFFIC: f64 = 4e-4;
/// The fraction of that room sought in each round. It falls so that narrow passages settle.
const ROUNDS: [f64; 8] = [1.0, 1.0, 1.0, 0.5, 0.5, 0.25, 0.25, 0.125];
/// How far the lines that stand in for a parabola, while pushing, may lie from it.
const SAG: f64 = 1e-5;

/// The corners, moved so that the fully rounded curve has some room to spare.
pub fn pushed(request: &Request, phase: &Phase, outline: &Outline) -> Path {
    let (scene, mut corners, room) = (phase.scene, outline.corners.clone(), room(request, outline));
    // A push would tear the chain.
    if phase.has_closed_chain() {
        return corners;
    }
    for fraction in ROUNDS.into_iter().take_while(|_| !request.stop.is_due()) {
        let curve = Curve::new(&outline.metric, &corners, &vec![1.0; corners.len()]);
        let (flat, mut pushes) = (flattened(phase, &curve), Vec::new());
        if request.scene.moves() {
            for lines in forecasts(request, phase, outline, &curve, &flat) {
                let all = pushes_along(request.scene, phase, &lines, fraction * ROOM_IN_TRAFFIC * scene.size);
                pushes.extend(all.into_iter().filter(|push| push.is_from_mover));
            }
        }
        pushes.extend(pushes_along(scene, phase, &flat, fraction * room));
        if pushes.is_empty() {
            break;
        }
        let measured = corners.clone();
        pushes.iter().for_each(|push| push.apply(request.scene, outline, &measured, &mut corners));
    }
    corners
}

/// Evenly spaced points cut a bend by up to acceleration * period² / 8, and a moving average by acceleration * width² / 24.
fn room(Request { scene, period, .. }: &Request, outline: &Outline) -> f64 {
    let relative = |dof: &Dof| Some(dof.max_acceleration? / if dof.is_angle { 1.0 } else { scene.size });
    let hardest = scene.robot.dofs.iter().filter_map(relative).fold(0.0, f64::max);
    let (period, width) = (period.map_or(0.0, seconds), outline.widest_average(scene).unwrap_or(0.0));
    scene.size * (ROOM[0] + hardest * (period.powi(2) / 8.0 + width.powi(2) / 24.0)).min(ROOM[1])
}

fn flattened(phase: &Phase, curve: &Curve) -> Polyline {
    let start = &curve.sections[0].from;
    let (mut spots, mut path) = (vec![0.0], vec![phase.carrying(start, start)]);
    for section in &curve.sections {
        let count = (section.length * section.turn / 8.0 / SAG).sqrt().ceil().max(1.0);
        for fraction in (1..=count as usize).map(|step| step as f64 / count) {
            spots.push(section.span[0] + fraction * (section.span[1] - section.span[0]));
            path.push(phase.carrying(&section.position(fraction), &path[path.len() - 1]));
        }
    }
    Polyline { spots, path }
}

/// The nearest comes first.
fn pushes_along(scene: &PlanningScene, phase: &Phase, Polyline { spots, path }: &Polyline, room: f64) -> Vec<Push> {
    let mut near = approaches(scene, path, scene.collision.required_distance() + 0.8 * room, 0.02 * scene.size);
    // Declared contacts are meant to be near.
    near.retain(|it| {
        !it.contact.between.pair.touches || it.contact.distance < scene.rules.clearance + scene.collision.skin / 2.0
    });
    near.sort_by(|a, b| a.contact.distance.total_cmp(&b.contact.distance));
    let push = |approach: &Approach| {
        let (Approach { segment, fraction, contact, .. }, count) = (approach, phase.scene.start.len());
        let values = between(&path[*segment][..count], &path[segment + 1][..count], *fraction);
        Push {
            spot: spots[*segment] * (1.0 - fraction) + spots[segment + 1] * fraction,
            gradient: phase.by_joints(&approach.gradient(scene, path)[..count], &values),
            spare: contact.distance - scene.collision.required_distance(),
            room,
            is_from_mover: scene.robot.is_driven(contact.between.pair.link),
        }
    };
    near.iter().map(push).collect()
}

/// A move of the corners around `spot`, away from one thing that the curve comes too near.
struct Push {
    spot: f64,
    /// Of the distance.
    gradient: Vec<f64>,
    /// The distance beyond the clearance, as it is and as it is sought.
    spare: f64,
    room: f64,
    is_from_mover: bool,
}

impl Push {
    /// `measured` holds the corners as they were when the approach was found.
    fn apply(&self, scene: &PlanningScene, outline: &Outline, measured: &[Vec<f64>], corners: &mut [Vec<f64>]) {
        let (places, gradient) = (&outline.places, &self.gradient);
        let segment = (self.spot as usize).min(corners.len() - 2);
        let fraction = self.spot - segment as f64;
        let at_spot = |of: &dyn Fn(usize) -> f64| of(segment) * (1.0 - fraction) + of(segment + 1) * fraction;
        let place = at_spot(&|at| places[at]);
        let weight = |at: usize| {
            let bump = (1.0 - ((places[at] - place) / SPREAD).powi(2)).max(0.0).powi(2);
            let from_ends = places[at].min(places[places.len() - 1] - places[at]);
            bump.max(1.0 - (at as f64 - self.spot).abs()) * (from_ends / SPREAD).min(1.0)
        };
        let gain =
            |at: usize| (0..gradient.len()).map(|dof| gradient[dof] * (corners[at][dof] - measured[at][dof])).sum();
        // The start and the goal cannot move, so less room is sought near them.
        let influence = at_spot(&weight);
        let lack = self.room * influence - self.spare - at_spot(&gain);
        let away: Vec<f64> = gradient.iter().zip(&outline.metric.units).map(|(it, unit)| it * unit * unit).collect();
        let step = lack / (influence * away.iter().zip(gradient).map(|(a, b)| a * b).sum::<f64>());
        if step > 0.0 && step.is_finite() {
            for (at, corner) in corners.iter_mut().enumerate().filter(|(at, _)| weight(*at) > 0.0) {
                corner.iter_mut().zip(&away).for_each(|(value, away)| *value += step * weight(at) * away);
                confine(scene, outline, corner, &outline.corners[at]);
            }
        }
    }
}

/// Within the joint limits, and within a push of where it was.
fn confine(scene: &PlanningScene, outline: &Outline, corner: &mut Vec<f64>, origin: &[f64]) {
    for ((value, dof), origin) in corner.iter_mut().zip(&scene.robot.dofs).zip(origin) {
        *value = dof.limits_from(*origin).clamp(*value);
    }
    let farthest = if scene.moves() { PUSH_IN_TRAFFIC } else { PUSH };
    *corner = between(origin, corner, (farthest / outline.metric.distance(origin, corner)).min(1.0));
}
