//! `wayproof solve`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::console;
use super::exit::Exit;
use super::loading::{load_scene_for, until};
use crate::error::Error;
use crate::formats::{plan_file, write};
use crate::planners::solve;
use crate::problem::Objective;
use crate::report::{Picture, summary};
use crate::run::options::{Planner, Progress, SolveOptions};
use crate::run::plan::{Plan, Stats};
use crate::run::reactive_options::ReactiveOptions;
use crate::search::variational::options::VdpOptions;
use crate::solver::Solver;
use crate::stop::Stop;
use crate::wording::figure;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The scene: .toml, .yaml or .json
    scene: PathBuf,
    /// The way to search
    #[arg(long, default_value_t)]
    planner: Planner,
    /// What to minimise [default: the scene's]
    #[arg(long)]
    objective: Option<Objective>,
    /// One deadline for every stage; Ctrl-C acts like it
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = console::parse_seconds)]
    time_limit: Duration,
    /// Stop once the plan is proved within this fraction of the best possible
    #[arg(long, value_name = "FRACTION", default_value_t = SolveOptions::default().gap)]
    gap: f64,
    /// Stop at the first verified plan
    #[arg(long)]
    first: bool,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Threads to search on [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Bound the work (seeds and nodes), so that one seed gives exactly the same plan
    #[arg(long, value_name = "N")]
    max_iterations: Option<u64>,
    /// What solves the nodes of branch and bound [default: clarabel, the faster]
    #[arg(long)]
    solver: Option<Solver>,
    /// Start from a plan, a JointTrajectory, or another solver's solution of an exported model
    #[arg(long, value_name = "PLAN_OR_SOLUTION")]
    warm_start: Option<PathBuf>,
    /// Write the plan to this file
    #[arg(short, long, value_name = "PLAN.json")]
    output: Option<PathBuf>,
    /// Draw the plan to this file: a still, or a page that plays it in 3D
    #[arg(long, value_name = "FILE.svg|FILE.html")]
    plot: Option<PathBuf>,
    /// Print the plan as JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Follow vdp, pvdp or cbirrt with the convex improvement
    #[arg(long)]
    polish: bool,
    #[command(flatten)]
    vdp: VdpOptions,
    #[command(flatten)]
    reactive: ReactiveOptions,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let (began, interrupt) = (Instant::now(), console::interrupt_flag());
    let (output, plot) = (arguments.output.as_deref(), arguments.plot.as_deref());
    let stop = Stop::new(began, arguments.time_limit, Some(interrupt.clone()));
    let (path, objective, warm_start) = (arguments.scene.clone(), arguments.objective, arguments.warm_start.clone());
    let load = move || -> Result<_, Error> {
        let scene = load_scene_for(&path, objective)?;
        Ok((warm_start.map(|path| plan_file::load_warm_start(&scene, &path)).transpose()?, scene))
    };
    let Some((warm_start, scene)) = until(&stop, load)?.transpose()? else { return give_up(arguments, began, &stop) };
    let picture = plot.map(Picture::for_file).transpose()?;
    output.iter().try_for_each(|path| write::ensure_writable(path, [&*arguments.scene].into_iter().chain(plot)))?;
    plot.iter().try_for_each(|path| write::ensure_writable(path, [&*arguments.scene]))?;

    let Arguments { planner, gap, first, seed, threads, max_iterations, solver, polish, .. } = *arguments;
    let time_limit = arguments.time_limit.saturating_sub(began.elapsed());
    let options = SolveOptions {
        planner,
        time_limit,
        gap,
        first,
        seed,
        threads,
        max_iterations,
        solver,
        warm_start,
        polish,
        vdp: arguments.vdp.clone(),
        reactive: arguments.reactive.clone(),
        interrupt: Some(interrupt),
    };
    let line = console::live_line();
    let plan = solve(&scene, &options, &|progress| line.set_message(live_text(progress)));
    line.finish_and_clear();
    let plan = plan?;
    plan.notes.iter().skip(scene.notes().len()).for_each(|note| console::remark("note", note));
    if max_iterations.is_some() && began.elapsed() >= arguments.time_limit {
        console::remark("note", "the time limit came before --max-iterations, so this plan may not repeat exactly");
    }

    let (json, motion) = (plan_file::to_json(&plan), plan.motion.arranged_for(&scene).ok());
    let drawing = picture.map(|picture| picture.draw(&scene, motion.as_ref(), &summary::caption(&plan)));
    let files = output.map(|path| (path, &json)).into_iter().chain(plot.zip(drawing.as_ref()));
    let written: Vec<Result<(), Error>> = files.map(|(path, content)| save(path, content, motion.is_some())).collect();
    // The result is shown even if a file failed, so that it is not lost.
    if arguments.json {
        console::print_data(&json)?
    } else {
        console::print_text(&summary::of_plan(&scene, &plan, gap))?
    }
    written.into_iter().collect::<Result<(), Error>>()?;
    Ok(plan.status.into())
}

/// The answer when the scene was not even read in time.
fn give_up(arguments: &Arguments, began: Instant, stop: &Stop) -> Result<Exit, Error> {
    let reason = match stop.is_interrupted() {
        true => "the scene was still being read at the interruption",
        false => "the scene was still being read at the time limit; raise --time-limit",
    };
    let stats = Stats { seconds: began.elapsed().as_secs_f64(), seed: arguments.seed, ..Stats::default() };
    let plan =
        Plan::unknown(arguments.planner.to_string(), arguments.objective.unwrap_or_default(), reason.into(), stats);
    if arguments.json {
        console::print_data(&plan_file::to_json(&plan))?;
    } else {
        console::print_text(&format!(
            "{}: {}\n  reason       {reason}",
            arguments.scene.display(),
            summary::NO_ANSWER
        ))?;
    }
    Ok(Exit::NoAnswer)
}

/// A result without a motion never replaces a file, which may hold a good plan.
fn save(path: &std::path::Path, content: &str, has_motion: bool) -> Result<(), Error> {
    if !has_motion && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        console::remark("note", &format!("there is no motion to write, so {} is left as it was", path.display()));
        return Ok(());
    }
    write::write(path, content).inspect(|()| console::remark("wrote", &path.display().to_string()))
}

pub fn live_text(progress: &Progress) -> String {
    let shown = |value: Option<String>| value.unwrap_or_else(|| "-".into());
    let [cost, bound] = [progress.cost, progress.lower_bound].map(|value| shown(value.map(figure)));
    format!(
        "cost {cost:<8} bound {bound:<8} gap {:<7} nodes {}",
        shown(progress.gap.map(summary::percent)),
        progress.nodes
    )
}
