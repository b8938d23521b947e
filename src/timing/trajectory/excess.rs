//! How one piece of a trajectory passes a limit, which says how to slow the timing there.

use super::outline::OutlineSection;
use super::phase::Phase;
use crate::motion::Piece;
use crate::robot::Derivative;
use crate::scene::Scene;
use crate::stop::Stop;
use crate::verify::{extremes, position_fault, speed_fault};

#[derive(Clone, Copy, Debug)]
pub enum Excess {
    /// A joint's velocity or `max_speed`.
    Speed,
    /// The worst joint's acceleration or jerk is this multiple of its limit.
    Acceleration(f64),
    /// A joint limit, the clearance, a grasp, a constraint, or nearness to the path.
    Place,
}

/// By those of the verifier's proofs that need no geometry, and by the part of the outline that the piece should follow.
pub fn excess(phase: &Phase, piece: &Piece, near: OutlineSection) -> Option<Excess> {
    let (scene, pieces) = (phase.scene, std::slice::from_ref(piece));
    let hardest = load(scene, pieces, Derivative::Acceleration).max(load(scene, pieces, Derivative::Jerk));
    if hardest > 1.0 {
        Some(Excess::Acceleration(hardest))
    } else if load(scene, pieces, Derivative::Velocity) > 1.0 {
        Some(Excess::Speed)
    } else if (0..scene.joint_count()).any(|dof| position_fault(scene, pieces, dof).is_some())
        || !near.is_followed_by(&piece.positions)
        // Of the pieces that tear a chain, the verifier would report only the first.
        || (phase.has_closed_chain() && !phase.is_clear_along(&piece.positions, &Stop::never()))
    {
        Some(Excess::Place)
    } else {
        speed_fault(scene, piece).map(|_| Excess::Speed)
    }
}

/// The worst joint's derivative over its limit. It is tight if it is above 1.
fn load(scene: &Scene, pieces: &[Piece], derivative: Derivative) -> f64 {
    let joints = extremes(scene, pieces, derivative).into_iter().zip(&scene.robot.dofs);
    joints.filter_map(|(extreme, dof)| Some(extreme.bound / dof.limit_of(derivative)?)).fold(0.0, f64::max)
}
