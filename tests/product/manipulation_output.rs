//! Pictures, summaries, trajectories and comparisons of plans that move objects.

use serde_json::{Value, json};

use crate::browser::visit_with;
use crate::pictures::count;
use crate::support::{Folder, NO_DEADLINE, number, scene_text};
use crate::trajectory_reader::{Knot, from_yaml, rows, samples};

/// Two hands and a crate. The first puts it down on the way, takes it again and hands it to the second.
fn relay(dimensions: usize, name: &str) -> Folder {
    let at = |x: f64, y: f64| [x, y, 0.0][..dimensions].to_vec();
    let hand = |name: &str, x: f64| json!({ "name": name, "kind": "point", "radius": 0.02, "limits": vec![[-4, 4]; dimensions], "start": at(x, 1.0) });
    let surface = match dimensions {
        2 => json!({ "name": "shelf", "ends": [[-1.5, -0.2], [-0.5, -0.2]] }),
        _ => json!({ "name": "shelf", "center": [-1, 0, -0.2], "size": [1, 1] }),
    };
    let grasp = |tip: &str, x: f64| json!({ "object": name, "tip": tip, "point": at(x, 0.0) });
    let scene = json!({
        "format": 1, "robots": [hand("a", -3.0), hand("b", 3.0)], "surfaces": [surface],
        "objects": [{ "name": name, "radius": 0.2, "start": at(-2.0, 0.0), "goal": at(2.0, 0.0), "docks": [at(0.0, 2.0)] }],
        "grasps": [grasp("a", -0.25), grasp("b", 0.25)], "motion": { "objective": "length" },
    });
    let waypoints = [
        [(-3.0, 1.0), (3.0, 1.0), (-2.0, 0.0)],
        [(-2.25, 0.0), (3.0, 1.0), (-2.0, 0.0)],
        [(-1.75, 0.5), (3.0, 1.0), (-1.5, 0.5)],
        [(-1.25, 0.0), (3.0, 1.0), (-1.0, 0.0)],
        [(-1.75, 0.0), (2.0, 1.0), (-1.0, 0.0)],
        [(-1.25, 0.0), (1.0, 1.0), (-1.0, 0.0)],
        [(-0.25, 1.0), (0.25, 1.0), (0.0, 1.0)],
        [(-1.0, 1.0), (2.25, 0.0), (2.0, 0.0)],
    ];
    let waypoints = waypoints.map(|row| row.map(|(x, y)| at(x, y)));
    let folder = Folder::new();
    folder.write("scene.json", scene.to_string());
    let split = waypoints.iter().map(|[a, b, object]| ([&a[..], b].concat(), object.clone()));
    write_plan(&folder, name, split.collect());
    folder
}

/// Each waypoint is the joints and the one object's pose. They are a second apart.
fn write_plan(folder: &Folder, object: &str, waypoints: Vec<(Vec<f64>, Vec<f64>)>) {
    let (times, (positions, poses)): (_, (Vec<_>, Vec<_>)) =
        (Vec::from_iter(0..waypoints.len()), waypoints.into_iter().unzip());
    let plan = json!({ "times": times, "positions": positions, "objects": [{ "name": object, "poses": poses }] });
    folder.write("plan.json", plan.to_string());
}

const RELAY: [&str; 5] = [
    "crate is picked up from start by a",
    "crate is put down at shelf by a",
    "crate is picked up from shelf by a",
    "crate is handed over from a to b",
    "crate is put down at goal by b",
];

/// The points and the index of each event's, once it is checked that the trajectory rests there, at the waypoint.
#[track_caller]
fn retimed(folder: &Folder, scene: &str, flags: &str) -> (Vec<Knot>, Vec<usize>, Value) {
    let summary = folder.run(&format!("trajectory {scene} plan.json -o out.yaml --json {flags}")).exits(0).json();
    let knots = from_yaml(&folder.read("out.yaml"));
    let path = rows(&serde_json::from_str::<Value>(&folder.read("plan.json")).unwrap()["positions"]);
    let point = |event: &Value| {
        let [point, waypoint] = ["point", "waypoint"].map(|key| number(&event[key]) as usize);
        assert_eq!(knots[point].positions, path[waypoint]);
        assert!(knots[point].velocities.iter().all(|&it| it == 0.0));
        assert_eq!(number(&event["time"]), knots[point].nanoseconds as f64 / 1e9);
        point
    };
    let points = summary["events"].as_array().unwrap().iter().map(point).collect();
    (knots, points, summary)
}

