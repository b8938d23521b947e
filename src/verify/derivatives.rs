//! Proof that polynomial pieces keep each joint's limits, join without a jump, and begin and end in the right state.

use super::fault::{End, Fault};
use crate::motion::{Maximum, Piece};
use crate::problem::ROUNDING;
use crate::robot::Derivative;
use crate::scene::Scene;

/// For each order, a bound on the rounding of that derivative's control values, in units of the greatest velocity over
/// the piece's duration to the power of the order less one.
const EVALUATION_ERRORS: [f64; 4] = [0.0, 32.0 * f64::EPSILON, 256.0 * f64::EPSILON, 1536.0 * f64::EPSILON];

/// The greatest magnitude of one joint's derivative.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extreme {
    /// With the rounding of its evaluation added. It is tight wherever it is above the joint's limit.
    pub bound: f64,
    pub time: f64,
}

/// For each joint, a bound on the rounding of the derivative's control values.
pub fn evaluation_errors(piece: &Piece, derivative: Derivative) -> Vec<f64> {
    let error = EVALUATION_ERRORS[derivative.order()] / piece.duration().powi(derivative.order() as i32 - 1);
    piece.velocities.greatest(|_, speed| if speed == 0.0 { 0.0 } else { error * speed.abs() })
}

/// For each joint. Only those with a limit for this derivative are measured.
pub fn extremes(scene: &Scene, pieces: &[Piece], derivative: Derivative) -> Vec<Extreme> {
    let mut extremes = vec![Extreme::default(); scene.joint_count()];
    for piece in pieces {
        let (curve, errors) = (piece.derivative(derivative), evaluation_errors(piece, derivative));
        for (dof, extreme) in extremes.iter_mut().enumerate() {
            let Some(limit) = scene.robot.dofs[dof].limit_of(derivative) else { continue };
            let error = errors[dof];
            let Maximum { bound, fraction } = curve.coordinate(dof).peak(limit - error);
            if bound + error > extreme.bound {
                *extreme = Extreme { bound: bound + error, time: piece.time_at(fraction) };
            }
        }
    }
    extremes
}

/// The worst of each kind for each joint.
pub fn derivative_faults(scene: &Scene, pieces: &[Piece]) -> Vec<Fault> {
    let mut faults: Vec<Fault> =
        (0..scene.joint_count()).filter_map(|dof| position_fault(scene, pieces, dof)).collect();
    for derivative in Derivative::ALL {
        for (dof, Extreme { bound, time }) in extremes(scene, pieces, derivative).into_iter().enumerate() {
            let passed = scene.robot.dofs[dof].limit_of(derivative).filter(|limit| bound > limit * (1.0 + ROUNDING));
            faults.extend(passed.map(|limit| Fault::Rate { derivative, dof, time, value: bound, limit }));
        }
    }
    for (derivative, next) in
        [(Derivative::Velocity, Derivative::Acceleration), (Derivative::Acceleration, Derivative::Jerk)]
    {
        faults.extend(continuity_faults(scene, pieces, derivative, next));
    }
    faults
}

pub fn position_fault(scene: &Scene, pieces: &[Piece], dof: usize) -> Option<Fault> {
    let (limits, tolerance) = (scene.robot.dofs[dof].limits, scene.limit_tolerance(dof));
    let excesses = pieces.iter().flat_map(|piece| {
        let values = piece.positions.coordinate(dof);
        let (above, below) = (values.maximum(limits.high), values.negated().maximum(-limits.low));
        [(above.bound, above.fraction), (-below.bound, below.fraction)].map(|(value, fraction)| {
            (limits.excess(value), Fault::JointLimit { dof, time: piece.time_at(fraction), value, limits })
        })
    });
    let worst = excesses.filter(|it| it.0 > tolerance).max_by(|a, b| a.0.total_cmp(&b.0));
    worst.map(|it| it.1).or_else(|| relapse(scene, pieces, dof))
}

