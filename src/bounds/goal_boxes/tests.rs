//! Goals whose solutions are known in closed form.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::search::Search;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::test_support::{assert_near, scene};

/// Two unit links from (0, 0.5) to the point (1, 1), which they reach at (0, π/2) and at (π/2, -π/2).
fn searched(objective: &str, keys: &str) -> Search {
    let scene = PlanningScene::new(&scene(&format!(
        "[motion]\nobjective = '{objective}'\n[[robots]]\nkind = 'planar-arm'\nlengths = [1, 1]\nmasses = [0, 1]
        velocity_limits = [1, 2]\nstart = [0, 0.5]\ngoal = {{ tip = [1, 1] }}\n{keys}"
    )));
    let mut search = Search::new(&scene, 1).unwrap();
    search.advance(&scene, 5000, f64::INFINITY, &Stop::never());
    search
}

fn post(center: &str) -> String {
    format!("[[obstacles]]\nname = 'post at {center}'\ncircle = {{ center = [{center}], radius = 0.1 }}\n")
}

#[track_caller]
fn assert_just_under(bound: f64, cost: f64) {
    assert!(0.998 * cost < bound && bound <= cost, "{bound} for {cost}");
}

#[test]
fn the_bound_is_the_cost_to_the_nearest_solution() {
    assert_just_under(searched("length", "").bound(), FRAC_PI_2 - 0.5);
    assert_just_under(searched("time", "").bound(), (FRAC_PI_2 - 0.5) / 2.0);
    // The mass, half a link from the elbow, crosses the chord of its arc.
    assert_just_under(searched("energy", "").bound(), 0.5 * ((FRAC_PI_2 - 0.5) / 2.0).sin().powi(2));
}

#[test]
fn a_solution_that_collides_does_not_count() {
    assert_just_under(searched("length", &post("1, 0.6")).bound(), FRAC_PI_2.hypot(FRAC_PI_2 + 0.5));
}

#[test]
fn a_goal_whose_every_solution_collides_has_an_infinite_bound() {
    assert_eq!(searched("length", &(post("1, 0.6") + &post("0, 0.6"))).bound(), f64::INFINITY);
}

#[test]
fn every_winding_is_found_and_the_cheapest_comes_first() {
    let found = searched("length", "limits = [[-1, 7], [-5, 2]]").solutions.take_new();
    let expected = [[0.0, FRAC_PI_2], [FRAC_PI_2, -FRAC_PI_2], [0.0, -1.5 * PI], [TAU, FRAC_PI_2], [TAU, -1.5 * PI]];
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        found.values.iter().zip(expected).for_each(|(&found, expected)| assert_near(found, expected, 1e-6));
    }
}
