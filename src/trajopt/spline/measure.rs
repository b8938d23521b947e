//! What the optimiser knows of one spline: its rates, and how near it comes to obstacles and to its constraints' bounds.

use super::curve::Spline;
use super::rates::{Rate, rates};
use crate::check::{Approach, Precision, visit_approaches};
use crate::motion::{Path, between, difference};
use crate::problem::{Constraints, LinearBound, State};
use crate::search::mode::Mode;
use crate::space::metric::distance;
use crate::space::planning_scene::PlanningScene;

/// Contacts nearer than this fraction of the scene's size enter the model: in the plane, and in space.
const CONTACT_RANGE: [f64; 2] = [0.06, 0.025];
const SAMPLE_SPACING: f64 = 0.15;
const CONTACTS_IN_A_CHORD: usize = 5;
const MAX_CHORDS_IN_A_SPAN: f64 = 12.0;
/// The ends cannot move, and may have less to spare than a margin. So it grows over this distance in joint space.
const TAPER: f64 = 0.15;
/// By how much a sample may pass the bounds of a constraint's usable tolerance, which leaves five times this.
const CONSTRAINT_PLAY: f64 = 2e-4;
const BOUND_RANGE: f64 = 0.2;

/// `room` plus the gradient times the change at a fraction of the duration must not be negative. For a contact both are
/// fractions of the scene's size.
pub struct Room {
    pub fraction: f64,
    pub room: f64,
    source: Source,
}

enum Source {
    /// With the length of its normal, times the scene's size.
    Contact(Box<Approach>, f64),
    Gradient(Vec<f64>),
}

pub struct Measured {
    pub spline: Spline,
    pub rates: Vec<Rate>,
    /// The whole configuration at each sample.
    path: Path,
    pub rooms: Vec<Room>,
    /// For each span, the most that a room falls short.
    pub overlaps: Vec<f64>,
    /// Whether the samples keep the distances and the constraints with something to spare.
    pub looks_valid: bool,
}

impl Measured {
    /// `margin` is kept beyond the clearance, as a fraction of the scene's size.
    pub fn new(scene: &PlanningScene, mut spline: Spline, margin: f64) -> Self {
        let rates = rates(scene, &spline);
        if is_stretchable(scene) {
            spline.duration = least_duration(&rates).max(1e-3 * spline.duration);
        }
        let fractions = samples(scene, &spline, margin);
        let path = fractions.iter().map(|&at| scene.configuration_at(at * spline.duration, &spline.at(at))).collect();
        let overlaps = vec![0.0; spline.spans()];
        let mut measured = Self { spline, rates, path, rooms: Vec::new(), overlaps, looks_valid: true };
        measured.add_contacts(scene, &fractions, margin);
        measured.add_constraints(scene, &fractions);
        for room in &measured.rooms {
            let overlap = &mut measured.overlaps[measured.spline.span_at(room.fraction)];
            *overlap = overlap.max(-room.room);
        }
        measured
    }

    /// By what fraction the duration is too short for the limits.
    pub fn haste(&self) -> f64 {
        (least_duration(&self.rates) / self.spline.duration - 1.0).max(0.0)
    }

    /// By every coordinate, the dynamic obstacles' included.
    pub fn gradient(&self, scene: &PlanningScene, room: &Room) -> Vec<f64> {
        match &room.source {
            Source::Contact(approach, firmness) => {
                approach.gradient(scene, &self.path).iter().map(|it| it / firmness).collect()
            }
            Source::Gradient(gradient) => gradient.clone(),
        }
    }

