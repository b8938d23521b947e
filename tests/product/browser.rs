//! The HTML page, in headless Chromium. `browser.js` drives it.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, assert_near, number, scene_text};

const HOSTILE: &str = "</script></title><script>injected=true</script><img src=x><!--&amp;";
const OFFLINE: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --window-size=900,700";

fn browser() -> Command {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = ["chromium", "chromium-browser", "google-chrome"]
        .iter()
        .find_map(|name| std::env::split_paths(&path).map(|folder| folder.join(name)).find(|file| file.is_file()));
    let mut command = Command::new(found.expect("Chromium is not on PATH; run: sh scripts/setup.sh browser"));
    // As root, Chromium starts only without its sandbox.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|user| user.stdout.trim_ascii() == b"0");
    command.args(OFFLINE.split_whitespace()).args(is_root.then_some("--no-sandbox"));
    command
}

/// What the driver saw on the page of a straight motion.
fn visit(scene: &str, positions: Value, flag: &str) -> Value {
    let folder = Folder::with_scene(scene);
    folder.write("plan.json", json!({ "times": [0, 1], "positions": positions }).to_string());
    folder.run("view scene.toml plan.json -o page.html").exits(0);
    visit_with(&folder, include_str!("browser.js"), flag)
}

/// Runs a script in the folder's `page.html`. It must leave only its report there, as JSON in a `pre`.
pub fn visit_with(folder: &Folder, script: &str, flag: &str) -> Value {
    let driver = format!("</div><script>{script}</script>\n<script>");
    folder.write("driven.html", folder.read("page.html").replacen("</div>\n<script>", &driver, 1));
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    let output = browser().args([flag, &profile, "--dump-dom"]).arg(folder.path("driven.html")).output().unwrap();
    let page = String::from_utf8_lossy(&output.stdout);
    let report = page.split_once("<body><pre>").and_then(|(_, rest)| rest.split_once("</pre>"));
    let (report, _) = report.unwrap_or_else(|| panic!("no report: {}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(report).unwrap()
}

#[track_caller]
fn assert_works(seen: &Value) {
    assert_eq!(seen["errors"], json!([]));
    assert!(number(&seen["robotPixels"]) > 300.0, "{seen}");
    let changes = json!({
        "nothing": false, "slider": true, "play": true, "pause": false, "space": true, "spaceAgain": false,
        "orbit": true, "pan": true, "wheel": true, "pinch": true,
        "hideObstacle": true, "hideMotion": true, "otherViewer": false,
    });
    assert_eq!(seen["changes"], changes);
    assert_eq!(seen["clock"], "0.250 / 1.000 s");
}

#[test]
fn a_spatial_page_moves_as_the_plan_does_with_and_without_webgl() {
    for (flag, renderer) in [("--enable-unsafe-swiftshader", "webgl"), ("--disable-3d-apis", "2d")] {
        let seen = visit(&scene_text("spatial/box-3"), json!([[-0.9, 0.3, -0.6], [0.9, 0.7, -0.2]]), flag);
        assert_works(&seen);
        assert_eq!((&seen["renderer"], &seen["hovered"]), (&json!(renderer), &json!("box")));
        assert_eq!(seen["joints"], json!(["-0.450 rad", "0.400 rad", "-0.500 rad"]));
        let [(upper_sin, upper_cos), (lower_sin, lower_cos), (sin, cos)] = [0.7, 0.5, 0.9].map(f64::sin_cos);
        let (out, up) = (0.5 * (upper_cos + lower_cos), 0.3 + 0.5 * (upper_sin + lower_sin));
        for (axis, expected) in [out * cos, out * sin, up].into_iter().enumerate() {
            assert_near(number(&seen["lastTip"][axis]), expected, 1e-12);
        }
    }
}

#[test]
fn a_planar_page_works_and_its_names_stay_text() {
    let names = ["post-2", "post", "arm"].map(|name| format!("name = \"{name}\""));
    let scene = names.iter().fold(scene_text("post-2"), |scene, it| scene.replace(it, &format!("name = '{HOSTILE}'")));
    let seen = visit(&scene, json!([[0.0, 0.3], [1.7, 0.3]]), "--enable-unsafe-swiftshader");
    assert_works(&seen);
    assert_eq!((&seen["injected"], &seen["plots"]), (&json!(false), &Value::Null));
    assert_eq!([&seen["title"], &seen["hovered"], &seen["obstacles"][0]], [HOSTILE; 3]);
}

/// The joints follow `3t² - 2t³` times 1.6 and 0.4, so the second is at its jerk limit throughout.
#[test]
fn a_smooth_plan_plays_along_its_cubics_and_is_plotted_against_its_limits() {
    let limits = "velocity_limits = [4.8, 1]\nacceleration_limits = 12\njerk_limits = [30, 4.8]\nlengths =";
    let folder = Folder::with_scene(&scene_text("post-2").replacen("lengths =", limits, 1));
    let plan = json!({
        "interpolation": "cubic", "times": [0, 1], "positions": [[0, 0], [1.6, 0.4]], "velocities": [[0, 0], [0, 0]],
    });
    folder.write("plan.json", plan.to_string());
    folder.run("view scene.toml plan.json -o page.html").exits(0);
    let seen = visit_with(&folder, include_str!("browser.js"), "--enable-unsafe-swiftshader");
    assert_works(&seen);
    assert_eq!(seen["joints"][0], "0.250 rad");
    let plots = &seen["plots"];
    assert_eq!(plots["title"], "arm/2 sets the time, at a limit for 100% of the motion");
    assert_eq!(plots["marked"], json!(["arm/2"]));
    let readings = ["1.80 of 4.8", "0.45 of 1", "4.8 of 12", "1.2 of 12", "-19.2 of 30", "-4.80 of 4.8"];
    assert_eq!(plots["readings"], json!(readings));
    assert_near(number(&plots["cursor"]), 0.25, 1e-2);
    // The first velocity rises to half of its limit, which is a quarter of the way from one limit to the other.
    assert_near(number(&plots["heights"][1]) / number(&plots["heights"][0]), 0.25, 1e-3);
    assert_eq!(plots["clockAfterClick"], "0.750 / 1.000 s");
}
