//! `wayproof compare`.

use serde_json::{Value, json};

use crate::support::{Folder, NO_DEADLINE, Outcome, assert_near, number, scene_text};

const OUTPUTS: &str = "--csv runs.csv --report report.html --ompl-log runs.log";

fn compare(folder: &Folder, line: &str) -> Outcome {
    folder.run(&format!("compare {line} --max-iterations 40 {NO_DEADLINE}"))
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

fn named(name: &str) -> String {
    scene_text("post-2").replace("name = \"post-2\"", &format!("name = {}", json!(name)))
}

#[test]
fn every_planner_and_seed_costs_what_solve_says_and_the_summary_follows() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    let result = compare(&folder, "scene.toml --runs 3 --seed 7 --json").exits(0).says(&["run: 12 of 12"]).json();
    assert_eq!(column(&result["runs"], "seed"), json!([7, 7, 7, 7, 8, 8, 8, 8, 9, 9, 9, 9]));
    assert_eq!(column(&result["summary"], "planner"), json!(["optimal", "vdp", "pvdp", "cbirrt"]));
    assert_eq!(result["runs"][5]["cost"], folder.solve("scene.toml --planner vdp --seed 8", 40)["cost"]);

    let of_run = |run: usize, key: &str| number(&result["runs"][run][key]);
    let mut costs = [1, 5, 9].map(|run| of_run(run, "cost"));
    costs.sort_by(f64::total_cmp);
    let best = (0..12).filter_map(|run| result["runs"][run]["cost"].as_f64()).fold(f64::INFINITY, f64::min);
    let bound = [0, 4, 8].map(|run| of_run(run, "lower_bound")).into_iter().fold(0.0, f64::max);
    let expected = [
        ("success_rate", 1.0),
        ("median_cost", costs[1]),
        ("best_cost", costs[0]),
        ("median_above_best", costs[1] / best - 1.0),
        ("best_above_bound", costs[0] / bound - 1.0),
    ];
    expected.iter().for_each(|&(key, value)| assert_near(number(&result["summary"][1][key]), value, 1e-12));
}

#[test]
fn a_bad_scene_loses_nothing_and_namesakes_stay_apart() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    folder.write("bad.toml", "format = ");
    let outcome = compare(&folder, &format!("bad.toml scene.toml scene.toml --planners vdp --runs 1 {OUTPUTS}"));
    outcome.exits(2).says(&[
        "error: bad.toml",
        "bad.toml: not loaded",
        "wrote: runs-2.log, for post-2 (2)",
        "1/1 (100%)",
    ]);
    assert_eq!(folder.read("runs.csv").lines().count(), 3);
    assert!(folder.read("report.html").contains("not loaded"));
    assert!(folder.read("runs.log").contains("\nExperiment post-2\n"));
    assert!(folder.read("runs-2.log").contains("\nExperiment post-2_(2)\n"));
}

#[test]
fn a_refusal_is_explained_and_is_no_answer_but_a_proof_is() {
    let folder =
        Folder::with_scene(&format!("hazards = [{{ center = [0, 0], radius = 1 }}]\n{}", scene_text("post-2")));
    compare(&folder, "scene.toml --planners optimal,vdp --runs 1")
        .exits(0)
        .says(&["optimal cannot take the scene: the scene has hazards"]);
    let run = &compare(&folder, "scene.toml --planners optimal --runs 1 --json").exits(3).json()["runs"][0];
    assert_eq!((&run["status"], &run["cost"]), (&json!("unknown"), &Value::Null));
    assert!(run["reason"].as_str().unwrap().contains("hazards"));
    compare(&folder, &format!("@scenes/no-way-too-far.toml {OUTPUTS}")).exits(0).says(&["infeasible in 5 runs"]);
}

