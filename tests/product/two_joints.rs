//! The wavefront's bound, against optima that are known exactly.

use std::f64::consts::PI;

use crate::support::{Folder, number, scene_text};

#[track_caller]
fn assert_closes_on(scene: &str, optimum: f64) {
    let plan = Folder::with_scene(scene).solve("scene.toml --gap 0.004", 4000);
    let (cost, bound) = (number(&plan["cost"]), number(&plan["lower_bound"]));
    assert!(bound <= optimum && optimum <= cost, "{bound} {optimum} {cost}");
    assert_eq!(plan["status"], "optimal");
}

fn point(obstacle: &str, objective: &str) -> String {
    format!(
        "format = 1\n[[robots]]\nkind = \"point\"\nlimits = [[-3, 3], [-3, 3]]\nstart = [-2, 0]\ngoal = {{ tip = [2, 0] }}
        [[obstacles]]\n{obstacle}\n[motion]\nobjective = \"{objective}\""
    )
}

#[test]
fn round_a_circle_the_way_is_two_tangents_and_an_arc() {
    let (circle, length) = ("circle = { center = [0, 0], radius = 1 }", 2.0 * 3.0_f64.sqrt() + PI / 3.0);
    assert_closes_on(&point(circle, "length"), length);
    assert_closes_on(&point(circle, "energy"), 0.5 * length * length);
}

#[test]
fn a_slit_far_narrower_than_the_lattice_is_not_closed() {
    let walls =
        "box = { center = [0, 1.6], size = [1, 3] }\n[[obstacles]]\nbox = { center = [0, -1.5], size = [1, 3.19] }";
    let plan = Folder::with_scene(&point(walls, "length")).solve("scene.toml --gap 0", 600);
    let through = 1.0 + 2.0 * 1.5_f64.hypot(0.095);
    assert!((0.99 * through..=through).contains(&number(&plan["lower_bound"])), "{}", plan["lower_bound"]);
}

#[test]
fn the_blade_is_proved_within_two_percent() {
    let plan = Folder::with_scene(&scene_text("blade-2")).solve("scene.toml", 3000);
    assert_eq!(plan["status"], "optimal");
}
