//! Shrinks a box of joint space without losing any configuration that meets the goals. See `docs/theory/goal-boxes.md`.

mod closure;
mod equation;
mod newton;
mod one_joint;
mod pivots;
#[cfg(test)]
mod tests;

use super::joint_box::{JointBox, PerJoint, PlacedBox};
use crate::interval::Interval;
use crate::problem::Goal;
use crate::space::planning_scene::PlanningScene;
use closure::Closure;
use equation::turn;
use newton::LinearSystem;

/// Another pass follows one that leaves less than this fraction of the box's volume.
const WORTH_ANOTHER: f64 = 0.5;
const MAX_PASSES: usize = 8;
/// Where a loop's joints may turn by more than this in all, the remainder swamps the linear terms.
const MAX_LINEAR_TURN: f64 = 1.5;

pub struct Contractor {
    closures: Vec<Closure>,
    /// The coordinates that have goals of their own, each with the range that the verifier accepts.
    joint_goals: Vec<(usize, Interval)>,
}

impl Contractor {
    pub fn new(scene: &PlanningScene, goals: &[Goal]) -> Self {
        let accepted = |(dof, value, tolerance): (usize, f64, f64)| {
            (dof, Interval::around(value, tolerance + 2.0 * scene.end_tolerance(dof)))
        };
        let joint_goals =
            goals.iter().filter_map(Goal::joint_range).filter(|it| it.0 < scene.joint_count()).map(accepted).collect();
        Self { closures: Closure::all(scene, goals), joint_goals }
    }

    /// `None` if no configuration in the box meets the goals.
    pub fn contract(&self, scene: &PlanningScene, joints: &mut JointBox) -> Option<()> {
        let ranges = &mut joints.ranges;
        for &(dof, accepted) in &self.joint_goals {
            let range = ranges[dof];
            let is_endless = scene.robot.dofs[dof].limits.width().is_infinite();
            ranges[dof] = if is_endless { range.meet_turns(accepted) } else { range.meet(accepted) };
            (!ranges[dof].is_empty()).then_some(())?;
        }
        for _ in 0..MAX_PASSES {
            if self.closures.is_empty() || self.pass(scene, joints)? > WORTH_ANOTHER {
                break;
            }
        }
        Some(())
    }

    /// Returns the fraction of the volume that is left.
    fn pass(&self, scene: &PlanningScene, joints: &mut JointBox) -> Option<f64> {
        let placed = PlacedBox::new(scene, joints.clone());
        let ranges = &mut joints.ranges;
        let mut changes: Vec<Interval> =
            ranges.iter().map(|range| Interval::around(0.0, range.width() / 2.0)).collect();
        let mut system = LinearSystem::new(ranges.len());
        for closure in &self.closures {
            let swings = placed.swings(closure.frame);
            let is_narrow = swings.iter().map(|swing| turn(swing)).sum::<f64>() < MAX_LINEAR_TURN;
            for equation in closure.equations(&placed.poses) {
                one_joint::contract(&equation, &swings, &mut changes)?;
                if equation.is_linearised && is_narrow {
                    system.add(&equation, &swings);
                }
            }
        }
        system.contract(&mut changes)?;
        let mut left = 1.0;
        for (range, change) in ranges.iter_mut().zip(changes) {
            let rounding = 4.0 * f64::EPSILON * range.magnitude();
            let narrowed = range.meet((Interval::point(range.middle()) + change).widened(rounding));
            (!narrowed.is_empty()).then_some(())?;
            if range.width() > 0.0 {
                left *= narrowed.width() / range.width();
            }
            *range = narrowed;
        }
        Some(left)
    }

    /// For each coordinate, how far its range moves what has a goal: in radians, or in half the scene's size.
    pub fn spreads(&self, scene: &PlanningScene, placed: &PlacedBox) -> PerJoint<f64> {
        let ranges = &placed.joints.ranges;
        let mut spreads: PerJoint<f64> = ranges.iter().map(|_| 0.0).collect();
        self.closures.iter().for_each(|closure| closure.add_spreads(placed, scene.size / 2.0, &mut spreads));
        // A range that holds two windings of a joint's goal holds what lies between them too.
        for &(dof, accepted) in &self.joint_goals {
            spreads[dof] += (ranges[dof].width() - accepted.width()).max(0.0);
        }
        spreads
    }
}
