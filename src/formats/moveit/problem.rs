//! Puts the parts of a MoveIt problem together as the keys of a scene file.

use serde_json::{Value as Json, json};

use super::collision_object::is_identity;
use super::constraints::{self, Reader};
use super::contacts::{self, Matrix};
use super::layout::{Paths, coordinates, quaternion};
use super::scene_text::Exported;
use super::state::State;
use super::{Sources, goal, objects, path};
use crate::error::Error;
use crate::readers::message::Field;
use crate::readers::urdf::{Srdf, Urdf};
use crate::readers::{FORMAT, joint_limits};
use crate::robot::LIMIT_GRACE;
use crate::wording::{figure, listed};

const SCENE_KEYS: &str = "name robot_state robot_model_name fixed_frame_transforms allowed_collision_matrix \
    link_padding link_scale object_colors world is_diff";
const REQUEST_KEYS: &str = "workspace_parameters start_state goal_constraints path_constraints trajectory_constraints \
    reference_trajectories pipeline_id planner_id group_name num_planning_attempts allowed_planning_time \
    max_velocity_scaling_factor max_acceleration_scaling_factor cartesian_speed_limited_link \
    cartesian_speed_end_effector_link max_cartesian_speed smoothness_level";
/// The default of MoveIt's `start_state_max_bounds_error`.
const MAX_START_EXCESS: f64 = 0.05;

pub fn translate(
    sources: &Sources,
    scene: &Field,
    exported: Option<Exported>,
    request: &Field,
    paths: &Paths,
    notes: &mut Vec<String>,
) -> Result<Json, Error> {
    check_messages(scene, request)?;
    let mut urdf = Urdf::load(sources.urdf, &sources.environment)?;
    let load_srdf = |path| Srdf::load(path, &urdf, &sources.environment);
    let srdf = sources.srdf.map_or_else(|| Ok(Srdf::default()), load_srdf)?;
    if let Some(path) = sources.joint_limits {
        // Goals are read against the file's ranges. Its other faults and notes come when the scene is loaded.
        let mut joints = urdf.joint_limits(&srdf, &[]);
        joint_limits::apply(path, &mut joints, &mut Vec::new())?;
        urdf.set_joint_limits(&joints);
    }
    let (name, model) = (urdf.name.as_deref().unwrap_or("robot"), scene.get("robot_model_name").text()?);
    if !model.is_empty() && model != name {
        notes.push(format!("the planning scene is for robot \"{model:.60}\", but the URDF is of \"{name:.60}\""));
    }

    // Objects are placed by the scene's own state, and the request's comes on top of it.
    let (mut state, mut title) = (State::new(&urdf, &srdf), scene.get("name").text()?);
    if let Some(Exported { name, objects }) = exported {
        (title, state.world) = (name, objects);
    }
    state.add_fixed_frames(&scene.get("fixed_frame_transforms"))?;
    state.update(&scene.get("robot_state"), notes)?;
    objects::add_world(&scene.get("world"), &mut state, paths)?;
    objects::attach(&scene.get("robot_state"), &mut state, paths, notes)?;
    state.update(&request.get("start_state"), notes)?;
    objects::attach_at_start(&request.get("start_state"), &mut state, paths, notes)?;

    let goals = goal::messages(request)?;
    let group = Some(request.get("group_name").text()?).filter(|name| !name.is_empty() && sources.srdf.is_some());
    let planned = planned_joints(group.as_deref(), &srdf, &goals, request, &state, notes)?;
    let mut reader = Reader { start: &state, planned: &planned, notes };
    let path = path::read(request, &mut reader)?;
    let goal = goal::entry(&goals, &path.joints, &mut reader)?;

    // A scene cannot enable a pair that its SRDF disables, so it then does without the SRDF.
    let matrix = Matrix::read(&scene.get("allowed_collision_matrix"))?;
    let restored = matrix.restored_pairs(&srdf, &state, &planned);
    let kept_srdf = sources.srdf.filter(|_| restored.is_empty());
    if !restored.is_empty() {
        let pairs = listed(restored);
        notes.push(format!("the matrix replaces the SRDF, since it does not allow pairs that the SRDF does: {pairs}"));
    }

    // In a constraint, a robot's name would hide that of a link.
    let is_hiding = path.entries.iter().any(|entry| entry["link"] == name);
    let name = if is_hiding { format!("{name} robot") } else { name.into() };
    let mut robot = json!({ "name": name, "kind": "urdf", "urdf": paths.relative(sources.urdf)? });
    if let Some(path) = kept_srdf {
        robot["srdf"] = paths.relative(path)?.into();
    }
    if let Some(path) = sources.joint_limits {
        robot["joint_limits"] = paths.relative(path)?.into();
    }
    match group.filter(|_| kept_srdf.is_some()) {
        Some(name) => robot["group"] = name.into(),
        None => robot["joints"] = planned.iter().map(|&joint| state.joint_name(joint)).collect(),
    }
    let packages = paths.packages.iter().map(|(name, folder)| Ok((name, paths.relative(folder)?)));
    robot["packages"] = packages.collect::<Result<_, Error>>()?;
    robot["xacro_args"] = json!(sources.environment.arguments);
    robot["soft_limits"] = true.into();
    robot["position_limits"] =
        path.joints.iter().map(|it| (state.joint_name(it.joint), json!([it.range.low, it.range.high]))).collect();
    robot["allowed_collisions"] = matrix.allowed_pairs(&srdf, kept_srdf.is_some(), &state).into();
    add_start(&mut robot, &state, &planned, request, notes)?;
    let (obstacles, attached) = objects::entries(&state, notes);
    (robot["goal"], robot["attached"]) = (goal, attached.into());

    let mut file = json!({ "format": FORMAT, "name": title, "robots": [without_empty_keys(robot)] });
    (file["obstacles"], file["constraints"]) = (obstacles.into(), path.entries.into());
    let padding = contacts::padding(scene, &state, &planned, notes)?;
    if padding > 0.0 {
        file["motion"] = json!({ "padding": padding });
    }
    Ok(without_empty_keys(file))
}

