use std::f64::consts::TAU;

use super::action::Action;
use super::certificate::certified;
use super::interior_point::InteriorPoint;
use super::linkage::Linkage;
use super::node::Node;
use super::rows::program_of;
use super::search::Search;
use crate::Scene;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::test_support::{POLAR_ROBOT, assert_near, scene};

/// A link whose least energy is an eighth of its turn squared. `keys` give its limits and its goal.
fn link(keys: &str) -> String {
    format!("[[robots]]\nkind = 'planar-arm'\nlengths = [1]\nstart = [0]\n{keys}\n")
}

fn arm(goal: &str) -> Scene {
    let urdf = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/inertias.urdf");
    scene(&format!(
        "[[robots]]\nkind = 'urdf'\nurdf = '{urdf}'\nstart = [0, 0.2, 0.5, 0]\ngoal = {{ joints = {goal} }}"
    ))
}

/// Of the first tree, without branching or cuts.
fn root_bound(scene: &Scene, steps: usize, changed: fn(Action) -> Action) -> f64 {
    let scene = PlanningScene::new(scene);
    let linkage = Linkage::all(&scene).remove(0);
    let (action, mut node) = (changed(Action::new(&linkage, 1.0).unwrap()), Node::root(&scene, &linkage).unwrap());
    node.steps = steps;
    let program = program_of(&scene, &linkage, &action, &node);
    let (mut solver, mut bound) = (InteriorPoint::new(&program, &action).unwrap(), 0.0_f64);
    while solver.iterate(&program, &action).is_some() {
        bound = bound.max(certified(&program, &action, solver.multipliers()).unwrap());
    }
    bound
}

/// Of all the trees, after so many nodes of each.
fn searched_bound(scene: &Scene, best: f64, nodes: u64) -> f64 {
    let scene = PlanningScene::new(scene);
    let bound = |linkage: Linkage| {
        let mut search = Search::new(&scene, linkage, best).unwrap();
        // It may go on beyond the best cost, so that a false bound would show.
        while search.can_rise() && search.bound() < 1.05 && search.nodes < nodes {
            search.advance(&scene, usize::MAX, 1.05, &Stop::never());
        }
        search.bound() * best
    };
    Linkage::all(&scene).into_iter().map(bound).sum()
}

#[track_caller]
fn assert_just_under(bound: f64, optimum: f64, fraction: f64) {
    assert!((fraction * optimum..=optimum).contains(&bound), "{bound} is not just under {optimum}");
}

#[test]
fn leaving_out_the_arcs_between_knots_gives_a_false_bound() {
    for (turn, steps) in [(1.5_f64, 2), (2.5, 4), (5.0, 6)] {
        let (scene, optimum) =
            (scene(&link(&format!("limits = [[-9, 9]]\ngoal.joints = [{turn}]"))), turn * turn / 8.0);
        assert_just_under(root_bound(&scene, steps, |action| action), optimum, 0.98);
        assert!(root_bound(&scene, steps, Action::without_arcs) > 1.01 * optimum);
    }
}

/// The values are from a dense program, written apart from this one, that gives each step's bulge its own variables.
/// It pays for the bulge's area with a fixed share of its energy, so where joints turn far it is a little lower.
#[test]
fn the_root_agrees_with_a_dense_program_on_a_spatial_arm() {
    for (goal, reference, ratio) in [("[1.2, 0.9, -0.4, 1]", 0.57293, 1.0), ("[2.8, 0.9, 1.5, -2.5]", 1.88278, 1.005)] {
        assert_near(root_bound(&arm(goal), 12, |action| action) / reference, ratio, 5e-3);
    }
}

#[test]
fn a_free_joint_goes_the_short_way_and_a_limited_one_the_long_way() {
    let (short, long) = ((TAU - 4.0).powi(2) / 8.0, 2.0);
    assert_just_under(searched_bound(&scene(&link("goal.joints = [4]")), short, 20), short, 0.99);
    assert_just_under(searched_bound(&scene(&link("limits = [[-1, 5]]\ngoal.joints = [4]")), long, 20), long, 0.99);
}

#[test]
fn the_energies_of_two_robots_add_up() {
    let keys = [link("name = 'a'\ngoal.joints = [1]"), link("name = 'b'\nbase = [5, 0]\ngoal.joints = [-2]")];
    assert_just_under(searched_bound(&scene(&keys.concat()), 0.625, 20), 0.625, 0.99);
}

#[test]
fn a_goal_for_the_tip_is_met_at_the_edge_of_its_tolerance() {
    let optimum = (TAU / 4.0 - 2.0 * 0.1_f64.asin()).powi(2) / 8.0;
    assert_just_under(
        searched_bound(&scene(&link("goal = { tip = [0, 1], tolerance = 0.2 }")), optimum, 40),
        optimum,
        0.98,
    );
}

/// The mass is a point that can go straight, by 2 in unit time. Nothing else has any, so no joint has a winding.
#[test]
fn a_slide_on_a_turntable_has_a_bound_though_its_inertia_is_singular() {
    assert_just_under(searched_bound(&scene(POLAR_ROBOT), 2.0, 10), 2.0, 0.99);
}

#[test]
fn multipliers_that_leave_the_lagrangian_without_a_minimum_prove_nothing() {
    let scene = PlanningScene::new(&arm("[1.2, 0.9, -0.4, 1]"));
    let linkage = Linkage::all(&scene).remove(0);
    let action = Action::new(&linkage, 1.0).unwrap();
    let program = program_of(&scene, &linkage, &action, &Node::root(&scene, &linkage).unwrap());
    let first = InteriorPoint::new(&program, &action).unwrap().multipliers().clone();
    assert!(certified(&program, &action, &first).is_some());
    let stiff = program.per_row(|row| 1e3 * f64::from(row.right == 1.0));
    let looping = program.per_row(|row| 1e3 * f64::from(row.winding.is_some()));
    let negative = program.per_row(|row| -f64::from(row.is_inequality));
    for change in [stiff, looping, negative.component_mul(&first) * 1.001] {
        assert!(certified(&program, &action, &(&first + change)).is_none());
    }
}
