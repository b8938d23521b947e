//! The objective `cycle-time`: its trajectories, its bounds, and the verifier on polynomials.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use wayproof::{Interpolation, Motion, Objective, Plan, Planner, Scene, Status, Syntax, ViolationKind};

use crate::support::{Folder, NO_DEADLINE, assert_near, bounded_work, number, scene_text, solve};

const LIMITS: &str = "velocity_limits = [2, 2]\nacceleration_limits = 10\njerk_limits = 200";

/// A point in the plane, with more keys for it and then more tables.
fn point(keys: &str) -> Scene {
    let text = format!(
        "format = 1\nmotion.objective = 'cycle-time'\n[[robots]]\nkind = 'point'\nlimits = [[-1, 4], [-2, 2]]\nstart = [0, 0]\n{keys}"
    );
    Scene::parse(&text, Syntax::Toml).unwrap()
}

fn to_three(keys: &str) -> Scene {
    point(&format!("goal = {{ joints = [3, 0] }}\n{keys}"))
}

fn limited(name: &str, keys: &str) -> String {
    scene_text(name).replacen("[[robots]]\n", &format!("[[robots]]\n{keys}\n"), 1)
}

fn solved(scene: &Scene, iterations: u64) -> Plan {
    let mut options = bounded_work(iterations);
    options.gap = 1e-3;
    let plan = solve(scene, &options).unwrap();
    assert!(plan.cost.is_none() || wayproof::check(scene, &plan.motion).unwrap().valid);
    plan
}

/// Position, velocity, acceleration and jerk of one joint, from the power form of a quintic Hermite polynomial.
fn quintic_at(motion: &Motion, row: usize, joint: usize, fraction: f64) -> [f64; 4] {
    let h = motion.times[row + 1] - motion.times[row];
    let end = |row: usize| {
        (motion.positions[row][joint], h * motion.velocities[row][joint], h * h * motion.accelerations[row][joint])
    };
    let ((p, v, a), (q, w, b)) = (end(row), end(row + 1));
    let mut powers = vec![
        p,
        v,
        a / 2.0,
        10.0 * (q - p) - 6.0 * v - 4.0 * w - 1.5 * a + 0.5 * b,
        -15.0 * (q - p) + 8.0 * v + 7.0 * w + 1.5 * a - b,
        6.0 * (q - p) - 3.0 * (v + w) + 0.5 * (b - a),
    ];
    [(); 4].map(|()| {
        let value = powers.iter().rev().fold(0.0, |sum, power| sum * fraction + power);
        powers = powers.iter().enumerate().skip(1).map(|(order, power)| order as f64 * power / h).collect();
        value
    })
}

fn samples(motion: &Motion) -> impl Iterator<Item = [[f64; 4]; 2]> {
    let places = (1..motion.times.len()).flat_map(|row| (0..=200).map(move |step| (row - 1, f64::from(step) / 200.0)));
    places.map(|(row, fraction)| [0, 1].map(|joint| quintic_at(motion, row, joint, fraction)))
}

#[test]
fn without_obstacles_the_cost_and_the_bound_are_the_closed_form() {
    let cases = [
        (LIMITS, 1.5 + 0.2 + 0.05, Interpolation::Quintic),
        ("velocity_limits = [2, 2]\nacceleration_limits = 10", 1.5 + 0.2, Interpolation::Cubic),
        ("acceleration_limits = 3", 2.0, Interpolation::Cubic),
        ("acceleration_limits = 100\njerk_limits = 12", 2.0, Interpolation::Quintic),
    ];
    for (keys, least, interpolation) in cases {
        let plan = solved(&to_three(keys), 2);
        assert_eq!((plan.status, plan.motion.interpolation()), (Status::Optimal, interpolation), "{keys}");
        assert!(plan.lower_bound.unwrap() <= least && least <= plan.cost.unwrap());
        assert_near(plan.lower_bound.unwrap(), least, 1e-5);
    }
}