#[test]
fn names_stay_text() {
    let folder = Folder::with_scene(&named("=1+1,\"</script><img src=x>'\n|>>>"));
    compare(&folder, &format!("scene.toml --planners vdp --runs 1 {OUTPUTS}")).exits(0);
    assert!(folder.read("runs.csv").contains("\n\"'=1+1,\"\"</script><img src=x>'\n|>>>\",\"vdp\",0,\"feasible\","));
    let page = folder.read("report.html");
    assert!(!page.contains("<img") && page.contains("&#60;img src=x&#62;"));
    assert_eq!(page.matches("<figure>").count(), 2);
    let log = folder.read("runs.log");
    assert!(!log.contains('\'') && log.matches("|>>>").count() == 1, "{log}");
}

#[test]
fn the_ompl_log_has_as_many_lines_and_values_as_it_announces() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    compare(&folder, "scene.toml --planners optimal,vdp --runs 2 --ompl-log runs.log").exits(0);
    let log = folder.read("runs.log");
    let mut lines = log.lines().skip_while(|line| *line != "2 planners").skip(1);
    for planner in ["optimal", "vdp"] {
        assert_eq!(lines.next(), Some(planner));
        let [_settings, properties, runs, progress_properties, progress] = [(); 5].map(|()| {
            let count = lines.next().unwrap().split(' ').next().unwrap().parse().unwrap();
            lines.by_ref().take(count).collect::<Vec<_>>()
        });
        assert_eq!((runs.len(), progress.len(), lines.next()), (2, 2, Some(".")));
        for (run, samples) in runs.iter().zip(progress) {
            let values: Vec<&str> = run.split_terminator("; ").collect();
            let last: Vec<&str> = samples.split_terminator(';').next_back().unwrap().split_terminator(',').collect();
            assert_eq!((values.len(), last.len()), (properties.len(), progress_properties.len()));
            assert_eq!(values[1..5], ["1", "6", last[1], last[2]]);
        }
    }
    assert_eq!(lines.next(), None);
}

#[test]
fn bad_usage_fails_before_any_run() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    for (flags, phrase) in [
        ("--runs 0", "--runs"),
        ("--planners rrt", "pvdp"),
        ("--gap 2", "the gap"),
        ("--seed 18446744073709551615", "lower --seed"),
        ("--report report.svg", "end in .html"),
        ("--csv missing/runs.csv", "does not exist"),
        ("--csv scene.toml", "something else"),
        ("scene.toml --csv runs-2.log --ompl-log runs.log", "something else"),
    ] {
        let outcome = compare(&folder, &format!("scene.toml {flags}")).exits(2).says(&[phrase]);
        assert!(!outcome.stderr.contains("run: ") && folder.file_count() == 1, "{outcome:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_keeps_the_finished_runs_and_a_failed_write_keeps_the_other_outputs() {
    use std::io::{BufRead, BufReader, Read};
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    std::fs::create_dir(folder.path("doomed")).unwrap();
    // The first scene is answered at once, and the second never closes its gap.
    let line = format!(
        "compare @scenes/no-way-too-far.toml @scenes/pegs-6.toml --planners optimal --runs 1 --gap 0 {NO_DEADLINE} \
         --json --csv doomed/runs.csv --report report.html --ompl-log runs.log"
    );
    let mut child = folder.command(&line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut remarks = BufReader::new(child.stderr.take().unwrap());
    assert!(remarks.by_ref().lines().any(|line| line.unwrap().starts_with("run: 1 of 2")));
    std::fs::remove_dir(folder.path("doomed")).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let stderr = std::io::read_to_string(remarks).unwrap();
    let outcome = Outcome { stderr, ..child.wait_with_output().unwrap().into() };
    let result = outcome.exits(2).says(&["interrupted after 1 of 2 runs", "error: doomed/runs.csv"]).json();
    assert_eq!((&result["partial"], column(&result["runs"], "status")), (&json!(true), json!(["infeasible"])));
    assert!(["report.html", "runs.log", "runs-2.log"].iter().all(|file| folder.read(file).contains("partial")));
}
