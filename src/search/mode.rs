//! The part of joint space in which every object keeps one grasp or placement and every constraint is kept, and ways through it.

use crate::motion::{Path, Segment, closes_chain};
use crate::problem::{ObjectMode, SupportContact};

use crate::space::manifold::{Manifold, project_onto_modes};
use crate::space::planning_scene::PlanningScene;
use crate::space::push::{Push, pushed_out};
use crate::stop::Stop;

/// The longest edge of a tree in a curved mode, whose far points project poorly.
pub const CURVED_EDGE: f64 = 0.5;

/// How a random tree grows.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    longest_edge: f64,
    /// A node's range falls by this with each edge that fails, down to `shortest_edge` until the way seems narrow.
    pub shrinking: f64,
    pub shortest_edge: f64,
    /// In a step that moves only some joints, the chance that each stays.
    pub holding: f64,
}

impl Growth {
    const CAUTIOUS: Self = Self { longest_edge: 1.0, shrinking: 0.9, shortest_edge: 0.3, holding: 0.55 };
    /// On the vector kernels a long edge costs little more than a short one, and one that fails costs least.
    const BOLD: Self = Self { longest_edge: 1.5, shrinking: 0.95, shortest_edge: 0.5, holding: 0.35 };
}

#[derive(Clone)]
pub struct Mode<'a> {
    pub scene: &'a PlanningScene,
    /// For each object.
    pub object_modes: Vec<ObjectMode>,
    /// A configuration that has the resting objects in their places.
    anchor: Vec<f64>,
}

impl<'a> Mode<'a> {
    /// With every object at its start.
    pub fn first(scene: &'a PlanningScene) -> Self {
        Self::new(scene, vec![ObjectMode::Placement(0); scene.objects.len()], &scene.start)
    }

    pub fn new(scene: &'a PlanningScene, object_modes: Vec<ObjectMode>, anchor: &[f64]) -> Self {
        Self { scene, object_modes, anchor: anchor.to_vec() }
    }

    /// `None` if some object is not held along the segment.
    pub fn of_segment(scene: &'a PlanningScene, from: &[f64], to: &[f64]) -> Option<Self> {
        Some(Self::new(scene, Segment::new(scene, from, to).object_modes.into_iter().collect::<Option<_>>()?, from))
    }

    pub(super) fn is_everywhere(&self) -> bool {
        self.object_modes.is_empty() && !self.scene.has_constraints()
    }

    /// Whether straight lines leave it.
    pub fn is_curved(&self) -> bool {
        self.scene.has_constraints()
            || self
                .scene
                .objects
                .iter()
                .zip(&self.object_modes)
                .any(|(object, &object_mode)| closes_chain(object, object_mode))
    }

    pub fn longest_edge(&self) -> f64 {
        if self.is_curved() { CURVED_EDGE } else { self.growth().longest_edge }
    }

    pub(super) fn growth(&self) -> Growth {
        if self.is_everywhere() && self.scene.collision_test.is_dense() { Growth::BOLD } else { Growth::CAUTIOUS }
    }

    /// Whether the coordinate is one of a resting object or of a dynamic obstacle.
    pub fn pins(&self, dof: usize) -> bool {
        dof >= self.scene.chosen_count()
            || self
                .scene
                .objects
                .iter()
                .zip(&self.object_modes)
                .any(|(it, object_mode)| matches!(object_mode, ObjectMode::Placement(_)) && it.dofs.contains(&dof))
    }

    /// The grasps, each with the index of its object.
    pub fn grasps(&self) -> Vec<(usize, ObjectMode)> {
        self.object_modes.iter().copied().enumerate().filter(|it| matches!(it.1, ObjectMode::Grasp(_))).collect()
    }

    /// The same joints, with each object where its mode has it.
    pub fn settled(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (object, &object_mode) in self.scene.objects.iter().zip(&self.object_modes) {
            match object_mode {
                ObjectMode::Placement(_) => {
                    object.put(&mut values, object.position(&self.anchor), object.angle(&self.anchor))
                }
                ObjectMode::Grasp(grasp) => object.carry(grasp, &self.scene.robot.poses(&values), &mut values),
            }
        }
        values
    }

    /// A nearby configuration in the mode. It may collide.
    pub fn project(&self, near: Vec<f64>) -> Option<Vec<f64>> {
        if self.is_everywhere() {
            return Some(near);
        }
        project_onto_modes(self.scene, &self.settled(near), &self.grasps(), |dof| self.pins(dof))
    }

    /// As [`Self::project`], with objects on these surfaces, and whatever the torques.
    pub fn project_onto_surfaces(&self, near: Vec<f64>, support_contacts: &[&SupportContact]) -> Option<Vec<f64>> {
        let (grasps, is_pinned) = (self.grasps(), |dof| self.pins(dof));
        let manifold = Manifold { support_contacts, ..Manifold::new(self.scene, &grasps, &is_pinned) };
        manifold.project(self.settled(near)).ok()
    }

    /// A free configuration in the mode, just beside what `values` run into.
    pub fn pushed_out(&self, values: Vec<f64>) -> Option<Vec<f64>> {
        if self.is_everywhere() {
            return pushed_out(self.scene, values);
        }
        let (grasps, is_pinned) = (self.grasps(), |dof| self.pins(dof));
        let push = Push { max_steps: 5, is_pinned: &is_pinned, ..Push::new(self.scene) };
        push.apply(values, |near| project_onto_modes(self.scene, &near, &grasps, is_pinned))
    }
}

/// The stretches of a path that each lie in one mode; each begins where the last ends. `None` if some object is unheld.
pub fn phases<'a>(scene: &'a PlanningScene, path: &[Vec<f64>]) -> Option<Vec<(Mode<'a>, Path)>> {
    let mut phases: Vec<(Mode, Path)> = Vec::new();
    for ends in path.windows(2) {
        let mode = Mode::of_segment(scene, &ends[0], &ends[1])?;
        match phases.last_mut().filter(|last| last.0.object_modes == mode.object_modes) {
            Some(last) => last.1.push(ends[1].clone()),
            None => phases.push((mode, ends.to_vec())),
        }
    }
    Some(phases)
}

/// The same path, with waypoints added where a straight segment strays from its curved mode.
pub fn tightened(scene: &PlanningScene, path: &[Vec<f64>], stop: &Stop) -> Option<Path> {
    let mut tight = path[..1].to_vec();
    for ends in path.windows(2) {
        let mode = Mode::of_segment(scene, &ends[0], &ends[1])?;
        tight.extend(if mode.is_curved() { mode.walk(&ends[0], &ends[1], stop)? } else { ends[1..].to_vec() });
    }
    Some(tight)
}
