//! What a continuous motion costs: its mean kinetic energy, duration or length. See `docs/theory/objectives.md`.

use super::path::{TURN_LIMIT, between, total_turn};
use super::segment::Segment;
use super::waypoints::Motion;
use crate::problem::Objective;
use crate::scene::Scene;

/// Gauss-Legendre quadrature on the unit interval: places and weights.
type Quadrature = &'static [(f64, f64)];

const THREE_POINTS: Quadrature =
    &[(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];
const EIGHT_POINTS: Quadrature = &[
    (0.019_855_071_751_231_884, 0.050_614_268_145_188_13),
    (0.101_666_761_293_186_63, 0.111_190_517_226_687_24),
    (0.237_233_795_041_835_5, 0.156_853_322_938_943_64),
    (0.408_282_678_752_175_1, 0.181_341_891_689_181),
    (0.591_717_321_247_825, 0.181_341_891_689_181),
    (0.762_766_204_958_164_5, 0.156_853_322_938_943_64),
    (0.898_333_238_706_813_4, 0.111_190_517_226_687_24),
    (0.980_144_928_248_768_1, 0.050_614_268_145_188_13),
];

/// Radians to each subinterval, with which each quadrature is exact to about 1e-10.
const THREE_POINT_TURN: f64 = 0.15;
const EIGHT_POINT_TURN: f64 = 2.5;

/// The mean kinetic energy along a segment run in unit time.
pub fn mean_energy(scene: &Scene, from: &[f64], to: &[f64]) -> f64 {
    let (robot, edge) = (&scene.robot, Segment::new(scene, from, to));
    let turn = total_turn(scene, from, to).min(TURN_LIMIT);
    // A carried object's motion may be less smooth than the links'.
    let is_long = turn > 2.0 * THREE_POINT_TURN && !edge.carries();
    let (quadrature, each) = if is_long { (EIGHT_POINTS, EIGHT_POINT_TURN) } else { (THREE_POINTS, THREE_POINT_TURN) };
    mean(quadrature, turn / each, |at| robot.kinetic_energy(&robot.poses(&edge.at(at)), &edge.rates(at)))
}

/// Of a function over the unit interval, which is cut into at least this many subintervals.
fn mean(quadrature: Quadrature, subintervals: f64, function: impl Fn(f64) -> f64) -> f64 {
    let subintervals = subintervals.ceil().max(1.0);
    let places = (0..subintervals as usize)
        .flat_map(|i| quadrature.iter().map(move |&(at, weight)| ((i as f64 + at) / subintervals, weight)));
    places.map(|(at, weight)| weight * function(at)).sum::<f64>() / subintervals
}

/// Objects are no joints, so they do not count.
pub fn joint_length(scene: &Scene, from: &[f64], to: &[f64]) -> f64 {
    from[..scene.joint_count()].iter().zip(to).map(|(a, b)| (b - a).powi(2)).sum::<f64>().sqrt()
}

/// The least time in which the joints keep the velocity limits that bind the objective.
pub fn joint_time(scene: &Scene, from: &[f64], to: &[f64]) -> f64 {
    (0..from.len()).filter_map(|dof| Some((to[dof] - from[dof]).abs() / scene.velocity_limit(dof)?)).fold(0.0, f64::max)
}

/// The hazard, integrated over the path's length in joint space. `None` in a scene without hazards.
pub fn exposure(scene: &Scene, path: &[Vec<f64>]) -> Option<f64> {
    let narrowest = scene.hazards.iter().map(|hazard| hazard.radius).reduce(f64::min)?;
    let along = |ends: &[Vec<f64>]| {
        let travel = scene
            .robot
            .markers
            .iter()
            .map(|it| scene.robot.sweep(it.link, None, &ends[0], &ends[1]).travel)
            .fold(0.0, f64::max);
        let hazard = |at: f64| scene.hazard(&scene.robot.poses(&between(&ends[0], &ends[1], at)));
        joint_length(scene, &ends[0], &ends[1]) * mean(THREE_POINTS, (2.0 * travel / narrowest).min(1e4), hazard)
    };
    Some(path.windows(2).map(along).sum())
}

pub fn cost(scene: &Scene, motion: &Motion) -> f64 {
    match scene.rules.objective {
        Objective::Energy => {
            let integral: f64 =
                motion.segments().map(|([t0, t1], from, to)| mean_energy(scene, from, to) / (t1 - t0)).sum();
            integral / motion.duration()
        }
        Objective::Time | Objective::CycleTime => motion.duration(),
        Objective::Length => motion.segments().map(|(_, from, to)| joint_length(scene, from, to)).sum(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{assert_near, two_links};

    /// With both joints at unit rate, the mass on the second link has the squared speed 2 + 2 cos(elbow).
    #[test]
    fn each_objective_has_its_closed_form_on_a_straight_segment() {
        let motion = Motion::new(vec![0.0, 2.0], vec![vec![0.0; 2], vec![1.0; 2]]);
        let cost_for = |objective: Objective| {
            let scene = two_links("lengths = [1, 1]\nmasses = [0, 1]\nvelocity_limits = [1, 1]");
            cost(&scene.with_objective(objective).unwrap(), &motion)
        };
        assert_near(cost_for(Objective::Energy), (1.0 + 1.0_f64.sin()) / 4.0, 1e-10);
        assert_near(cost_for(Objective::Length), 2.0_f64.sqrt(), 1e-15);
        assert_near(cost_for(Objective::Time), 2.0, 0.0);
    }

    #[test]
    fn short_and_long_segments_have_their_energy_to_ten_digits() {
        let scene = two_links("lengths = [1, 1]\nmasses = [0, 1]");
        for turn in [0.07_f64, 0.15, 0.2, 1.25, 4.0, 30.0] {
            let (found, right) = (mean_energy(&scene, &[0.0; 2], &[turn; 2]), turn * (turn + turn.sin()));
            assert_near(found / right, 1.0, 1e-10);
        }
    }
}
