//! The parts of a plan in which no object changes hands. Each is run from rest to rest.
//!
//! A curve moves the robots' joints only. In its configurations the objects' coordinates stay as they
//! were when the phase began, which is right for those that rest, and the phase carries the others.

use std::ops::Range;

use crate::motion::{Bezier, Motion, Piece, Segment};
use crate::problem::{Leeway, ObjectMode};
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::verify::{Spare, curve_fault, prove_segment_with_margin, unproved_constraints};

/// The fraction of a joint's unit over which a carried object's rate is taken.
const DIFFERENCE_STEP: f64 = 1e-6;

pub struct Phase<'a> {
    pub scene: &'a PlanningScene,
    /// The index of its first waypoint in the plan.
    first: usize,
    waypoints: &'a [Vec<f64>],
    object_modes: Vec<Option<ObjectMode>>,
}

impl<'a> Phase<'a> {
    /// Each begins at the waypoint where the one before ends.
    pub fn all(scene: &'a PlanningScene, motion: &'a Motion) -> Vec<Self> {
        let path = &motion.positions;
        let segments: Vec<Segment> =
            path.windows(2).map(|ends| Segment::of(scene, motion, &ends[0], &ends[1])).collect();
        let (mut phases, mut first) = (Vec::new(), 0);
        for alike in segments.chunk_by(|a, b| a.object_modes == b.object_modes) {
            phases.push(Self {
                scene,
                first,
                waypoints: &path[first..=first + alike.len()],
                object_modes: alike[0].object_modes.clone(),
            });
            first += alike.len();
        }
        phases
    }

    /// The indices of its waypoints.
    pub fn span(&self) -> Range<usize> {
        self.first..self.first + self.waypoints.len()
    }

    /// The waypoints as a curve has them, from the joint values at which the trajectory has arrived.
    pub fn path_from(&self, arrived: &[f64]) -> Vec<Vec<f64>> {
        let rows = std::iter::once(arrived).chain(self.waypoints[1..].iter().map(Vec::as_slice));
        rows.map(|row| self.joined(row, &self.waypoints[0])).collect()
    }

    fn joined(&self, joints: &[f64], objects: &[f64]) -> Vec<f64> {
        let count = self.scene.joint_count();
        [&joints[..count], &objects[count..]].concat()
    }

    fn segment<'b>(&'b self, from: &'b [f64], to: &'b [f64]) -> Segment<'b> {
        Segment { scene: self.scene, from, to, object_modes: self.object_modes.clone() }
    }

    /// The whole configuration at these joint values. Objects turn the short way from where they are in `near`.
    pub fn carrying(&self, joints: &[f64], near: &[f64]) -> Vec<f64> {
        self.segment(near, near).carrying(joints, near)
    }

    pub fn grasps(&self) -> Vec<(usize, ObjectMode)> {
        self.segment(&[], &[]).grasps()
    }

    pub fn has_closed_chain(&self) -> bool {
        self.segment(&[], &[]).has_closed_chain()
    }

    /// Turns a gradient by every coordinate into one by the joints, which take the carried objects along.
    pub fn by_joints(&self, gradient: &[f64], values: &[f64]) -> Vec<f64> {
        let (count, here) = (self.scene.joint_count(), self.carrying(values, values));
        let mut total = self.joined(gradient, &vec![0.0; gradient.len()]);
        for (joint, slope) in total.iter_mut().enumerate().take(count).filter(|_| count < gradient.len()) {
            let (mut moved, step) = (here.clone(), DIFFERENCE_STEP * self.scene.unit(joint));
            moved[joint] += step;
            let moved = self.carrying(&moved, &here);
            *slope += (count..gradient.len()).map(|dof| gradient[dof] * (moved[dof] - here[dof]) / step).sum::<f64>();
        }
        total
    }

    /// Whether the joints' straight line keeps every distance, grasp and constraint, with so much to spare.
    pub fn is_clear(&self, from: &[f64], to: &[f64], spare: Spare, leeway: Leeway) -> bool {
        let (from, stop) = (self.carrying(from, from), Stop::never());
        let to = self.carrying(to, &from);
        let segment = self.segment(&from, &to);
        unproved_constraints(&segment, Some(leeway), &stop).next().is_none()
            && prove_segment_with_margin(&segment, spare, &stop).is_ok()
    }

    /// Whether a curve does.
    pub fn is_clear_along(&self, curve: &Bezier, stop: &Stop) -> bool {
        let from = self.carrying(curve.first(), &self.waypoints[0]);
        let positions = Bezier(curve.0.iter().map(|point| point[..self.scene.joint_count()].to_vec()).collect());
        let piece = Piece { times: [0.0, 1.0], velocities: positions.derivative(1.0), positions };
        curve_fault(&self.segment(&from, &from), &piece, stop).is_none()
    }
}
