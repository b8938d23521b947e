//! The verdict on a motion, and for a valid trajectory how far it is from the fastest.

use std::time::{Duration, Instant};

use crate::bounds::bounding::Bounding;
use crate::check::{Report, check};
use crate::motion::Motion;
use crate::problem::Objective;
use crate::run::options::SolveOptions;
use crate::run::state::Run;
use crate::scene::Scene;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::verify::Verified;

/// A gap that is not worth any time.
const CLOSED_GAP: f64 = 0.01;

/// `motion` must be arranged for the scene. The bound is the slowest joint's, raised for up to `time_limit`.
pub fn check_and_bound(scene: &Scene, motion: &Motion, time_limit: Duration) -> Report {
    let mut report = check(scene, motion);
    if !(report.valid && (motion.is_smooth() || scene.rules.objective == Objective::CycleTime)) {
        return report;
    }
    let scene = PlanningScene::new(&scene.variant(|problem| problem.rules.objective = Objective::CycleTime));
    let Some(verified) = Verified::from_motion(&scene, motion.clone(), &Stop::never()) else { return report };
    let options = SolveOptions { time_limit, gap: CLOSED_GAP, ..SolveOptions::default() };
    let (mut run, mut bounding) = (Run::new(&scene, &options, &|_| {}, Instant::now()), Bounding::default());
    run.offer(verified, "the file");
    bounding.bound_quickly(&mut run);
    let can_rise = scene.without_accelerations().rules.objective == Objective::Time;
    while can_rise && !run.is_over() && !run.meets_gap() {
        bounding.advance(&mut run);
    }
    let plan = run.finish();
    (report.lower_bound, report.gap) = (plan.lower_bound, plan.gap);
    report.notes.extend(plan.notes.into_iter().filter(|note| note.starts_with("internal fault:")));
    report
}
