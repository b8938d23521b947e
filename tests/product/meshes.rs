//! Mesh files, probed by a small ball.

use crate::support::{Folder, Outcome, assert_near, fixture, number};

fn probe(name: &str, content: impl AsRef<[u8]>, at: [f64; 3]) -> Outcome {
    let folder = Folder::with_scene(&format!(
        "format = 1\n[[robots]]\nkind = 'point'\nradius = 0.1\nlimits = [[-9, 9], [-9, 9], [-9, 9]]\n\
         start = {at:?}\ngoal = {{ joints = {at:?} }}\n[[obstacles]]\nmesh = {{ file = '{name}' }}"
    ));
    folder.write(name, content);
    folder.run("check scene.toml --json")
}

#[track_caller]
fn assert_distance(name: &str, content: impl AsRef<[u8]>, at: [f64; 3], expected: f64) {
    assert_near(number(&probe(name, content, at).exits(0).json()["min_clearance"]) + 0.1, expected, 1e-6);
}

#[test]
fn a_concave_face_keeps_its_notch() {
    assert_distance("plate.obj", fixture("plate.obj"), [1.4, 1.4, 0.0], 0.4);
    assert_distance("plate.obj", fixture("plate.obj"), [0.5, 1.8, 0.3], 0.3);
}

#[test]
fn collada_applies_its_unit_and_nested_transforms_to_every_instance() {
    assert_distance("twice.dae", fixture("twice.dae"), [0.5, 0.5, 0.3], 0.3);
    assert_distance("twice.dae", fixture("twice.dae"), [4.5, 2.5, 0.3], 0.3);
}

#[test]
fn stl_is_binary_or_ascii_whatever_its_header_says() {
    assert_distance("corner.STL", fixture("corner.stl").to_uppercase(), [0.5, 0.5, 0.3], 0.3);
    let facet = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.5, 0.0, 0.0, 0.0, 1.5, 0.0].map(f32::to_le_bytes);
    let binary = [format!("{:80}", "solid").as_bytes(), &[1, 0, 0, 0], facet.as_flattened(), &[0, 0]].concat();
    assert_distance("corner.stl", &binary, [0.5, 0.5, 0.3], 0.3);
    probe("corner.stl", &binary[..120], [0.0; 3]).exits(2).says(&["promises 1"]);
}

#[test]
fn a_surface_that_cannot_be_read_is_an_error() {
    for (name, old, new, phrase) in [
        ("corner.stl", "endsolid corner", "", "cut short"),
        ("corner.stl", "1.5", "1,5", "corner.stl:5"),
        ("plate.obj", "3//1", "9//1", "none of the 6 vertices"),
        ("plate.obj", "vn", "surf", "not supported"),
        ("twice.dae", "0 2 0 3", "0 2 0 4", "none of the 4 vertices"),
        ("twice.dae", "#square", "#circle", "no <geometry>"),
        ("twice.dae", "<node>", "<node id='a'><instance_node url='#a'/>", "hold themselves"),
    ] {
        probe(name, fixture(name).replacen(old, new, 1), [0.0; 3]).exits(2).says(&[phrase, "help:"]);
    }
}