fn check_messages(scene: &Field, request: &Field) -> Result<(), Error> {
    if !scene.get("goal_constraints").is_absent() {
        return Err(scene.error("this is a motion request, not a planning scene", "give it as --request"));
    }
    scene.expect_keys(SCENE_KEYS)?;
    request.expect_keys(REQUEST_KEYS)?;
    if scene.get("is_diff").flag()? {
        let help = "save the whole scene, or write false if this is all of it";
        return Err(scene.get("is_diff").error("this holds only the changes to another scene", help));
    }
    Ok(())
}

fn planned_joints(
    group: Option<&str>,
    srdf: &Srdf,
    goals: &[Field],
    request: &Field,
    state: &State,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>, Error> {
    let Some(name) = group else {
        let joints = constraints::joints_involved(goals, state)?;
        let names = listed(joints.iter().map(|&joint| state.joint_name(joint)));
        notes.push(format!("without an SRDF group, the goal's joints are planned: {names}"));
        return Ok(joints);
    };
    srdf.group(name).map(|group| group.joints).map_err(|error| {
        let (cause, help) = error.cause_and_help();
        request.get("group_name").error(cause, help.unwrap_or_default())
    })
}

/// Where the base and each joint are, and how fast the joints move.
fn add_start(
    robot: &mut Json,
    state: &State,
    planned: &[usize],
    request: &Field,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    if !is_identity(&state.base) {
        robot["base"] = coordinates(&state.base.translation.vector);
        robot["orientation"] = quaternion(&state.base.rotation);
    }
    let drivers = (0..state.urdf.links.len()).filter(|&joint| state.urdf.links[joint].joint.is_driver());
    let missing: Vec<usize> = drivers.clone().filter(|joint| !state.values.contains_key(joint)).collect();
    if let Some(&joint) = planned.iter().find(|joint| missing.contains(joint)) {
        let cause = format!("joint {} has no start", state.joint_name(joint));
        return Err(request.get("start_state").error(cause, "add it to `joint_state`"));
    }
    if !missing.is_empty() {
        let held =
            missing.iter().map(|&joint| format!("{} at {}", state.joint_name(joint), figure(state.value(joint))));
        notes.push(format!("joints that no state gives are held at MoveIt's default: {}", listed(held)));
    }
    let value = |joint: usize| (state.joint_name(joint), state.value(joint));
    robot["held"] = drivers.filter(|joint| !planned.contains(joint)).map(value).collect();
    robot["start"] = planned.iter().copied().map(value).collect();
    let (moving, held): (Vec<_>, Vec<_>) = state.velocities.iter().partition(|(joint, _)| planned.contains(joint));
    robot["start_velocity"] =
        moving.into_iter().map(|(&joint, &velocity)| (state.joint_name(joint), velocity)).collect();
    if !held.is_empty() {
        let names = listed(held.into_iter().map(|(&joint, _)| state.joint_name(joint)));
        notes.push(format!("joints that are not planned stand still, whatever the state's velocities: {names}"));
    }
    let excess = planned.iter().map(|&joint| state.limits(joint).excess(state.value(joint))).fold(0.0, f64::max);
    if (LIMIT_GRACE..=MAX_START_EXCESS).contains(&excess) {
        robot["start_tolerance"] = (excess + LIMIT_GRACE).into();
        notes.push(format!(
            "the start is {} beyond a limit, which MoveIt forgives; so does `start_tolerance`",
            figure(excess)
        ));
    }
    Ok(())
}

fn without_empty_keys(mut table: Json) -> Json {
    if let Some(entries) = table.as_object_mut() {
        entries.retain(|_, value| ![json!(""), json!([]), json!({})].contains(value));
    }
    table
}
