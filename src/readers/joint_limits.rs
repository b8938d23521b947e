//! The `joint_limits.yaml` of MoveIt and ros2_control.

use std::path::Path;

use super::document::{Document, Syntax};
use super::message::Field;
use super::notes::add_note;
use super::ratings::Ratings;
use super::text::{self, MEBIBYTE};
use super::xacro;
use crate::error::Error;
use crate::interval::Interval;
use crate::wording::{nearest_word, suggestion};

const MAX_BYTES: u64 = MEBIBYTE;
const MIN_LIMIT: f64 = 1e-12;
/// A URDF often states the same range in fewer digits.
const RANGE_ROUNDING: f64 = 1e-4;
const SCALING_KEYS: [&str; 2] = ["default_velocity_scaling_factor", "default_acceleration_scaling_factor"];
const JOINT_KEYS: &str = "has_position_limits min_position max_position angle_wraparound \
    has_velocity_limits max_velocity has_acceleration_limits max_acceleration has_deceleration_limits max_deceleration \
    has_jerk_limits max_jerk has_effort_limits max_effort has_soft_limits";
const SOFT_KEYS: [&str; 4] = ["soft_lower_limit", "soft_upper_limit", "k_position", "k_velocity"];

/// One of a robot's joints, with the limits that the file may replace.
#[derive(Clone, Default)]
pub struct JointLimits {
    pub name: String,
    /// `None` turns freely.
    pub range: Option<Interval>,
    pub ratings: Ratings,
    /// The entry of a joint that stands still draws neither errors nor notes.
    pub moves: bool,
    /// Set if the file gives its effort.
    pub has_effort: bool,
}

/// Gives `joints`, which are all that the robot has, the limits that the file states.
pub fn apply(path: &Path, joints: &mut [JointLimits], notes: &mut Vec<String>) -> Result<(), Error> {
    let text = text::read(path, MAX_BYTES)?;
    notes.extend(text.note.map(|note| format!("{}: {note}", path.display())));
    // The first parser finds repeated keys and the lines of errors. The second knows tags such as `!degrees`.
    let mut document = Document::parse(&text.content, Syntax::Yaml).map_err(|error| error.in_file(path))?;
    document.root = xacro::yaml_with_units(&text.content).map_err(|error| error.in_file(path))?;
    let root = Field::root(&document, path);
    let mut tables = Vec::new();
    find_tables(&root, &mut tables, notes)?;
    let table = match &tables[..] {
        [table] => table,
        [] => return Err(root.error("there is no key `joint_limits`", "give MoveIt's or ros2_control's file")),
        [_, second, ..] => return Err(second.error("`joint_limits` is given a second time", "keep one")),
    };
    for (name, entry) in table.entries()? {
        if SCALING_KEYS.contains(&name) {
            note_scaling(name, &entry, notes)?;
            continue;
        }
        let Some(index) = joint_named(joints, name) else {
            let help = suggestion(name, joints.iter().map(|joint| &joint.name[..]).filter(|it| !it.is_empty()));
            return Err(entry.error("the robot has no such joint", help));
        };
        if joints[index].moves {
            joints[index] = overridden(&joints[index], &entry, notes)?;
        } else if let Ok(joint) = overridden(&joints[index], &entry, &mut Vec::new()) {
            joints[index] = joint;
        }
    }
    Ok(())
}

/// A parameter file nests the table in its node's name, `ros__parameters` and namespaces.
fn find_tables<'a>(parent: &Field<'a>, tables: &mut Vec<Field<'a>>, notes: &mut Vec<String>) -> Result<(), Error> {
    for (key, field) in parent.entries()? {
        let (name, found) = (key.rsplit(['.', '/']).next().unwrap_or(key), tables.len());
        if name == "joint_limits" && field.get("ros__parameters").is_absent() {
            tables.push(field);
            continue;
        }
        if SCALING_KEYS.contains(&name) {
            note_scaling(name, &field, notes)?;
            continue;
        }
        let mut inner_notes = notes.clone();
        if field.is_table() {
            find_tables(&field, tables, &mut inner_notes)?;
        }
        if tables.len() > found {
            *notes = inner_notes;
        } else {
            note_unused(format_args!("`{key:.60}`"), notes);
        }
    }
    Ok(())
}

fn note_unused(key: std::fmt::Arguments, notes: &mut Vec<String>) {
    add_note(notes, "these keys of the joint limits file have no effect", key);
}

/// MoveIt's clients put such a factor into a request that has none. It is no limit of the robot.
fn note_scaling(key: &str, field: &Field, notes: &mut Vec<String>) -> Result<(), Error> {
    let factor = field.number_or(1.0)?;
    if factor != 1.0 {
        let kind = "the joint limits apply in full, without MoveIt's defaults for a request";
        add_note(notes, kind, format_args!("`{key}` of {factor}"));
    }
    Ok(())
}

