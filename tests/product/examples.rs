//! The example scenes in space, and the planar tree.

use serde_json::json;

use crate::support::{Folder, project_file};

#[test]
fn each_is_solved_and_drawn_though_its_straight_motion_collides() {
    let spatial = std::fs::read_dir(project_file("scenes/spatial")).unwrap();
    let names = spatial.map(|entry| format!("spatial/{}", entry.unwrap().file_name().display()));
    for name in names.chain(["branching.toml".into()]) {
        let (folder, scene) = (Folder::new(), format!("@scenes/{name}"));
        let plan = folder.solve(&format!("{scene} --first -o plan.json --plot plan.svg"), 200);
        folder.run(&format!("check {scene} plan.json")).exits(0);
        let picture = folder.read("plan.svg");
        let picture = roxmltree::Document::parse(&picture).unwrap();
        for class in ["obstacle", "robot", "trace"] {
            assert!(picture.descendants().any(|node| node.attribute("class") == Some(class)), "{name}: {class}");
        }

        let ends = |key: &str| [plan[key].as_array().unwrap().first(), plan[key].as_array().unwrap().last()];
        folder.write("straight.json", json!({ "times": ends("times"), "positions": ends("positions") }).to_string());
        folder.run(&format!("check {scene} straight.json")).exits(1).says(&["overlaps"]);
    }
}
