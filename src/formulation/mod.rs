//! Scene to program, and a program's solution back to joint values.
//!
//! The program holds the workspace position of every joint at each instant of a grid in time.
//! Any valid motion, sampled at those instants, satisfies it and costs no less than the samples do,
//! so a lower bound on the program bounds every motion. Whatever is added here must keep that true.

mod coarseness;
mod frames;
mod grid;
mod layout;
mod pace;
mod pivots;
mod regions;
mod sectors;

pub use coarseness::savings;
pub use grid::Grid;
pub use layout::Layout;
pub use pace::Pace;
pub use regions::Regions;
pub use sectors::Sectors;

use crate::program::{Affine, Program, Relation};
use crate::scene::{Goal, Scene};

pub fn compile(scene: &Scene, grid: &Grid, pace: Pace) -> (Program, Layout) {
    let mut program = Program::default();
    let layout = Layout::build(scene, grid, &pace::rate_limits(scene, pace), &mut program);
    add_goals(scene, &layout, &mut program);
    add_energy(scene, &layout, pace, &mut program);
    if let (Pace::Any, Some(speed)) = (pace, scene.rules.max_speed) {
        add_speed_limits(scene, &layout, &Affine::constant(speed * scene.rules.duration), &mut program);
    }
    (program, layout)
}

fn add_goals(scene: &Scene, layout: &Layout, program: &mut Program) {
    for goal in &scene.goals {
        if let Goal::Tip { marker, target, tolerance } = *goal {
            let marker = &scene.robot.markers[marker];
            let tip = layout.frames[layout.steps()][marker.link].point(&marker.point);
            let misses =
                tip.into_iter().zip(&target).map(|(tip, target)| tip - *target).filter(|miss| !miss.is_constant());
            if tolerance > 0.0 {
                program.require(Relation::within(Affine::constant(tolerance), misses));
            } else {
                misses.for_each(|miss| program.require(Relation::Zero(miss)));
            }
        }
    }
}

/// Each step's share of the duration, and how a list of functions changes over it.
/// Changes that are always zero are left out.
fn changes<'a>(
    layout: &'a Layout,
    of: impl Fn(&[frames::Frame]) -> Vec<Affine> + 'a,
) -> impl Iterator<Item = (f64, Vec<Affine>)> + 'a {
    layout.frames.windows(2).zip(layout.grid.shares()).map(move |(ends, share)| {
        let changes = of(&ends[1]).into_iter().zip(of(&ends[0])).map(|(after, before)| &after - &before);
        (share, changes.filter(|change| *change != Affine::default()).collect())
    })
}

fn add_energy(scene: &Scene, layout: &Layout, pace: Pace, program: &mut Program) {
    let duration = scene.rules.duration;
    for (share, step) in changes(layout, |frames| frames::momenta(&scene.robot, frames)) {
        let weight = (2.0 * share).sqrt().recip() / duration;
        let squares: Vec<Affine> = step.iter().map(|change| change * weight).collect();
        if let Pace::Steady { cost } = pace {
            program.require_lazily(Relation::within(Affine::constant((cost * share).sqrt()), squares.iter().cloned()));
        }
        program.cost.squares.extend(squares);
    }
    program.typical_cost = match pace {
        Pace::Steady { cost } => cost,
        Pace::Any => {
            scene.robot.links.iter().map(|link| link.inertia.mass).sum::<f64>() * (scene.size / duration).powi(2) / 4.0
        }
    };
}

/// `allowance` is how far a marker may go over the whole motion.
fn add_speed_limits(scene: &Scene, layout: &Layout, allowance: &Affine, program: &mut Program) {
    for marker in &scene.robot.markers {
        let steps = changes(layout, |frames| frames[marker.link].point(&marker.point).to_vec());
        for (share, step) in steps.filter(|(_, step)| !step.is_empty()) {
            program.require_lazily(Relation::within(allowance * share, step));
        }
    }
}
