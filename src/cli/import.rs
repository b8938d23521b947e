//! `wayproof import`.

use std::path::PathBuf;

use super::console;
use super::exit::Exit;
use super::xacro::EnvironmentArguments;
use crate::error::Error;
use crate::formats::moveit::{self, Import, Sources};
use crate::formats::write;
use crate::wording::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// The robot, as URDF or xacro
    #[arg(long, value_name = "FILE")]
    urdf: PathBuf,
    /// Its groups and disabled pairs
    #[arg(long, value_name = "FILE")]
    srdf: Option<PathBuf>,
    /// Its velocity, acceleration and jerk limits, as in MoveIt's joint_limits.yaml
    #[arg(long, value_name = "FILE.yaml")]
    joint_limits: Option<PathBuf>,
    /// A moveit_msgs/PlanningScene in YAML, or the .scene text that RViz exports
    #[arg(long, value_name = "FILE")]
    scene: PathBuf,
    /// A moveit_msgs/MotionPlanRequest
    #[arg(long, value_name = "FILE.yaml")]
    request: PathBuf,
    #[command(flatten)]
    environment: EnvironmentArguments,
    /// The scene to write: .toml, .yaml or .json
    #[arg(short, long, value_name = "SCENE.toml")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let Arguments { urdf, srdf, joint_limits, scene, request, environment, output } = arguments;
    write::ensure_writable(
        output,
        [urdf, scene, request].into_iter().chain(srdf).chain(joint_limits).map(PathBuf::as_path),
    )?;
    let sources = Sources {
        urdf,
        srdf: srdf.as_deref(),
        joint_limits: joint_limits.as_deref(),
        scene,
        request,
        environment: environment.environment(),
    };
    let Import { text, scene } = moveit::import(&sources, output)?;
    scene.notes().iter().for_each(|note| console::remark("note", note));
    write::write(output, &text)?;
    let (joints, obstacles) = (counted(scene.robot.dofs.len(), "joint"), counted(scene.obstacles.len(), "obstacle"));
    console::remark("wrote", &format!("{}, with {joints} and {obstacles}", output.display()));
    Ok(Exit::Done)
}
