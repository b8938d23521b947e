use rand::{Rng, SeedableRng};

use super::*;
use crate::motion::{torque_demand, torques_at_waypoints};
use crate::test_support::{POLAR_ROBOT, assert_near, one_link, scene, two_links};

const WEIGHTLESS: &str = "[motion]\ngravity = [0, 0]";

/// One quintic between two rows of positions, velocities and accelerations.
fn quintic(duration: f64, ends: [[&[f64]; 3]; 2]) -> Motion {
    let [positions, velocities, accelerations] = [0, 1, 2].map(|order| ends.map(|end| end[order].to_vec()).to_vec());
    Motion { velocities, accelerations, ..Motion::new(vec![0.0, duration], positions) }
}

fn rest_to_rest(duration: f64) -> Motion {
    quintic(duration, [[&[0.0], &[0.0], &[0.0]], [&[1.0], &[0.0], &[0.0]]])
}

fn torques_at(scene: &Scene, state: [&[f64]; 3]) -> Vec<f64> {
    torques_at_waypoints(scene, &quintic(1.0, [state, state])).remove(0)
}

fn is_proved(scene: &Scene, motion: &Motion) -> bool {
    torque_faults(scene, motion, &motion.pieces(scene).collect::<Vec<_>>(), &Stop::never()).is_empty()
}

#[test]
fn a_two_link_arm_has_the_torques_of_its_lagrangian() {
    let arm = two_links("lengths = [2, 1]\nmasses = [3, 5]");
    let (q, v, a) = ([0.4_f64, -1.1], [1.5, -0.7], [2.0, 3.0]);
    let (outer, coupling) = (5.0 * 0.25, 5.0 * 2.0 * 0.5);
    let (mixed, bend) = (outer + coupling * q[1].cos(), coupling * q[1].sin());
    let weight = 9.81 * 5.0 * 0.5 * (q[0] + q[1]).cos();
    let inertial = (3.0 + 5.0 * 4.0 + 2.0 * mixed - outer) * a[0] + mixed * a[1];
    let shoulder = inertial - bend * v[1] * (2.0 * v[0] + v[1]) + weight + 9.81 * (3.0 + 5.0 * 2.0) * q[0].cos();
    let elbow = mixed * a[0] + outer * a[1] + bend * v[0] * v[0] + weight;
    let found = torques_at(&arm, [&q, &v, &a]);
    assert_near(found[0], shoulder, 1e-11);
    assert_near(found[1], elbow, 1e-11);
}

/// In polar coordinates a unit mass needs `r² θ'' + 2 r r' θ'` and `r'' - r θ'²`.
#[test]
fn a_slide_on_a_turntable_feels_coriolis_and_centrifugal_forces() {
    let found = torques_at(&scene(&format!("{POLAR_ROBOT}{WEIGHTLESS}")), [&[0.3, 0.5], &[2.0, 3.0], &[4.0, 7.0]]);
    assert_near(found[0], 1.0 + 6.0, 1e-12);
    assert_near(found[1], 7.0 - 2.0, 1e-12);
}

/// The quintic's greatest acceleration is `10 / √3`, and the link's moment of inertia a quarter.
#[test]
fn a_limit_is_proved_just_above_the_peak_and_refused_just_below() {
    let peak = 2.5 / 3.0_f64.sqrt();
    let limited = |limit: f64| one_link(&format!("torque_limits = [{limit}]\n{WEIGHTLESS}"));
    assert!(is_proved(&limited(peak * (1.0 + 1e-7)), &rest_to_rest(1.0)));
    assert!(!is_proved(&limited(peak * (1.0 - 1e-7)), &rest_to_rest(1.0)));
    let demand = torque_demand(&limited(peak / 4.0), &rest_to_rest(1.0));
    assert_near(demand.peaks[0].torque, peak, 1e-2);
    assert_near(demand.slowdown, 2.01, 1e-2);
}

#[test]
fn the_slowdown_leaves_gravity_its_share() {
    let arm = one_link("torque_limits = [6]");
    let slowdown = torque_demand(&arm, &rest_to_rest(0.5)).slowdown;
    assert!(is_proved(&arm, &rest_to_rest(0.5 * slowdown)) && !is_proved(&arm, &rest_to_rest(0.45 * slowdown)));
    assert_near(torque_demand(&arm, &rest_to_rest(0.5 * slowdown)).peaks[0].torque, 5.94, 1e-2);
}

#[test]
fn enclosures_hold_every_sample_of_a_spatial_arm_with_a_slide() {
    let arm = scene(
        "[[robots]]\nkind = 'tree'\nstart = [0, 0, 0, 0]\ngoal = { joints = [1, 1, 1, 1] }\nlinks = [
        { name = 'a', axis = [0, 0, 1], mass = 2, center_of_mass = [0.3, 0, 0.1], inertia = [0.1, 0.2, 0.25] },
        { name = 'b', axis = [0, 1, 0], mass = 1, center_of_mass = [0.5, 0.2, 0], inertia = [0.3, 0.2, 0.15] },
        { name = 'c', joint = 'prismatic', limits = [-2, 2], mass = 1, center_of_mass = [0, 0.4, 0.1] },
        { name = 'd', axis = [1, 0, 0], mass = 3, center_of_mass = [0.1, 0.3, 0.2], inertia = [0.1, 0.2, 0.25] }]",
    );
    let bodies = arm.bodies(&arm.robot.members[0], &[], None);
    let torques = |curves: [&Bezier; 3]| arm.robot.inverse_dynamics(&bodies, arm.rules.gravity, &joint_states(curves));
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    for halvings in (0..8).cycle().take(160) {
        let rows: [[f64; 4]; 6] = [(); 6].map(|()| [(); 4].map(|()| random.random_range(-2.0..2.0)));
        let whole = quintic(1.0, [[&rows[0], &rows[1], &rows[2]], [&rows[3], &rows[4], &rows[5]]]).piece(0, 4);
        let [piece, _] = whole.split(0.5_f64.powi(halvings));
        let curves = [&piece.positions, &piece.velocities, &piece.derivative(Derivative::Acceleration)];
        let enclosures = torques(curves);
        for fraction in (0..=20).map(|step| f64::from(step) / 20.0) {
            let instant = curves.map(|curve| Bezier(vec![curve.at(fraction)]));
            for (enclosure, exact) in enclosures.iter().zip(torques(instant.each_ref())) {
                let line = enclosure.value + enclosure.slope * (2.0 * fraction - 1.0);
                assert_near(exact.value, line, enclosure.remainder + 1e-9);
            }
        }
    }
}