    fn add_contacts(&mut self, scene: &PlanningScene, fractions: &[f64], margin: f64) {
        let range = scene.rules.clearance + CONTACT_RANGE[usize::from(!scene.scale.is_planar)] * scene.size;
        let precision =
            Precision { absolute: 0.1 * margin * (scene.size / scene.scale.extent).min(1.0), relative: 0.05 };
        let (path, mut found) = (&self.path, Vec::new());
        visit_approaches(scene, path, range, SAMPLE_SPACING * scene.size, precision, &mut |it| found.push(it));
        found.sort_by(|a, b| a.segment.cmp(&b.segment).then(a.contact.distance.total_cmp(&b.contact.distance)));
        for approach in found.chunk_by(|a, b| a.segment == b.segment).flat_map(|it| it.iter().take(CONTACTS_IN_A_CHORD))
        {
            let (chord, contact) = (approach.segment, &approach.contact);
            let values = between(&path[chord], &path[chord + 1], approach.fraction);
            let from_ends = distance(scene, &values, &path[0]).min(distance(scene, &values, &path[path.len() - 1]));
            let margin = if contact.between.pair.touches { 0.5 * scene.collision.skin } else { margin * scene.size };
            let (spare, wanted) = (contact.distance - scene.rules.clearance, margin * (from_ends / TAPER).min(1.0));
            self.looks_valid &= spare >= 0.3 * wanted;
            // Where a sharp corner is cut the normal is short, and the curve must move farther than the depth.
            let firmness = contact.normal.norm().max(1e-3) * scene.size;
            self.rooms.push(Room {
                fraction: between(&fractions[chord..=chord], &fractions[chord + 1..], approach.fraction)[0],
                room: (spare - wanted) / firmness,
                source: Source::Contact(Box::new(approach.clone()), firmness),
            });
        }
    }

    /// Each is linearised where the sample is projected onto it.
    fn add_constraints(&mut self, scene: &PlanningScene, fractions: &[f64]) {
        let (constraints, mode) = (Constraints::of(scene), Mode::first(scene));
        let inner = self.path.iter().zip(fractions).take(fractions.len() - 1).skip(1);
        for (values, &fraction) in inner.take_while(|_| scene.has_constraints()) {
            let poses = scene.robot.poses(values);
            self.looks_valid &= constraints.iter().all(|it| it.violation(State::new(&scene.robot, &poses)) < 1.0);
            let Some(projected) = mode.project(values.clone()) else {
                self.rooms.push(Room {
                    fraction,
                    room: -BOUND_RANGE,
                    source: Source::Gradient(vec![0.0; values.len()]),
                });
                continue;
            };
            let (poses, offset) = (scene.robot.poses(&projected), difference(&projected, values));
            let bounds = constraints
                .kinematic(&[])
                .flat_map(|it| it.linear_bounds(State::new(&scene.robot, &poses), scene.size));
            for LinearBound { gradient, range } in bounds {
                let change: f64 = gradient.iter().zip(&offset).map(|(slope, offset)| slope * offset).sum();
                for (sign, room) in [(1.0, change - range.low), (-1.0, range.high - change)] {
                    if room < BOUND_RANGE {
                        let source = Source::Gradient(gradient.iter().map(|slope| sign * slope).collect());
                        self.rooms.push(Room { fraction, room: room + CONSTRAINT_PLAY, source });
                    }
                }
            }
        }
    }
}

/// Whether a spline stays valid when it is run more slowly.
pub fn is_stretchable(scene: &PlanningScene) -> bool {
    !scene.moves() && !scene.starts_moving()
}

fn least_duration(rates: &[Rate]) -> f64 {
    rates.iter().map(Rate::least_duration).fold(0.0, f64::max)
}

/// So many fractions of the duration that the chords between them are within about a third of the margin of the curve.
fn samples(scene: &PlanningScene, spline: &Spline, margin: f64) -> Vec<f64> {
    let mut fractions = vec![0.0];
    for ends in spline.breaks.windows(2) {
        let (width, bend) = (ends[1] - ends[0], spline.blend_at(2, ends[0].midpoint(ends[1])));
        let middle = scene.configuration_at(0.0, &spline.at(ends[0].midpoint(ends[1])));
        let mut off_chord = middle.clone();
        (0..scene.joint_count())
            .for_each(|dof| off_chord[dof] += bend.rate(&spline.controls, dof) * width * width / 8.0);
        let rates = difference(&middle, &off_chord);
        let sag = scene.robot.fastest_marker(&scene.robot.poses(&middle), &rates).1 / scene.size;
        let count = (3.0 * sag / margin)
            .sqrt()
            .ceil()
            .clamp(if scene.has_constraints() { 2.0 } else { 1.0 }, MAX_CHORDS_IN_A_SPAN);
        fractions.extend((1..=count as usize).map(|chord| ends[0] + width * chord as f64 / count));
    }
    fractions
}
