//! From a MoveIt planning scene and motion request to a scene file.

mod contacts;
mod field;
mod goal;
mod layout;
mod objects;
mod problem;
mod state;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use field::Field;
use layout::Paths;
use serde_json::Value as Json;

use super::document::Document;
use super::text::{self, MEBIBYTE};
use super::{Syntax, scene_file};
use crate::error::Error;
use crate::scene::Scene;

const MOST_BYTES: u64 = 16 * MEBIBYTE;

pub struct Sources<'a> {
    pub urdf: &'a Path,
    pub srdf: Option<&'a Path>,
    pub scene: &'a Path,
    pub request: &'a Path,
    pub packages: BTreeMap<String, PathBuf>,
}

pub struct Import {
    pub text: String,
    /// What the text loads as. Its notes include those of the import.
    pub scene: Scene,
}

/// The scene file that belongs at `output`. It is not written.
pub fn import(sources: &Sources, output: &Path) -> Result<Import, Error> {
    let (syntax, mut notes) = (Syntax::of(output)?, Vec::new());
    let (scene_text, request_text) =
        (message_text(sources.scene, &mut notes)?, message_text(sources.request, &mut notes)?);
    let parse = |text, path| Document::parse(text, Syntax::Yaml).map_err(|error| error.in_file(path));
    let (scene, request) = (parse(&scene_text, sources.scene)?, parse(&request_text, sources.request)?);
    let (scene, request) = (Field::root(&scene, sources.scene), Field::root(&request, sources.request));
    let paths = Paths::new(output, sources.packages.clone())?;
    let mut file = problem::translate(sources, &scene, &request, &paths, &mut notes)?;
    let mut import = load_back(&file, syntax, output)?;
    if let Some(factor) = scaling(&request.get("max_velocity_scaling_factor"))? {
        let dofs = import.scene.robot.dofs.iter();
        file["robots"][0]["velocity_limits"] =
            dofs.filter_map(|it| Some((&it.name, it.max_velocity? * factor))).collect();
        import = load_back(&file, syntax, output)?;
    }
    if let Some(factor) = scaling(&request.get("max_acceleration_scaling_factor"))? {
        notes.push(format!("a scene has no accelerations to scale by {factor}; give `trajectory` --max-acceleration"));
    }
    notes.dedup();
    import.scene.notes.extend(notes);
    Ok(import)
}

fn message_text(path: &Path, notes: &mut Vec<String>) -> Result<String, Error> {
    let text = text::read(path, MOST_BYTES)?;
    notes.extend(text.note.map(|note| format!("{}: {note}", path.display())));
    // The `echo` commands end each message with a line of dashes.
    Ok(text.content.trim_end().strip_suffix("\n---").unwrap_or(&text.content).into())
}

/// Zero is MoveIt's default, and scales nothing.
fn scaling(field: &Field) -> Result<Option<f64>, Error> {
    match field.amount()? {
        factor if factor > 1.0 => Err(field.error("the factor is above 1", "write a number from 0 to 1")),
        factor => Ok((factor > 0.0 && factor < 1.0).then_some(factor)),
    }
}

fn load_back(file: &Json, syntax: Syntax, output: &Path) -> Result<Import, Error> {
    let text = layout::to_text(file, syntax);
    let scene = scene_file::parse(&text, syntax, output).map_err(|error| error.reworded("the scene would not load"))?;
    Ok(Import { text, scene })
}
