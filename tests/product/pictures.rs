//! `wayproof view` and `--plot`.

use crate::support::{Folder, assert_near, scene_text};

pub fn count(picture: &roxmltree::Document, class: &str) -> usize {
    picture.descendants().filter(|node| node.attribute("class") == Some(class)).count()
}

#[test]
fn a_picture_shows_the_obstacles_the_arm_along_its_path_and_the_trace() {
    let folder = Folder::with_scene(&scene_text("two-posts-3"));
    folder.solve("scene.toml --first -o plan.json --plot solved.svg", 50);
    folder.run("view scene.toml plan.json -o viewed.SVG").exits(0);
    for text in [folder.read("solved.svg"), folder.read("viewed.SVG")] {
        let picture = roxmltree::Document::parse(&text).unwrap();
        assert_eq!((count(&picture, "obstacle"), count(&picture, "trace")), (2, 1));
        assert!(count(&picture, "robot") > 10);
    }
}

#[test]
fn names_stay_text() {
    let name = "</text><script>alert(1)</script>&";
    let folder = Folder::with_scene(&scene_text("post-2").replace("\"post", &format!("\"{name}")));
    folder.run("view scene.toml -o scene.svg").exits(0);
    let text = folder.read("scene.svg");
    let picture = roxmltree::Document::parse(&text).unwrap();
    assert!(picture.descendants().all(|node| !node.has_tag_name("script")));
    assert!(picture.descendants().any(|node| node.text() == Some(name)));
}

/// The cart leaves upwards and comes back down, so the straight line between its waypoints is far from its way.
#[test]
fn a_smooth_plan_is_traced_along_its_polynomials() {
    let cart = "kind = 'point'\nlimits = [[-1, 3], [-1, 3]]\nstart = [0, 0]\ngoal = { joints = [2, 0] }";
    let folder = Folder::with_scene(&format!("format = 1\n[[robots]]\n{cart}"));
    let rows = r#""times": [0, 1], "positions": [[0, 0], [2, 0]], "velocities": [[2, 4], [2, -4]]"#;
    folder.write("plan.json", format!(r#"{{ "interpolation": "cubic", {rows} }}"#));
    folder.run("view scene.toml plan.json -o plan.svg").exits(0);
    let text = folder.read("plan.svg");
    let picture = roxmltree::Document::parse(&text).unwrap();
    let trace = picture.descendants().find(|node| node.attribute("class") == Some("trace")).unwrap();
    let numbers = trace.attribute("points").unwrap().split([' ', ',']).map(|it| it.parse::<f64>().unwrap());
    let [width, height] = [0, 1].map(|axis| {
        let values = numbers.clone().skip(axis).step_by(2);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    });
    assert_near(height / width, 0.5, 1e-2);
}
