//! Proofs that no free configuration meets a goal: a depth-first search discards every box of joint space.

use std::f64::consts::TAU;

use super::blockers::Blockers;
use super::cells::Cells;
use super::sieve::{Outcome, Sieve};
use super::verdicts::State;
use crate::bounds::joint_box::{JointBox, PlacedBox};
use crate::stop::Stop;

/// The reason, if at most `budget` boxes over the cells' coordinates prove it.
pub fn prove_goal_unmet(cells: &Cells, budget: usize, stop: &Stop) -> Option<String> {
    let (scene, goals) = (cells.scene, cells.aim.goals);
    let (sieve, mut whole) = (Sieve::new(scene, goals, cells.dofs.clone()), JointBox::whole(scene)?);
    // Further windings repeat the first, unless a goal tells them apart.
    for (dof, range) in whole.ranges.iter_mut().enumerate() {
        if scene.robot.is_periodic(dof) && goals.iter().all(|goal| goal.middle_of(dof).is_none()) {
            range.high = range.high.min(range.low + TAU + scene.end_tolerance(dof));
        }
    }
    let (mut open, mut blockers) = (Vec::from_iter(sieve.contracted(scene, whole)), Blockers::default());
    for _ in (0..budget).take_while(|count| count % 64 != 0 || !stop.is_due()) {
        let Some(joints) = open.pop() else { return Some(blockers.why_unmet(scene, cells.aim.name)) };
        // In the plane the cells know the union of the obstacles, which has no seams.
        if scene.scale.is_planar
            && let State::Blocked(blocker) = cells.state(&joints.ranges[cells.dofs.clone()].to_vec())
        {
            blockers.add(blocker);
            continue;
        }
        let placed = PlacedBox::new(scene, joints);
        match sieve.examine(scene, &placed) {
            Outcome::Blocked(blocker) => blockers.add(blocker),
            Outcome::Open { dof, spread } => open.extend(sieve.halves(scene, &placed.joints, dof, spread)?),
        }
    }
    None
}
