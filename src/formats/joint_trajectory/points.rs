//! A trajectory's points as a file gives them, and what any controller asks of them.

use crate::motion::Motion;
use crate::wording::counted;

/// The keys of a point's rows.
pub const ROWS: [&str; 3] = ["positions", "velocities", "accelerations"];

pub struct Point {
    pub time: f64,
    /// In the order of [`ROWS`]. One that the point lacks is empty.
    pub rows: [Vec<f64>; 3],
}

pub struct Points {
    pub joint_names: Vec<String>,
    pub points: Vec<Point>,
    pub notes: Vec<String>,
}

pub struct Reading {
    pub motion: Motion,
    /// What was assumed or skipped.
    pub notes: Vec<String>,
}

/// A part of a trajectory, whose line each format finds in its own way.
#[derive(Clone, Copy)]
pub enum Part {
    Names,
    Time { point: usize },
    Row { point: usize, order: usize },
}

pub struct Flaw {
    pub part: Part,
    pub cause: String,
    pub help: String,
}

impl Part {
    pub fn flaw(self, cause: impl Into<String>, help: impl Into<String>) -> Flaw {
        Flaw { part: self, cause: cause.into(), help: help.into() }
    }
}

impl Points {
    /// The rows that are present choose the interpolation, as they do in ros2_control.
    pub fn into_reading(self) -> Result<Reading, Flaw> {
        self.check_names()?;
        self.check_times()?;
        self.check_rows()?;
        let mut motion = Motion { joint_names: self.joint_names, ..Motion::default() };
        for Point { time, rows: [positions, velocities, accelerations] } in self.points {
            motion.times.push(time);
            motion.positions.push(positions);
            motion.velocities.extend(Some(velocities).filter(|row| !row.is_empty()));
            motion.accelerations.extend(Some(accelerations).filter(|row| !row.is_empty()));
        }
        Ok(Reading { motion, notes: self.notes })
    }

    fn check_names(&self) -> Result<(), Flaw> {
        if self.joint_names.is_empty() {
            return Err(Part::Names.flaw("the trajectory names no joint", "name the joint of each position"));
        }
        let mut seen = std::collections::HashSet::new();
        match self.joint_names.iter().find(|name| !seen.insert(*name)) {
            Some(name) => Err(Part::Names.flaw(format!("joint {name:.60} is listed twice"), "remove one")),
            None => Ok(()),
        }
    }

    fn check_times(&self) -> Result<(), Flaw> {
        let Some(first) = self.points.first() else {
            return Err(Part::Names.flaw("the trajectory has no points", "check that its planner found a motion"));
        };
        if first.time < 0.0 {
            let cause = format!("the first time is {} s, which is before the start", first.time);
            return Err(Part::Time { point: 0 }.flaw(cause, "count the times from 0"));
        }
        let Some(before) = self.points.windows(2).position(|pair| pair[1].time <= pair[0].time) else { return Ok(()) };
        let (earlier, later) = (self.points[before].time, self.points[before + 1].time);
        let help = if self.points.iter().all(|point| point.time == 0.0) {
            "this is a path without times; give it a time parameterisation first"
        } else {
            "give each point a later time than the one before"
        };
        Err(Part::Time { point: before + 1 }
            .flaw(format!("the times must rise, but {later} s follows {earlier} s"), help))
    }

    fn check_rows(&self) -> Result<(), Flaw> {
        let joints = self.joint_names.len();
        let is_given = |order: usize| order == 0 || self.points.iter().any(|point| !point.rows[order].is_empty());
        if is_given(2) && !is_given(1) {
            let part = Part::Row { point: 0, order: 2 };
            return Err(part.flaw("there are accelerations, but no velocities", "add the velocities, or remove these"));
        }
        for order in (0..ROWS.len()).filter(|&order| is_given(order)) {
            let Some(point) = self.points.iter().position(|it| it.rows[order].len() != joints) else { continue };
            let (found, key) = (self.points[point].rows[order].len(), ROWS[order]);
            let cause =
                format!("this point has {} for the {key} of {}", counted(found, "value"), counted(joints, "joint"));
            let help = if found == 0 && order > 0 {
                format!("give {key} at every point, or at none")
            } else {
                "give one value for each joint".into()
            };
            return Err(Part::Row { point, order }.flaw(cause, help));
        }
        Ok(())
    }
}
