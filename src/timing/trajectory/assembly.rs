//! Joins the motions of the phases into one that the verifier can take.

use super::phase::Phase;
use super::points;
use super::proved::Trajectory;
use super::request::Request;
use crate::error::Error;
use crate::motion::{Event, Motion, events};
use crate::verify::{Fault, Verified};

pub struct Assembly {
    /// With the objects and the dynamic obstacles.
    pub motion: Motion,
    /// Each part's first point, and then the very last.
    pub firsts: Vec<usize>,
    /// For each part, the plan's waypoint at which it ends.
    ends: Vec<usize>,
}

impl Assembly {
    /// Each part is a motion of the robots' joints from time 0, which begins where the one before ends. There must be one.
    pub fn new(request: &Request, parts: &[(&Phase, Motion)]) -> Result<Self, Error> {
        let (scene, mut motion) = (request.scene, parts[0].1.clone());
        let (mut firsts, mut rows) = (vec![0], vec![request.plan.positions[0].clone()]);
        for (index, (phase, part)) in parts.iter().enumerate() {
            if index > 0 {
                points::append(&mut motion, part)?;
            }
            for joints in &motion.positions[rows.len()..] {
                rows.push(phase.carrying(joints, &rows[rows.len() - 1]));
            }
            firsts.push(rows.len() - 1);
        }
        motion.times.iter().zip(&mut rows).for_each(|(&time, row)| scene.place_dynamic_obstacles(time, row));
        let motion = Motion { joint_names: scene.robot.joint_names(), positions: rows, ..motion };
        Ok(Self { motion, firsts, ends: parts.iter().map(|(phase, _)| phase.span().end - 1).collect() })
    }

    pub fn verified(&self, request: &Request) -> Result<Trajectory, Vec<Fault>> {
        let verified = Verified::or_faults(request.scene, self.motion.clone(), request.stop)?;
        let retimed = |event: Event| {
            let point = self.firsts[self.ends.partition_point(|&end| end <= event.waypoint)];
            (Event { time: self.motion.times[point], ..event }, point)
        };
        let events = events(request.scene, request.plan).into_iter().map(retimed).collect();
        Ok(Trajectory { joint_names: request.scene.joint_names(), verified, events })
    }

    /// The index of the piece in which a fault lies, if it has a time.
    pub fn piece_of(&self, fault: &Fault) -> Option<usize> {
        let time = match fault {
            Fault::Collision { segment, .. } | Fault::Constraint { segment, .. } | Fault::Unheld { segment, .. } => {
                segment.time_at(0.5)
            }
            Fault::Goal { time, .. }
            | Fault::JointLimit { time, .. }
            | Fault::Rate { time, .. }
            | Fault::Speed { time, .. }
            | Fault::Torque { time, .. }
            | Fault::Slip { time, .. } => *time,
            _ => return None,
        };
        let times = &self.motion.times;
        Some(times.partition_point(|&it| it <= time).clamp(1, times.len() - 1) - 1)
    }
}
