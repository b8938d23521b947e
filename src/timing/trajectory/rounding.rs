//! Rounds an outline's corners as widely as the obstacles allow.
//!
//! Good plans graze obstacles on the inside of their bends, which is just where a parabola cuts. So
//! corners are first pushed a little away. Where the curve still cannot be proved clear, they retreat
//! towards the outline, which is.

use super::clock::seconds;
use super::curve::{Curve, Section};
use super::outline::{Outline, STRAY};
use super::phase::Phase;
use super::request::Request;
use crate::check::{Approach, approaches};
use crate::motion::{Path, between};
use crate::robot::Dof;
use crate::space::planning_scene::PlanningScene;

/// How far a corner may be pushed: enough to undo its parabola's cut, with room to spare.
const PUSH: f64 = 0.6 * STRAY;
/// The length of path to each side that moves with a push, so that it leaves no kink.
const SPREAD: f64 = 0.15;
/// The least and the most room that pushes seek, as fractions of the scene's size.
const ROOM: [f64; 2] = [1e-4, 1e-3];
/// The fraction of that room sought in each round. It falls so that narrow passages settle.
const ROUNDS: [f64; 8] = [1.0, 1.0, 1.0, 0.5, 0.5, 0.25, 0.25, 0.125];
/// How far the lines that stand in for a parabola, while pushing, may lie from it.
const SAG: f64 = 1e-5;
/// A corner that has retreated to less than this fraction of its room becomes a stop.
const MIN_OPENING: f64 = 1e-3;

pub fn round(request: &Request, phase: &Phase, outline: &Outline) -> Curve {
    let pushed = pushed(request, phase, outline, room(request, outline));
    let mut openings = vec![1.0; pushed.len()];
    let mut proved: Vec<Vec<Section>> = vec![Vec::new(); pushed.len()];
    loop {
        // A narrower parabola is the likelier cure, so the push is given up later.
        let kept = |at: usize| f64::min(4.0 * openings[at], 1.0);
        let corners: Path = (0..pushed.len()).map(|at| between(&outline.corners[at], &pushed[at], kept(at))).collect();
        let curve = Curve::new(&outline.metric, &corners, &openings);
        let mut retreating = Vec::new();
        for section in &curve.sections {
            let known = &mut proved[*section.corners.start()];
            if known.contains(section) {
                continue;
            }
            if phase.is_clear_along(&section.bezier(), request.stop) {
                known.push(section.clone());
            } else {
                retreating.extend(section.corners.clone().filter(|&at| openings[at] > 0.0));
            }
        }
        if retreating.is_empty() || request.stop.is_due() {
            return curve;
        }
        retreating.dedup();
        for at in retreating {
            openings[at] = if openings[at] > MIN_OPENING { openings[at] / 2.0 } else { 0.0 };
        }
    }
}

/// Evenly spaced points cut a bend by up to acceleration * period² / 8, and a moving average by acceleration * width² / 24.
fn room(Request { scene, period, .. }: &Request, outline: &Outline) -> f64 {
    let relative = |dof: &Dof| Some(dof.max_acceleration? / if dof.is_angle { 1.0 } else { scene.size });
    let hardest = scene.robot.dofs.iter().filter_map(relative).fold(0.0, f64::max);
    let (period, width) = (period.map_or(0.0, seconds), outline.widest_average(scene).unwrap_or(0.0));
    scene.size * (ROOM[0] + hardest * (period.powi(2) / 8.0 + width.powi(2) / 24.0)).min(ROOM[1])
}

/// The corners, moved so that the fully rounded curve has about `room` to spare. This proves nothing.
fn pushed(request: &Request, phase: &Phase, outline: &Outline, room: f64) -> Path {
    let (scene, mut corners) = (phase.scene, outline.corners.clone());
    // A push would tear the chain.
    if phase.has_closed_chain() {
        return corners;
    }
    for fraction in ROUNDS.into_iter().take_while(|_| !request.stop.is_due()) {
        let curve = Curve::new(&outline.metric, &corners, &vec![1.0; corners.len()]);
        let (spots, mut path) = flattened(&curve);
        for at in 0..path.len() {
            path[at] = phase.carrying(&path[at], &path[at.saturating_sub(1)]);
        }
        let mut near =
            approaches(scene, &path, scene.collision.required_distance() + 0.8 * fraction * room, 0.02 * scene.size);
        // Declared contacts are meant to be near.
        near.retain(|it| {
            !it.contact.between.pair.touches || it.contact.distance < scene.rules.clearance + scene.collision.skin / 2.0
        });
        if near.is_empty() {
            break;
        }
        near.sort_by(|a, b| a.contact.distance.total_cmp(&b.contact.distance));
        let measured = corners.clone();
        for approach in &near {
            let spot =
                spots[approach.segment] * (1.0 - approach.fraction) + spots[approach.segment + 1] * approach.fraction;
            let values = between(&path[approach.segment], &path[approach.segment + 1], approach.fraction);
            let gradient = phase.by_joints(&approach.gradient(scene, &path), &values);
            Push { scene, outline, approach, gradient, spot }.apply(&measured, &mut corners, fraction * room);
        }
    }
    corners
}

/// The curve as a path, with each waypoint's spot on the outline, counted in corners.
fn flattened(curve: &Curve) -> (Vec<f64>, Path) {
    let inner = curve.sections.iter().flat_map(|section| {
        let count = (section.length * section.turn / 8.0 / SAG).sqrt().ceil().max(1.0);
        let fractions = (1..=count as usize).map(move |step| step as f64 / count);
        fractions.map(|fraction| {
            (section.span[0] + fraction * (section.span[1] - section.span[0]), section.position(fraction))
        })
    });
    std::iter::once((0.0, curve.sections[0].from.clone())).chain(inner).unzip()
}

/// A move of the corners around `spot`, away from one thing that the curve comes too near.
struct Push<'a> {
    scene: &'a PlanningScene,
    outline: &'a Outline,
    approach: &'a Approach,
    gradient: Vec<f64>,
    spot: f64,
}

impl Push<'_> {
    /// `measured` holds the corners as they were when the approach was found.
    fn apply(&self, measured: &[Vec<f64>], corners: &mut [Vec<f64>], room: f64) {
        let (places, gradient) = (&self.outline.places, &self.gradient);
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
        let lack = self.scene.collision.required_distance() + room * influence
            - self.approach.contact.distance
            - at_spot(&gain);
        let away: Vec<f64> =
            gradient.iter().zip(&self.outline.metric.units).map(|(it, unit)| it * unit * unit).collect();
        let step = lack / (influence * away.iter().zip(gradient).map(|(a, b)| a * b).sum::<f64>());
        if step > 0.0 && step.is_finite() {
            for (at, corner) in corners.iter_mut().enumerate().filter(|(at, _)| weight(*at) > 0.0) {
                corner.iter_mut().zip(&away).for_each(|(value, away)| *value += step * weight(at) * away);
                self.confine(corner, &self.outline.corners[at]);
            }
        }
    }

    fn confine(&self, corner: &mut Vec<f64>, origin: &[f64]) {
        for ((value, dof), origin) in corner.iter_mut().zip(&self.scene.robot.dofs).zip(origin) {
            *value = dof.limits_from(*origin).clamp(*value);
        }
        *corner = between(origin, corner, (PUSH / self.outline.metric.distance(origin, corner)).min(1.0));
    }
}
