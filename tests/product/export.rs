//! `wayproof export`, and `--warm-start`.

use std::collections::HashSet;

use crate::support::{Folder, NO_DEADLINE, number, project_file, scene_text};

#[test]
fn the_example_models_are_current() {
    for (name, flags) in [("post-2.lp", "--steps 2"), ("post-2.mps", "--steps 2")] {
        let folder = Folder::new();
        folder.run(&format!("export @scenes/post-2.toml {flags} -o {name}")).exits(0);
        let kept = std::fs::read_to_string(project_file(&format!("models/{name}"))).unwrap();
        let words = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
        let (fresh, kept) = (words(&folder.read(name)), words(&kept));
        assert_eq!(fresh.len(), kept.len(), "run: wayproof export scenes/post-2.toml {flags} -o models/{name}");
        for (fresh, kept) in fresh.iter().zip(&kept) {
            // The last digit of a sine may differ between machines.
            let difference = fresh.parse::<f64>().ok().zip(kept.parse::<f64>().ok()).map(|(a, b)| (a - b).abs());
            assert!(fresh == kept || difference.is_some_and(|it| it < 1e-12), "{fresh} is not {kept} in {name}");
        }
    }
}

#[test]
fn names_stay_legal_and_unique_whatever_things_are_called() {
    let name = format!("\"e1 + \u{e9}\\n: <= End {}\"", "long".repeat(100));
    let scene = scene_text("two-posts-3");
    let renamed: Vec<String> =
        scene.lines().map(|it| if it.starts_with("name") { format!("name = {name}") } else { it.into() }).collect();
    let folder = Folder::with_scene(&(renamed.join("\n") + "\n[motion]\nmax_speed = 9"));
    for flags in ["--form miqcp", "--form milp", "--objective length", "--objective time --form milp"] {
        folder.run(&format!("export scene.toml -o model.LP --steps 3 {flags}")).exits(0);
        let text = folder.read("model.LP");
        assert!(text.is_ascii() && text.lines().all(|line| line.len() < 255));
        let (rows, bounds) = text.split_once("Subject To").unwrap().1.split_once("Bounds").unwrap();
        let rows: Vec<&str> = rows.split_whitespace().filter_map(|word| word.strip_suffix(':')).collect();
        let columns: Vec<&str> = bounds.lines().filter_map(|line| line.split(" <= ").nth(1)).collect();
        for names in [rows, columns] {
            assert_eq!(names.iter().collect::<HashSet<_>>().len(), names.len());
            assert!(names.iter().all(|it| it.len() < 100 && it.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')));
        }
    }
}

#[test]
fn the_linear_form_lies_under_the_exact_one_and_both_under_every_plan() {
    let folder = Folder::with_scene(&(scene_text("post-2") + "[motion]\nmax_speed = 6"));
    for objective in ["energy", "time", "length"] {
        let optimum = |form: &str| {
            let flags =
                format!("--objective {objective} --form {form} --steps 2 --solve --gap 0.001 --json {NO_DEADLINE}");
            let result = folder
                .run(&format!("export scene.toml -o model.mps {flags}"))
                .exits(0)
                .says(&["not a verified motion"])
                .json();
            assert_eq!(result["status"], "optimal");
            [number(&result["lower_bound"]), number(&result["cost"])]
        };
        let ([linear, _], [bound, exact]) = (optimum("milp"), optimum("miqcp"));
        let plan = number(&folder.solve(&format!("scene.toml --objective {objective}"), 16)["cost"]);
        assert!(0.8 * exact < linear && linear <= exact && bound <= plan, "{objective}: {linear}, {exact}, {plan}");
    }
}

#[test]
fn a_program_without_solutions_is_infeasible() {
    let outcome =
        Folder::new().run(&format!("export @scenes/no-way-too-fast.toml -o m.lp --solve --json {NO_DEADLINE}"));
    assert_eq!(outcome.exits(1).json()["status"], "infeasible");
}

#[test]
fn bad_requests_leave_no_file() {
    let folder = Folder::with_scene(&scene_text("pegs-6"));
    for (flags, cause) in [
        ("-o model.txt", ".lp or .mps"),
        ("-o model.lp --steps 0", "steps must be from 1"),
        ("-o model.lp --link-samples 0", "link samples must be from 1"),
        ("-o model.lp --form milp --steps 1000 --pieces 200", "size limit"),
        ("-o model.lp --steps 1000 --link-samples 100", "limit of"),
        ("-o model.lp --objective time", "needs a speed limit"),
        ("-o model.lp --gap 0.1", "--solve"),
    ] {
        folder.run(&format!("export scene.toml {flags}")).exits(2).says(&[cause]);
    }
    assert_eq!(folder.file_count(), 1);
}

#[test]
fn a_warm_start_is_kept_if_it_is_valid_and_mended_if_it_is_not() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    let good = number(&folder.solve("scene.toml -o good.json", 16)["cost"]);
    assert!(number(&folder.solve("scene.toml --warm-start good.json --first", 1)["cost"]) <= good * (1.0 + 1e-6));
    folder.write("bad.json", r#"{"times": [0, 1], "positions": [[0, 0.3], [1.7, 0.3]]}"#);
    folder.solve("scene.toml --warm-start bad.json --first -o plan.json", 1);
    folder.run("check scene.toml plan.json").exits(0);
}

#[test]
fn a_solution_steers_the_plan_and_one_for_another_model_is_refused() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    folder.run("export scene.toml -o model.lp --steps 2").exits(0);
    let model = folder.read("model.lp");
    let one = model.split_whitespace().find(|word| word.starts_with("one_k")).unwrap();
    for (elbow, sign) in
        [("x_t1_l1_arm_1 0.98 (obj:0)\ny_t1_l1_arm_1 -0.2", 1.0), ("y_t1_l1_arm_1 1\nx_t1_l1_arm_1 -0.1", -1.0)]
    {
        folder.write(
            "scip.sol",
            format!("objective value: 3\n{elbow}\nx_t1_l2_arm_2 0.7\ny_t1_l2_arm_2 0.7\n{one} 1 (obj:2)\n"),
        );
        let plan = folder.solve("scene.toml --warm-start scip.sol --first", 1);
        let rows = plan["positions"].as_array().unwrap();
        assert!(sign * number(&rows[rows.len() / 2][1]) > 1.0);
    }
    folder.run("solve @scenes/swing-2.toml --warm-start scip.sol").exits(2).says(&["scip.sol:6:", "another model"]);
    folder.write("none.sol", "solution status: infeasible\nno solution available\n");
    folder.run("solve scene.toml --warm-start none.sol").exits(2).says(&["neither a plan nor a solution"]);
}
