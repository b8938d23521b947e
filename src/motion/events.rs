//! The moments at which an object changes hands.

use serde::{Deserialize, Serialize};

use super::segment::Segment;
use super::waypoints::Motion;
use crate::problem::ObjectMode;
use crate::scene::Scene;

/// What happens to an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EventKind {
    /// It is picked up.
    Grasp,
    /// It is put down.
    Release,
    /// It passes from one grasp to another without resting.
    Handover,
}

/// An object is picked up, put down or handed over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// What happens.
    pub kind: EventKind,
    /// When.
    pub time: f64,
    /// The row of `positions`, from 0.
    pub waypoint: usize,
    /// The object's name.
    pub object: String,
    /// The name of the dock, surface or grasp that it leaves.
    pub from: String,
    /// The name of the dock, surface or grasp that takes it.
    pub to: String,
    /// The robots that take it; for a release, those that let go.
    pub robots: Vec<String>,
}

impl Event {
    /// What happens, as a sentence without the time.
    pub(crate) fn describe(&self) -> String {
        let Self { object, from, to, robots, .. } = self;
        // A grasp without a name of its own is called after its robots.
        let holder = |grasp: &String| match robots.iter().all(|robot| grasp.contains(robot)) {
            true => grasp.clone(),
            false => format!("{} ({grasp})", robots.join(" and ")),
        };
        match self.kind {
            EventKind::Grasp => format!("{object} is picked up from {from} by {}", holder(to)),
            EventKind::Release => format!("{object} is put down at {to} by {}", holder(from)),
            EventKind::Handover => format!("{object} is handed over from {from} to {}", holder(to)),
        }
    }
}

/// In the order of time. `motion` must be arranged for the scene.
pub fn events(scene: &Scene, motion: &Motion) -> Vec<Event> {
    let segments = motion.segments().take_while(|_| !scene.objects.is_empty());
    let edges: Vec<Segment> = segments.map(|(_, from, to)| Segment::of(scene, motion, from, to)).collect();
    let mut events = Vec::new();
    for (index, object) in scene.objects.iter().enumerate() {
        let is_met = |object_mode: ObjectMode, waypoint: usize| {
            scene.mode_residual_norm(object, object_mode, &scene.robot.poses(&motion.positions[waypoint]))
                <= scene.mode_tolerance()
        };
        let mut object_modes: Vec<(usize, ObjectMode)> = vec![(0, ObjectMode::Placement(0))];
        object_modes.extend(
            edges.iter().enumerate().filter_map(|(waypoint, edge)| Some((waypoint, edge.object_modes[index]?))),
        );
        object_modes.extend(
            object
                .object_modes()
                .take(object.placements.len())
                .find(|&it| is_met(it, edges.len()))
                .map(|it| (edges.len(), it)),
        );
        object_modes.dedup_by_key(|it| it.1);
        // A grasp that lasts through another mode, as in a pause on a dock, never let go.
        for at in (2..object_modes.len()).rev() {
            if let Some(&[(_, before), (begin, _), (end, after)]) = object_modes.get(at - 2..=at)
                && before == after
                && matches!(after, ObjectMode::Grasp(_))
                && (begin..end).all(|waypoint| is_met(after, waypoint))
            {
                object_modes.drain(at - 1..=at);
            }
        }
        for pair in object_modes.windows(2) {
            let (from, (waypoint, to)) = (pair[0].1, pair[1]);
            let (kind, grasp) = match (from, to) {
                (ObjectMode::Placement(_), ObjectMode::Placement(_)) => continue,
                (ObjectMode::Placement(_), ObjectMode::Grasp(grasp)) => (EventKind::Grasp, grasp),
                (ObjectMode::Grasp(grasp), ObjectMode::Placement(_)) => (EventKind::Release, grasp),
                (ObjectMode::Grasp(_), ObjectMode::Grasp(grasp)) => (EventKind::Handover, grasp),
            };
            let [from, to] = [from, to].map(|object_mode| object.name_of(object_mode).to_owned());
            let (time, robots) = (motion.times[waypoint], scene.holders(&object.grasps[grasp]));
            events.push(Event { kind, time, waypoint, object: object.name.clone(), from, to, robots });
        }
    }
    events.sort_by_key(|event| event.waypoint);
    events
}
