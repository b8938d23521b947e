//! `wayproof view`.

use std::path::PathBuf;

use super::console;
use super::exit::Exit;
use super::loading::load_scene_and_motion;
use crate::api::draw;
use crate::error::Error;
use crate::formats::write;
use crate::report::Picture;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene: .toml, .yaml or .json
    scene: PathBuf,
    /// A plan or a JointTrajectory to draw in it
    plan: Option<PathBuf>,
    /// The picture to write: a still, or a page that plays the motion in 3D
    #[arg(short, long, value_name = "FILE.svg|FILE.html")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let picture = Picture::for_file(&arguments.output)?;
    let (scene, motion) = load_scene_and_motion(&arguments.scene, arguments.plan.as_deref())?;
    write::ensure_writable(&arguments.output, [&*arguments.scene].into_iter().chain(arguments.plan.as_deref()))?;

    let drawing = draw(&scene, motion.map(|it| it.parted(&scene)).as_ref(), picture);
    let drawing = drawing.map_err(|error| error.in_file(arguments.plan.as_ref().unwrap_or(&arguments.scene)))?;
    write::write(&arguments.output, &drawing)?;
    console::remark("wrote", &arguments.output.display().to_string());
    Ok(Exit::Done)
}
