//! Step limits: how far a link can turn or slide in one step of the motions that a program holds.
//!
//! If the features' speed is at most s, a link's rate is at most κ s, where κ = max |du| / |dφ| over the variables' rates
//! is a generalised singular value. See "Time scaling" in `docs/theory/program.md`.

use nalgebra::{DMatrix, DVector};

use super::frames::momenta;
use super::grid::Grid;
use super::knot::{Placed, State};
use super::layout::Layout;
use super::link_angles::group;
use super::rates::Rates;
use super::time_scaling::TimeScaling;
use crate::problem::Objective;
use crate::program::{Affine, Program};
use crate::space::planning_scene::PlanningScene;

impl Rates {
    pub fn new(scene: &PlanningScene, time_scaling: TimeScaling) -> Self {
        let (robot, rules, mut program) = (&scene.robot, &scene.rules, Program::default());
        let free = Layout::build(scene, &Grid::even(2), &Self::unlimited(scene), &mut program);
        let state = &free.states[1];
        let by_energy = |cost: f64| {
            link_rates(state, &program, &momenta(robot, &state.frames), (2.0 * cost).sqrt() * rules.duration)
        };
        let unlimited = Self::unlimited(scene).bursts;
        let (cost, bursts) = match time_scaling {
            TimeScaling::Any => (None, unlimited),
            // A motion may spend all its energy within one step.
            TimeScaling::Clocked { cost, .. } if rules.objective == Objective::Energy => {
                (None, by_energy(cost * SPARE))
            }
            TimeScaling::Steady { cost } | TimeScaling::Clocked { cost, .. } => (Some(cost), unlimited),
        };
        let of_dof = |dof: usize| match rules.objective {
            Objective::Energy => None,
            Objective::Time | Objective::CycleTime => Some(cost? * scene.velocity_limit(dof)? * SPARE),
            // An object's coordinates are no part of the length.
            Objective::Length => (dof < scene.joint_count()).then_some(cost? * SPARE),
        };
        let by_markers = |duration: f64| Some(marker_rates(scene, state, &program, rules.max_speed? * duration));
        let in_workspace = match (rules.objective, cost) {
            (Objective::Energy, Some(cost)) => Some(by_energy(cost)),
            (Objective::Energy, None) => by_markers(rules.duration),
            (Objective::Time, Some(cost)) => by_markers(cost),
            _ => None,
        };
        let of_link = |link: usize| {
            let slide =
                robot.links[link].joint.iter().filter(|_| free.link_angles[link].is_none()).map(|it| (it.dof, it.gear));
            let joints =
                group(&free.link_angles, link).map(|link_angle| (link_angle.dof, link_angle.gear)).chain(slide);
            let by_joints: f64 = joints.map(|(dof, gear)| gear.abs() * of_dof(dof).unwrap_or(f64::INFINITY)).sum();
            by_joints.min(in_workspace.as_ref().map_or(f64::INFINITY, |rates| rates[link] * SPARE))
        };
        Self {
            links: (0..robot.links.len()).map(of_link).collect(),
            bursts,
            angles: robot.dofs.iter().enumerate().map(|(index, dof)| of_dof(index).filter(|_| dof.is_angle)).collect(),
        }
    }
}

/// The algebra is dense, and for so many variables it would outlast what it is worth.
pub const MAX_VARIABLES: usize = 130;
/// Covers the rounding of the eigenvalues.
pub const SPARE: f64 = 1.0 + 1e-6;

/// For each link, its greatest rate when the functions' rates have a norm of at most `speed`.
fn link_rates(state: &State, program: &Program, functions: &[Affine], speed: f64) -> Vec<f64> {
    if program.variables.len() > MAX_VARIABLES {
        return vec![f64::INFINITY; state.joints.len()];
    }
    let metric = Metric::new(functions, program.variables.len());
    let rate = |joint: &Placed| match joint {
        Placed::Rigid => 0.0,
        Placed::Slid(amount) => metric.greatest_rate(&[amount]),
        Placed::Turned(turned) => metric.greatest_rate(&turned.direction.parts()),
    };
    state.joints.iter().map(rate).map(|rate| if rate.is_finite() { speed * rate } else { rate }).collect()
}

/// For each link, its greatest rate when no marker is faster than `speed`.
fn marker_rates(scene: &PlanningScene, state: &State, program: &Program, speed: f64) -> Vec<f64> {
    let markers = &scene.robot.markers;
    let position = |marker: usize| state.frames[markers[marker].link].point(&markers[marker].point);
    let all: Vec<Affine> = (0..markers.len()).flat_map(position).collect();
    let mut rates = link_rates(state, program, &all, speed * (markers.len() as f64).sqrt());
    // One marker alone, or two as they pass each other, often say more than all together.
    for marker in (0..markers.len()).filter(|_| program.variables.len() <= MAX_VARIABLES / 3) {
        let alone = (position(marker).to_vec(), speed);
        let passing = marker.checked_sub(1).map(|other| {
            (position(marker).iter().zip(position(other)).map(|(own, other)| own - &other).collect(), 2.0 * speed)
        });
        for (functions, speed) in std::iter::once(alone).chain(passing) {
            rates
                .iter_mut()
                .zip(link_rates(state, program, &functions, speed))
                .for_each(|(rate, other)| *rate = rate.min(other));
        }
    }
    rates
}

/// The norm that a list of functions puts on the variables' rates, by its principal directions.
pub struct Metric {
    directions: DMatrix<f64>,
    stiffness: DVector<f64>,
}

impl Metric {
    pub fn new(functions: &[Affine], variables: usize) -> Self {
        let rows = gradients(functions.iter(), variables.max(1));
        let eigen = rows.tr_mul(&rows).symmetric_eigen();
        Self { directions: eigen.eigenvectors, stiffness: eigen.eigenvalues }
    }

    /// The greatest norm of these functions' rates, at unit speed in the metric.
    pub fn greatest_rate(&self, functions: &[&Affine]) -> f64 {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{assert_near, one_link};

    /// A mean energy of 1/8 turns the link by 1 rad at constant speed, or by 1/2 rad within a quarter of the time.
    #[test]
    fn step_limits_are_attained_by_one_link() {
        let scene = PlanningScene::new(&one_link("[motion]\nmax_speed = 3"));
        let link = scene.robot.markers[scene.robot.members[0].tip].link;
        let limit = |time_scaling: TimeScaling| Rates::new(&scene, time_scaling).step_limit(link, 0.25);
        assert_near(limit(TimeScaling::Steady { cost: 0.125 }), 0.25 * SPARE, 1e-12);
        assert_near(limit(TimeScaling::Clocked { cost: 0.125, earliest: 1.0 }), 0.5 * SPARE.sqrt(), 1e-12);
        assert_near(limit(TimeScaling::Any), 0.75 * SPARE, 1e-12);
    }
}