#[test]
fn a_joint_with_time_to_spare_goes_round_an_obstacle_at_no_cost() {
    let plan =
        solved(&to_three(&format!("{LIMITS}\n[[obstacles]]\ncircle = {{ center = [1.5, 0.1], radius = 0.5 }}")), 8);
    assert_eq!(plan.status, Status::Optimal);
    assert_near(plan.cost.unwrap(), 1.75, 1e-3);
    for [x, y] in samples(&plan.motion) {
        assert!((x[0] - 1.5).hypot(y[0] - 0.1) > 0.5);
        assert!([x, y].iter().all(|it| it[1].abs() <= 2.0 && it[2].abs() <= 10.0 && it[3].abs() <= 200.0));
    }
}

#[test]
fn a_detour_raises_the_bound_above_the_slowest_joints() {
    let wall = "[[obstacles]]\nbox = { center = [0.5, -0.5], size = [0.2, 4] }";
    let plan = solved(&point(&format!("goal = {{ joints = [1, 0] }}\n{LIMITS}\n{wall}")), 600);
    // Up by 1.5 and down again takes 1.5 s at full speed, and the slowest joint alone 0.75 s.
    assert!(plan.lower_bound.unwrap() > 1.2 && plan.cost.unwrap() < 2.1, "{:?} {:?}", plan.lower_bound, plan.cost);
}

#[test]
fn the_soonest_alternative_is_taken_and_a_tip_may_end_anywhere_in_its_tolerance() {
    let any =
        solved(&point(&format!("goal = {{ any = [{{ joints = [3, 0] }}, {{ joints = [1, 1] }}] }}\n{LIMITS}")), 4);
    assert_eq!((any.status, any.goal_index), (Status::Optimal, Some(1)));
    assert_near(any.cost.unwrap(), 0.75, 1e-3);
    let tip = solved(&point(&format!("goal = {{ tip = [3, 0], tolerance = 0.5 }}\n{LIMITS}")), 200);
    assert_near(tip.cost.unwrap(), 1.5, 2e-3);
    assert!((1.45..=1.5).contains(&tip.lower_bound.unwrap()), "{:?}", tip.lower_bound);
}

#[test]
fn replanning_from_a_state_on_the_way_takes_the_time_that_is_left() {
    let whole = solved(&to_three(LIMITS), 2);
    let Motion { times, .. } = &whole.motion;
    for time in [0.02, 0.1, 0.22, 0.9, 1.6] {
        let row = times.partition_point(|&it| it <= time) - 1;
        let [position, velocity, acceleration, _] =
            quintic_at(&whole.motion, row, 0, (time - times[row]) / (times[row + 1] - times[row]));
        let state = format!("start_velocity = [{velocity:?}, 0.3]\nstart_acceleration = [{acceleration:?}, 0]");
        let rest = solved(&point(&format!("goal = {{ joints = [{:?}, 0.02] }}\n{LIMITS}\n{state}", 3.0 - position)), 8);
        assert_eq!(rest.motion.velocities.first(), Some(&vec![velocity, 0.3]), "{time}");
        assert!(rest.lower_bound.unwrap() <= whole.cost.unwrap() - time);
        assert_near(rest.cost.unwrap(), whole.cost.unwrap() - time, 0.01);
    }
}

#[test]
fn a_start_that_cannot_stop_within_the_limits_is_proved_so() {
    let reason = |keys: &str| solved(&to_three(keys), 2).reason.unwrap_or_default();
    assert!(reason("acceleration_limits = 2\nstart_velocity = [-2.01, 0]").contains("cannot stop within its limits"));
    assert_eq!(reason("acceleration_limits = 2\nstart_velocity = [-1.9, 0]"), "");
    assert!(
        reason(&format!("{LIMITS}\nstart_velocity = [1.9, 0]\nstart_acceleration = [7, 0]")).contains("cannot shed")
    );
}

