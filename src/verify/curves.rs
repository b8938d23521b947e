//! Proof that a polynomial piece keeps the distances, grasps and constraints, and `max_speed`.
//!
//! A piece stays near its chord, so the chord is proved with that much to spare. Where that fails the piece is halved,
//! which quarters its offset. See "Smooth motions" in `docs/theory/verifier.md`.

use super::fault::{Fault, SegmentEnds};
use super::following::{Progress, unfollowed};
use super::neighbourhood::{Obstruction, prove_around, sweeps};
use crate::motion::{Bezier, Motion, Piece, Segment};
use crate::problem::{ROUNDING, ReferencePath};
use crate::scene::Scene;
use crate::stop::Stop;

const MAX_HALVINGS: usize = 20;
/// Chords of one piece after which the proof gives up.
const MAX_CHORDS: usize = 1 << 14;
/// The places in a piece at which a speed that is too high is measured.
const SAMPLES: u32 = 64;
/// The fraction of a reference path's tolerance by which the pieces may be off their chords.
const STRAY: f64 = 1e-2;

/// The first fault along a piece. `segment` joins its two waypoints, and says what holds the objects.
pub fn curve_fault(segment: &Segment, piece: &Piece, stop: &Stop) -> Option<Fault> {
    let mut proof = Proof { segment, near: segment.from.to_vec(), chords: 0, stop };
    let mut rest = piece.clone();
    // Between keyframes the dynamic obstacles move linearly, so they are exactly on the chords.
    for time in segment.scene.keyframe_times() {
        if rest.times[0] < time && time < rest.times[1] {
            let [mut before, mut after] = rest.split((time - rest.times[0]) / rest.duration());
            (before.times[1], after.times[0]) = (time, time);
            if let Err(fault) = proof.certify(&before, 0) {
                return Some(*fault);
            }
            rest = after;
        }
    }
    proof.certify(&rest, 0).err().map(|fault| *fault)
}

struct Proof<'a> {
    segment: &'a Segment<'a>,
    /// The configuration up to which the piece is proved.
    near: Vec<f64>,
    chords: usize,
    stop: &'a Stop,
}

impl Proof<'_> {
    fn certify(&mut self, piece: &Piece, halvings: usize) -> Result<(), Box<Fault>> {
        let (scene, curve) = (self.segment.scene, &piece.positions);
        let placed = |joints: &[f64], near: &[f64], time: f64| {
            let mut values = self.segment.carrying(joints, near);
            scene.place_dynamic_obstacles(time, &mut values);
            values
        };
        let from = placed(curve.first(), &self.near, piece.times[0]);
        let to = placed(curve.last(), &from, piece.times[1]);
        // Where nothing else moves, it does not matter when a point of the chord is passed.
        let mut offsets = if scene.moves() { curve.offsets() } else { curve.offsets_from(|at| foot(scene, curve, at)) };
        // A curve that passes a limit by rounding must be as good when it is held within, since proofs assume that it is.
        let excesses =
            curve.greatest(|dof, value| scene.robot.dofs[dof].limits.excess(value).min(scene.limit_tolerance(dof)));
        offsets.iter_mut().zip(excesses).for_each(|(offset, excess)| *offset += excess);
        let proof = prove_around(&self.segment.with_ends(&from, &to), &sweeps(scene, curve, &offsets), self.stop);
        let Err(obstruction) = proof else {
            self.near = to;
            return Ok(());
        };
        self.chords += 1;
        if self.stop.is_due() {
            return Err(Box::new(Fault::Interrupted));
        }
        if halvings == MAX_HALVINGS || self.chords > MAX_CHORDS {
            return Err(Box::new(fault_of(obstruction, SegmentEnds { times: piece.times, from, to })));
        }
        piece.split(0.5).iter().try_for_each(|half| self.certify(half, halvings + 1))
    }
}

/// The fraction of the chord that is nearest to a control point. Any from 0 to 1 would be sound.
fn foot(scene: &Scene, curve: &Bezier, control: usize) -> f64 {
    let along = |point: &[f64]| -> f64 {
        let product = |dof: usize| {
            let unit = if scene.robot.dofs[dof].is_angle { 1.0 } else { scene.scale.extent / 2.0 };
            (point[dof] - curve.first()[dof]) * (curve.last()[dof] - curve.first()[dof]) / (unit * unit)
        };
        (0..point.len()).map(product).sum()
    };
    let fraction = along(&curve.0[control]) / along(curve.last());
    if fraction > 0.0 { fraction.min(1.0) } else { 0.0 }
}

