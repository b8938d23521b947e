//! A box of joint values at one instant. A free joint's goal counts modulo a turn, so it may lie in the box many times.

use std::f64::consts::TAU;

use super::linkage::Axis;
use crate::interval::Interval;
use crate::problem::Goal;
use crate::space::planning_scene::PlanningScene;

/// A range that is wider loses the part within `NEAR` of the likely value, and a narrower one is halved.
const WIDE: f64 = 3.0;
const NEAR: f64 = 0.6;

#[derive(Clone)]
pub struct Ranges {
    /// For each coordinate.
    ranges: Vec<Range>,
}

#[derive(Clone, Copy)]
struct Range {
    range: Interval,
    /// A goal that counts modulo a turn, while the range holds it more than once.
    repeated: Option<Interval>,
}

impl Ranges {
    pub fn of_limits(scene: &PlanningScene) -> Self {
        Self { ranges: scene.robot.dofs.iter().map(|dof| Range { range: dof.limits, repeated: None }).collect() }
    }

    /// What the limits and the goals for joints allow.
    pub fn of_goals(scene: &PlanningScene) -> Self {
        let (dofs, mut ranges) = (&scene.robot.dofs, Self::of_limits(scene).ranges);
        for goal in &scene.goals {
            let Some((dof, value, tolerance)) = goal.joint_range() else { continue };
            let is_exact = matches!(goal, Goal::Joint { .. });
            let wanted = Interval::around(value, if is_exact { 0.0 } else { tolerance + scene.goal_tolerance(goal) });
            let Range { range, repeated } = &mut ranges[dof];
            if dofs[dof].wraps {
                *repeated = Some(wanted).filter(|it| it.width() < repeated.map_or(TAU, Interval::width)).or(*repeated);
            } else {
                *range = Interval::new(range.clamp(wanted.low), range.clamp(wanted.high));
            }
        }
        Self { ranges }
    }

    pub fn range(&self, dof: usize) -> Interval {
        self.ranges[dof].range
    }

    pub fn repeats(&self, dof: usize) -> bool {
        self.ranges[dof].repeated.is_some()
    }

    /// Holds the joint's travel, modulo a turn if it is revolute.
    pub fn arc(&self, axis: &Axis) -> Interval {
        let Range { range, repeated } = self.ranges[axis.dof];
        axis.travel(repeated.filter(|_| axis.is_revolute && axis.gear().fract() == 0.0).unwrap_or(range))
    }

    /// Boxes that together hold all of this one, cut about this value of one coordinate.
    pub fn split(&self, dof: usize, value: f64) -> Vec<Self> {
        let Range { range, repeated } = self.ranges[dof];
        let parts = match repeated {
            Some(goal) => {
                let turns = |value: f64| ((value - goal.middle()) / TAU).round();
                let [first, nearest, last] = [range.low, range.clamp(value), range.high].map(turns);
                let parts = [[first, nearest - 1.0], [nearest, nearest], [nearest + 1.0, last]].into_iter();
                let part = |[from, to]: [f64; 2]| Range {
                    range: Interval::new(goal.low + TAU * from, goal.high + TAU * to),
                    repeated: repeated.filter(|_| from < to),
                };
                parts.filter(|[from, to]| from <= to).map(part).collect()
            }
            None if range.width() > WIDE => {
                let near = Interval::around(range.widened(-NEAR).clamp(value), NEAR).meet(range);
                let cuts = [near.low, near.high].into_iter().filter(|&it| range.widened(-NEAR).contains(it));
                let cuts: Vec<f64> = [range.low].into_iter().chain(cuts).chain([range.high]).collect();
                cuts.windows(2).map(|ends| Range { range: Interval::new(ends[0], ends[1]), repeated }).collect()
            }
            None => range.split_at(range.middle()).map(|range| Range { range, repeated }).to_vec(),
        };
        let with = |part: Range| {
            let mut ranges = self.clone();
            ranges.ranges[dof] = part;
            ranges
        };
        parts.into_iter().map(with).collect()
    }
}
