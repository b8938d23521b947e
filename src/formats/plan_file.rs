//! The plan file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::joint_trajectory::{self, Reading};
use super::model_file::solution;
use crate::error::Error;
use crate::motion::{Event, Interpolation, Motion, ObjectPoses};
use crate::problem::Objective;
use crate::readers::document::{Document, Place, Syntax};
use crate::readers::text::{self, MEBIBYTE};
use crate::run::plan::{Plan, Stats, Status};
use crate::scene::Scene;
use crate::space::planning_scene::PlanningScene;

const MAX_BYTES: u64 = 64 * MEBIBYTE;

#[derive(Serialize, Deserialize)]
struct PlanFile {
    format: u64,
    planner: String,
    objective: Objective,
    status: Status,
    reason: Option<String>,
    cost: Option<f64>,
    lower_bound: Option<f64>,
    /// Files of the first release lack it.
    bound_certified: Option<bool>,
    bound_argument: Option<String>,
    gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exposure: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal_index: Option<usize>,
    #[serde(default)]
    notes: Vec<String>,
    joint_names: Vec<String>,
    times: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    interpolation: Option<Interpolation>,
    positions: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    velocities: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    accelerations: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    objects: Vec<ObjectPoses>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    events: Vec<Event>,
    stats: Stats,
}

/// What a plan from any source must have. Other keys are its writer's business.
#[derive(Deserialize)]
struct MotionFile {
    objective: Option<Objective>,
    reason: Option<String>,
    joint_names: Option<Vec<String>>,
    times: Vec<f64>,
    positions: Vec<Vec<f64>>,
    #[serde(default)]
    objects: Objects,
}

/// What a smooth motion adds. Without `interpolation`, another writer may mean something else by the other two.
#[derive(Deserialize)]
struct Smoothness {
    interpolation: Option<Interpolation>,
}

#[derive(Deserialize)]
struct Velocities {
    velocities: Vec<Vec<f64>>,
}

#[derive(Deserialize)]
struct Accelerations {
    accelerations: Vec<Vec<f64>>,
}

/// The motion with the rows that the document's `interpolation` asks for.
fn with_rates(document: &Document, mut motion: Motion) -> Result<Motion, Error> {
    let wanted = document.read::<Smoothness>()?.interpolation.unwrap_or_default();
    if wanted != Interpolation::Linear {
        motion.velocities = document.read::<Velocities>()?.velocities;
    }
    if wanted == Interpolation::Quintic {
        motion.accelerations = document.read::<Accelerations>()?.accelerations;
    }
    if motion.interpolation() != wanted {
        let key = if motion.velocities.is_empty() { "velocities" } else { "accelerations" };
        return Err(document.error(Place::default().key(key).fault("this interpolation needs a row for each waypoint")));
    }
    Ok(motion)
}

/// Another writer may mean something else by this key, which matters only if the scene has objects.
#[derive(Deserialize)]
#[serde(untagged)]
enum Objects {
    Poses(Vec<ObjectPoses>),
    Foreign(serde::de::IgnoredAny),
}

impl Default for Objects {
    fn default() -> Self {
        Self::Poses(Vec::new())
    }
}

impl MotionFile {
    fn into_motion(self) -> Motion {
        let objects = if let Objects::Poses(objects) = self.objects { objects } else { Vec::new() };
        Motion {
            joint_names: self.joint_names.unwrap_or_default(),
            times: self.times,
            positions: self.positions,
            objects,
            ..Motion::default()
        }
    }
}

/// One key to a line, and one waypoint to a line.
pub fn to_json(plan: &Plan) -> String {
    let Plan {
        planner,
        objective,
        status,
        reason,
        cost,
        lower_bound,
        bound_certified,
        bound_argument,
        gap,
        exposure,
        motion,
        events,
        goal_index,
        notes,
        stats,
    } = plan.clone();
    let interpolation = motion.is_smooth().then(|| motion.interpolation());
    let Motion { joint_names, times, positions, velocities, accelerations, objects } = motion;
    let file = PlanFile {
        format: crate::readers::FORMAT,
        planner,
        objective,
        status,
        reason,
        cost,
        lower_bound,
        bound_certified: Some(bound_certified),
        bound_argument,
        gap,
        exposure,
        goal_index,
        notes,
        joint_names,
        times,
        interpolation,
        positions,
        velocities,
        accelerations,
        objects,
        events,
        stats,
    };
    let whole = serde_json::json!(file);
    let entries = whole.as_object().into_iter().flatten().map(|(key, value)| match value.as_array() {
        Some(rows)
            if ["notes", "positions", "velocities", "accelerations", "objects", "events"].contains(&key.as_str())
                && !rows.is_empty() =>
        {
            format!(
                "  \"{key}\": [\n{}\n  ]",
                rows.iter().map(|row| format!("    {row}")).collect::<Vec<_>>().join(",\n")
            )
        }
        _ => format!("  \"{key}\": {value}"),
    });
    format!("{{\n{}\n}}\n", entries.collect::<Vec<_>>().join(",\n"))
}

