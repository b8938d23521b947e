//! Reads the files that a command names, and prints their notes.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::console;
use crate::error::Error;
use crate::formats::plan_file::{self, Loaded};
use crate::formats::scene_file;
use crate::motion::Motion;
use crate::problem::Objective;
use crate::scene::Scene;
use crate::stop::Stop;

/// As the main thread's.
const LOADER_STACK: usize = 8 << 20;
/// A scene that loads within this time is loaded whatever the deadline.
const LOADER_POLL: Duration = Duration::from_millis(100);

fn load_scene(path: &Path) -> Result<Scene, Error> {
    let scene = scene_file::load(path)?;
    scene.notes().iter().for_each(|note| console::remark("note", &format!("{}: {note}", path.display())));
    Ok(scene)
}

pub fn load_scene_for(path: &Path, objective: Option<Objective>) -> Result<Scene, Error> {
    let scene = load_scene(path)?;
    let objective = objective.unwrap_or(scene.rules.objective);
    scene.with_objective(objective).map_err(|error| error.in_file(path))
}

/// Gives up on `load` once `stop` is due. Readers need not watch the clock, since the process ends soon after.
pub fn until<T: Send + 'static>(stop: &Stop, load: impl FnOnce() -> T + Send + 'static) -> Result<Option<T>, Error> {
    let (sender, receiver) = mpsc::channel();
    let loader = std::thread::Builder::new().stack_size(LOADER_STACK).spawn(move || sender.send(load()));
    loader.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
    loop {
        match receiver.recv_timeout(LOADER_POLL) {
            Ok(loaded) => return Ok(Some(loaded)),
            Err(RecvTimeoutError::Timeout) if stop.is_due() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Error::new("internal fault: the reader failed")),
        }
    }
}

/// A plan is judged by the objective that it was made for, and a trajectory by `cycle-time`.
pub fn load_scene_and_motion(scene: &Path, plan: Option<&Path>) -> Result<(Scene, Option<Motion>), Error> {
    let scene = load_scene(scene)?;
    let Some(plan) = plan else { return Ok((scene, None)) };
    let Loaded { motion, objective, is_trajectory, notes } = plan_file::load_for(&scene, plan)?;
    notes.iter().for_each(|note| console::remark("note", &format!("{}: {note}", plan.display())));
    if is_trajectory {
        // Limits that the scene lacks are not checked.
        return Ok((scene.variant(|problem| problem.rules.objective = Objective::CycleTime), Some(motion)));
    }
    let objective = objective.unwrap_or(scene.rules.objective);
    Ok((scene.with_objective(objective).map_err(|error| error.in_file(plan))?, Some(motion)))
}