#[test]
fn a_picture_has_the_objects_their_places_and_a_panel_for_each_event() {
    for dimensions in [2, 3] {
        let folder = relay(dimensions, "crate");
        folder.run("check scene.json plan.json").exits(0).says(&RELAY);
        folder.run("view scene.json plan.json -o plan.svg").exits(0);
        let text = folder.read("plan.svg");
        let picture = roxmltree::Document::parse(&text).unwrap();
        let counts = ["event", "panel", "carried", "object", "dock", "surface"].map(|class| count(&picture, class));
        assert_eq!(counts, [5, 5, 1, 2 + 5, 3 * 6, 6]);
        let texts = picture.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text());
        assert_eq!(texts.filter(|text| text.starts_with("crate is")).collect::<Vec<_>>(), RELAY);

        folder.run("view scene.json -o scene.svg").exits(0);
        let text = folder.read("scene.svg");
        let picture = roxmltree::Document::parse(&text).unwrap();
        assert_eq!(["panel", "object", "dock"].map(|class| count(&picture, class)), [0, 2, 3]);
    }
}

#[test]
fn an_objects_name_stays_text() {
    let folder = relay(2, "</text><script>&\npoints: [");
    folder.run("view scene.json plan.json -o plan.svg").exits(0);
    let text = folder.read("plan.svg");
    assert!(roxmltree::Document::parse(&text).unwrap().descendants().all(|node| !node.has_tag_name("script")));
    assert_eq!(retimed(&folder, "scene.json", "").1.len(), 5);
}

#[test]
fn the_page_names_each_event_as_it_passes() {
    let folder = relay(2, "crate");
    folder.run("view scene.json plan.json -o page.html").exits(0);
    let driver = r#"addEventListener("load", () => {
      const viewer = mountWayproof(document.body.appendChild(document.createElement("div")), pageData);
      const text = (selector) => viewer.container.querySelector(selector).textContent;
      const seen = [...viewer.container.querySelectorAll(".ticks button")].map((tick) => {
        tick.click();
        viewer.draw();
        return [text(".banner"), text(".clock")];
      });
      document.body.innerHTML = `<pre>${JSON.stringify(seen)}</pre>`;
    });
    const pageData = JSON.parse(document.querySelector(".wayproof script").textContent);"#;
    let seen = visit_with(&folder, driver, "--disable-3d-apis");
    let passing = RELAY.iter().zip([1, 3, 5, 6, 7]).zip(1..);
    let expected =
        passing.map(|((text, time), rank)| json!([format!("{rank}. {text}"), format!("{time}.000 / 7.000 s")]));
    assert_eq!(seen, Value::from_iter(expected));
}

#[test]
fn a_trajectory_has_only_joints_and_rests_at_each_event_and_nowhere_else() {
    let folder = relay(2, "crate");
    for flags in ["", "--rate 50", "--rate 50 --max-jerk 100"] {
        let (knots, points, summary) = retimed(&folder, "scene.json", flags);
        assert_eq!(
            (summary["joint_names"].as_array().unwrap().len(), summary["velocity_limits"].as_array().unwrap().len()),
            (4, 4)
        );
        assert_eq!((points.len(), &summary["stops"]), (5, &json!(4)));
        assert!(folder.read("out.yaml").contains(&format!("# point {}, at ", points[3])));
        assert!(flags.is_empty() || knots.iter().zip(0..).all(|(knot, tick)| knot.nanoseconds == tick * 20_000_000));
    }
    folder.run("trajectory scene.json plan.json -o out.csv").exits(0).says(&RELAY);
}