fn with_document<T>(text: &str, path: &Path, read: impl FnOnce(&Document) -> Result<T, Error>) -> Result<T, Error> {
    Document::parse(text, Syntax::Json)
        .and_then(|document| document.require_format(true).and_then(|()| read(&document)))
        .map_err(|error| error.in_file(path))
}

pub fn load_plan(path: &Path) -> Result<Plan, Error> {
    with_document(&text::read(path, MAX_BYTES)?.content, path, read_plan)
}

fn read_plan(document: &Document) -> Result<Plan, Error> {
    let PlanFile {
        planner,
        objective,
        status,
        reason,
        cost,
        lower_bound,
        bound_certified,
        bound_argument,
        gap,
        exposure,
        goal_index,
        notes,
        joint_names,
        times,
        positions,
        objects,
        events,
        stats,
        ..
    } = document.read()?;
    let bound_certified = bound_certified.unwrap_or(lower_bound.is_some() && planner != "milp");
    Ok(Plan {
        planner,
        objective,
        status,
        reason,
        cost,
        lower_bound,
        bound_certified,
        bound_argument,
        gap,
        exposure,
        motion: with_rates(document, Motion { joint_names, objects, ..Motion::new(times, positions) })?,
        events,
        goal_index,
        notes,
        stats,
    })
}

/// A plan, or a `JointTrajectory`.
pub fn load_motion(path: &Path) -> Result<Motion, Error> {
    let text = text::read(path, MAX_BYTES)?.content;
    match joint_trajectory::read(&text, path, None)? {
        Some(reading) => Ok(reading.motion),
        None => {
            with_document(&text, path, |document| with_rates(document, document.read::<MotionFile>()?.into_motion()))
        }
    }
}

/// A file's motion, arranged for a scene.
pub struct Loaded {
    pub motion: Motion,
    /// What it was planned for.
    pub objective: Option<Objective>,
    /// It says what a controller is to run, so `cycle-time` judges it.
    pub is_trajectory: bool,
    pub notes: Vec<String>,
}

pub fn load_for(scene: &Scene, path: &Path) -> Result<Loaded, Error> {
    let text = text::read(path, MAX_BYTES)?.content;
    match joint_trajectory::read(&text, path, Some(scene))? {
        Some(Reading { motion, notes }) => Ok(Loaded { motion, objective: None, is_trajectory: true, notes }),
        None => plan_for(scene, &text, path),
    }
}

fn plan_for(scene: &Scene, text: &str, path: &Path) -> Result<Loaded, Error> {
    with_document(text, path, |document| {
        let file: MotionFile = document.read()?;
        if let Some(reason) = file.reason.as_ref().filter(|_| file.positions.is_empty()) {
            return Err(document
                .error(Place::default().key("reason").fault(format!("the plan has no motion, because {reason}"))));
        }
        let objective = file.objective;
        let motion = with_rates(document, file.into_motion())?.arranged_for(scene).map_err(|misfit| {
            let place = Place::default().key(misfit.key);
            let fault = misfit.row.map_or(place.clone(), |row| place.index(row)).fault(misfit.cause);
            document.error(fault.with_help("check that the plan is whole, and was made for this scene"))
        })?;
        Ok(Loaded { is_trajectory: motion.is_smooth(), motion, objective, notes: Vec::new() })
    })
}

/// A plan, a `JointTrajectory`, or a solution that another solver wrote for an exported model of the scene.
pub fn load_warm_start(scene: &Scene, path: &Path) -> Result<Motion, Error> {
    let text = text::read(path, MAX_BYTES)?.content;
    let motion = match joint_trajectory::read(&text, path, Some(scene))? {
        Some(reading) => reading.motion,
        None if text.trim_start().starts_with('{') => plan_for(scene, &text, path)?.motion,
        None => solution::read(&PlanningScene::new(scene), &text).map_err(|error| error.in_file(path))?,
    };
    Ok(motion.parted(scene))
}
