//! Gates whose cheapest crossing is known, and random ones with a crossing planted in them.

use rand::Rng;

use super::candidates::candidates;
use super::choice::{Choice, Stakes};
use super::crossing::{Ends, height};
use super::estimate::Estimate;
use super::search::Search;
use crate::bounds::joint_box::tests::{is_free, random_scene, vector};
use crate::bounds::joint_box::{LinkPoint, OnPlane};
use crate::geometry::Vec3;
use crate::problem::Objective;
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::{random_stream, sample};
use crate::test_support::scene;

const STAKES: Stakes = Stakes { known: 0.0, cutoff: f64::INFINITY, max_open: 10_000 };

/// A ball of radius 0.5 on three slides goes from (-4, 0, 0) to (4, 0, 0), past a wall that it clears at y = 3.
fn ball_and_wall() -> PlanningScene {
    let slide = "joint = 'prismatic', limits = [-5, 5], mass = 1";
    PlanningScene::new(&scene(&format!(
        "[motion]\nobjective = 'length'
        [[robots]]\nkind = 'tree'\nstart = [-4, 0, 0]\ngoal = {{ joints = [4, 0, 0] }}
        links = [{{ {slide}, axis = [1, 0, 0] }}, {{ {slide}, axis = [0, 1, 0] }},
            {{ {slide}, axis = [0, 0, 1], shapes = [{{ sphere = {{ center = [0, 0, 0], radius = 0.5 }} }}] }}]
        [[obstacles]]\nbox = {{ center = [0, -7.5, 0], size = [0.01, 20, 20] }}"
    )))
}

#[test]
fn a_thin_wall_forces_the_two_legs_round_its_edge() {
    let scene = ball_and_wall();
    let (ends, mut gates) = (Ends::new(&scene).unwrap(), Choice::new());
    let plan = [[-4.0, 0.0, 0.0], [-1.0, 3.001, 0.0], [1.0, 3.001, 0.0], [4.0, 0.0, 0.0]].map(Vec::from);
    gates.suggest(candidates(&scene, &ends, &plan));
    (0..2000).map_while(|_| gates.step(&scene, &ends, &STAKES)).for_each(drop);
    // The best path rounds the edge, and is 10.04 long.
    assert!((9.9..10.04).contains(&gates.bound), "{}", gates.bound);
}

#[test]
fn a_plane_that_the_goal_may_stay_behind_is_no_gate() {
    let scene = ball_and_wall();
    let point = LinkPoint { link: scene.robot.links.len() - 1, local: Vec3::zeros() };
    let separates =
        |offset: f64| Ends::new(&scene).unwrap().are_separated_by(&OnPlane { point, normal: Vec3::x(), offset });
    assert!(separates(3.999) && separates(-3.999) && !separates(4.0) && !separates(-4.001));
}

#[test]
fn no_search_passes_the_cost_of_a_free_configuration_on_its_gate() {
    let (mut random, mut tight) = (random_stream(4, 0), 0);
    for objective in [Objective::Length, Objective::Length, Objective::Time, Objective::Energy].repeat(15) {
        let scene = random_scene(&mut random, objective);
        let (ends, values) = (Ends::new(&scene).unwrap(), sample(&scene, &mut random));
        let point = LinkPoint { link: random.random_range(2..5), local: vector(&mut random, 0.2).into() };
        let mut gate = OnPlane { point, normal: Vec3::from(vector(&mut random, 1.0)).normalize(), offset: 0.0 };
        gate.offset += height(&gate, &scene.robot.poses(&values));
        let mut estimate = Estimate::new(&scene, &ends, gate, values);
        estimate.improve(&scene, &ends, 500, &mut random);
        gate.offset += height(&gate, &scene.robot.poses(&estimate.values));
        if is_free(&scene, &estimate.values) {
            let mut search = Search::new(&scene, &ends, gate);
            for _ in 0..20 {
                search.advance(&scene, &ends, f64::INFINITY);
                search.keep(1000);
            }
            assert!(search.bound() <= estimate.cost, "{} against {}", search.bound(), estimate.cost);
            tight += usize::from(search.bound() > 0.97 * estimate.cost);
        }
    }
    assert!(tight >= 10, "{tight}");
}
