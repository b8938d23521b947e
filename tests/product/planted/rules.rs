//! Limits of position, velocity and speed that the plan just keeps, and its times.

use serde_json::json;
use wayproof::ViolationKind;

use super::case::Case;
use super::draw::{Draw, place};
use super::robot::{Joint, Kind, Link};

const MIN_SEGMENT_TIME: f64 = 1e-3;

pub fn limit_joints(draw: &mut Draw, case: &mut Case) {
    let links = case.robots.iter_mut().flat_map(|robot| &mut robot.links);
    for link in links.filter(|link| link.joint != Joint::Fixed) {
        if link.joint == Joint::Turn && draw.chance(0.3) {
            continue;
        }
        let values = || case.rows.iter().map(|row| link.value(row));
        let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
        let mut slack = || {
            let (gap, wide) = (draw.gap(), draw.length(0.1, 1.0));
            draw.pick(&[if low < high { 0.0 } else { gap }, gap, wide, wide])
        };
        link.limits = Some([low - slack(), high + slack()]);
    }
}

/// Moves a limit past the start, where the rest of the plan allows it.
pub fn start_beyond_a_limit(draw: &mut Draw, case: &mut Case) {
    let (robot, mut tolerance) = (&mut case.robots[0], 1e-4_f64);
    for link in &mut robot.links {
        let Some(limits) = &mut link.limits else { continue };
        let (start, excess) = (case.rows[0][link.column], 10.0 * draw.gap());
        for (side, inward) in [(0, 1.0), (1, -1.0)] {
            if case.rows[1..].iter().all(|row| inward * (row[link.column] - start) > excess) {
                limits[side] = start + inward * excess;
                tolerance = tolerance.max(excess * (1.0 + draw.gap()));
            }
        }
    }
    robot.keys["start_tolerance"] = json!(tolerance);
}

/// Chooses the objective and runs each segment as fast as the limits allow, so that the path alone decides the cost.
pub fn time_plan(draw: &mut Draw, case: &mut Case, objectives: &[&str]) {
    let (objective, has_max_speed) = (draw.pick(objectives), draw.chance(0.5));
    let has_velocity_limits = objective == "time" && (!has_max_speed || draw.chance(0.5));
    for robot in &mut case.robots {
        for link in &mut robot.links {
            let is_binding = has_velocity_limits && (link.driver.is_none() || draw.chance(0.5));
            link.velocity_limit = link.gear.abs() * if is_binding { draw.length(0.5, 2.0) } else { 1e3 };
        }
        if objective == "time" && robot.kind != Kind::Urdf {
            robot.keys["velocity_limits"] = robot.planned().map(|link| link.velocity_limit).collect();
        }
    }
    case.times = vec![0.0];
    for (segment, ends) in case.rows.windows(2).enumerate() {
        let least_time = |link: &Link| (link.value(&ends[1]) - link.value(&ends[0])).abs() / link.velocity_limit;
        let moving = case.robots.iter().flat_map(|robot| &robot.links).filter(|link| link.joint != Joint::Fixed);
        let for_joints = moving.map(least_time).fold(MIN_SEGMENT_TIME, f64::max);
        let for_speed = if has_max_speed || !has_velocity_limits { peak_speed(case, segment) } else { 0.0 };
        case.times.push(case.times[segment] + for_joints.max(for_speed));
    }
    case.keys["motion"] = json!({ "objective": objective, "duration": case.times.last() });
    if has_max_speed {
        limit_speed(draw, case);
    }
}

/// Of the links' ends, roughly, for a segment that is run in unit time.
fn peak_speed(case: &Case, segment: usize) -> f64 {
    const STEPS: usize = 16;
    let ends = |step: usize| {
        let (row, mut points) = (case.row_at(segment as f64 + step as f64 / STEPS as f64), Vec::new());
        for robot in &case.robots {
            let links = robot.links.iter().zip(robot.poses(&row));
            points.extend(links.flat_map(|(link, pose)| [pose.translation.vector, place(&pose, link.end())]));
        }
        points
    };
    let moves = (0..STEPS).flat_map(|step| ends(step).into_iter().zip(ends(step + 1)));
    moves.map(|(from, to)| (to - from).norm() * STEPS as f64).fold(0.0, f64::max)
}

/// Raises `max_speed` by what `check` says is lacking, which it measures more finely as the limit nears.
fn limit_speed(draw: &mut Draw, case: &mut Case) {
    let (mut limit, gap) = (1e-2, draw.gap());
    for _ in 0..4 {
        case.keys["motion"]["max_speed"] = json!(limit);
        let violations = case.check().map(|report| report.violations).unwrap_or_default();
        let Some(excess) = violations.iter().find(|it| it.kind == ViolationKind::MaxSpeed) else { return };
        limit = (limit + excess.amount.unwrap()) * (1.0 + gap);
    }
}
