//! How far a joint can move in one step.

use nalgebra::{DMatrix, DVector};

use super::frames::momenta;
use super::grid::Grid;
use super::layout::{Layout, Placed};
use crate::program::{Affine, Program};
use crate::scene::Scene;

/// Which motions a program must hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// All of them, within the speed limit.
    Any,
    /// Those of constant kinetic speed that cost at most `cost`, with the speed limit dropped. Among
    /// static obstacles any motion can be retimed to a constant speed at no extra cost, so the
    /// lesser of this program's bound and `cost` bounds them all.
    Steady { cost: f64 },
}

/// For each link, the most that its absolute angle or its slide changes over the whole motion,
/// and in proportion over any part of it; infinite if unknown.
pub fn rate_limits(scene: &Scene, pace: Pace) -> Vec<f64> {
    let (robot, unlimited) = (&scene.robot, vec![f64::INFINITY; scene.robot.links.len()]);
    let mut program = Program::default();
    let free = Layout::build(scene, &Grid::even(2), &unlimited, &mut program);
    let (frames, joints) = (&free.frames[1], &free.joints[1]);
    let (moving, speed) = match (pace, scene.rules.max_speed) {
        (Pace::Steady { cost }, _) => (momenta(robot, frames), (2.0 * cost).sqrt()),
        (Pace::Any, Some(speed)) => {
            let markers = robot.markers.iter().flat_map(|marker| frames[marker.link].point(&marker.point));
            (markers.collect(), speed * (robot.markers.len() as f64).sqrt())
        }
        (Pace::Any, None) => return unlimited,
    };
    let metric = Metric::new(&moving, program.variables.len());
    let rate = |link: usize| match &joints[link] {
        Placed::Rigid => 0.0,
        Placed::Slid(amount) => speed * metric.greatest_rate(&[amount]),
        Placed::Turned(turned) => {
            let arc = &program.arcs[turned.arc];
            let shared = speed * metric.greatest_rate(&[&arc.cos, &arc.sin]);
            if pace == Pace::Any { shared.min(turn_rate_between_markers(scene, &free, link)) } else { shared }
        }
    };
    (0..robot.links.len()).map(|link| rate(link) * scene.rules.duration * (1.0 + 1e-6)).collect()
}

/// A link turns no faster than its joint and a marker on it can pass each other.
fn turn_rate_between_markers(scene: &Scene, free: &Layout, link: usize) -> f64 {
    let (Some(speed), Some(joint)) = (scene.rules.max_speed, &scene.robot.links[link].joint) else {
        return f64::INFINITY;
    };
    let markers = scene.robot.markers.iter().filter(|marker| marker.link == link);
    let lever = markers.map(|marker| marker.point.cross(&joint.axis).norm()).fold(0.0, f64::max);
    let is_anchored = free.frames[1][link].origin.iter().all(Affine::is_constant);
    speed * if is_anchored { 1.0 } else { 2.0 } / lever
}

/// The norm that a list of functions puts on the variables' rates, by its principal directions.
struct Metric {
    directions: DMatrix<f64>,
    stiffness: DVector<f64>,
}

impl Metric {
    fn new(functions: &[Affine], variables: usize) -> Self {
        let rows = gradients(functions.iter(), variables.max(1));
        let eigen = rows.tr_mul(&rows).symmetric_eigen();
        Self { directions: eigen.eigenvectors, stiffness: eigen.eigenvalues }
    }

    /// The greatest norm of these functions' rates, at unit speed in the metric.
    fn greatest_rate(&self, functions: &[&Affine]) -> f64 {
        let mut along = gradients(functions.iter().copied(), self.stiffness.len()) * &self.directions;
        let (largest, softest) = (along.amax(), 1e-8 * self.stiffness.amax());
        for (mut column, &stiffness) in along.column_iter_mut().zip(&self.stiffness) {
            if stiffness > softest {
                column /= stiffness.sqrt();
            } else if stiffness.abs() <= 1e-6 * softest && column.amax() <= 1e-13 * largest {
                column.fill(0.0);
            } else {
                return f64::INFINITY;
            }
        }
        (&along * along.transpose()).symmetric_eigenvalues().amax().sqrt()
    }
}

fn gradients<'a>(functions: impl ExactSizeIterator<Item = &'a Affine>, variables: usize) -> DMatrix<f64> {
    let mut rows = DMatrix::zeros(functions.len(), variables);
    for (row, function) in functions.enumerate() {
        for &(variable, coefficient) in function.terms() {
            rows[(row, variable)] = coefficient;
        }
    }
    rows
}
