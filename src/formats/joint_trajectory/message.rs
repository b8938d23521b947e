//! A `JointTrajectory` as a ROS message, alone or inside another.

use std::path::Path;

use super::points::{Flaw, Part, Point, Points, ROWS, Reading};
use crate::error::Error;
use crate::readers::document::Document;
use crate::readers::message::Field;

const TIME: &str = "time_from_start";
const NANOSECONDS: f64 = 1e9;

pub fn read(
    document: &Document,
    path: &Path,
    finish: impl Fn(Points) -> Result<Reading, Flaw>,
) -> Result<Reading, Error> {
    let (root, mut found) = (Field::root(document, path), Vec::new());
    find_trajectories(&root, &mut found)?;
    let mut filled = found.iter().filter(|it| !it.get("points").is_empty());
    let Some(trajectory) = filled.next().or(found.first()) else {
        return Err(root.error("this is no JointTrajectory", "it needs the keys `joint_names` and `points`"));
    };
    if let Some(second) = filled.next() {
        return Err(second.error("the file holds a second trajectory", "keep one"));
    }
    let (names, points) = (trajectory.get("joint_names"), trajectory.get("points").items()?);
    let has_effort = points.iter().any(|point| !point.get("effort").is_empty());
    let written = Points {
        joint_names: names.items()?.iter().map(Field::name).collect::<Result<_, _>>()?,
        points: points.iter().map(point).collect::<Result<_, _>>()?,
        notes: has_effort.then(|| "the trajectory's `effort` is not checked".into()).into_iter().collect(),
    };
    finish(written).map_err(|Flaw { part, cause, help }| match part {
        Part::Names => names.error(cause, help),
        Part::Time { point } => points[point].get(TIME).error(cause, help),
        Part::Row { point, order } => points[point].get(ROWS[order]).error(cause, help),
    })
}

/// Goals, responses and `RobotTrajectory` hold it under many names, so it is known by its own keys.
fn find_trajectories<'a>(field: &Field<'a>, found: &mut Vec<Field<'a>>) -> Result<(), Error> {
    if field.is_list() {
        // A list that `ros2 topic echo` cut matters only inside the trajectory.
        return field.items().unwrap_or_default().iter().try_for_each(|item| find_trajectories(item, found));
    }
    for (key, inner) in field.entries().unwrap_or_default() {
        if key == "points" {
            found.push(field.clone());
        } else if key.starts_with("multi_dof") {
            inner.get("points").refuse("points of multi-DOF joints", "list a base's coordinates as ordinary joints")?;
        } else {
            find_trajectories(&inner, found)?;
        }
    }
    Ok(())
}

fn point(field: &Field) -> Result<Point, Error> {
    field.expect_keys("positions velocities accelerations effort time_from_start")?;
    let [positions, velocities, accelerations] =
        ROWS.map(|key| field.get(key).items()?.iter().map(Field::number).collect::<Result<Vec<f64>, Error>>());
    Ok(Point { time: seconds(&field.get(TIME))?, rows: [positions?, velocities?, accelerations?] })
}

/// A `Duration` of ROS 2 or ROS 1, a pair of seconds and nanoseconds, or a number of seconds.
fn seconds(field: &Field) -> Result<f64, Error> {
    if !field.is_table() && !field.is_list() {
        return field.number_or(0.0);
    }
    let spelling = |names: [&'static str; 2]| names[usize::from(field.get(names[0]).is_absent())];
    let fraction = if field.get("nsec").is_absent() { spelling(["nsecs", "nanosec"]) } else { "nsec" };
    let [whole, nanoseconds] = field.components(&format!("{} {fraction}", spelling(["secs", "sec"])))?;
    // One division rounds once, so this is the number that the same time in decimals gives.
    Ok((whole * NANOSECONDS + nanoseconds) / NANOSECONDS)
}
