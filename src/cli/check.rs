//! `wayproof check`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use super::console;
use super::exit::Exit;
use super::loading::load_scene_and_motion;
use crate::api::checking::check_and_bound;
use crate::bounds::infeasibility::end_faults;
use crate::check::{Torques, check_ends};
use crate::collision::SkippedPair;
use crate::error::Error;
use crate::report::summary;
use crate::robot::Robot;
use crate::scene::Scene;
use crate::space::planning_scene::PlanningScene;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene: .toml, .yaml or .json
    scene: PathBuf,
    /// A plan, or a JointTrajectory from any planner as YAML, JSON or CSV. Without it, the scene's start and goal are checked
    plan: Option<PathBuf>,
    /// For a valid trajectory: how long to spend on raising the bound on its duration
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = console::parse_seconds)]
    time_limit: Duration,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
    /// With --json: add the pose of every link at each waypoint, or at the start
    #[arg(long, requires = "json")]
    poses: bool,
    /// Add the torques that hold the robots still against gravity at each waypoint, or at the start, and the peaks of a smooth motion
    #[arg(long)]
    torques: bool,
    /// Add each pair that is not checked for collisions, with the reason
    #[arg(long)]
    pairs: bool,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let (scene, motion) = load_scene_and_motion(&arguments.scene, arguments.plan.as_deref())?;
    let report = motion.as_ref().map_or_else(
        || check_ends(&scene, end_faults(&PlanningScene::new(&scene))),
        |motion| check_and_bound(&scene, motion, arguments.time_limit),
    );
    let (times, waypoints) =
        motion.as_ref().map_or((&[0.0][..], std::slice::from_ref(&scene.start)), |it| (&it.times, &it.positions));
    let torques = arguments.torques.then(|| Torques::of(&scene, motion.as_ref()));
    let skipped = arguments.pairs.then(|| scene.collision.skipped_pairs());
    report.notes.iter().for_each(|note| console::remark("note", note));
    if arguments.json {
        let mut json = json!(report);
        if let Some(skipped) = skipped {
            json["skipped_pairs"] = skipped.iter().map(|pair| pair_json(&scene, pair)).collect();
        }
        if arguments.poses {
            json["poses"] = waypoints.iter().map(|values| link_poses(&scene.robot, values)).collect();
        }
        if let Some(torques) = torques {
            json["torques"] = json!(torques);
        }
        console::print_json(&json)?
    } else {
        let table = torques.map_or(String::new(), |it| format!("\n{}", summary::of_torques(&it, times)));
        let pairs = skipped.map_or(String::new(), |it| format!("\n{}", summary::of_skipped_pairs(&scene, &it)));
        console::print_text(&(summary::of_check(&scene, &report, motion.is_some()) + &table + &pairs))?
    }
    Ok(if report.valid { Exit::Done } else { Exit::Refuted })
}

fn pair_json(scene: &Scene, pair: &SkippedPair) -> Value {
    let names = [&scene.robot.links[pair.link].name, scene.collision.name_of(pair.other)];
    json!({ "names": names, "kind": pair.reason, "reason": pair.reason.reason(), "depth": pair.depth })
}

/// By the links' names. A rotation is a matrix, row by row.
fn link_poses(robot: &Robot, values: &[f64]) -> Value {
    let entries = robot.links.iter().zip(robot.poses(values)).map(|(link, pose)| {
        let rows: [[f64; 3]; 3] = pose.rotation.matrix().transpose().into();
        (&link.name, json!({ "position": pose.translation.vector.as_slice(), "rotation": rows }))
    });
    entries.collect()
}
