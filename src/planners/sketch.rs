//! From a path that may collide, such as a program's solution or a warm start, to a verified plan.

use super::Run;
use super::improve::{Effort, improve, refined};
use super::run::Verified;
use super::sampling::{Random, mended, random_stream, shortcut};
use crate::motion::Path;

const SAMPLES: usize = 5000;

pub fn make_plan(run: &mut Run, sketch: &Path) {
    let (scene, stop) = (run.scene, run.stop.after_share(0.5));
    let mut random = random_stream(run.options.seed, run.nodes);
    if let Some(verified) = Verified::from_path(scene, sketch, &stop) {
        run.offer(verified);
    }
    if run.options.first && run.best().is_some() {
        return;
    }
    let Some(path) = mended(scene, sketch, SAMPLES, &mut random, &stop) else { return };
    if let Some(verified) = Verified::from_path(scene, &path, &stop) {
        run.offer(verified);
    }
    polish(run, path, &mut random);
}

/// The convex improvement of a collision-free path.
pub fn polish(run: &mut Run, path: Path, random: &mut Random) {
    let (scene, stop) = (run.scene, run.stop.after_share(0.9));
    let rough = improve(scene, &shortcut(scene, path, 0, random, &stop), Effort::ROUGH, &stop).path;
    let stages = refined(scene, &rough, run.best_cost(), &stop);
    stages.into_iter().for_each(|verified| run.offer(verified));
}

pub fn use_warm_start(run: &mut Run) {
    if let Some(sketch) = run.warm_start.take() {
        make_plan(run, &sketch);
    }
}
