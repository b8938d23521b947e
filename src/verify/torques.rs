//! Proof that polynomial pieces keep the torque limits under the full dynamics.
//!
//! Inverse dynamics on Taylor models encloses the torques over a piece. Where that is too wide the piece is halved,
//! which quarters the remainder. See "Torques" in `docs/theory/verifier.md`.

use super::derivatives::evaluation_errors;
use super::fault::Fault;
use super::neighbourhood::sweeps;
use crate::motion::{Bezier, Motion, Piece, Segment};
use crate::problem::{Constraint, ROUNDING, Subinterval, SupportContact};
use crate::robot::{Body, Derivative, JointState, Member, Taylor};
use crate::scene::Scene;
use crate::stop::Stop;

const MAX_HALVINGS: usize = 24;
/// Halvings in one piece after which the proof gives up.
const MAX_WORK: usize = 1 << 14;

/// The first for each robot.
pub fn torque_faults(scene: &Scene, motion: &Motion, pieces: &[Piece], stop: &Stop) -> Vec<Fault> {
    let fault_of = |member: &Member| {
        pieces.iter().zip(motion.segments()).find_map(|(piece, (_, from, to))| {
            let grasps = Segment::of(scene, motion, from, to).grasps();
            let helped = scene.support_contacts_of(member).map(|it| (it, scene.bodies(member, &grasps, Some(it))));
            let mut proof = Proof {
                scene,
                lifted: scene.bodies(member, &grasps, None),
                helped: helped.collect(),
                errors: evaluation_errors(piece, Derivative::Acceleration),
                work: 0,
                stop,
            };
            proof.first_fault(piece, &piece.derivative(Derivative::Acceleration), 0)
        })
    };
    scene.torque_limited_members().filter_map(fault_of).collect()
}

struct Proof<'a> {
    scene: &'a Scene,
    lifted: Vec<Body>,
    /// The same bodies while a surface bears some of their weight.
    helped: Vec<(&'a SupportContact, Vec<Body>)>,
    /// For each joint, a bound on the rounding of its acceleration.
    errors: Vec<f64>,
    work: usize,
    stop: &'a Stop,
}

/// The joint that is nearest to its limit, or farthest beyond it.
#[derive(Clone, Copy, Default)]
struct Worst {
    dof: usize,
    torque: f64,
    /// Its torque over its limit.
    fraction: f64,
}

impl Proof<'_> {
    /// The accelerations are halved along with the piece, since differences over a short time would lose their digits.
    fn first_fault(&mut self, piece: &Piece, accelerations: &Bezier, halvings: usize) -> Option<Fault> {
        let (scene, holds) = (self.scene, |worst: Worst| worst.fraction <= 1.0 + ROUNDING);
        let mut states = joint_states([&piece.positions, &piece.velocities, accelerations]);
        states.iter_mut().zip(&self.errors).for_each(|(state, error)| state.acceleration.remainder += error);
        let mut helped = self.helped.iter().filter(|(contact, _)| stays_on(scene, contact, &piece.positions));
        if holds(self.worst(&self.lifted, &states)) || helped.any(|(_, bodies)| holds(self.worst(bodies, &states))) {
            return None;
        }
        self.work += 1;
        if self.stop.is_due() {
            return Some(Fault::Interrupted);
        }
        let Worst { dof, torque, fraction } = self.in_the_middle([&piece.positions, &piece.velocities, accelerations]);
        if fraction > 1.0 + ROUNDING || halvings == MAX_HALVINGS || self.work > MAX_WORK {
            return Some(Fault::Torque { dof, time: piece.time_at(0.5), torque });
        }
        let mut halves = piece.split(0.5).into_iter().zip(accelerations.split(0.5));
        halves.find_map(|(half, accelerations)| self.first_fault(&half, &accelerations, halvings + 1))
    }

    fn worst(&self, bodies: &[Body], states: &[JointState]) -> Worst {
        let torques = self.scene.robot.inverse_dynamics(bodies, self.scene.rules.gravity, states);
        let limited = torques.iter().enumerate().filter_map(|(dof, torque)| {
            // An overflow must count as a fault.
            let torque = Some(torque.magnitude()).filter(|it| !it.is_nan()).unwrap_or(f64::INFINITY);
            Some(Worst { dof, torque, fraction: torque / self.scene.robot.dofs[dof].max_torque? })
        });
        limited.max_by(|a, b| a.fraction.total_cmp(&b.fraction)).unwrap_or_default()
    }

    /// With the best help that there is at that instant.
    fn in_the_middle(&self, curves: [&Bezier; 3]) -> Worst {
        let instant = curves.map(|curve| Bezier(vec![curve.at(0.5)]));
        let states = joint_states(instant.each_ref());
        let met = self.helped.iter().filter(|(contact, _)| stays_on(self.scene, contact, &instant[0]));
        let lesser = |best: Worst, other: Worst| if other.fraction < best.fraction { other } else { best };
        met.map(|(_, bodies)| self.worst(bodies, &states)).fold(self.worst(&self.lifted, &states), lesser)
    }
}

/// From the positions, velocities and accelerations. Each is its chord, with its offset from that as the remainder.
fn joint_states(curves: [&Bezier; 3]) -> Vec<JointState> {
    let offsets = curves.map(Bezier::offsets);
    let state_of = |dof: usize| {
        let [position, velocity, acceleration] = [0, 1, 2].map(|order| {
            let (first, last) = (curves[order].first()[dof], curves[order].last()[dof]);
            Taylor { value: 0.5 * (first + last), slope: 0.5 * (last - first), remainder: offsets[order][dof] }
        });
        JointState { position, velocity, acceleration }
    };
    (0..offsets[0].len()).map(state_of).collect()
}

/// Whether the object is proved to lie on the surface all along the curve.
fn stays_on(scene: &Scene, contact: &SupportContact, curve: &Bezier) -> bool {
    let [from, to] = [curve.first(), curve.last()].map(|joints| [joints, &scene.start[joints.len()..]].concat());
    let [before, after] = [&from, &to].map(|values| scene.robot.poses(values));
    let sweep = sweeps(scene, curve, &curve.offsets());
    contact.is_met(&before)
        && contact.pose.holds_on(&Subinterval {
            robot: &scene.robot,
            values: [&from, &to],
            poses: [&before, &after],
            grasps: &[],
            leeway: Some(&|link| sweep(link, None)),
            // The object is attached to a link, so it follows the joints exactly.
            drift: &|_, _| Some([0.0; 2]),
        })
}

#[cfg(test)]
mod tests;
