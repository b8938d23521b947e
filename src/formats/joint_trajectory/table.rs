//! A trajectory as CSV: a column of times, and `NAME`, `NAME_velocity` and `NAME_acceleration` for each joint.

use super::points::{Flaw, Part, Point, Points, Reading};
use crate::error::Error;
use crate::formats::csv::{COLUMN_SUFFIXES, cells, plain_text};
use crate::readers::mesh_file::words::number;
use crate::readers::message::LARGEST;
use crate::wording::counted;

const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];
const TIME_NAMES: [&str; 3] = ["time", "time_from_start", "t"];
/// Titles and comments may come first.
const MAX_LINES_ABOVE: usize = 1000;
const MAX_COLUMNS: usize = 2000;

struct Header {
    /// From 1.
    line: usize,
    separator: char,
    names: Vec<String>,
    time: usize,
}

/// Which of the header's columns hold what.
struct Columns {
    joint_names: Vec<String>,
    /// For the positions and each derivative, the column of each joint, or none.
    by_order: [Vec<usize>; 3],
}

pub fn has_header(text: &str) -> bool {
    Header::find(text).is_some_and(|header| header.time == 0 && header.separator != ' ')
}

pub fn read(text: &str, finish: impl Fn(Points) -> Result<Reading, Flaw>) -> Result<Reading, Error> {
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty").at_line(1, text).with_help("check that it was saved whole"));
    }
    let header = Header::find(text).ok_or_else(|| {
        let help = "begin with a line such as time,elbow,wrist,elbow_velocity,wrist_velocity, in seconds and radians";
        Error::new("no line names a column `time` and the joints").at_line(1, text).with_help(help)
    })?;
    let columns = header.columns().map_err(|error| error.at_line(header.line, text))?;
    let (mut points, mut lines, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    let mut has_unnamed_values = false;
    for (content, line) in text.lines().zip(1..).skip(header.line).filter(|(content, _)| !is_skipped(content)) {
        let cells = cells(content, header.separator);
        points.push(header.point(&columns, &cells).map_err(|error| error.quoting_line(line, content))?);
        lines.push(line);
        has_unnamed_values |= header.names.iter().zip(&cells).any(|(name, cell)| name.is_empty() && !cell.is_empty());
    }
    if text.lines().take(header.line - 1).any(|line| !is_skipped(line) && !line.starts_with("sep=")) {
        notes.push("the lines above the columns' names are skipped".into());
    }
    if has_unnamed_values {
        notes.push("columns without a name are skipped".into());
    }
    finish(Points { joint_names: columns.joint_names, points, notes }).map_err(|Flaw { part, cause, help }| {
        let line = match part {
            Part::Names => header.line,
            Part::Time { point } | Part::Row { point, .. } => lines[point],
        };
        Error::new(cause).at_line(line, text).with_help(help)
    })
}

/// An empty row or a comment, but not a spreadsheet's error such as `#REF!`.
fn is_skipped(line: &str) -> bool {
    let is_comment = line.trim_start().strip_prefix('#').is_some_and(|rest| !rest.starts_with(char::is_uppercase));
    is_comment || line.chars().all(|it| SEPARATORS.contains(&it) || it == '"' || it.is_whitespace())
}

impl Header {
    fn find(text: &str) -> Option<Self> {
        // A title may look like a header, so the last one above the numbers counts.
        SEPARATORS.into_iter().find_map(|separator| {
            let is_numbers = |line: &str| cells(line, separator).iter().filter_map(|cell| number(cell)).count() >= 2;
            let (mut header, lines) = (None, text.lines().zip(1..).take(MAX_LINES_ABOVE));
            for (content, line) in lines {
                match Self::of(content, line, separator) {
                    None if header.is_some() && is_numbers(content) => break,
                    found => header = found.or(header),
                }
            }
            header
        })
    }

    /// NumPy writes the header as a comment.
    fn of(content: &str, line: usize, separator: char) -> Option<Self> {
        if separator == ' ' && content.contains([',', ';', '|']) {
            return None;
        }
        let names: Vec<String> =
            cells(content.trim_start_matches('#'), separator).iter().map(|it| plain_text(it)).collect();
        let is_time = |name: &str, wanted: &str| {
            let name = name.to_lowercase();
            name.strip_prefix(wanted).is_some_and(|unit| ["", "(s)", "[s]", "_s"].contains(&unit.trim()))
        };
        let time = TIME_NAMES.iter().find_map(|wanted| names.iter().position(|name| is_time(name, wanted)))?;
        let is_comment = content.starts_with('#') && time > 0;
        let named = names.iter().filter(|name| !name.is_empty()).count();
        (named >= 2 && names.len() <= MAX_COLUMNS && !is_comment).then_some(Self { line, separator, names, time })
    }

    fn columns(&self) -> Result<Columns, Error> {
        let others = || (0..self.names.len()).filter(|&column| column != self.time && !self.names[column].is_empty());
        let column_of = |name: &str| others().find(|&column| self.names[column] == name);
        if let Some(column) = others().find(|&column| column_of(&self.names[column]) != Some(column)) {
            return Err(Error::new(format!("two columns are called {:.60}", self.names[column])).with_help("keep one"));
        }
        let is_derivative = |name: &str| {
            COLUMN_SUFFIXES[1..].iter().any(|suffix| name.strip_suffix(suffix).and_then(column_of).is_some())
        };
        let joint_names: Vec<String> =
            others().map(|column| self.names[column].clone()).filter(|name| !is_derivative(name)).collect();
        let [positions, velocities, accelerations] = COLUMN_SUFFIXES.map(|suffix| {
            let of_joint = |joint: &String| column_of(&format!("{joint}{suffix}"));
            let found: Vec<usize> = joint_names.iter().filter_map(of_joint).collect();
            match joint_names.iter().find(|joint| of_joint(joint).is_none()).filter(|_| !found.is_empty()) {
                Some(name) => Err(Error::new(format!("column {name:.60} has no column {name:.60}{suffix} beside it"))
                    .with_help("give it for every joint or for none, and remove columns that are no joint's")),
                None => Ok(found),
            }
        });
        Ok(Columns { by_order: [positions?, velocities?, accelerations?], joint_names })
    }

    fn point(&self, columns: &Columns, cells: &[String]) -> Result<Point, Error> {
        let width = |cells: &[String]| cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let (found, wanted) = (width(cells), width(&self.names));
        if found < wanted || found > self.names.len() {
            let cause =
                format!("this row has {}, but there are {}", counted(found, "value"), counted(wanted, "column"));
            return Err(Error::new(cause).with_help("give one value for each column"));
        }
        let value = |&column: &usize| {
            let cell = cells[column].replace('\u{2212}', "-");
            number(&cell).filter(|value| value.abs() <= LARGEST).ok_or_else(|| {
                let cause =
                    format!("\"{cell:.60}\" in column {:.60} is not a finite number within 1e12", self.names[column]);
                Error::new(cause).with_help("write a plain number, without a unit")
            })
        };
        let [positions, velocities, accelerations] =
            columns.by_order.each_ref().map(|columns| columns.iter().map(value).collect::<Result<Vec<f64>, Error>>());
        Ok(Point { time: value(&self.time)?, rows: [positions?, velocities?, accelerations?] })
    }
}
