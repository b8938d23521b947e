//! Proof that every configuration near a segment keeps the distances, the grasps and the constraints.

use super::carrying::{Failure, Spare, prove_segment_with_margin};
use super::constraints::unproved_constraints;
use crate::collision::Pair;
use crate::motion::{Bezier, Segment, closes_chain};
use crate::problem::{Grip, Object, ObjectMode};
use crate::robot::Sweep;
use crate::scene::Scene;
use crate::stop::Stop;

/// Bounds how a link moves, relative to an ancestor or the world, on the way from the segment to a configuration near it.
pub type Sweeps<'a> = &'a dyn Fn(usize, Option<usize>) -> Sweep;

/// What could not be proved.
#[derive(Clone, Copy, Debug)]
pub enum Obstruction {
    Constraint { constraint: usize, fraction: f64 },
    Failure(Failure),
}

/// Bounds how links move for any change of at most `change` in each coordinate, anywhere in the curve's hull.
pub fn sweeps<'a>(
    scene: &'a Scene,
    curve: &Bezier,
    change: &[f64],
) -> impl Fn(usize, Option<usize>) -> Sweep + use<'a> {
    // Levers are longest with every slide at its farthest. Rounding must not shorten the change.
    let mut from = curve.greatest(|_, value| value.abs());
    from.resize(scene.start.len(), 0.0);
    let moved = |(dof, value): (usize, &f64)| match change.get(dof) {
        Some(change) if *change != 0.0 => (value + change.abs()).next_up(),
        _ => *value,
    };
    let to: Vec<f64> = from.iter().enumerate().map(moved).collect();
    move |link, anchor| scene.robot.sweep(link, anchor, &from, &to)
}

pub fn prove_around(segment: &Segment, sweep: Sweeps, stop: &Stop) -> Result<(), Obstruction> {
    let (scene, mut shifts) = (segment.scene, Vec::new());
    for (index, object_mode) in segment.grasps() {
        let ObjectMode::Grasp(grasp) = object_mode else { continue };
        let slip = Obstruction::Failure(Failure::Slip { fraction: 0.0, object: index, miss: None });
        shifts.push(shift(scene, &scene.objects[index], grasp, sweep).ok_or(slip)?);
    }
    let moved = |link: usize, anchor: Option<usize>| {
        shifts.iter().find(|it| it.link == link).map_or_else(|| sweep(link, anchor), |it| it.sweep)
    };
    let distance = |pair: &Pair| {
        moved(pair.link, pair.anchor).travel + pair.other.map_or(0.0, |other| moved(other, pair.anchor).travel)
    };
    let miss = shifts.iter().map(|it| it.miss).fold(0.0, f64::max);
    if let Some((constraint, fraction)) = unproved_constraints(segment, Some(&|link| moved(link, None)), stop).next() {
        return Err(Obstruction::Constraint { constraint, fraction });
    }
    prove_segment_with_margin(segment, Spare { distance: &distance, miss }, stop).map_err(Obstruction::Failure)
}

/// What a small move of the holders can do to a carried object.
struct Shift {
    link: usize,
    /// How far any of its points moves, and how far it turns.
    sweep: Sweep,
    /// How much its grasp's miss grows.
    miss: f64,
}

/// `None` if the tips may move so far that the object could face any way.
fn shift(scene: &Scene, object: &Object, grasp: usize, sweep: Sweeps) -> Option<Shift> {
    let grip = &object.grasps[grasp].grip;
    let tips: Vec<Sweep> = grip.markers().iter().map(|it| sweep(it.link, None).of(it, &scene.robot)).collect();
    let travel: f64 = tips.iter().map(|tip| tip.travel).sum();
    let (turn, miss) = match grip {
        Grip::Tip { .. } if closes_chain(object, ObjectMode::Grasp(grasp)) => (0.0, tips[0].turn * scene.mode_lever()),
        Grip::Tip { .. } => (tips[0].turn, 0.0),
        Grip::Fingers { .. } => (0.0, travel),
        Grip::Ends { points, .. } => {
            // Along the line each tip is proved to be within the tolerance of its point.
            let narrowest = (points[1] - points[0]).norm() - 2.0 * scene.collision.chain_tolerance() - travel;
            ((narrowest > 0.0).then(|| travel / narrowest)?, travel)
        }
    };
    let (turn, lever) =
        (if object.turns { turn } else { 0.0 }, scene.robot.links[object.link].extent() + grip.middle().norm());
    Some(Shift { link: object.link, sweep: Sweep { travel: travel / tips.len() as f64 + turn * lever, turn }, miss })
}