/// A name may lack its robot's prefix. MoveIt names the variables of a floating or planar joint as `joint/x`.
fn joint_named(joints: &[JointLimits], name: &str) -> Option<usize> {
    let is_unprefixed = |joint: &JointLimits| joint.name.split_once('/').is_some_and(|(_, own)| own == name);
    let is_variable = |joint: &JointLimits| !joint.moves && name.rsplit_once('/').is_some_and(|it| it.0 == joint.name);
    let exact = joints.iter().position(|joint| joint.name == name);
    exact.or_else(|| joints.iter().position(|joint| is_unprefixed(joint) || is_variable(joint)))
}

fn overridden(joint: &JointLimits, entry: &Field, notes: &mut Vec<String>) -> Result<JointLimits, Error> {
    let has_soft_limits = entry.get("has_soft_limits").flag()?;
    for (key, field) in entry.entries()? {
        if SOFT_KEYS.contains(&key) {
            if has_soft_limits {
                note_unused(format_args!("`{key}`"), notes);
            }
        } else if JOINT_KEYS.split(' ').all(|known| known != key) {
            let hint = nearest_word(key, JOINT_KEYS.split(' ')).map(|known| format!(" (did you mean `{known}`?)"));
            note_unused(format_args!("`{key:.60}`{}", hint.unwrap_or_default()), notes);
        } else if field.is_absent() {
            note_unused(format_args!("`{key}` of {} (it has no value)", joint.name), notes);
        }
    }
    let (name, own) = (&joint.name[..], joint.ratings);
    let mut read = |kind, own| rating(entry, kind, own, name, notes);
    let ratings = Ratings {
        velocity: read("velocity", own.velocity)?,
        acceleration: read("acceleration", own.acceleration)?,
        deceleration: read("deceleration", own.deceleration)?,
        jerk: read("jerk", own.jerk)?,
        effort: read("effort", own.effort)?,
    };
    let has_effort = flag(entry, "effort")? != Some(false) && !entry.get("max_effort").is_absent();
    Ok(JointLimits { range: range(entry, joint, notes)?, ratings, has_effort, ..joint.clone() })
}

fn flag(entry: &Field, kind: &str) -> Result<Option<bool>, Error> {
    let field = entry.get(&format!("has_{kind}_limits"));
    (!field.is_absent()).then(|| field.flag()).transpose()
}

/// Files say `false` for a limit that their author did not know, so one that is known stays.
fn note_kept(kind: &str, joint: &str, notes: &mut Vec<String>) {
    add_note(notes, &format!("despite `has_{kind}_limits: false`, these joints keep their own limit"), joint);
}

/// As in MoveIt, a value counts unless its flag is false.
fn rating(
    entry: &Field,
    kind: &str,
    own: Option<f64>,
    joint: &str,
    notes: &mut Vec<String>,
) -> Result<Option<f64>, Error> {
    let (flag, field) = (flag(entry, kind)?, entry.get(&format!("max_{kind}")));
    if flag == Some(false) || field.is_absent() {
        match (flag, own) {
            (Some(false), Some(_)) => note_kept(kind, joint, notes),
            (Some(true), None) => add_note(notes, &format!("`has_{kind}_limits` lacks its `max_{kind}`"), joint),
            _ => {}
        }
        return Ok(own);
    }
    // MoveIt's Pilz planner wants a deceleration negative, and ros2_control positive.
    let limit = if kind == "deceleration" { field.number()?.abs() } else { field.number()? };
    if limit < MIN_LIMIT {
        let cause =
            if limit > 0.0 { format!("is below {MIN_LIMIT:e}") } else { format!("must be positive, but is {limit}") };
        return Err(field.error(cause, format!("write the limit, or set `has_{kind}_limits: false`")));
    }
    Ok(Some(limit))
}

fn range(entry: &Field, joint: &JointLimits, notes: &mut Vec<String>) -> Result<Option<Interval>, Error> {
    let (low, high) = (entry.get("min_position"), entry.get("max_position"));
    let (flag, is_stated) = (flag(entry, "position")?, !low.is_absent() || !high.is_absent());
    if flag == Some(false) || !is_stated {
        match (flag, joint.range) {
            (Some(false), Some(_)) => note_kept("position", &joint.name, notes),
            (Some(true), None) => add_note(notes, "`has_position_limits` lacks its positions", &joint.name),
            _ => {}
        }
        return Ok(joint.range);
    }
    let own = joint.range.unwrap_or(Interval::ALL);
    let range = Interval::new(low.number_or(own.low)?, high.number_or(own.high)?);
    if range.is_empty() {
        let cause = format!("the lower limit {} is above the upper limit {}", range.low, range.high);
        return Err(if low.is_absent() { high } else { low }.error(cause, "check `min_position` and `max_position`"));
    }
    if range.low < own.low - RANGE_ROUNDING || range.high > own.high + RANGE_ROUNDING {
        add_note(notes, "the joint limits file gives these joints a wider range than their own", &joint.name);
    }
    Ok(Some(range))
}
