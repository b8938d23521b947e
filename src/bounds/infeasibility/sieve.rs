//! One step of a search for the configurations in which a motion can end: a box is discarded or split.

use std::ops::Range;

use super::blockers::Blocker;
use super::verdicts::{Decided, State};
use crate::bounds::contractor::Contractor;
use crate::bounds::joint_box::{BoxCollisions, Finding, JointBox, PlacedBox};
use crate::problem::Goal;
use crate::space::planning_scene::PlanningScene;

/// A box whose spread is under this is not split, since the verifier's tolerances are as large.
const LEAST_SPREAD: f64 = 1e-7;
/// Collisions are tested under this spread. They are dearer than kinematics, and seldom rule out a wider box.
const TESTED_SPREAD: f64 = 0.08;
/// A constraint that is in doubt gives each coordinate this fraction of its range as a spread.
const CONSTRAINT_WEIGHT: f64 = 0.05;

pub struct Sieve {
    contractor: Contractor,
    collisions: BoxCollisions,
    decided: Decided,
    /// Only these are split.
    dofs: Range<usize>,
}

pub enum Outcome {
    Blocked(Blocker),
    /// `spread` is how far this coordinate's range moves what is in doubt, in radians or the like.
    Open {
        dof: usize,
        spread: f64,
    },
}

impl Sieve {
    pub fn new(scene: &PlanningScene, goals: &[Goal], dofs: Range<usize>) -> Self {
        let (contractor, collisions) = (Contractor::new(scene, goals), BoxCollisions::new(scene));
        Self { contractor, collisions, decided: Decided::by(scene, &dofs), dofs }
    }

    /// What is left of the box once the goals have contracted it, if anything.
    pub fn contracted(&self, scene: &PlanningScene, mut joints: JointBox) -> Option<JointBox> {
        self.contractor.contract(scene, &mut joints).map(|()| joints)
    }

    /// What is left of the box's halves. `None` if it is too small to split.
    pub fn halves(&self, scene: &PlanningScene, joints: &JointBox, dof: usize, spread: f64) -> Option<Vec<JointBox>> {
        let range = joints.ranges[dof];
        let can_split = spread > LEAST_SPREAD && range.low < range.middle() && range.middle() < range.high;
        can_split.then(|| joints.halves(dof).into_iter().filter_map(|half| self.contracted(scene, half)).collect())
    }

    pub fn examine(&self, scene: &PlanningScene, placed: &PlacedBox) -> Outcome {
        let (ranges, center) = (&placed.joints.ranges, placed.joints.center(scene));
        let mut spreads = self.contractor.spreads(scene, placed);
        let mut corner = center.clone();
        for (value, range) in corner.iter_mut().zip(ranges) {
            *value = if *value < 0.0 { range.low } else { range.high };
        }
        match self.decided.state(scene, &center, &corner, &placed.poses) {
            State::Blocked(blocker) => return Outcome::Blocked(blocker),
            State::Mixed => self
                .dofs
                .clone()
                .for_each(|dof| spreads[dof] += CONSTRAINT_WEIGHT * ranges[dof].width() / scene.unit(dof)),
            State::Free => {}
        }
        let is_small = self.dofs.clone().all(|dof| spreads[dof] < TESTED_SPREAD);
        if is_small && !scene.collision.is_free(&center, 0.0) {
            match self.collisions.test(scene, placed) {
                Finding::Collides { link, other } => return Outcome::Blocked(Blocker::Collision(link, other)),
                Finding::Undecided { shares } => {
                    spreads.iter_mut().zip(shares).for_each(|(spread, share)| *spread += share / (scene.size / 2.0));
                }
                Finding::Nothing => {}
            }
        }
        let dof = self.dofs.clone().max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or_default();
        Outcome::Open { dof, spread: spreads.get(dof).copied().unwrap_or_default() }
    }
}