/// Its first and last steps are far shorter than the tolerance of a placement.
#[test]
fn a_crate_that_slides_off_gently_is_held_and_does_not_creep() {
    let folder = relay(2, "crate");
    let mut scene: Value = serde_json::from_str(&folder.read("scene.json")).unwrap();
    scene["robots"][0]["start"] = json!([-1.25, 0]);
    (scene["objects"][0]["start"], scene["objects"][0]["goal"]) = (json!([-1, 0]), json!([-0.875, 0]));
    folder.write("scene.json", scene.to_string());
    write_plan(&folder, "crate", [-1.0, -0.875].map(|x| (vec![x - 0.25, 0.0, 3.0, 1.0], vec![x, 0.0])).into());
    let (knots, points, _) = retimed(&folder, "scene.json", "--rate 2000 --max-jerk 20");
    assert_eq!(points, [0, knots.len() - 1]);
}

#[test]
fn a_trajectory_keeps_a_carried_disc_off_the_post_that_the_plan_grazes() {
    let folder = Folder::with_scene(&scene_text("manipulation/pick-place"));
    let solved = folder.run(&format!("solve scene.toml -o plan.json --max-iterations 40 {NO_DEADLINE}"));
    solved.exits(0).says(&["disc is picked up from start by arm", "disc is put down at goal by arm"]);
    for flags in ["", "--rate 20", "--max-jerk 100"] {
        let (knots, points, _) = retimed(&folder, "scene.toml", flags);
        let gap = |joints: &[f64]| {
            let (first, second) = (joints[0], joints[0] + joints[1]);
            let offsets = [first.cos() + second.cos() - 1.15, first.sin() + second.sin() - 1.2];
            let [x, y] = offsets.map(|offset| (offset.abs() - 0.25).max(0.0));
            x.hypot(y) - 0.1
        };
        let least = samples(&knots[points[0]..=points[1]]).iter().map(|it| gap(&it.positions)).fold(1.0, f64::min);
        assert!(least > 0.0 && least < 0.01, "{least}");
    }
}

#[test]
fn a_trajectory_keeps_a_closed_chain_within_the_tolerance() {
    let folder = Folder::with_scene(&format!("{}[motion]\nobjective = \"length\"", crate::manipulation::TWO_HANDS));
    let turned = |angle: f64| {
        let (y, x) = angle.sin_cos();
        (vec![-x / 2.0, -y / 2.0, x / 2.0, y / 2.0], vec![0.0, 0.0, angle])
    };
    write_plan(&folder, "bar", (0..=60).map(|step| turned(f64::from(step) / 60.0)).collect());
    for flags in ["", "--rate 10", "--max-jerk 100"] {
        let (knots, _, summary) = retimed(&folder, "scene.toml", flags);
        assert_eq!(summary["stops"], 0);
        let stretch = |it: &[f64]| ((it[2] - it[0]).hypot(it[3] - it[1]) - 1.0).abs();
        let worst = samples(&knots).iter().map(|it| stretch(&it.positions)).fold(0.0, f64::max);
        // A tenth of the skin, which is 2.5% of the bar's thickness at most, for the two tips together.
        assert!(worst <= 2.5e-4 * 2.0_f64.sqrt(), "{worst}");
    }
}

#[test]
fn compare_leaves_out_a_default_planner_that_cannot_move_objects() {
    let folder = Folder::with_scene(&scene_text("manipulation/pick-place"));
    let compare =
        |flags: &str| folder.run(&format!("compare scene.toml --runs 1 --max-iterations 40 {NO_DEADLINE} {flags}"));
    let outcome = compare("--json --report report.html").exits(0).says(&["vdp is left out: the scene has movable"]);
    let planners: Vec<Value> =
        outcome.json()["runs"].as_array().unwrap().iter().map(|it| it["planner"].clone()).collect();
    assert_eq!(planners, ["optimal", "pvdp", "cbirrt"]);
    let page = folder.read("report.html");
    assert!(page.contains("vdp is left out") && page.contains("disc is put down at goal by arm"));
    compare("--planners vdp").exits(3).says(&["vdp cannot take the scene"]);
}
