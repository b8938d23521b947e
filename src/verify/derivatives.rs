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

/// From a start well beyond a limit, a joint may get no farther out than it is at the waypoint before.
pub fn position_fault(scene: &Scene, pieces: &[Piece], dof: usize) -> Option<Fault> {
    let (joint, tolerance) = (&scene.robot.dofs[dof], scene.limit_tolerance(dof));
    let leads_back = joint.limits_to_regain(scene.start[dof]).is_some();
    let excesses = pieces.iter().flat_map(|piece| {
        let values = piece.positions.coordinate(dof);
        let limits = if leads_back { joint.limits_from(values.0[0]).meet(joint.limits) } else { joint.limits };
        let (above, below) = (values.maximum(limits.high), values.negated().maximum(-limits.low));
        [(above.bound, above.fraction), (-below.bound, below.fraction)].map(|(value, fraction)| {
            (limits.excess(value), Fault::JointLimit { dof, time: piece.time_at(fraction), value, limits })
        })
    });
    excesses.filter(|it| it.0 > tolerance).max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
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
        // All jumps together are so small that they gain no time, and move the joint by less than an end's tolerance.
        let by_time = limit.map_or(f64::INFINITY, |limit| ROUNDING * limit * duration);
        let tolerance = by_time.min(0.25 * scene.end_tolerance(dof) / duration.powi(derivative.order() as i32));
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
