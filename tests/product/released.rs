//! Files saved by released versions still open, whole.

use wayproof::{Plan, Scene};

use crate::support::{assert_near, project_file};

#[test]
fn every_released_plan_is_still_valid_for_its_scene_at_the_same_cost() {
    let files = std::fs::read_dir(project_file("tests/released")).unwrap().map(|entry| entry.unwrap().path());
    let scenes: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "toml")).collect();
    assert!(!scenes.is_empty());
    for path in scenes {
        let plan = Plan::load(path.with_extension("json")).unwrap();
        let scene = Scene::load(&path).unwrap().with_objective(plan.objective).unwrap();
        let report = wayproof::check(&scene, &plan.motion).unwrap();
        assert!(report.valid, "{path:?}: {:?}", report.faults);
        assert_near(report.cost.unwrap(), plan.cost.unwrap(), 1e-9);
    }
}
