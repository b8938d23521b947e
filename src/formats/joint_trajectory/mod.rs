//! Reads a `trajectory_msgs/JointTrajectory` from any planner, as YAML, JSON or CSV.

mod fit;
mod message;
mod points;
mod table;

use std::path::Path;

use points::{Flaw, Points};
pub use points::{ROWS, Reading};

use crate::error::Error;
use crate::readers::document::{Document, Syntax};
use crate::readers::extension;
use crate::readers::message::first_message;
use crate::scene::Scene;

/// `None` if the text is no trajectory, but may be a plan or a solver's solution. With a scene, the motion is arranged
/// for it.
pub fn read(text: &str, path: &Path, scene: Option<&Scene>) -> Result<Option<Reading>, Error> {
    let finish = |points: Points| -> Result<Reading, Flaw> {
        let reading = points.into_reading()?;
        match scene {
            Some(scene) => fit::to_scene(reading, scene),
            None => Ok(reading),
        }
    };
    let extension = extension(path);
    let is_named_yaml = ["yaml", "yml"].contains(&&extension[..]);
    if text.trim_start().starts_with('{') || extension == "json" {
        match Document::parse(text, Syntax::Json) {
            Ok(json) if json.root.get("times").is_some() || !text.contains("\"points\"") => return Ok(None),
            Ok(json) => return message::read(&json, path, finish).map(Some),
            Err(_) if is_named_yaml => {}
            Err(error) => return Err(error.in_file(path)),
        }
    }
    if is_named_yaml || text.lines().any(|line| line.trim() == "points:") {
        return message::read(&first_message(text, path)?, path, finish).map(Some);
    }
    if ["csv", "tsv"].contains(&&extension[..]) || table::has_header(text) {
        return table::read(text, finish).map(Some).map_err(|error| error.in_file(path));
    }
    Ok(None)
}
