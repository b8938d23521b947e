//! Bad input exits 2 with the file, the line and the mend.

use crate::support::{Folder, scene_text};

#[test]
fn each_fault_in_a_scene_has_its_line_and_a_mend() {
    let square = "box = { center = [1.05, 1.1], size = [0.6, 0.6] }";
    let faults = [
        ("lengths =", "lenghts =", 8, "did you mean `lengths`?"),
        ("start = [0.0, 0.3]\n", "", 5, "missing key `start`"),
        ("start = [0.0, 0.3]", "start = [0.0]", 10, "has 1 value, but needs 2"),
        ("[1.0, 1.0]", "[1.0, -1.0]", 8, "must be positive"),
        ("[1.0, 1.0]", "[1.0, nan]", 8, "a finite number"),
        ("[1.0, 1.0]", "[1.0, \"1\"]", 8, "remove the quotes"),
        ("[-2.6, 2.6]", "[2.6, -2.6]", 9, "above the upper limit"),
        ("format = 1", "format = 7", 2, "unknown format"),
        ("planar-arm", "planar_arm", 7, "did you mean `planar-arm`?"),
        ("lengths =", "mass = 2\nlengths =", 8, "did you mean `masses`?"),
        (square, "polygon = [[0, 0], [1, 1], [1, 0], [0, 1]]", 15, "crosses or touches itself"),
        (square, "", 13, "exactly one shape"),
        ("name = \"post\"", "name = \"post", 14, "not valid TOML"),
    ];
    for (good, bad, line, cause) in faults {
        let outcome = Folder::with_scene(&scene_text("post-2").replace(good, bad)).run("solve scene.toml --json");
        assert_eq!(outcome.exits(2).says(&[&format!("scene.toml:{line}:"), cause, "help:"]).stdout, "");
    }
}

#[test]
fn yaml_and_json_faults_have_their_lines_too() {
    let folder = Folder::new();
    let yaml =
        "format: 1\nrobots:\n  - kind: planar-arm\n    lengths: [1]\n    start: [0]\n    goal:\n      joint: [1]\n";
    folder.write("scene.yaml", yaml);
    folder.run("check scene.yaml").exits(2).says(&["scene.yaml:7:", "did you mean `joints`?"]);
    folder.write("scene.json", "{\"format\": 1,\n\"robots\": [],\n\"format\": 1}");
    folder.run("check scene.json").exits(2).says(&["scene.json:3:", "given twice"]);
}

#[test]
fn angles_in_degrees_get_a_hint() {
    let scene = scene_text("post-2").replace("joints = [1.7, 0.3]", "joints = [90, 20]");
    Folder::with_scene(&scene).run("solve scene.toml").exits(1).says(&["degrees"]);
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let post = scene_text("post-2");
    let pegs = "[[obstacles]]\ncircle = { center = [9, 9], radius = 1 }\n".repeat(10_000);
    let scenes = [
        (post.clone() + &pegs, "limit of 10000"),
        (post.replace("[1.0, 1.0]", &format!("{:?}", [1; 65])), "limit of 64"),
        (post.replace("[1.0, 1.0]", "[1.0, 1e300]"), "limit of 1e12"),
        (post.replace("[1.0, 1.0]", &("[".repeat(40) + &"]".repeat(40))), "nested more than 32"),
        (post.clone() + &"#".repeat(17 << 20), "limit of 16 MiB"),
    ];
    for (scene, cause) in scenes {
        Folder::with_scene(&scene).run("check scene.toml").exits(2).says(&[cause]);
    }
}

#[test]
fn bad_arguments_fail_before_the_search_and_write_nothing() {
    let folder = Folder::with_scene(&scene_text("post-2"));
    for (arguments, cause) in [
        ("absent.toml", "cannot read"),
        ("scene.toml --gap 2", "0.02 for 2%"),
        ("scene.toml --time-limit -1", "positive number"),
        ("scene.toml --threads 0", "threads"),
        ("scene.toml --plot plan.png", "extension"),
        ("scene.toml -o absent/plan.json", "does not exist"),
        ("scene.toml -o scene.toml", "also uses it"),
    ] {
        folder.run(&format!("solve {arguments}")).exits(2).says(&[cause]);
    }
    assert_eq!((folder.read("scene.toml"), folder.file_count()), (scene_text("post-2"), 1));
}
