//! What each waypoint must keep to while the path is improved: the holds of the segments on both its sides.

use crate::motion::{Path, between};
use crate::planners::goals::project_holding;
use crate::planners::holds::project_holds;
use crate::planners::sampling::Mode;
use crate::scene::{Hold, Scene};

#[derive(Default)]
pub struct Anchor {
    /// Each with the index of its object.
    pub grasps: Vec<(usize, Hold)>,
    /// The coordinates of resting objects.
    pub pinned: Vec<usize>,
}

/// One for each waypoint. `None` if some object is unheld.
pub fn anchors(scene: &Scene, path: &[Vec<f64>]) -> Option<Vec<Anchor>> {
    let mut anchors: Vec<Anchor> = path.iter().map(|_| Anchor::default()).collect();
    for (segment, ends) in path.windows(2).enumerate() {
        let mode = Mode::of_segment(scene, &ends[0], &ends[1])?;
        for anchor in &mut anchors[segment..=segment + 1] {
            anchor.grasps.extend(mode.grasps());
            anchor.grasps.sort_unstable();
            anchor.grasps.dedup();
            anchor.pinned.extend((0..scene.start.len()).filter(|&dof| mode.pins(dof)));
        }
    }
    Some(anchors)
}

/// Puts each waypoint back on its holds, and the last on the goals too, so every path in the search meets them exactly.
pub fn restored(scene: &Scene, anchors: &[Anchor], path: Path) -> Option<Path> {
    let restore = |(waypoint, (values, Anchor { grasps, pinned })): (usize, (Vec<f64>, &Anchor))| match waypoint {
        _ if waypoint + 1 == anchors.len() => project_holding(scene, &values, grasps, |dof| pinned.contains(&dof)),
        _ if waypoint == 0 || grasps.is_empty() => Some(values),
        _ => project_holds(scene, &values, grasps, |dof| pinned.contains(&dof)),
    };
    path.into_iter().zip(anchors).enumerate().map(restore).collect()
}

/// Cuts each segment into `pieces(from, to)`, whose ends lie in its mode.
pub fn cut_in_modes(scene: &Scene, path: &[Vec<f64>], pieces: impl Fn(&[f64], &[f64]) -> f64) -> Option<Path> {
    let mut finer = path[..1].to_vec();
    for ends in path.windows(2) {
        let (mode, count) = (Mode::of_segment(scene, &ends[0], &ends[1])?, pieces(&ends[0], &ends[1]).ceil().max(1.0));
        finer.extend(
            (1..count as usize).filter_map(|piece| mode.project(between(&ends[0], &ends[1], piece as f64 / count))),
        );
        finer.push(ends[1].clone());
    }
    Some(finer)
}
