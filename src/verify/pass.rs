//! The one verifier: a single pass over a motion that yields its faults. Planners stop at the first, and `check` takes all.

use std::ops::ControlFlow;

use super::carrying::prove_segment;
use super::constraints::unproved_constraints;
use super::curves::{curve_fault, speed_fault, unfollowed_by_curve};
use super::derivatives::derivative_faults;
use super::exact::made_exact;
use super::fault::{End, Fault, SegmentEnds};
use super::following::unfollowed;
use super::object_modes::unheld_objects;
use super::speed::peak_speed;
use super::torques::torque_faults;
use crate::motion::{Motion, Piece, Segment, TURN_LIMIT, total_turn};
use crate::problem::{Objective, ROUNDING};
use crate::robot::Derivative;
use crate::scene::Scene;
use crate::stop::Stop;

pub type Sink<'a> = &'a mut dyn FnMut(Fault) -> ControlFlow<()>;

/// Passes each fault to `sink` until that breaks. A motion without faults is valid. It must be arranged for the scene.
///
/// A motion may miss an end or a limit by rounding. It is then verified both as written and with those made exact, so
/// proofs may assume that they are exact.
pub fn verify(scene: &Scene, motion: &Motion, stop: &Stop, sink: Sink) -> ControlFlow<()> {
    let motion = &*motion.on_the_clock(scene);
    if let Some(fault) = form_fault(scene, motion) {
        return sink(fault);
    }
    if motion.is_smooth() || scene.rules.objective == Objective::CycleTime {
        return Pass { scene, motion, is_exact: false }.run_on_polynomials(stop, sink);
    }
    let Some(exact) = made_exact(scene, motion) else {
        return Pass { scene, motion, is_exact: true }.run(stop, sink);
    };
    let mut is_valid = true;
    Pass { scene, motion, is_exact: false }.run(stop, &mut |fault| {
        is_valid = false;
        sink(fault)
    })?;
    if is_valid { Pass { scene, motion: &exact, is_exact: true }.run(stop, sink) } else { ControlFlow::Continue(()) }
}

pub fn first_fault(scene: &Scene, motion: &Motion, stop: &Stop) -> Option<Fault> {
    let mut first = None;
    let _ = verify(scene, motion, stop, &mut |fault| {
        first = Some(fault);
        ControlFlow::Break(())
    });
    first
}

/// A fault that leaves the rest of the motion without meaning.
fn form_fault(scene: &Scene, motion: &Motion) -> Option<Fault> {
    if let Some(index) = motion.times.windows(2).position(|times| times[1] <= times[0]) {
        return Some(Fault::TimeOrder { waypoint: index + 1, times: [motion.times[index], motion.times[index + 1]] });
    }
    if scene.moves() && motion.times[0] != 0.0 {
        return Some(Fault::LateStart { time: motion.times[0] });
    }
    let mut turn: f64 =
        motion.cut_at_keyframes(scene).segments().map(|(_, from, to)| total_turn(scene, from, to)).sum();
    if motion.is_smooth() {
        // A curve is no longer than its control polygon.
        let whole = |joints: &[f64]| [joints, &scene.start[joints.len()..]].concat();
        let of_piece = |piece: Piece| -> f64 {
            piece.positions.0.windows(2).map(|ends| total_turn(scene, &whole(&ends[0]), &whole(&ends[1]))).sum()
        };
        turn = turn.max(motion.pieces(scene).map(of_piece).sum());
    }
    (turn.is_nan() || turn > TURN_LIMIT).then_some(Fault::TooLong { turn })
}

struct Pass<'a> {
    scene: &'a Scene,
    motion: &'a Motion,
    /// Then no limit may be passed at all.
    is_exact: bool,
}