/// From a start well beyond a limit, a joint may never get farther out again.
fn relapse(scene: &Scene, pieces: &[Piece], dof: usize) -> Option<Fault> {
    const MAX_HALVINGS: usize = 24;
    let (limits, tolerance) = (scene.robot.dofs[dof].limits_to_regain(scene.start[dof])?, scene.limit_tolerance(dof));
    let mut allowed = limits.excess(pieces[0].positions.first()[dof]).max(0.0);
    let mut open: Vec<(Piece, usize)> = pieces.iter().rev().map(|piece| (piece.clone(), 0)).collect();
    while let Some((piece, halvings)) = open.pop() {
        let excesses: Vec<f64> = piece.positions.0.iter().map(|point| limits.excess(point[dof]).max(0.0)).collect();
        let (last, value) = (excesses[excesses.len() - 1], piece.positions.last()[dof]);
        let keeps_side =
            piece.positions.0.iter().all(|point| (point[dof] - limits.middle()) * (value - limits.middle()) > 0.0);
        let is_falling =
            keeps_side && piece.positions.0.is_sorted_by_key(|point| -(point[dof] - limits.middle()).abs());
        if last > allowed + tolerance || halvings == MAX_HALVINGS {
            return Some(Fault::JointLimit { dof, time: piece.times[1], value, limits });
        }
        let lowest = excesses.iter().copied().fold(allowed, f64::min);
        if is_falling || excesses.iter().all(|&excess| excess <= lowest + tolerance) {
            allowed = allowed.min(last);
        } else {
            open.extend(piece.split(0.5).into_iter().rev().map(|half| (half, halvings + 1)));
        }
    }
    None
}

/// All jumps together are so small that a curve which undoes them would use under 1e-7 of each limit, and move the joint by
/// less than an end's tolerance. Bounds allow for both.
fn jump_tolerance(scene: &Scene, dof: usize, derivative: Derivative, duration: f64) -> f64 {
    let over_motion = |order: usize| duration.powi(order as i32 - derivative.order() as i32);
    let limits = Derivative::ALL
        .into_iter()
        .filter_map(|it| Some(scene.robot.dofs[dof].limit_of(it)? * over_motion(it.order())));
    let by_limits = ROUNDING * limits.fold(f64::INFINITY, f64::min);
    by_limits.min(0.25 * scene.end_tolerance(dof) * over_motion(0).min(1.0))
}

/// A derivative may not jump if the `next` has a limit. The velocity must be right at both ends in any case, unless
/// the motion is straight lines, which state none.
fn continuity_faults(scene: &Scene, pieces: &[Piece], derivative: Derivative, next: Derivative) -> Vec<Fault> {
    let curves: Vec<_> = pieces.iter().map(|piece| piece.derivative(derivative)).collect();
    let (first, last) = (&pieces[0], &pieces[pieces.len() - 1]);
    let (duration, mut faults) = (last.times[1] - first.times[0], Vec::new());
    // Hermite polynomials share with their neighbours each derivative that the waypoints state.
    let is_stated = first.positions.degree() > 2 * derivative.order();
    for dof in 0..scene.joint_count() {
        let limit = scene.robot.dofs[dof].limit_of(next);
        if limit.is_none() && !(derivative == Derivative::Velocity && is_stated) {
            continue;
        }
        let tolerance = jump_tolerance(scene, dof, derivative, duration);
        let at_start = curves[0].first()[dof] - scene.start_rates(dof)[derivative.order() - 1];
        let at_goal = curves[curves.len() - 1].last()[dof];
        for (end, time, miss) in
            [(End::Start, first.times[0], at_start.abs()), (End::Goal, last.times[1], at_goal.abs())]
        {
            if miss.is_nan() || miss > tolerance {
                let jump = Fault::Jump { derivative, dof, time, jump: miss };
                faults.push(if is_stated { Fault::EndState { end, derivative, dof, time, miss } } else { jump });
            }
        }
        if !is_stated {
            let jumps = curves
                .windows(2)
                .zip(pieces)
                .map(|(it, piece)| ((it[1].first()[dof] - it[0].last()[dof]).abs(), piece.times[1]));
            let (jump, time) = jumps.clone().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            if jumps.map(|it| it.0).sum::<f64>() > tolerance {
                faults.push(Fault::Jump { derivative, dof, time, jump });
            }
        }
    }
    faults
}
