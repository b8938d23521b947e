//! The scene file: from text to a valid scene.

mod numbers;
mod obstacles;
mod robots;
mod schema;

use std::path::Path;

use numbers::{not_negative, positive};
use schema::{MotionEntry, SceneFile};

use super::document::{Document, Fault, Place, Syntax};
use super::text::{self, MEBIBYTE};
use crate::error::Error;
use crate::scene::{Definition, Rules, Scene};

const MOST_BYTES: u64 = 16 * MEBIBYTE;

pub fn json_schema() -> String {
    format!("{:#}\n", schemars::schema_for!(SceneFile).as_value())
}

pub fn load(path: &Path) -> Result<Scene, Error> {
    let text = text::read(path, MOST_BYTES)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut scene = parse(&text.content, Syntax::of(path)?, &stem).map_err(|error| error.in_file(path))?;
    scene.notes.extend(text.note);
    Ok(scene)
}

pub fn parse(text: &str, syntax: Syntax, default_name: &str) -> Result<Scene, Error> {
    let document = Document::parse(text, syntax)?;
    document.require_format(false)?;
    define(document.read()?, default_name).map(Scene::new).map_err(|fault| document.error(fault))
}

fn define(file: SceneFile, default_name: &str) -> Result<Definition, Fault> {
    let root = Place::default();
    let mut definition = Definition {
        name: file.name.unwrap_or_else(|| default_name.to_owned()),
        robot: Default::default(),
        start: Vec::new(),
        goals: Vec::new(),
        obstacles: obstacles::read(file.obstacles.unwrap_or_default(), &root.key("obstacles"))?,
        rules: rules(file.motion.unwrap_or_default(), &root.key("motion"))?,
        notes: Vec::new(),
    };
    robots::add_all(&mut definition, file.robots, &root.key("robots"))?;
    match definition.rules.untimed_joint(&definition.robot) {
        Some(cause) => Err(root.key("motion").key("objective").fault(cause).with_help(Rules::HOW_TO_LIMIT_SPEED)),
        None => Ok(definition),
    }
}

fn rules(entry: MotionEntry, place: &Place) -> Result<Rules, Fault> {
    Ok(Rules {
        objective: entry.objective.unwrap_or_default(),
        duration: positive(entry.duration.unwrap_or(1.0), &place.key("duration"))?,
        max_speed: entry.max_speed.map(|speed| positive(speed, &place.key("max_speed"))).transpose()?,
        clearance: not_negative(entry.clearance.unwrap_or(0.0), &place.key("clearance"))?,
    })
}
