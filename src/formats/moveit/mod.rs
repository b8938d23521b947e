//! From a MoveIt planning scene and motion request to a scene file.

mod collision_object;
mod constraints;
mod contacts;
mod euler_bounds;
mod goal;
mod joint_ranges;
mod layout;
mod objects;
mod octomap;
mod path;
mod problem;
mod scene_text;
mod shapes;
mod sources;
mod state;

use std::collections::HashSet;
use std::path::Path;

use layout::Paths;
use serde_json::Value as Json;
pub use sources::Sources;

use super::scene_file;
use crate::error::Error;
use crate::readers::Syntax;
use crate::readers::message::{Field, first_message};
use crate::readers::text::{self, MEBIBYTE};
use crate::robot::Derivative;
use crate::scene::Scene;
use crate::wording::listed;

const MAX_BYTES: u64 = 16 * MEBIBYTE;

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
    let exported = if scene_text::is_scene_text(sources.scene, &scene_text) {
        Some(scene_text::read(&scene_text).map_err(|error| error.in_file(sources.scene))?)
    } else {
        None
    };
    // A `.scene` file holds only objects, so the rest of its message is empty.
    let scene = first_message(if exported.is_some() { "{}" } else { &scene_text }, sources.scene)?;
    let request = first_message(&request_text, sources.request)?;
    let (scene, request) = (Field::root(&scene, sources.scene), Field::root(&request, sources.request));
    let paths = Paths::new(output, sources.environment.packages.clone())?;
    let mut file = problem::translate(sources, &scene, exported, &request, &paths, &mut notes)?;
    let mut import = load_back(&file, syntax, output)?;
    for derivative in [Derivative::Velocity, Derivative::Acceleration] {
        let key = derivative.name();
        let Some(factor) = scaling(&request, &format!("max_{key}_scaling_factor"), &mut notes)? else { continue };
        let dofs = &import.scene.robot.dofs;
        let unlimited: Vec<_> = dofs.iter().filter(|it| it.limit_of(derivative).is_none()).map(|it| &it.name).collect();
        if !unlimited.is_empty() {
            let names = listed(&unlimited);
            notes.push(format!("these joints have no {key} limit to scale by {factor}; give --joint-limits: {names}"));
        }
        if unlimited.len() < dofs.len() {
            file["robots"][0][format!("{key}_limits")] =
                dofs.iter().filter_map(|it| Some((&it.name, it.limit_of(derivative)? * factor))).collect();
            import = load_back(&file, syntax, output)?;
        }
    }
    let mut seen = HashSet::new();
    notes.retain(|note| seen.insert(note.clone()));
    import.scene.add_notes(notes);
    Ok(import)
}

fn message_text(path: &Path, notes: &mut Vec<String>) -> Result<String, Error> {
    let text = text::read(path, MAX_BYTES)?;
    notes.extend(text.note.map(|note| format!("{}: {note}", path.display())));
    Ok(text.content)
}

/// Zero is MoveIt's default, and scales nothing.
fn scaling(request: &Field, key: &str, notes: &mut Vec<String>) -> Result<Option<f64>, Error> {
    let factor = request.get(key).amount()?;
    if factor > 1.0 {
        notes.push(format!("`{key}` is above 1, so 1 is used, as in MoveIt"));
    }
    Ok((factor > 0.0 && factor < 1.0).then_some(factor))
}

fn load_back(file: &Json, syntax: Syntax, output: &Path) -> Result<Import, Error> {
    let text = layout::to_text(file, syntax);
    let scene = scene_file::parse(&text, syntax, output).map_err(|error| error.reworded("the scene would not load"))?;
    Ok(Import { text, scene })
}
