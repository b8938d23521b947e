//! `cycle-time` for the planners that find only a path: the plan for `time` is retimed along its own path.

use crate::run::state::{Hindrance, Run};
use crate::timing::trajectory::retimed;

/// The rest of the time is left for retiming.
const SEARCHING_FRACTION: f64 = 0.8;

pub fn plan_and_retime(run: &mut Run, plan: impl FnOnce(&mut Run)) {
    let relaxed = run.scene.without_accelerations();
    let mut paths = run.beside(&relaxed);
    (paths.stop, paths.warm_start) = (run.stop.after_fraction(SEARCHING_FRACTION), run.warm_start.take());
    plan(&mut paths);
    match paths.best().map(|best| retimed(run.scene, best.motion(), &run.stop)) {
        Some(Some(verified)) => run.offer(verified, "the planner's path, retimed"),
        Some(None) => paths.hindrance = Some(Hindrance::passing("a path was found, but no trajectory along it")),
        None => {}
    }
    run.take_over(paths);
}
