//! Files as people save them give the same result as clean ones.

use crate::support::Folder;

const CLEAN: &str = "# caf\u{e9}\nformat = 1\n[[robots]]\nkind = \"planar-arm\"\nlengths = [1.0, 1.0]\n\
    start = [0.0, 0.3]\ngoal = { joints = [1.7, 0.3] }\n[[obstacles]]\nname = \"t\u{fc}r\"\n\
    polygon = [[1.0, 1.0], [2.0, 1.0], [2.0, 2.0]]\n";
const YAML: &str = "format: 1\nrobots:\n- {kind: planar-arm, lengths: [1, 1], start: [0, .3], goal: {joints: [1.7, 3e-1]}}\n\
    obstacles:\n- polygon: [[1, 1], [2, 1], [2, 2]]\n";
const JSON: &str = r#"{"format": 1.0, "obstacles": [{"polygon": [[1, 1], [2, 1], [2, 2]]}],
    "robots": [{"kind": "planar-arm", "lengths": [1, 1], "start": [0, 0.3], "goal": {"joints": [1.7, 0.3]}}]}"#;

#[test]
fn every_way_of_saving_a_scene_gives_the_same_plan() {
    let marked = format!("\u{feff}{CLEAN}");
    let files: [(&str, Vec<u8>); 10] = [
        ("marked.toml", marked.clone().into()),
        ("little.toml", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("big.toml", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("windows.toml", CLEAN.replace('\n', "\r\n").into()),
        ("legacy.toml", CLEAN.chars().map(|it| it as u8).collect()),
        ("whole.toml", CLEAN.replace(".0", "").into()),
        ("SHOUT.TOML", CLEAN.into()),
        ("closed.toml", CLEAN.replace("2.0]]", "2.0], [1.0, 1.0]]").into()),
        ("scene.yml", YAML.into()),
        ("scene.json", JSON.into()),
    ];
    let folder = Folder::with_scene(CLEAN);
    let expected = folder.solve("scene.toml --first", 50);
    for (name, bytes) in files {
        folder.write(name, bytes);
        assert_eq!(folder.solve(&format!("{name} --first"), 50)["positions"], expected["positions"], "{name}");
    }
}
