//! How far a point of the robots can travel in the motions that a program holds.

use super::frames::{Frame, Vector, momenta};
use super::grid::Grid;
use super::layout::Layout;
use super::rate_bounds::{MAX_VARIABLES, Metric, SPARE};
use super::rates::Rates;
use super::time_scaling::TimeScaling;
use crate::problem::Objective;
use crate::program::{Affine, Program};
use crate::robot::{Marker, Movement};
use crate::space::planning_scene::PlanningScene;

pub fn mean_of(markers: &[Marker], frames: &[Frame]) -> Vector {
    let points: Vec<Vector> = markers.iter().map(|marker| frames[marker.link].point(&marker.point)).collect();
    [0, 1, 2].map(|axis| Affine::combine(points.iter().map(|point| (1.0 / points.len() as f64, &point[axis]))))
}

pub struct Travel<'a> {
    scene: &'a PlanningScene,
    /// What the motion spends at a constant rate: its duration, or its length in joint space or the kinetic metric.
    budget: Option<Affine>,
    /// Under `energy`, free frames and the kinetic metric on them.
    kinetic: Option<(Vec<Frame>, Metric)>,
}

impl<'a> Travel<'a> {
    /// `budget` is the program's variable for it, if there is one.
    pub fn new(scene: &'a PlanningScene, time_scaling: TimeScaling, mut budget: Option<Affine>) -> Self {
        let mut kinetic = None;
        if scene.rules.objective == Objective::Energy {
            if let TimeScaling::Steady { cost } = time_scaling {
                budget = Some(Affine::constant((2.0 * cost).sqrt() * scene.rules.duration));
            }
            let mut free = Program::default();
            let state = Layout::build(scene, &Grid::even(2), &Rates::unlimited(scene), &mut free).states.remove(1);
            let metric = (free.variables.len() <= MAX_VARIABLES)
                .then(|| Metric::new(&momenta(&scene.robot, &state.frames), free.variables.len()));
            kinetic = metric.map(|metric| (state.frames, metric));
        }
        Self { scene, budget, kinetic }
    }

    /// The most that the markers' mean travels over the whole motion, and in proportion over any part of it.
    pub fn of(&self, markers: &[Marker]) -> Option<Affine> {
        let scene = self.scene;
        let speed = scene.rules.max_speed.filter(|_| markers.iter().all(|it| self.is_limited(it)));
        let Some(budget) = &self.budget else { return Some(Affine::constant(speed? * scene.rules.duration * SPARE)) };
        let levers = (0..scene.joint_count()).map(|dof| (dof, self.lever(markers, dof))).filter(|it| it.1 != 0.0);
        let rate = match scene.rules.objective {
            Objective::Energy => {
                let (frames, metric) = self.kinetic.as_ref()?;
                metric.greatest_rate(&mean_of(markers, frames).each_ref())
            }
            Objective::Time | Objective::CycleTime => {
                let by_joints = levers.map(|(dof, lever)| lever * scene.velocity_limit(dof).unwrap_or(f64::INFINITY));
                by_joints.sum::<f64>().min(speed.unwrap_or(f64::INFINITY))
            }
            Objective::Length => levers.map(|(_, lever)| lever * lever).sum::<f64>().sqrt(),
        };
        rate.is_finite().then(|| budget * (rate * SPARE))
    }

    fn is_limited(&self, marker: &Marker) -> bool {
        self.scene.robot.markers.iter().any(|it| (it.link, it.point) == (marker.link, marker.point))
    }

    /// The greatest speed of the markers' mean when one joint moves at unit rate.
    fn lever(&self, markers: &[Marker], dof: usize) -> f64 {
        let robot = &self.scene.robot;
        let mut joints = markers.iter().flat_map(|marker| robot.joints_above(marker.link));
        if joints.any(|(_, it)| it.movement == Movement::Prismatic && robot.dofs[it.dof].limits.width().is_infinite()) {
            return f64::INFINITY;
        }
        let farthest = |limit: f64| if limit.is_finite() { limit } else { 0.0 };
        // Levers are longest with every slide at its far end.
        let from: Vec<f64> = robot.dofs.iter().map(|dof| farthest(dof.limits.magnitude())).collect();
        let mut to = from.clone();
        to[dof] -= 1.0;
        let speeds = markers.iter().map(|marker| robot.sweep(marker.link, None, &from, &to).travel);
        speeds.sum::<f64>() / markers.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{assert_near, one_link};

    #[test]
    fn the_tip_of_one_link_attains_its_travel_under_each_objective() {
        let travel = |objective: Objective, cost: f64| {
            let scene = PlanningScene::new(&one_link("velocity_limits = [2]").with_objective(objective).unwrap());
            let tip = scene.robot.markers[scene.robot.members[0].tip].clone();
            Travel::new(&scene, TimeScaling::Steady { cost }, Some(Affine::constant(cost))).of(&[tip]).unwrap().constant
        };
        for (objective, cost) in [(Objective::Energy, 0.125), (Objective::Time, 0.5), (Objective::Length, 1.0)] {
            assert_near(travel(objective, cost), SPARE, 1e-12);
        }
    }
}
