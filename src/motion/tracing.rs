//! Straight lines that all but follow a motion. They serve measurements and pictures, and prove nothing.

use std::borrow::Cow;

use super::path::{between, total_turn};
use super::segment::Segment;
use super::waypoints::Motion;
use crate::scene::Scene;

/// Radians, or fractions of the scene's extent, by which a smooth motion may be off the lines that stand for it in a measurement.
const FLATNESS: f64 = 3e-5;
const MAX_CHORDS: f64 = 1000.0;

impl Motion {
    /// With so many waypoints that straight lines all but follow it.
    pub(crate) fn flattened(&self, scene: &Scene) -> Cow<'_, Self> {
        if !self.is_smooth() {
            return Cow::Borrowed(self);
        }
        let unit = |dof: usize| if scene.robot.dofs[dof].is_angle { 1.0 } else { scene.scale.extent };
        let mut flat = Self::new(self.times[..1].to_vec(), self.positions[..1].to_vec());
        for (piece, ends) in self.pieces(scene).zip(self.positions.windows(2)) {
            let offsets = piece.positions.offsets().into_iter().enumerate();
            let offset = offsets.map(|(dof, offset)| offset / unit(dof)).fold(0.0, f64::max);
            let count = (offset / FLATNESS).sqrt().ceil().clamp(1.0, MAX_CHORDS);
            let segment = Segment::of(scene, self, &ends[0], &ends[1]);
            for fraction in (1..count as usize).map(|chord| chord as f64 / count) {
                let (time, near) = (piece.time_at(fraction), &flat.positions[flat.positions.len() - 1]);
                let mut values = segment.carrying(&piece.positions.at(fraction), near);
                scene.place_dynamic_obstacles(time, &mut values);
                flat.times.push(time);
                flat.positions.push(values);
            }
            flat.times.push(piece.times[1]);
            flat.positions.push(ends[1].clone());
        }
        Cow::Owned(Self { joint_names: self.joint_names.clone(), ..flat })
    }
}

/// So many waypoints that carried objects all but move linearly between them.
pub fn traced(scene: &Scene, motion: &Motion) -> Motion {
    const PIECE_TURN: f64 = 0.01;
    let mut fine = Motion::new(motion.times[..1].to_vec(), motion.positions[..1].to_vec());
    for ([begin, end], from, to) in motion.flattened(scene).cut_at_keyframes(scene).segments() {
        let segment = Segment::of(scene, motion, from, to);
        let turn = if segment.carries() { total_turn(scene, from, to) } else { 0.0 };
        let count = (turn / PIECE_TURN).ceil().max(1.0);
        fine.positions.extend(segment.cut(count));
        fine.times.extend((1..=count as usize).map(|piece| between(&[begin], &[end], piece as f64 / count)[0]));
    }
    fine
}
