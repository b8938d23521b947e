//! The planners, behind one trait. Each states its capabilities, and none imports another.

pub mod capabilities;
mod cbirrt;
mod interface;
mod milp;
mod optimal;
pub mod reactive;
mod refusal;
mod registry;
mod retiming;
mod threads;
mod variational;

use std::time::Instant;

use crate::bounds::cycle_time::why_it_cannot_stop;
use crate::bounds::infeasibility::{diagnose, sift_alternatives};
use crate::check::Violation;
use crate::error::Error;
use crate::problem::Objective;
use crate::run::options::{Progress, SolveOptions};
use crate::run::plan::Plan;
use crate::run::state::Run;
use crate::scene::Scene;
use crate::space::planning_scene::PlanningScene;
use registry::implementation;
use retiming::plan_and_retime;
use threads::on_threads;

pub fn solve(scene: &Scene, options: &SolveOptions, on_progress: &(dyn Fn(&Progress) + Sync)) -> Result<Plan, Error> {
    options.validate()?;
    options.planner.refusal(scene, options).map_or(Ok(()), Err)?;
    let warm_start = options.warm_start.as_ref().map(|motion| motion.arranged_for(scene)).transpose();
    let warm_start =
        warm_start.map_err(|misfit| Error::new(format!("the warm start does not fit: {}", misfit.cause)))?;
    let began = Instant::now();
    let whole = PlanningScene::new(scene);
    let scene = match sift_alternatives(&whole) {
        Ok((_, reasons)) if reasons.is_empty() => whole,
        Ok((alternatives, reasons)) => {
            let mut narrowed = scene.variant(|problem| problem.alternatives = alternatives);
            narrowed.add_notes(reasons.iter().map(Violation::to_string));
            PlanningScene::new(&narrowed)
        }
        Err(faults) => {
            let mut run = Run::new(&whole, options, on_progress, began);
            run.prove_infeasible(
                faults.iter().map(Violation::to_string).collect::<Vec<_>>().join("; "),
                "a check of the start and the goal",
            );
            return Ok(run.finish());
        }
    };
    let mut run = Run::new(&scene, options, on_progress, began);
    if let Some(reason) = why_it_cannot_stop(&scene).filter(|_| scene.rules.objective == Objective::CycleTime) {
        run.prove_infeasible(reason, "a check of the start's state");
        return Ok(run.finish());
    }
    run.warm_start = warm_start.map(|motion| motion.positions);
    let planner = implementation(options.planner);
    planner.begin(&mut run);
    if scene.rules.objective == Objective::CycleTime && !planner.finds_trajectories() {
        on_threads(options.threads, || plan_and_retime(&mut run, |paths| planner.plan(paths)))?;
    } else if options.first && run.best().is_some() {
        // All that is left is the quick bound, which needs no threads.
        planner.plan(&mut run);
    } else {
        on_threads(options.threads, || planner.plan(&mut run))?;
    }
    if !run.has_answer() {
        let found = diagnose(&scene).filter(|it| it.is_lasting() || run.hindrance.is_none());
        run.hindrance = found.or(run.hindrance.take());
    }
    Ok(run.finish())
}
