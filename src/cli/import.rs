//! `wayproof import`.

use std::path::PathBuf;

use super::{Exit, console};
use crate::error::Error;
use crate::formats::moveit::{self, Import, Sources};
use crate::formats::write;
use crate::wording::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// The robot
    #[arg(long, value_name = "FILE")]
    urdf: PathBuf,
    /// Its groups and disabled pairs
    #[arg(long, value_name = "FILE")]
    srdf: Option<PathBuf>,
    /// A moveit_msgs/PlanningScene
    #[arg(long, value_name = "FILE.yaml")]
    scene: PathBuf,
    /// A moveit_msgs/MotionPlanRequest
    #[arg(long, value_name = "FILE.yaml")]
    request: PathBuf,
    /// The folder of a package that package:// names; may be repeated
    #[arg(long, value_name = "NAME=FOLDER", value_parser = parse_package)]
    package: Vec<(String, PathBuf)>,
    /// The scene to write: .toml, .yaml or .json
    #[arg(short, long, value_name = "SCENE.toml")]
    output: PathBuf,
}

fn parse_package(text: &str) -> Result<(String, PathBuf), String> {
    let (name, folder) = text.split_once('=').ok_or("expected NAME=FOLDER")?;
    let folder = Some(PathBuf::from(folder)).filter(|it| it.is_dir()).ok_or("there is no such folder")?;
    Ok((name.into(), folder))
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let Arguments { urdf, srdf, scene, request, package, output } = arguments;
    write::ensure_writable(output, [urdf, scene, request].into_iter().chain(srdf).map(PathBuf::as_path))?;
    let sources = Sources { urdf, srdf: srdf.as_deref(), scene, request, packages: package.iter().cloned().collect() };
    let Import { text, scene } = moveit::import(&sources, output)?;
    scene.notes.iter().for_each(|note| console::remark("note", note));
    write::write(output, &text)?;
    let (joints, obstacles) = (counted(scene.robot.dofs.len(), "joint"), counted(scene.obstacles.len(), "obstacle"));
    console::remark("wrote", &format!("{}, with {joints} and {obstacles}", output.display()));
    Ok(Exit::Done)
}
