//! Proof that every object rests or is held along each segment.

use super::fault::{Fault, SegmentEnds};
use crate::motion::{Motion, Segment};
use crate::problem::ObjectMode;
use crate::scene::Scene;

/// For each object, the first place where nothing holds it.
pub fn unheld_objects(scene: &Scene, motion: &Motion) -> Vec<Fault> {
    let mut faults = vec![None; scene.objects.len()];
    // Where each object was put down, so that it cannot creep by a tolerance at a time.
    let mut anchors: Vec<&[f64]> = vec![&motion.positions[0]; scene.objects.len()];
    for (times, from, to) in motion.segments().take_while(|_| !scene.objects.is_empty()) {
        let edge = Segment::of(scene, motion, from, to);
        for (index, object) in scene.objects.iter().enumerate() {
            let has_crept = scene.shift_of(object, anchors[index], to) > 2.0 * scene.mode_tolerance();
            match edge.object_modes[index] {
                Some(ObjectMode::Grasp(_)) => anchors[index] = to,
                Some(ObjectMode::Placement(_)) if !has_crept => {}
                _ if faults[index].is_some() => {}
                _ => {
                    let segment = SegmentEnds { times, from: from.to_vec(), to: to.to_vec() };
                    faults[index] = Some(Fault::Unheld { object: index, segment, anchor: anchors[index].to_vec() });
                }
            }
        }
    }
    faults.into_iter().flatten().chain(loose_grasps(scene, motion)).collect()
}

/// A smooth motion's closed chain has some play, but must be exact where the grasp begins and ends.
fn loose_grasps(scene: &Scene, motion: &Motion) -> Vec<Fault> {
    let segments = motion.segments().take_while(|_| motion.is_smooth() && !scene.objects.is_empty());
    let edges: Vec<Segment> = segments.map(|(_, from, to)| Segment::of(scene, motion, from, to)).collect();
    let of_object = |(index, object)| {
        let mut waypoint = 0;
        edges.chunk_by(|a, b| a.object_modes[index] == b.object_modes[index]).find_map(|alike| {
            let ends = [waypoint, waypoint + alike.len()];
            waypoint = ends[1];
            ends.into_iter().find_map(|end| {
                let poses = scene.robot.poses(&motion.positions[end]);
                let miss = scene.mode_residual_norm(object, alike[0].object_modes[index]?, &poses);
                (miss > scene.mode_tolerance()).then(|| Fault::LooseGrasp {
                    object: index,
                    time: motion.times[end],
                    miss,
                })
            })
        })
    };
    scene.objects.iter().enumerate().filter_map(of_object).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::one_link;

    #[test]
    fn a_resting_object_may_shift_by_two_tolerances_in_all() {
        let scene = one_link(
            "[[objects]]\nname = 'disc'\nradius = 0.1\nstart = [1, -1.9]\n[[surfaces]]\nends = [[0, -2], [4, -2]]",
        );
        let faults_after = |steps: u32| {
            let times: Vec<f64> = (0..=steps).map(f64::from).collect();
            let rows = times.iter().map(|step| vec![0.0, 1.0 + 0.9 * step * scene.mode_tolerance(), -1.9]).collect();
            unheld_objects(&scene, &Motion::new(times, rows)).len()
        };
        assert_eq!([faults_after(2), faults_after(3)], [0, 1]);
    }
}
