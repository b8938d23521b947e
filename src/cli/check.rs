//! `wayproof check`.

use std::path::PathBuf;

use super::{Exit, console, load_scene_and_motion};
use crate::error::Error;
use crate::motion::{check, check_ends};
use crate::planners::end_faults;
use crate::report::summary;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene: .toml, .yaml or .json
    scene: PathBuf,
    /// A JSON file with `times` and `positions`. Without it, the scene's start and goal are checked
    plan: Option<PathBuf>,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let (scene, motion) = load_scene_and_motion(&arguments.scene, arguments.plan.as_deref())?;
    let report = motion.as_ref().map_or_else(|| check_ends(&scene, end_faults(&scene)), |motion| check(&scene, motion));
    if arguments.json {
        console::print_json(&report)?
    } else {
        console::print_text(&summary::of_check(&scene, &report, motion.is_some()))?
    }
    Ok(if report.valid { Exit::Done } else { Exit::Refuted })
}
