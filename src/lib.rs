//! A robot motion planner whose answers come with proof.
//!
//! [`solve`] returns a motion that is verified over its whole length, with a lower bound that no
//! motion can beat, or a proof that none exists. [`check`] verifies a motion from any source.
//!
//! A [`Scene`] comes from a file, as here, or from a [`SceneBuilder`], which can also edit it.
//!
//! ```
//! use wayproof::{Scene, SolveOptions, Status, Syntax};
//!
//! let scene = Scene::parse(
//!     r#"
//!     format = 1
//!
//!     [[robots]]
//!     kind = "planar-arm"
//!     lengths = [1.0, 1.0]
//!     start = [0.0, 0.3]
//!     goal = { joints = [1.7, 0.3] }
//!
//!     [[obstacles]]
//!     box = { center = [1.05, 1.1], size = [0.6, 0.6] }
//!     "#,
//!     Syntax::Toml,
//! )?;
//! let mut options = SolveOptions::default();
//! options.gap = 0.2;
//! let plan = wayproof::solve(&scene, &options)?;
//!
//! assert_eq!(plan.status, Status::Optimal);
//! assert!(plan.lower_bound <= plan.cost);
//! assert!(wayproof::check(&scene, &plan.motion)?.valid);
//! # Ok::<(), wayproof::Error>(())
//! ```

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod api;
mod benchmark;
mod bounds;
mod builder;
mod check;
mod cli;
mod collision;
mod error;
mod formats;
mod geometry;
mod interval;

mod motion;
mod planners;
mod problem;
mod program;
mod readers;
mod report;
mod robot;
mod run;
mod scene;
mod search;
mod seeding;
mod solver;
mod space;
mod stop;
#[cfg(test)]
mod test_support;
mod timing;
mod trajopt;
mod verify;
mod wording;

use std::path::Path;

pub use api::trajectory::{Trajectory, TrajectoryOptions, trajectory};
pub use api::{CompareOptions, Comparison, Proximity, compare, draw};
pub use builder::SceneBuilder;
pub use builder::values::{Goal, Pose, PoseConstraint, Robot, Shape, UrdfOptions};
pub use check::{Report, Violation, ViolationKind};
pub use error::{Error, ErrorKind};
pub use formats::model_file::{ExportOptions, Form};
pub use motion::{Event, EventKind, Interpolation, Motion, ObjectPoses, PeakTorque};
pub use planners::reactive::stepper::Reactive;
pub use problem::Objective;
pub use readers::Syntax;
pub use report::Picture;
pub use run::options::{Planner, Progress, SolveOptions};
pub use run::plan::{Plan, Stats, Status};
pub use run::reactive_options::ReactiveOptions;
pub use scene::Scene;
pub use search::variational::options::{Strategy, VdpOptions};
pub use solver::Solver;

/// Searches for the best motion. That none exists, or none was found, is the plan's [`Status`]; an
/// error means bad options.
pub fn solve(scene: &Scene, options: &SolveOptions) -> Result<Plan, Error> {
    planners::solve(scene, options, &|_| {})
}

/// As [`solve`], and calls `on_progress` as the cost falls and the bound rises.
pub fn solve_with_progress(
    scene: &Scene,
    options: &SolveOptions,
    on_progress: impl Fn(&Progress) + Sync,
) -> Result<Plan, Error> {
    planners::solve(scene, options, &on_progress)
}

/// Verifies a motion over its whole length. An error means that its rows or names do not fit the scene.
pub fn check(scene: &Scene, motion: &Motion) -> Result<Report, Error> {
    let arranged = motion.arranged_for(scene).map_err(|misfit| Error::new(misfit.cause))?;
    Ok(api::checking::check_and_bound(scene, &arranged, std::time::Duration::ZERO))
}

/// Writes the scene's discrete program as a CPLEX LP or free MPS file, by the path's extension.
pub fn export(scene: &Scene, options: &ExportOptions, path: impl AsRef<Path>) -> Result<(), Error> {
    let dialect = formats::model_file::Dialect::for_file(path.as_ref())?;
    formats::write::write(
        path.as_ref(),
        &formats::model_file::Model::new(&space::planning_scene::PlanningScene::new(scene), options)?.to_text(dialect),
    )
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// The binary's entry point, and no part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
