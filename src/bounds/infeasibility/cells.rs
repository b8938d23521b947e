//! Boxes of joint space over a few of the coordinates, and what holds throughout each.

use std::f64::consts::PI;
use std::ops::{ControlFlow, Range};

use super::blockers::Blocker;
use super::verdicts::{Decided, State};
use crate::bounds::contractor::Contractor;
use crate::bounds::formulation::Regions;
use crate::bounds::joint_box::JointBox;
use crate::collision::{Other, Pair};
use crate::geometry::PartsOf;
use crate::interval::Interval;
use crate::problem::Goal;
use crate::robot::Movement;
use crate::space::planning_scene::PlanningScene;

pub type Cell = Vec<Interval>;

/// What a motion must meet at some moment, and what messages call that.
#[derive(Clone, Copy)]
pub struct Aim<'a> {
    pub goals: &'a [Goal],
    pub name: &'a str,
}

/// Only the links that these coordinates place count. Leaving the others out can only open more ways.
pub struct Cells<'a> {
    pub scene: &'a PlanningScene,
    regions: &'a Regions,
    pub aim: Aim<'a>,
    pub dofs: Range<usize>,
    pairs: Vec<Pair>,
    decided: Decided,
    contractor: Contractor,
    /// The ranges of the other joints, if they can be bounded.
    ends: Option<JointBox>,
    /// The whole space. An angle without two limits is taken modulo a turn.
    pub whole: Cell,
    pub wraps: Vec<bool>,
}

impl<'a> Cells<'a> {
    /// `None` if an angle without limits drives a joint that a whole turn does not bring back.
    pub fn new(scene: &'a PlanningScene, regions: &'a Regions, aim: Aim<'a>, dofs: Range<usize>) -> Option<Self> {
        let joints =
            scene.robot.links.iter().filter_map(|link| link.joint.as_ref()).filter(|it| dofs.contains(&it.dof));
        let mut endless = joints.filter(|joint| scene.robot.dofs[joint.dof].limits.width().is_infinite());
        endless.all(|joint| joint.movement == Movement::Revolute && joint.gear.fract() == 0.0).then_some(())?;
        let is_placed = |link: usize| scene.robot.joints_above(link).all(|(_, joint)| dofs.contains(&joint.dof));
        let pairs = scene
            .collision
            .pairs
            .iter()
            .filter(|pair| is_placed(pair.link) && pair.other.is_none_or(is_placed))
            .copied()
            .collect();
        let (decided, contractor) = (Decided::by(scene, &dofs), Contractor::new(scene, aim.goals));
        let limits = dofs.clone().map(|dof| scene.robot.dofs[dof].limits);
        let wraps: Vec<bool> = limits.clone().map(|limits| limits.width().is_infinite()).collect();
        let whole =
            limits.zip(&wraps).map(|(limits, &wraps)| if wraps { Interval::new(-PI, PI) } else { limits }).collect();
        Some(Self { scene, regions, aim, dofs, pairs, decided, contractor, ends: JointBox::whole(scene), whole, wraps })
    }

    /// The cell's centre and the corner farthest from zero, as whole configurations.
    fn center_and_corner(&self, cell: &Cell) -> [Vec<f64>; 2] {
        let [mut center, mut corner] = [self.scene.start.clone(), self.scene.start.clone()];
        for (dof, range) in self.dofs.clone().zip(cell) {
            (center[dof], corner[dof]) = (range.middle(), if range.middle() < 0.0 { range.low } else { range.high });
        }
        [center, corner]
    }

    /// A signed distance changes by no more than any point of the shapes travels.
    pub fn state(&self, cell: &Cell) -> State {
        let (scene, [center, corner]) = (self.scene, self.center_and_corner(cell));
        let poses = scene.robot.poses(&center);
        let mut state = self.decided.state(scene, &center, &corner, &poses);
        if let State::Blocked(_) = state {
            return state;
        }
        for pair in &self.pairs {
            let links = std::iter::once(pair.link).chain(pair.other);
            let travel: f64 = links.map(|link| scene.robot.sweep(link, pair.anchor, &center, &corner).travel).sum();
            let (first, second) = scene.collision.solids(pair);
            let (second, pose) = (
                if pair.other.is_some()
                    || !scene.scale.is_planar
                    || !scene.collision.must_avoid_all_obstacles(pair.link)
                {
                    second
                } else {
                    &self.regions.solid
                },
                pair.relative_pose(&poses),
            );
            let (needed, range) = (
                scene.rules.clearance - scene.collision.give(pair),
                scene.collision.padded(pair, scene.rules.clearance + travel),
            );
            let _ = first.near_pairs(&pose, second, range, &mut |a, b| {
                let parts = PartsOf { solids: (first, second), parts: (a, b) };
                let (spare, limit) =
                    (parts.nearest(&pose, range).distance - needed, needed - travel - 2.0 * scene.scale.rounding);
                if spare + travel < 0.0 && parts.are_proved_nearer(&pose, limit) {
                    let other = pair.other.map_or(Other::Obstacle(second.parts()[b].owner), Other::Link);
                    state = State::Blocked(Blocker::Collision(pair.link, other));
                    return ControlFlow::Break(());
                }
                state = if spare <= travel { State::Mixed } else { state };
                ControlFlow::Continue(())
            });
            if let State::Blocked(_) = state {
                break;
            }
        }
        state
    }

    /// False only if no configuration that agrees with the cell meets the goals.
    pub fn may_meet_goals(&self, cell: &Cell) -> bool {
        let Some(mut joints) = self.ends.clone() else { return true };
        joints.ranges[self.dofs.clone()].copy_from_slice(cell);
        self.contractor.contract(self.scene, &mut joints).is_some()
    }

    /// The coordinate whose range moves the robot most, and the two halves along it.
    pub fn halves(&self, cell: &Cell) -> Option<(usize, [Cell; 2])> {
        let [center, corner] = self.center_and_corner(cell);
        let travel = |axis: usize| {
            let mut moved = center.clone();
            moved[self.dofs.start + axis] = corner[self.dofs.start + axis];
            (0..self.scene.robot.links.len())
                .map(|link| self.scene.robot.sweep(link, None, &center, &moved).travel)
                .fold(0.0, f64::max)
        };
        let (travel, axis) = (0..cell.len()).map(|axis| (travel(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let halves =
            cell[axis].split_at(cell[axis].middle()).map(|half| [&cell[..axis], &[half], &cell[axis + 1..]].concat());
        (travel > 1e-7 * self.scene.size).then_some((axis, halves))
    }
}