#[test]
fn the_verifier_agrees_with_dense_samples_of_random_quintics() {
    let scene = to_three(&format!("{LIMITS}\n[[obstacles]]\ncircle = {{ center = [1.5, 0], radius = 0.5 }}"));
    let (mut random, mut seen) = (Pcg64::seed_from_u64(1), [0; 2]);
    for _ in 0..300 {
        let mut around =
            |x: f64, y: f64, spread: f64| [x, y].map(|it| it + spread * random.random_range(-1.0..1.0)).to_vec();
        let (middle, velocity, acceleration) = (around(1.5, 0.8, 0.4), around(1.2, 0.0, 0.6), around(0.0, 0.0, 4.0));
        let mut motion = Motion::new(vec![0.0, 1.4, 2.8], vec![vec![0.0; 2], middle, vec![3.0, 0.0]]);
        [motion.velocities, motion.accelerations] =
            [velocity, acceleration].map(|it| vec![vec![0.0; 2], it, vec![0.0; 2]]);
        let excesses =
            samples(&motion).map(|[x, y]| [x[1].abs().max(y[1].abs()) - 2.0, 0.5 - (x[0] - 1.5).hypot(y[0])]);
        let excesses = excesses.fold([f64::MIN; 2], |most, it| [most[0].max(it[0]), most[1].max(it[1])]);
        let report = wayproof::check(&scene, &motion).unwrap();
        for (index, kind) in [ViolationKind::VelocityLimit, ViolationKind::Collision].into_iter().enumerate() {
            let is_found = report.violations.iter().any(|it| it.kind == kind);
            assert!(is_found == (excesses[index] > 0.0) || excesses[index].abs() < 1e-4, "{excesses:?} {report:?}");
            seen[index] += usize::from(is_found);
        }
    }
    assert!(seen.iter().all(|count| (20..280).contains(count)), "{seen:?}");
}

#[test]
fn a_jump_or_a_peak_between_the_waypoints_is_a_fault_of_its_limit() {
    let kinds = |keys: &str, duration: f64, orders: usize| {
        let mut motion = Motion::new(vec![0.0, duration], vec![vec![0.0; 2], vec![3.0, 0.0]]);
        motion.velocities = vec![vec![0.0; 2]; if orders > 0 { 2 } else { 0 }];
        motion.accelerations = vec![vec![0.0; 2]; if orders > 1 { 2 } else { 0 }];
        let mut kinds: Vec<_> =
            wayproof::check(&to_three(keys), &motion).unwrap().violations.iter().map(|it| it.kind).collect();
        kinds.dedup();
        kinds
    };
    // From rest to rest a cubic's acceleration peaks at 6 d / T², and a quintic's jerk at 60 d / T³.
    assert_eq!(kinds("acceleration_limits = 2", 3.0, 1), []);
    assert_eq!(kinds("acceleration_limits = 2", 3.0 - 1e-7, 1), [ViolationKind::AccelerationLimit]);
    assert_eq!(kinds("acceleration_limits = 9\njerk_limits = 22.5", 2.0, 2), []);
    assert_eq!(kinds("acceleration_limits = 9\njerk_limits = 22.5", 2.0 - 1e-7, 2), [ViolationKind::JerkLimit]);
    assert_eq!(kinds(LIMITS, 9.0, 1), [ViolationKind::JerkLimit]);
    assert_eq!(kinds(LIMITS, 9.0, 0), [ViolationKind::AccelerationLimit]);
}

#[test]
fn a_trajectory_waits_for_a_moving_obstacle_and_keeps_a_constraint() {
    let cart = "[[obstacles]]\nbox = { center = [0, 0], size = [0.4, 6] }
        keyframes = [{ time = 1, position = [1.5, 0] }, { time = 1.5, position = [1.5, 8] }]";
    let waiting = solved(&to_three(&format!("{LIMITS}\n{cart}")), 8);
    assert!((1.8..2.4).contains(&waiting.cost.unwrap()), "{:?}", waiting.cost);
    let arm = "format = 1\nmotion.objective = 'cycle-time'\n[[robots]]\nkind = 'planar-arm'\nlengths = [1, 1, 1]
        start = [0.5, -1, 0.5]\ngoal = { joints = [1.5, -2, 0.5] }\nvelocity_limits = [2, 2, 2]\nacceleration_limits = 10
        jerk_limits = 200\n[[obstacles]]\ncircle = { center = [2.45, 0.3], radius = 0.02 }
        [[constraints]]\nlink = 'robot'\nyaw = [-0.01, 0.01]";
    let level = solved(&Scene::parse(arm, Syntax::Toml).unwrap(), 8);
    assert!(level.cost.unwrap() < 1.5, "{:?}", level.cost);
}

