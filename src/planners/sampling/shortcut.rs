//! Shortens a path by replacing stretches of it with straight lines.

use rand::Rng;

use super::{Random, is_clear, path_span};
use crate::motion::{Path, between};
use crate::scene::Scene;
use crate::stop::Stop;

pub fn shortcut(scene: &Scene, mut path: Path, tries: usize, random: &mut Random, stop: &Stop) -> Path {
    for _ in (0..tries).take_while(|_| !stop.is_due()) {
        let mut pick = || {
            let segment = random.random_range(0..path.len() - 1);
            (segment, between(&path[segment], &path[segment + 1], random.random()))
        };
        let (first, second) = (pick(), pick());
        let ((begin, from), (end, to)) = if first.0 <= second.0 { (first, second) } else { (second, first) };
        let straight = [path[begin].clone(), from, to, path[end + 1].clone()];
        if begin < end
            && path_span(scene, &straight) < 0.99 * path_span(scene, &path[begin..=end + 1])
            && is_clear(scene, &straight[1], &straight[2], stop)
        {
            path.splice(begin..=end + 1, straight);
        }
    }
    without_needless_waypoints(scene, path, stop)
}

fn without_needless_waypoints(scene: &Scene, mut path: Path, stop: &Stop) -> Path {
    let mut index = 1;
    while index + 1 < path.len() && !stop.is_due() {
        let straight = [path[index - 1].clone(), path[index + 1].clone()];
        let is_no_longer = path_span(scene, &straight) <= 1.02 * path_span(scene, &path[index - 1..=index + 1]);
        if is_no_longer && is_clear(scene, &straight[0], &straight[1], stop) {
            path.remove(index);
        } else {
            index += 1;
        }
    }
    path
}
