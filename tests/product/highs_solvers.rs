//! What runs on HiGHS: its own reading of our models, `--planner milp` and `--solver highs`.

use std::ffi::CString;

use crate::support::{Folder, NO_DEADLINE, assert_near, number, scene_text};

/// Has HiGHS read and solve a model, and write its solution in both of its styles.
fn solve_with_highs(folder: &Folder, model: &str) -> f64 {
    let [model, raw, pretty] =
        [model, "raw.sol", "pretty.sol"].map(|it| CString::new(folder.path(it).to_str().unwrap()).unwrap());
    // SAFETY: the instance lives until it is destroyed at the end, and every string ends in a nul.
    unsafe {
        let highs = highs_sys::Highs_create();
        highs_sys::Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
        assert_eq!(highs_sys::Highs_readModel(highs, model.as_ptr()), highs_sys::STATUS_OK);
        highs_sys::Highs_run(highs);
        assert_eq!(highs_sys::Highs_getModelStatus(highs), highs_sys::MODEL_STATUS_OPTIMAL);
        highs_sys::Highs_writeSolution(highs, raw.as_ptr());
        highs_sys::Highs_writeSolutionPretty(highs, pretty.as_ptr());
        let optimum = highs_sys::Highs_getObjectiveValue(highs);
        highs_sys::Highs_destroy(highs);
        optimum
    }
}

#[test]
fn highs_finds_our_optimum_in_both_formats_and_its_solutions_come_back_as_plans() {
    for (name, steps) in [("post-2", 3), ("swing-2", 3), ("rover", 8)] {
        let folder = Folder::with_scene(&scene_text(name));
        for (model, solver) in [("model.lp", "clarabel"), ("model.mps", "highs")] {
            let flags =
                format!("--form milp --steps {steps} --solve --solver {solver} --gap 0.0001 --json {NO_DEADLINE}");
            let ours = folder.run(&format!("export scene.toml -o {model} {flags}")).exits(0).json();
            let theirs = solve_with_highs(&folder, model);
            assert_near(number(&ours["cost"]), theirs, 3e-4);
            assert!(number(&ours["lower_bound"]) <= theirs * (1.0 + 1e-6));
        }
        let [raw, pretty] = ["raw", "pretty"]
            .map(|it| folder.solve(&format!("scene.toml --warm-start {it}.sol --first -o plan.json"), 1));
        assert_near(number(&raw["cost"]), number(&pretty["cost"]), 0.01);
        folder.run("check scene.toml plan.json").exits(0);
    }
}

#[test]
fn both_ways_of_using_highs_give_verified_plans_and_true_bounds() {
    for name in ["post-2", "reach-2"] {
        let folder = Folder::with_scene(&scene_text(name));
        let best = number(&folder.solve("scene.toml", 40)["cost"]);
        for (flags, iterations) in [("--planner milp", 12), ("--solver highs", 120)] {
            let plan = folder.solve(&format!("scene.toml {flags} -o plan.json"), iterations);
            folder.run("check scene.toml plan.json").exits(0);
            assert!(
                (0.6 * best..=best).contains(&number(&plan["lower_bound"])),
                "{name} {flags}: {}",
                plan["lower_bound"]
            );
        }
    }
}

#[test]
fn highs_nodes_do_not_depend_on_threads() {
    let solve = |threads| Folder::new().solve(&format!("@scenes/seam-2.toml --solver highs --threads {threads}"), 150);
    assert_eq!(solve(1)["lower_bound"], solve(3)["lower_bound"]);
}
