//! `wayproof view` and `--plot`.

use crate::support::{Folder, scene_text};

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
