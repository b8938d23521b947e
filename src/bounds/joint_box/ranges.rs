//! A range for each joint.

use std::f64::consts::PI;

use smallvec::SmallVec;

use crate::interval::Interval;
use crate::robot::Movement;
use crate::space::planning_scene::PlanningScene;

pub type PerJoint<T> = SmallVec<[T; 8]>;

/// A finite range for each of the robots' joints. The coordinates of objects and dynamic obstacles are left out.
#[derive(Clone, Debug, PartialEq)]
pub struct JointBox {
    pub ranges: PerJoint<Interval>,
}

impl JointBox {
    /// Every configuration. An angle without limits is taken modulo a turn, within half a turn of the start.
    ///
    /// `None` if a coordinate without limits drives a joint that a whole turn does not bring back.
    pub fn whole(scene: &PlanningScene) -> Option<Self> {
        let dofs = &scene.robot.dofs[..scene.joint_count()];
        let is_endless = |dof: usize| dofs.get(dof).is_some_and(|it| it.limits.width().is_infinite());
        let joints = scene.robot.links.iter().filter_map(|link| link.joint.as_ref());
        let mut endless = joints.filter(|joint| is_endless(joint.dof));
        endless.all(|joint| joint.movement == Movement::Revolute && joint.gear.fract() == 0.0).then_some(())?;
        let range =
            |dof: usize| if is_endless(dof) { Interval::around(scene.start[dof], PI) } else { dofs[dof].limits };
        Some(Self { ranges: (0..dofs.len()).map(range).collect() })
    }

    /// The box that holds only these values of the joints.
    pub fn point(scene: &PlanningScene, values: &[f64]) -> Self {
        Self { ranges: values[..scene.joint_count()].iter().map(|&value| Interval::point(value)).collect() }
    }

    /// A whole configuration, with any other coordinates as they start.
    pub fn center(&self, scene: &PlanningScene) -> Vec<f64> {
        let others = scene.start[self.ranges.len()..].iter().copied();
        self.ranges.iter().map(|range| range.middle()).chain(others).collect()
    }

    pub fn halves(&self, dof: usize) -> [Self; 2] {
        self.ranges[dof].split_at(self.ranges[dof].middle()).map(|range| {
            let mut half = self.clone();
            half.ranges[dof] = range;
            half
        })
    }

    /// The values that a linear function takes in the box.
    pub fn range_of(&self, slopes: &[f64]) -> Interval {
        self.ranges.iter().zip(slopes).fold(Interval::point(0.0), |sum, (&range, &slope)| sum + range * slope)
    }
}

/// More than the rounding of a few sums, relative to their terms. It matters for a range or an obstacle far larger than the task.
pub const SUM_ROUNDING: f64 = 1e-14;

/// Whether the robots' joints alone place the link.
pub fn is_placed(scene: &PlanningScene, link: usize) -> bool {
    !scene.robot.is_driven(link) && scene.robot.joints_above(link).all(|(_, joint)| joint.dof < scene.joint_count())
}
