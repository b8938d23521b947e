//! VDP and PVDP (Barraquand and Ferbach, "Path Planning through Variational Dynamic Programming").
//!
//! A path that may collide is improved again and again by dynamic programming over a random
//! submanifold that holds it. The progressive form lets the obstacles grow, and so needs to search
//! only a thin tube round the stretches that each stage spoils. Neither proves a bound.

mod attempt;
mod bitmap;
mod dijkstra;
mod growth;
mod iteration;
mod manifold;
mod options;
mod space;

use attempt::Attempts;
use growth::Growth;
pub use options::{Strategy, VdpOptions};
use space::Space;

use super::sampling::{sample, unwound};
use super::{Plans, Run};
use crate::motion::Path;

/// Iterations without progress after which plain VDP starts afresh; each new start gets as many more.
const PATIENCE: usize = 10;
/// How often the automatic strategy halves a stage that fails, before it backtracks.
const MOST_HALVINGS: usize = 3;

pub struct Vdp;
pub struct Pvdp;

impl Plans for Vdp {
    fn plan(&self, run: &mut Run) {
        let (scene, options, mut attempts) = (run.scene, &run.options.vdp, Attempts::new(run));
        while let Some(path) = attempts.first_path() {
            let mut space = Space::new(scene, options, attempts.is_exact);
            let mut path = space.subdivided(&path);
            while attempts.free_by_vdp(&space, &mut path, PATIENCE * attempts.begun).is_some()
                && !attempts.run.stop.is_due()
            {
                if attempts.is_proved(&path) {
                    attempts.finish(path);
                    break;
                }
                space.is_exact = true;
            }
        }
    }
}

impl Plans for Pvdp {
    fn plan(&self, run: &mut Run) {
        let mut attempts = Attempts::new(run);
        while let Some(path) = attempts.first_path() {
            if let Some(path) = progress(&mut attempts, path) {
                attempts.finish(path);
            }
        }
    }
}

/// Takes a path through every stage (section 5.2). `None` means backtracking.
fn progress(attempts: &mut Attempts, mut path: Path) -> Option<Path> {
    let (scene, options) = (attempts.run.scene, &attempts.run.options.vdp);
    let (is_auto, is_retry) = (options.strategy == Strategy::Auto, attempts.begun > 1);
    // The same first path would mostly meet the same end.
    if is_retry && !attempts.begun.is_multiple_of(3) {
        let via = unwound(scene, vec![path[0].clone(), sample(scene, &mut attempts.random)]).pop()?;
        path.insert(1, crate::motion::between(&crate::motion::between(&path[0], &path[1], 0.5), &via, 0.5));
    }
    let scatter = if is_auto && is_retry { 0.5 * (attempts.begun % 4) as f64 } else { 0.0 };
    let growth = Growth::new(scene, options.strategy, &path, scatter, &mut attempts.random);
    let first = growth.stage(0.0);
    let space = Space::new(&first, options, attempts.is_exact);
    let mut path = space.subdivided(&path);
    attempts.run.take_iterations(1);
    attempts.free_by_vdp(&space, &mut path, PATIENCE)?;
    let (mut reached, mut halvings) = (0.0, 0_usize);
    while reached < 1.0 {
        let next = reached + 0.5_f64.powi(halvings as i32) / options.stages as f64;
        let next = if next > 1.0 - 1e-9 { 1.0 } else { next };
        match clear_stage(attempts, &growth.stage(next), path.clone(), next == 1.0) {
            Some(cleared) => (path, reached, halvings) = (cleared, next, halvings.saturating_sub(1)),
            None if is_auto && halvings < MOST_HALVINGS => halvings += 1,
            None => return None,
        }
        (!attempts.run.stop.is_due()).then_some(())?;
    }
    Some(path)
}

/// A few tubular searches in two dimensions, then three, then four.
fn clear_stage(attempts: &mut Attempts, stage: &crate::scene::Scene, mut path: Path, is_last: bool) -> Option<Path> {
    let options = &attempts.run.options.vdp;
    let mut space = Space::new(stage, options, attempts.is_exact);
    let mut dimensions = (2..=4).flat_map(|dimension| std::iter::repeat_n(dimension, options.stage_iterations));
    loop {
        let stretches = space.colliding_stretches(&path, &attempts.run.stop);
        if !stretches.is_empty() {
            path = attempts.iteration(&space)?.tubes(&path, &stretches, dimensions.next()?);
        } else if !is_last || space.is_exact || attempts.is_proved(&path) {
            return Some(path);
        } else {
            space.is_exact = true;
        }
    }
}
