//! From a path that may collide, such as a program's solution or a warm start, to a verified plan.

use super::Run;
use super::improve::{Effort, improve, refined};
use super::run::Verified;
use super::sampling::{mended, random_stream, shortcut};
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
    let as_mended = Verified::from_path(scene, &path, &stop);
    let rough = improve(scene, &shortcut(scene, path, 0, &mut random, &stop), Effort::ROUGH, &stop).path;
    let stages = refined(scene, &rough, run.best().map_or(f64::INFINITY, Verified::cost), &stop);
    as_mended.into_iter().chain(stages).for_each(|verified| run.offer(verified));
}