#[test]
fn other_planners_paths_are_retimed() {
    let scene =
        Scene::parse(&limited("post-2", LIMITS), Syntax::Toml).unwrap().with_objective(Objective::CycleTime).unwrap();
    let (best, mut options) = (solved(&scene, 40), bounded_work(100));
    options.planner = Planner::Cbirrt;
    let retimed = solve(&scene, &options).unwrap();
    assert!(
        wayproof::check(&scene, &retimed.motion).unwrap().valid
            && retimed.motion.interpolation() == Interpolation::Quintic
    );
    assert!(retimed.cost > best.cost && retimed.lower_bound.is_none());
}

#[test]
fn the_commands_write_check_and_export_it() {
    let folder = Folder::with_scene(&limited("post-2", LIMITS));
    let plan = folder
        .run(&format!("solve scene.toml --objective cycle-time --max-iterations 8 {NO_DEADLINE} -o plan.json --json"))
        .json();
    assert_eq!((&plan["objective"], &plan["interpolation"]), (&"cycle-time".into(), &"quintic".into()));
    let report = folder.run("check scene.toml plan.json --json").exits(0).json();
    assert_eq!(report["cost"], plan["cost"]);
    assert!(number(&report["lower_bound"]) >= 1.09 && number(&report["lower_bound"]) <= number(&plan["cost"]));
    folder.run("check scene.toml plan.json").says(&["lower bound", "gap"]);
    let program = folder.run("export scene.toml --objective cycle-time --steps 2 -o model.lp --solve --json").json();
    assert!((1.09..=number(&plan["cost"])).contains(&number(&program["lower_bound"])));

    let bare = Folder::with_scene(&scene_text("post-2"));
    bare.run("solve scene.toml --objective cycle-time").exits(2).says(&["acceleration_limits", "joint_limits", "URDF"]);
}

#[test]
fn what_the_verifier_forgives_gains_nothing() {
    let folder = Folder::with_case("polynomials");
    let check = |name: &str| folder.run(&format!("check {name}.toml {name}.json --time-limit 0.01"));
    check("limit-gap").exits(1).says(&["wall"]);
    check("regain").exits(1).says(&["upper limit"]);
    check("not-at-rest").exits(1).says(&["does not end at rest"]);
    check("loose-release").exits(1).says(&["in its grasp"]);
    check("snatch").exits(0).says(&["not for the impact"]);
    for name in ["on-the-last-ramp", "jump-under-low-jerk", "short-of-both-ends"] {
        let scene = Scene::load(folder.path(&format!("{name}.toml"))).unwrap();
        let report = wayproof::check(&scene, &Motion::load(folder.path(&format!("{name}.json"))).unwrap()).unwrap();
        assert!(
            !report.valid
                || (report.notes.iter().all(|it| !it.contains("internal fault")) && report.lower_bound <= report.cost),
            "{name}: {report:?}"
        );
        assert!(!check(name).stderr.contains("internal fault"), "{name}");
    }
}

#[test]
fn a_nearly_slowest_joint_with_a_brief_ramp_costs_no_time() {
    let limits =
        "velocity_limits = [0.6855, 0.3486]\nacceleration_limits = [2.0737, 1.9235]\njerk_limits = [950, 24.42]";
    let plan = solved(&point(&format!("goal = {{ joints = [0.7814, 0.4288] }}\n{limits}")), 2);
    assert_eq!(plan.status, Status::Optimal, "{:?}", plan.gap);
}
