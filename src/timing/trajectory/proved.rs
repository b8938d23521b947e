//! A trajectory that has been proved.

use crate::motion::{Event, Motion};
use crate::verify::Verified;

/// A smooth motion from time 0, whose times are whole nanoseconds.
#[derive(Clone, Debug)]
pub struct Trajectory {
    pub joint_names: Vec<String>,
    pub verified: Verified,
    /// The plan's events at their new times, each with the index of its point.
    pub events: Vec<(Event, usize)>,
}

impl Trajectory {
    pub fn motion(&self) -> &Motion {
        self.verified.motion()
    }

    /// The robots' joints at each point.
    pub fn positions(&self) -> impl Iterator<Item = &[f64]> {
        self.motion().positions.iter().map(|row| &row[..self.joint_names.len()])
    }

    /// How often it comes to rest on the way.
    pub fn stops(&self) -> usize {
        let Motion { velocities, .. } = self.motion();
        let positions: Vec<&[f64]> = self.positions().collect();
        let is_at_rest = |point: &usize| velocities[*point].iter().all(|&it| it == 0.0);
        let ends = [0, positions.len() - 1];
        let rests = (0..positions.len()).filter(|point| ends.contains(point) || is_at_rest(point));
        let mut places: Vec<&[f64]> = rests.map(|point| positions[point]).collect();
        places.dedup();
        places.len().saturating_sub(2)
    }
}