impl Pass<'_> {
    fn run(&self, stop: &Stop, sink: Sink) -> ControlFlow<()> {
        let Self { scene, motion, .. } = *self;
        self.ends(sink)?;
        (0..scene.joint_count())
            .filter_map(|dof| self.limit_fault(dof).or_else(|| self.return_fault(dof)))
            .try_for_each(&mut *sink)?;
        (0..scene.start.len()).filter_map(|dof| self.velocity_fault(dof)).try_for_each(&mut *sink)?;
        self.speed_fault().into_iter().try_for_each(&mut *sink)?;
        unheld_objects(scene, motion).into_iter().try_for_each(&mut *sink)?;
        for (index, reference_path) in scene.reference_paths.iter().enumerate() {
            if let Some(progress) = unfollowed(scene, motion, reference_path) {
                sink(Fault::Path { reference_path: index, progress })?;
            }
        }
        let (lasts, wanted) = (motion.duration(), scene.rules.duration);
        if scene.rules.objective == Objective::Energy && (lasts - wanted).abs() > ROUNDING * wanted {
            sink(Fault::Duration { lasts })?;
        }
        for (times, from, to) in motion.cut_at_keyframes(scene).segments() {
            if stop.is_due() {
                return sink(Fault::Interrupted);
            }
            self.segment(times, &Segment::new(scene, from, to), stop, sink)?;
        }
        ControlFlow::Continue(())
    }

    /// Moving an end of a polynomial would change its derivatives. So a miss by rounding is not made exact, and
    /// the straight way from there to the exact end is verified as well.
    fn run_on_polynomials(&self, stop: &Stop, sink: Sink) -> ControlFlow<()> {
        let Self { scene, motion, .. } = *self;
        let (pieces, mut has_ends): (Vec<Piece>, bool) = (motion.pieces(scene).collect(), true);
        self.ends(&mut |fault| {
            has_ends = false;
            sink(fault)
        })?;
        if let Some(exact) = made_exact(scene, motion).filter(|_| has_ends) {
            Pass { motion: &exact, ..*self }.ends(sink)?;
            for row in [0, pieces.len()].into_iter().filter(|&row| exact.positions[row] != motion.positions[row]) {
                let to_exact = Segment::new(scene, &motion.positions[row], &exact.positions[row]);
                self.segment([motion.times[row]; 2], &to_exact, stop, sink)?;
            }
        }
        derivative_faults(scene, &pieces).into_iter().try_for_each(&mut *sink)?;
        (0..scene.joint_count()).filter_map(|dof| self.return_fault(dof)).try_for_each(&mut *sink)?;
        pieces.iter().find_map(|piece| speed_fault(scene, piece)).into_iter().try_for_each(&mut *sink)?;
        unheld_objects(scene, motion).into_iter().try_for_each(&mut *sink)?;
        for (index, reference_path) in scene.reference_paths.iter().enumerate() {
            if let Some(progress) = unfollowed_by_curve(scene, motion, reference_path) {
                sink(Fault::Path { reference_path: index, progress })?;
            }
        }
        if motion.is_smooth() {
            torque_faults(scene, motion, &pieces, stop).into_iter().try_for_each(&mut *sink)?;
        }
        for (piece, (_, from, to)) in pieces.iter().zip(motion.segments()) {
            if stop.is_due() {
                return sink(Fault::Interrupted);
            }
            curve_fault(&Segment::of(scene, motion, from, to), piece, stop).into_iter().try_for_each(&mut *sink)?;
        }
        ControlFlow::Continue(())
    }

    fn segment(&self, times: [f64; 2], edge: &Segment, stop: &Stop, sink: Sink) -> ControlFlow<()> {
        let segment = || SegmentEnds { times, from: edge.from.to_vec(), to: edge.to.to_vec() };
        for (constraint, fraction) in unproved_constraints(edge, None, stop) {
            sink(Fault::Constraint { constraint, segment: segment(), fraction })?;
        }
        prove_segment(edge, stop)
            .err()
            .map(|failure| Fault::of_failure(failure, segment()))
            .into_iter()
            .try_for_each(sink)
    }

    fn ends(&self, sink: Sink) -> ControlFlow<()> {
        let Self { scene, motion, .. } = *self;
        let (first, last) = (&motion.positions[0], motion.times.len() - 1);
        let enclosed = if scene.free_starts.is_empty() {
            scene.collision.enclosed_at_start.clone()
        } else {
            scene.collision.enclosures(first)
        };
        enclosed.into_iter().map(Fault::Enclosed).try_for_each(&mut *sink)?;
        for dof in (0..first.len()).filter(|&dof| !scene.is_free_at_start(dof)) {
            let miss = (first[dof] - scene.start[dof]).abs();
            if miss > scene.end_tolerance(dof) {
                sink(Fault::Start { dof, time: motion.times[0], miss })?;
            }
        }
        for (end, row) in [(End::Start, 0), (End::Goal, last)] {
            let (values, time) = (&motion.positions[row], motion.times[row]);
            let poses = scene.robot.poses(values);
            let goals = if end == End::Start { scene.start_poses() } else { scene.nearest_goals(values, &poses) };
            for (goal, miss) in scene.misses(&goals, values, &poses) {
                sink(Fault::Goal { end, goal: Box::new(goal.clone()), time, miss })?;
            }
        }
        ControlFlow::Continue(())
    }

    fn values_of(&self, dof: usize) -> impl Iterator<Item = (f64, f64)> {
        self.motion.times.iter().zip(&self.motion.positions).map(move |(&time, row)| (time, row[dof]))
    }

    /// A straight line's extremes are at its ends, so the waypoints decide.
    fn limit_fault(&self, dof: usize) -> Option<Fault> {
        let limits = self.scene.robot.dofs[dof].limits;
        let (time, value) = self.values_of(dof).max_by(|a, b| limits.excess(a.1).total_cmp(&limits.excess(b.1)))?;
        (limits.excess(value) > if self.is_exact { 0.0 } else { self.scene.limit_tolerance(dof) })
            .then_some(Fault::JointLimit { dof, time, value, limits })
    }

    /// From a start well beyond a limit, a joint may never get farther out again, and must end within.
    fn return_fault(&self, dof: usize) -> Option<Fault> {
        let limits = self.scene.robot.dofs[dof].limits_to_regain(self.scene.start[dof])?;
        let (mut allowed, last) = (limits.excess(self.scene.start[dof]), self.motion.times.len() - 1);

        for (waypoint, (time, value)) in self.values_of(dof).enumerate().skip(1) {
            if limits.excess(value) > self.scene.limit_tolerance(dof) + if waypoint == last { 0.0 } else { allowed } {
                return Some(Fault::JointLimit { dof, time, value, limits });
            }
            allowed = allowed.min(limits.excess(value));
        }
        None
    }

    fn velocity_fault(&self, dof: usize) -> Option<Fault> {
        let limit = self.scene.velocity_limit(dof)?;
        let velocities =
            self.motion.segments().map(|([t0, t1], from, to)| ((to[dof] - from[dof]).abs() / (t1 - t0), t0));
        let (velocity, time) = velocities.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (velocity > limit * (1.0 + ROUNDING)).then_some(Fault::Rate {
            derivative: Derivative::Velocity,
            dof,
            time,
            value: velocity,
            limit,
        })
    }

    fn speed_fault(&self) -> Option<Fault> {
        let (scene, limit) = (self.scene, self.scene.rules.max_speed?);
        let too_fast = self.motion.segments().filter_map(|([t0, t1], from, to)| {
            let allowed = limit * (t1 - t0) * (1.0 + ROUNDING);
            let rough = peak_speed(scene, from, to, 1e-5, allowed);
            let is_decided = rough.bound <= allowed || rough.seen > allowed;
            let peak = if is_decided { rough } else { peak_speed(scene, from, to, ROUNDING / 2.0, allowed) };
            (peak.bound > allowed).then_some((peak.seen / (t1 - t0), t0 + peak.fraction * (t1 - t0), peak.marker))
        });
        let (speed, time, marker) = too_fast.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Fault::Speed { marker, time, speed, limit })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{one_link, scene};

    fn fault_of(scene: &Scene, times: &[f64], angles: &[f64]) -> Option<Fault> {
        let motion = Motion::new(times.to_vec(), angles.iter().map(|&angle| vec![angle]).collect());
        first_fault(scene, &motion, &Stop::never())
    }

    #[test]
    fn ends_limits_and_the_duration_hold_to_their_tolerances() {
        let (scene, times) = (one_link(""), [0.0, 0.5, 1.0]);
        assert!(fault_of(&scene, &[0.0, 0.5, 1.0 + 9e-10], &[9e-7, 3.0 + 9e-10, 1.0 + 9e-7]).is_none());
        assert!(matches!(fault_of(&scene, &times, &[11e-7, 3.0, 1.0]), Some(Fault::Start { .. })));
        assert!(matches!(fault_of(&scene, &times, &[0.0, 3.0 + 11e-10, 1.0]), Some(Fault::JointLimit { .. })));
        assert!(matches!(fault_of(&scene, &times, &[0.0, 3.0, 1.0 + 11e-7]), Some(Fault::Goal { .. })));
        assert!(matches!(fault_of(&scene, &[0.0, 1.0 + 11e-10], &[0.0, 1.0]), Some(Fault::Duration { .. })));
    }

    #[test]
    fn speed_limits_hold_to_a_billionth() {
        let by_joint = one_link("velocity_limits = [2]\n[motion]\nobjective = 'time'");
        let by_tip = one_link("[motion]\nobjective = 'time'\nmax_speed = 2");
        let run = |scene: &Scene, duration: f64| fault_of(scene, &[0.0, duration], &[0.0, 1.0]);
        assert!(run(&by_joint, 0.5).is_none() && run(&by_tip, 0.5).is_none());
        assert!(matches!(run(&by_joint, 0.5 - 1e-9), Some(Fault::Rate { .. })));
        assert!(matches!(run(&by_tip, 0.5 - 1e-9), Some(Fault::Speed { .. })));
    }

    /// The tetrahedron is dented, since a convex mesh would become its hull.
    #[test]
    fn a_motion_far_from_the_surface_of_a_closed_mesh_may_still_be_inside_it() {
        let fault = |hollow: bool| {
            let scene = scene(&format!(
                "[[robots]]\nkind = 'point'\nlimits = [[0, 4], [0, 4], [0, 4]]\nstart = [1, 1, 1]
            goal = {{ joints = [2, 1, 1] }}\n[[obstacles]]\n[obstacles.mesh]\nhollow = {hollow}
            vertices = [[0, 0, 0], [9, 0, 0], [0, 9, 0], [0, 0, 9], [2.5, 2.5, 2.5]]
                triangles = [[0, 2, 1], [0, 1, 3], [2, 0, 3], [1, 2, 4], [2, 3, 4], [3, 1, 4]]"
            ));
            first_fault(&scene, &Motion::new(vec![0.0, 1.0], vec![vec![1.0; 3], vec![2.0, 1.0, 1.0]]), &Stop::never())
        };
        assert!(matches!(fault(false), Some(Fault::Enclosed(_))));
        assert!(fault(true).is_none());
    }
}
