//! A trajectory as `trajectory_msgs/JointTrajectory` YAML, or as CSV.
//!
//! A controller interpolates by quintics if there are accelerations, and else by cubics, so a file has them
//! just if the proved motion has. Every number reads back exactly.

use std::path::Path;

use super::csv::{COLUMN_SUFFIXES, csv_text};
use super::joint_trajectory::ROWS;
use crate::error::Error;
use crate::motion::Event;
use crate::readers::extension;
use crate::timing::trajectory::Trajectory;
use crate::timing::trajectory::clock::{NANOSECONDS, nanoseconds};

struct Point<'a> {
    nanoseconds: u64,
    /// The positions, and then the derivatives.
    rows: Vec<&'a [f64]>,
}

#[derive(Clone, Copy)]
pub enum Layout {
    Yaml,
    Csv,
}

impl Layout {
    pub fn for_file(path: &Path) -> Result<Self, Error> {
        match extension(path).as_str() {
            "yaml" | "yml" => Ok(Self::Yaml),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::new("a trajectory's name must end in .yaml, .yml or .csv").in_file(path)),
        }
    }

    pub fn to_text(self, trajectory: &Trajectory) -> String {
        let (names, points) = (trajectory.joint_names.iter(), points(trajectory));
        match self {
            Self::Yaml => {
                let names: Vec<String> = names.map(|name| yaml_text(name)).collect();
                let events: String = trajectory.events.iter().map(yaml_event).collect();
                format!(
                    "{events}joint_names: [{}]\npoints:\n{}",
                    names.join(", "),
                    points.map(yaml_point).collect::<String>()
                )
            }
            Self::Csv => {
                let orders = if trajectory.motion().accelerations.is_empty() { 2 } else { 3 };
                let of_order = |suffix| names.clone().map(move |name| csv_text(&format!("{name}{suffix}")));
                let columns: Vec<String> = COLUMN_SUFFIXES[..orders].iter().flat_map(of_order).collect();
                format!("time,{}\n{}", columns.join(","), points.map(csv_row).collect::<String>())
            }
        }
    }
}

/// A comment, since the message has no field for it.
fn yaml_event((event, point): &(Event, usize)) -> String {
    format!("# point {point}, at {:.9} s: {}\n", event.time, yaml_text(&event.describe()))
}

fn points(trajectory: &Trajectory) -> impl Iterator<Item = Point<'_>> {
    let motion = trajectory.motion();
    trajectory.positions().enumerate().map(|(index, positions)| {
        let derivatives = [&motion.velocities, &motion.accelerations].into_iter().filter_map(|rows| rows.get(index));
        let rows = [positions].into_iter().chain(derivatives.map(Vec::as_slice)).collect();
        Point { nanoseconds: nanoseconds(motion.times[index]), rows }
    })
}

fn yaml_point(point: Point) -> String {
    let lists = ROWS.iter().zip(point.rows).map(|(key, row)| format!("{key}: [{}]\n    ", numbers(row, ", ")));
    let (whole, rest) = (point.nanoseconds / NANOSECONDS, point.nanoseconds % NANOSECONDS);
    format!("  - {}time_from_start: {{sec: {whole}, nanosec: {rest}}}\n", lists.collect::<String>())
}

fn csv_row(point: Point) -> String {
    let (whole, rest) = (point.nanoseconds / NANOSECONDS, point.nanoseconds % NANOSECONDS);
    format!("{whole}.{rest:09},{}\n", numbers(&point.rows.concat(), ","))
}

/// With a point and without an exponent, since YAML 1.1 reads `1` as an integer and `1e-7` as text.
fn numbers(values: &[f64], separator: &str) -> String {
    // Adding zero drops the sign of a negative zero.
    let number = |value: &f64| if value.fract() == 0.0 { format!("{:.1}", value + 0.0) } else { value.to_string() };
    values.iter().map(number).collect::<Vec<_>>().join(separator)
}

fn yaml_text(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        '\0'..='\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
        _ => format!("\\U{:08x}", u32::from(letter)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
