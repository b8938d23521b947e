//! `wayproof trajectory`.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use super::console;
use super::exit::Exit;
use super::loading::load_scene_and_motion;
use crate::api::trajectory::{LIMITS, RATES, Trajectory, TrajectoryOptions, check_plan, retime};
use crate::error::{Error, ErrorKind};
use crate::formats::trajectory_file::Layout;
use crate::formats::write;
use crate::motion::Event;
use crate::report::summary;
use crate::robot::Derivative;
use crate::wording::{counted, figure};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The scene: .toml, .yaml or .json
    scene: PathBuf,
    /// A JSON file with `times` and `positions`
    plan: PathBuf,
    /// The trajectory to write: a ROS 2 JointTrajectory, or a table
    #[arg(short, long, value_name = "FILE.yaml|FILE.csv")]
    output: PathBuf,
    /// Per second squared: one for all joints, or one for each [default: the scene's, or 2 rad, or its size for a slide]
    #[arg(long, value_name = "A[,A...]", value_delimiter = ',', value_parser = |text: &str| parse_within(text, LIMITS))]
    max_acceleration: Vec<f64>,
    /// Per second cubed: one for all joints, or one for each [default: the scene's, or none]
    #[arg(long, value_name = "J[,J...]", value_delimiter = ',', value_parser = |text: &str| parse_within(text, LIMITS))]
    max_jerk: Vec<f64>,
    /// Write evenly spaced points, this many each second [default: only where they are needed]
    #[arg(long, value_name = "HZ", value_parser = |text: &str| parse_within(text, RATES))]
    rate: Option<f64>,
    /// When to give up [default: 30 among moving obstacles, and otherwise never]
    #[arg(long, value_name = "SECONDS", value_parser = console::parse_seconds)]
    time_limit: Option<Duration>,
    /// Print a summary as JSON
    #[arg(long)]
    json: bool,
}

fn parse_within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let expected = || format!("expected a number from {} to {}", figure(*range.start()), figure(*range.end()));
    text.parse().ok().filter(|number| range.contains(number)).ok_or_else(expected)
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let output = &arguments.output;
    Layout::for_file(output)?;
    let (scene, motion) = load_scene_and_motion(&arguments.scene, Some(&arguments.plan))?;
    let motion = motion.ok_or_else(|| Error::new("there is no motion").in_file(&arguments.plan))?;
    write::ensure_writable(output, [&*arguments.scene, &*arguments.plan])?;
    let report = check_plan(&scene, &motion);
    if !report.valid {
        if arguments.json {
            console::print_json(&report)?
        } else {
            console::print_text(&summary::of_check(&scene, &report, true))?
        }
        console::remark("note", "the plan is not valid, so nothing was written");
        return Ok(Exit::Refuted);
    }

    let options = TrajectoryOptions {
        max_acceleration: None,
        max_accelerations: arguments.max_acceleration.clone(),
        max_jerk: arguments.max_jerk.clone(),
        rate: arguments.rate,
        time_limit: arguments.time_limit,
    };
    let retimed = match retime(&scene, &motion, &options, |note| console::remark("note", note)) {
        Err(error) if error.kind() == ErrorKind::Unproved => return give_up(&error, arguments.json),
        result => result?,
    };
    retimed.save(output)?;
    let peaks = retimed.peak_torques();
    let Trajectory { proved: trajectory, scene, .. } = retimed;
    let (duration, points, stops) =
        (trajectory.motion().duration(), trajectory.motion().times.len(), trajectory.stops());
    let contents = format!("{points} points over {} s, with {} on the way", figure(duration), counted(stops, "stop"));
    console::remark("wrote", &format!("{}, verified: {contents}", output.display()));
    if arguments.json {
        let joints = &scene.robot.dofs[..scene.joint_count()];
        let limits = |derivative| joints.iter().map(|dof| dof.limit_of(derivative)).collect::<Vec<_>>();
        let mut json = serde_json::json!({
            "valid": true,
            "faults": [],
            "duration": duration,
            "points": points,
            "stops": stops,
            "joint_names": trajectory.joint_names,
            "velocity_limits": limits(Derivative::Velocity),
            "acceleration_limits": limits(Derivative::Acceleration),
        });
        if scene.has_jerk_limits() {
            json["jerk_limits"] = limits(Derivative::Jerk).into();
        }
        if !scene.objects.is_empty() {
            json["events"] = trajectory.events.iter().map(event_json).collect();
        }
        if !peaks.is_empty() {
            json["peak_torques"] = serde_json::json!(peaks);
        }
        console::print_json(&json)?;
    } else if !trajectory.events.is_empty() || !peaks.is_empty() {
        let events = summary::of_events(trajectory.events.iter().map(|it| &it.0));
        console::print_text(&[summary::of_peak_torques(&peaks), events].concat().join("\n"))?;
    }
    Ok(Exit::Done)
}

fn give_up(error: &Error, as_json: bool) -> Result<Exit, Error> {
    let (cause, help) = error.cause_and_help();
    let fault = format!("{cause}, so nothing was written");
    console::remark("error", &format!("{fault}\n  help: {}", help.unwrap_or_default()));
    if as_json {
        console::print_json(&serde_json::json!({ "valid": false, "faults": [fault] }))?;
    }
    Ok(Exit::NoAnswer)
}

fn event_json((event, point): &(Event, usize)) -> serde_json::Value {
    let mut json = serde_json::json!(event);
    json["point"] = (*point).into();
    json
}