fn fault_of(obstruction: Obstruction, segment: SegmentEnds) -> Fault {
    match obstruction {
        Obstruction::Constraint { constraint, fraction } => Fault::Constraint { constraint, segment, fraction },
        Obstruction::Failure(failure) => Fault::of_failure(failure, segment),
    }
}

/// Where a marker is faster than `max_speed`, or cannot be proved slower.
///
/// A marker's speed is convex in the joint rates, so the velocity's control points bound it in one pose. Away from that
/// pose it changes by no more than the mixed form of [`crate::robot::Sweep::acceleration`].
pub fn speed_fault(scene: &Scene, whole: &Piece) -> Option<Fault> {
    let (robot, limit) = (&scene.robot, scene.rules.max_speed?);
    let (mut open, mut work) = (vec![(whole.clone(), 0)], 0);
    let padded = |values: &[f64]| [values, &vec![0.0; scene.start.len() - values.len()]].concat();
    while let Some((piece, halvings)) = open.pop() {
        let (curve, middle) = (&piece.positions, piece.positions.at(0.5));
        let poses = robot.poses(&padded(&middle));
        let away = sweeps(scene, curve, &curve.greatest(|dof, value| (value - middle[dof]).abs()));
        let is_within = |rates: &Vec<f64>| {
            let along = sweeps(scene, curve, rates);
            let both = robot.markers.iter().map(|it| [&away, &along].map(|sweep| sweep(it.link, None).of(it, robot)));
            let change = both.map(|[a, b]| a.turn * b.travel + b.turn * a.travel).fold(0.0, f64::max);
            robot.fastest_marker(&poses, &padded(rates)).1 + change <= limit * (1.0 + ROUNDING)
        };
        if piece.velocities.0.iter().all(is_within) {
            continue;
        }
        let (marker, speed) = robot.fastest_marker(&poses, &padded(&piece.velocities.at(0.5)));
        work += 1;
        if speed > limit * (1.0 + ROUNDING) || halvings == MAX_HALVINGS || work > MAX_CHORDS {
            let samples = (0..=SAMPLES).map(|it| f64::from(it) / f64::from(SAMPLES)).map(|at| {
                let poses = robot.poses(&padded(&whole.positions.at(at)));
                (robot.fastest_marker(&poses, &padded(&whole.velocities.at(at))), whole.time_at(at))
            });
            let seen = samples.chain([((marker, speed), piece.time_at(0.5))]);
            let ((marker, speed), time) = seen.max_by(|((_, a), _), ((_, b), _)| a.total_cmp(b))?;
            return Some(Fault::Speed { marker, time, speed, limit });
        }
        open.extend(piece.split(0.5).map(|half| (half, halvings + 1)));
    }
    None
}

/// As [`unfollowed`]. The pieces are halved until they are close to their chords, which must keep the path by that much more.
pub fn unfollowed_by_curve(scene: &Scene, motion: &Motion, reference_path: &ReferencePath) -> Option<Progress> {
    let (marker, mut farthest) = (&reference_path.marker, 0.0_f64);
    let whole = |joints: &[f64]| [joints, &scene.start[joints.len()..]].concat();
    let mut chords = Motion::new(motion.times[..1].to_vec(), vec![whole(&motion.positions[0][..scene.joint_count()])]);
    for piece in motion.pieces(scene) {
        let mut open = vec![(piece, 0)];
        while let Some((piece, halvings)) = open.pop() {
            let sweep = sweeps(scene, &piece.positions, &piece.positions.offsets())(marker.link, None);
            let stray = sweep.of(marker, &scene.robot).travel;
            if stray > STRAY * reference_path.tolerance && halvings < MAX_HALVINGS / 2 {
                open.extend(piece.split(0.5).into_iter().rev().map(|half| (half, halvings + 1)));
                continue;
            }
            farthest = farthest.max(stray);
            chords.times.push(piece.times[1]);
            chords.positions.push(whole(piece.positions.last()));
        }
    }
    let tolerance = reference_path.tolerance - farthest;
    if tolerance > 0.0 {
        unfollowed(scene, &chords, &ReferencePath { tolerance, ..reference_path.clone() })
    } else {
        Some(Progress::None)
    }
}
