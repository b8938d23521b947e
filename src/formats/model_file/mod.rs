//! Exported programs, and the solutions that other solvers write for them.

mod lp;
mod mps;
mod number;
pub mod solution;

use std::path::Path;

use crate::bounds::formulation::{TimeScaling, compile_explicit};
use crate::error::Error;
use crate::problem::Objective;
use crate::program::Explicit;
use crate::program::flat::Flat;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::wording::naming;
use solution::MAX_STEPS;

/// Steps, times links, times the pieces of the linear form.
const LARGEST_MODEL: usize = 100_000;
const MAX_HOLDS: usize = 25_000;

/// Which program to export.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Form {
    /// The exact program: quadratic link lengths and joint angles, and binaries for obstacles.
    #[default]
    Miqcp,
    /// Its piecewise-linear relaxation, for solvers without quadratics.
    Milp,
}

/// Settings for [`export`](crate::export). Start from `default()` and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Exact or linear.
    pub form: Form,
    /// Equal steps in time. Default: 10.
    pub steps: usize,
    /// Points on each link that are kept out of obstacles. Default: 4.
    pub link_samples: usize,
    /// Into how many pieces the linear form cuts each circle. Default: 16.
    pub pieces: usize,
}

impl Default for ExportOptions {
    fn default() -> Self {
        Self { form: Form::default(), steps: 10, link_samples: 4, pieces: 16 }
    }
}

#[derive(Clone, Copy)]
pub enum Dialect {
    Lp,
    Mps,
}

impl Dialect {
    pub fn for_file(path: &Path) -> Result<Self, Error> {
        match crate::readers::extension(path).as_str() {
            "lp" => Ok(Self::Lp),
            "mps" => Ok(Self::Mps),
            _ => Err(Error::new("the extension does not tell the model's format")
                .with_help("name it .lp or .mps")
                .in_file(path)),
        }
    }
}

pub struct Model {
    pub explicit: Explicit,
    pub flat: Flat,
    header: Vec<String>,
}

impl Model {
    pub fn new(scene: &PlanningScene, options: &ExportOptions) -> Result<Self, Error> {
        let ExportOptions { form, steps, link_samples, pieces } = *options;
        for (what, count, allowed) in
            [("steps", steps, 1..=MAX_STEPS), ("link samples", link_samples, 1..=100), ("pieces", pieces, 4..=256)]
        {
            if !allowed.contains(&count) {
                return Err(Error::new(format!(
                    "the number of {what} must be from {} to {}, not {count}",
                    allowed.start(),
                    allowed.end()
                )));
            }
        }
        if steps * scene.chosen_count() * if form == Form::Milp { pieces * pieces.div_ceil(16) } else { 4 }
            > LARGEST_MODEL
        {
            let error = Error::new(format!("the model would pass the size limit of {LARGEST_MODEL}"));
            return Err(error.with_help(naming("lower [steps] or [pieces]")));
        }
        if !scene.free_starts.is_empty() {
            let error = Error::new("the scene has a `free_start`, but a model needs one start");
            return Err(error.with_help("remove `free_start`"));
        }
        if !(scene.reference_paths.is_empty() && scene.relations.is_empty()) {
            let error = Error::new("the scene has a path to follow or a relation, which a model cannot hold");
            return Err(error.with_help("remove `follow` and `relations`"));
        }
        if scene.moves() && scene.rules.objective != Objective::Energy {
            let cause = "the scene has keyframes, so a model needs the fixed duration of the objective `energy`";
            return Err(Error::new(cause).with_help(naming("add [objective] energy")));
        }
        let object_modes: usize =
            scene.objects.iter().map(|object| object.placements.len() + 3 * object.grasps.len()).sum();
        if steps * object_modes > MAX_HOLDS {
            let error = Error::new(format!("the model would pass the limit of {MAX_HOLDS} binaries for objects"));
            return Err(error.with_help(naming("lower [steps]")));
        }
        let (exact, _) = compile_explicit(scene, steps, link_samples, TimeScaling::Any, &Stop::never())?;
        let explicit = if form == Form::Milp { exact.linearised(pieces) } else { exact };
        Ok(Self { flat: Flat::new(&explicit, solution::stamp(scene, steps)), explicit, header: header(scene, options) })
    }

    pub fn to_text(&self, dialect: Dialect) -> String {
        match dialect {
            Dialect::Lp => lp::write(&self.flat, &self.header),
            Dialect::Mps => mps::write(&self.flat, &self.header),
        }
    }
}

fn printable(name: &str) -> String {
    name.chars().take(40).map(|it| if it.is_ascii_graphic() { it } else { ' ' }).collect()
}

/// A line for each of the scene's constraints that the model holds in part, or not at all.
fn omissions(scene: &PlanningScene) -> String {
    let turning = scene.constraints.iter().filter(|it| it.binds_orientation()).map(|it| {
        format!("It relaxes the roll, pitch and yaw of constraint \"{}\" to convex tilt limits.\n", printable(&it.name))
    });
    let torques = scene.has_torque_limits().then(|| match scene.objects.is_empty() {
        true => "It holds no torque limit of a joint whose axis can turn.\n".into(),
        false => "It omits the torque limits.\n".into(),
    });
    turning.chain(torques).collect()
}

fn header(scene: &PlanningScene, options: &ExportOptions) -> Vec<String> {
    let name = printable(&scene.name);
    let form = match options.form {
        Form::Miqcp => "the exact program. Its quadratic equations are not convex".into(),
        Form::Milp => format!("the linear relaxation, with {} pieces to a circle", options.pieces),
    };
    let cost = match scene.rules.objective {
        Objective::Energy => "the mean kinetic energy",
        Objective::Time => "the duration",
        Objective::CycleTime => "the duration if velocities may jump, but no less than the slowest joint needs",
        Objective::Length => "the length in joint space",
    };
    let text = format!(
        "Wayproof model of \"{name}\": {} steps, {} samples on a link.\nThis is {form}.\nIt minimises {cost}.\n{}{}{}{}",
        options.steps,
        options.link_samples,
        omissions(scene),
        include_str!("legend.txt"),
        if scene.objects.is_empty() { "" } else { include_str!("legend_of_objects.txt") },
        if scene.has_constraints() { include_str!("legend_of_constraints.txt") } else { "" }
    );
    text.lines().map(String::from).collect()
}
