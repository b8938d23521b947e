//! How far a point of the robots can travel in the motions that a program holds.

use super::frames::{Frame, Vector, momenta};
use super::grid::Grid;
use super::layout::Layout;
use super::pace::{MOST_VARIABLES, Metric, Pace, Rates, SPARE};
use crate::program::{Affine, Program};
use crate::robot::{Marker, Movement};
use crate::scene::{Objective, Scene};

pub fn mean_of(markers: &[Marker], frames: &[Frame]) -> Vector {
    let points: Vec<Vector> = markers.iter().map(|marker| frames[marker.link].point(&marker.point)).collect();
    [0, 1, 2].map(|axis| Affine::combine(points.iter().map(|point| (1.0 / points.len() as f64, &point[axis]))))
}

pub struct Travel<'a> {
    scene: &'a Scene,
    /// The program's duration or length, where it minimises that.
    cost: Affine,
    /// For a steady pace under `energy`: free frames, the kinetic metric on them, and the speed in it.
    steady: Option<(Vec<Frame>, Metric, f64)>,
    pace: Pace,
}

impl<'a> Travel<'a> {
    pub fn new(scene: &'a Scene, pace: Pace, program: &Program) -> Self {
        let mut steady = None;
        if let (Objective::Energy, Pace::Steady { cost }) = (scene.rules.objective, pace) {
            let mut free = Program::default();
            let frames =
                Layout::build(scene, &Grid::even(2), &Rates::unlimited(scene), &mut free).states.remove(1).frames;
            steady = (free.variables.len() <= MOST_VARIABLES).then(|| {
                let metric = Metric::new(&momenta(&scene.robot, &frames), free.variables.len());
                (frames, metric, (2.0 * cost).sqrt() * scene.rules.duration)
            });
        }
        Self { scene, cost: program.cost.linear.clone(), steady, pace }
    }

    /// The most that the markers' mean travels over the whole motion, and in proportion over any part of it.
    pub fn of(&self, markers: &[Marker]) -> Option<Affine> {
        let (scene, one) = (self.scene, Affine::constant(1.0));
        let speed = scene.rules.max_speed.filter(|_| markers.iter().all(|it| self.is_limited(it)));
        let levers = (0..scene.joint_count()).map(|dof| (dof, self.lever(markers, dof))).filter(|it| it.1 != 0.0);
        let (rate, unit) = match scene.rules.objective {
            Objective::Energy if self.pace == Pace::Any => (speed? * scene.rules.duration, &one),
            Objective::Energy => {
                let (frames, metric, speed) = self.steady.as_ref()?;
                (speed * metric.greatest_rate(&mean_of(markers, frames).each_ref()), &one)
            }
            Objective::Time => {
                let by_joints = levers.map(|(dof, lever)| lever * scene.velocity_limit(dof).unwrap_or(f64::INFINITY));
                (by_joints.sum::<f64>().min(speed.unwrap_or(f64::INFINITY)), &self.cost)
            }
            Objective::Length => (levers.map(|(_, lever)| lever * lever).sum::<f64>().sqrt(), &self.cost),
        };
        rate.is_finite().then(|| unit * (rate * SPARE))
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
