//! What all of one scene's gates share: the two ends, and the tests of a configuration on a gate.

use crate::bounds::joint_box::{BoxCollisions, BoxCosts, JointBox, OnPlane, PlacedBox};
use crate::geometry::{Pose, place};
use crate::interval::Interval;
use crate::space::planning_scene::PlanningScene;

/// A point is taken to be on a gate within this fraction of the scene's size. Only estimates rest on that.
const ON_GATE: f64 = 1e-3;

pub struct Ends {
    pub whole: JointBox,
    start: PlacedBox,
    /// It holds every configuration that meets the goals.
    pub goal: PlacedBox,
    pub costs: BoxCosts,
    pub collisions: BoxCollisions,
}

/// A configuration near a gate.
pub struct Projection {
    pub values: Vec<f64>,
    pub poses: Vec<Pose>,
    pub is_on_gate: bool,
}

impl Ends {
    /// `None` unless there is one start, and the goals say where some joint must end.
    pub fn new(scene: &PlanningScene) -> Option<Self> {
        let whole = JointBox::whole(scene).filter(|_| scene.free_starts.is_empty())?;
        let mut goal = whole.clone();
        for (dof, value, tolerance) in scene.goals.iter().filter_map(|goal| goal.joint_range()) {
            if let Some(range) = goal.ranges.get_mut(dof) {
                *range = Interval::around(value, tolerance + scene.end_tolerance(dof));
            }
        }
        (goal != whole).then(|| Self {
            whole,
            start: PlacedBox::new(scene, JointBox::point(scene, &scene.start)),
            goal: PlacedBox::new(scene, goal),
            costs: BoxCosts::from(scene, &scene.start),
            collisions: BoxCollisions::new(scene),
        })
    }

    /// Whether the point starts on one side of the plane and must end on the other, so that every motion crosses it.
    pub fn are_separated_by(&self, gate: &OnPlane) -> bool {
        let [start, goal] = [&self.start, &self.goal].map(|end| {
            let height = end.along(&end.chain(gate.point.link, None), end.position(&gate.point), &gate.normal);
            height.range(&end.joints)
        });
        start.high.min(goal.high) < gate.offset && gate.offset < start.low.max(goal.low)
    }

    /// The bound on the motions through one configuration.
    pub fn cost_via(&self, scene: &PlanningScene, values: &[f64]) -> f64 {
        self.costs.through(scene, &PlacedBox::new(scene, JointBox::point(scene, values)), &[], &self.goal).cost
    }
}

/// How far the gate's point is beyond its plane.
pub fn height(gate: &OnPlane, poses: &[Pose]) -> f64 {
    gate.normal.dot(&place(&poses[gate.point.link], &gate.point.local)) - gate.offset
}

/// Newton's method towards the gate, without leaving the box.
pub fn project(scene: &PlanningScene, gate: &OnPlane, within: &JointBox, joints: &[f64], steps: usize) -> Projection {
    let mut values = scene.start.clone();
    values.iter_mut().zip(joints).zip(&within.ranges).for_each(|((value, &joint), range)| *value = range.clamp(joint));
    let mut slopes = vec![0.0; within.ranges.len()];
    let mut step = 0;
    loop {
        let poses = scene.robot.poses(&values);
        let (miss, position) = (height(gate, &poses), place(&poses[gate.point.link], &gate.point.local));
        let is_on_gate = miss.abs() <= ON_GATE * scene.size;
        slopes.fill(0.0);
        if !is_on_gate && step < steps {
            for (dof, twist) in scene.robot.jacobian(&poses, gate.point.link, position) {
                let (slope, range) = (gate.normal.dot(&twist.linear), within.ranges[dof]);
                let can_move = if slope * miss < 0.0 { values[dof] < range.high } else { values[dof] > range.low };
                slopes[dof] += if can_move { slope } else { 0.0 };
            }
        }
        let rate: f64 = slopes.iter().map(|slope| slope * slope).sum();
        if rate == 0.0 {
            return Projection { values, poses, is_on_gate };
        }
        for ((value, slope), range) in values.iter_mut().zip(&slopes).zip(&within.ranges) {
            *value = range.clamp(*value - miss * slope / rate);
        }
        step += 1;
    }
}
