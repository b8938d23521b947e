//! What holds each object along a segment, and where that puts it between the waypoints.
//!
//! A motion does not say what holds an object. That is read from the geometry, so it cannot be misstated.

use super::path::{Path, between, difference, total_turn};
use super::waypoints::Motion;
use crate::problem::{Grip, Object, ObjectMode};
use crate::scene::Scene;

/// Radians over which a carried object's velocity is taken, which makes it exact to about 1e-10.
const DIFFERENCE_TURN: f64 = 2e-5;

/// A straight segment, with what holds each object along it. An object that nothing holds moves linearly.
pub struct Segment<'a> {
    pub scene: &'a Scene,
    pub from: &'a [f64],
    pub to: &'a [f64],
    pub object_modes: Vec<Option<ObjectMode>>,
}

impl<'a> Segment<'a> {
    pub fn new(scene: &'a Scene, from: &'a [f64], to: &'a [f64]) -> Self {
        Self::read(scene, from, to, false)
    }

    /// Between two waypoints of a motion. Those of a smooth one are just points of its curve. So a closed chain has the same
    /// tolerance there as between them, and a grasp counts even if the object has only begun to move.
    pub fn of(scene: &'a Scene, motion: &Motion, from: &'a [f64], to: &'a [f64]) -> Self {
        Self::read(scene, from, to, motion.is_smooth())
    }

    fn read(scene: &'a Scene, from: &'a [f64], to: &'a [f64], is_smooth: bool) -> Self {
        let mut segment = Self { scene, from, to, object_modes: Vec::new() };
        if scene.objects.is_empty() {
            return segment;
        }
        let (ends, tolerance) = ([from, to].map(|values| scene.robot.poses(values)), scene.mode_tolerance());
        let chain_tolerance = if is_smooth { scene.collision.chain_tolerance().max(tolerance) } else { tolerance };
        for object in &scene.objects {
            let is_still = scene.shift_of(object, from, to) <= tolerance;
            let is_under_way = is_smooth && from[object.dofs.clone()] != to[object.dofs.clone()];
            let possible =
                object.object_modes().filter(|object_mode| is_still || matches!(object_mode, ObjectMode::Grasp(_)));
            let met = possible.filter(|&object_mode| {
                let allowed = if closes_chain(object, object_mode) { chain_tolerance } else { tolerance };
                ends.iter().all(|poses| scene.mode_residual_norm(object, object_mode, poses) <= allowed)
            });
            let is_left = |object_mode| is_under_way && matches!(object_mode, ObjectMode::Placement(_));
            segment.object_modes.push(met.min_by_key(|&it| (is_left(it), closes_chain(object, it))));
        }
        segment
    }

    /// The objects that are carried, each with the index of its grasp.
    pub fn carried(&self) -> impl Iterator<Item = (&'a Object, usize)> + '_ {
        let object_modes = self.scene.objects.iter().zip(&self.object_modes);
        object_modes.filter_map(|(object, object_mode)| {
            if let Some(ObjectMode::Grasp(grasp)) = object_mode { Some((object, *grasp)) } else { None }
        })
    }

    /// The grasps, each with the index of its object.
    pub fn grasps(&self) -> Vec<(usize, ObjectMode)> {
        let object_modes =
            self.object_modes.iter().enumerate().filter_map(|(object, object_mode)| Some((object, (*object_mode)?)));
        object_modes.filter(|it| matches!(it.1, ObjectMode::Grasp(_))).collect()
    }

    pub fn carries(&self) -> bool {
        self.carried().next().is_some()
    }

    /// Such a segment cannot be cut, since its grasp is exact only at its ends.
    pub fn has_closed_chain(&self) -> bool {
        self.carried().any(|(object, grasp)| closes_chain(object, ObjectMode::Grasp(grasp)))
    }

    /// The configuration at a fraction of the way.
    pub fn at(&self, fraction: f64) -> Vec<f64> {
        let mut values = between(self.from, self.to, fraction);
        if self.carries() {
            let poses = self.scene.robot.poses(&values);
            self.carried().for_each(|(object, grasp)| object.carry(grasp, &poses, &mut values));
        }
        values
    }

    /// The whole configuration at these joint values. Resting objects stay as in `near`, and carried ones turn the short way from there.
    pub fn carrying(&self, joints: &[f64], near: &[f64]) -> Vec<f64> {
        let count = self.scene.joint_count();
        let values = [&joints[..count], &near[count..]].concat();
        self.with_ends(&values, &values).at(0.0)
    }

    /// Another segment along which the objects are held as along this.
    pub fn with_ends<'b>(&'b self, from: &'b [f64], to: &'b [f64]) -> Segment<'b> {
        Segment { scene: self.scene, from, to, object_modes: self.object_modes.clone() }
    }

    /// How fast the coordinates change at a fraction of the way, with the segment run in unit time.
    pub fn rates(&self, fraction: f64) -> Vec<f64> {
        let mut rates = difference(self.from, self.to);
        if self.carries() {
            let step = DIFFERENCE_TURN / total_turn(self.scene, self.from, self.to).max(0.1);
            let [before, after] = [fraction - step, fraction + step].map(|fraction| self.at(fraction));
            for dof in self.carried().flat_map(|(object, _)| object.dofs.clone()) {
                rates[dof] = self.scene.robot.dofs[dof].change(before[dof], after[dof]) / (2.0 * step);
            }
        }
        rates
    }

    /// The waypoints after the first, when it is cut into equal pieces.
    pub fn cut(&self, pieces: f64) -> impl Iterator<Item = Vec<f64>> + '_ {
        let count = pieces.ceil().max(1.0) as usize;
        (1..count).map(move |piece| self.at(piece as f64 / count as f64)).chain([self.to.to_vec()])
    }
}

/// Whether the mode constrains the robots' joints, and not just the object.
pub fn closes_chain(object: &Object, object_mode: ObjectMode) -> bool {
    let ObjectMode::Grasp(grasp) = object_mode else { return false };
    !matches!(object.grasps[grasp].grip, Grip::Tip { angle, .. } if object.turns || angle.is_none())
}

/// The same motion with each segment cut into `pieces(from, to)`, unless it has a closed chain.
pub fn subdivide_carrying(scene: &Scene, path: &[Vec<f64>], pieces: impl Fn(&[f64], &[f64]) -> f64) -> Path {
    let mut finer = path[..1].to_vec();
    for segment in path.windows(2).map(|ends| Segment::new(scene, &ends[0], &ends[1])) {
        finer.extend(segment.cut(if segment.has_closed_chain() { 1.0 } else { pieces(segment.from, segment.to) }));
    }
    finer
}
