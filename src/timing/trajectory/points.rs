//! The points to write, taken from a timed curve at whole nanoseconds.

use std::ops::RangeInclusive;

use super::clock::{LONGEST, nanoseconds, seconds};
use super::topp::Step;
use crate::error::Error;
use crate::motion::Motion;
use crate::wording::{figure, naming};

const MAX_POINTS: usize = 200_000;
pub const FEWER_CORNERS: &str = "use a plan with fewer corners, or a low [rate]";
pub const LOWER_RATE: &str = "lower [rate], or leave it out";

/// Points of the robots' joints, from rest at time 0 to rest.
pub struct Points {
    pub motion: Motion,
    /// For each piece between two points, the cells of the grid that it comes from.
    pub sources: Vec<RangeInclusive<usize>>,
}

/// A single point, at time 0.
pub fn at_rest(positions: &[f64], is_quintic: bool) -> Motion {
    let velocities = vec![vec![0.0; positions.len()]];
    let accelerations = if is_quintic { velocities.clone() } else { Vec::new() };
    Motion { velocities, accelerations, ..Motion::new(vec![0.0], vec![positions.to_vec()]) }
}

/// Stays at the last point, which is at rest, up to the nanosecond `until`.
pub fn stay(motion: &mut Motion, until: u64, period: Option<u64>) -> Result<(), Error> {
    let began = nanoseconds(motion.duration());
    let step = period.unwrap_or(until.saturating_sub(began)).max(1);
    let count = until.saturating_sub(began).div_ceil(step);
    ensure_room(motion.times.len() as f64 + count as f64, LOWER_RATE)?;
    for index in 1..=count {
        motion.times.push(seconds(began + index * step));
        for rows in [&mut motion.positions, &mut motion.velocities, &mut motion.accelerations] {
            rows.extend(rows.last().cloned());
        }
    }
    Ok(())
}

/// Goes on with a motion that begins at the last point.
pub fn append(motion: &mut Motion, next: &Motion) -> Result<(), Error> {
    ensure_brief(motion.duration() + next.duration())?;
    let began = nanoseconds(motion.duration());
    motion.times.extend(next.times[1..].iter().map(|&time| seconds(began + nanoseconds(time))));
    motion.positions.extend(next.positions.iter().skip(1).cloned());
    motion.velocities.extend(next.velocities.iter().skip(1).cloned());
    motion.accelerations.extend(next.accelerations.iter().skip(1).cloned());
    ensure_room(motion.times.len() as f64, FEWER_CORNERS)
}

pub fn ensure_brief(duration: f64) -> Result<(), Error> {
    if duration <= LONGEST {
        return Ok(());
    }
    let cause = format!("the trajectory would last {} s, and the limit is {LONGEST} s", figure(duration));
    Err(Error::new(cause).with_help(naming("raise [max_acceleration], the velocity limits or `max_speed`")))
}

pub fn ensure_room(count: f64, help: &str) -> Result<(), Error> {
    if count <= MAX_POINTS as f64 {
        return Ok(());
    }
    Err(Error::new(format!("the trajectory would have {count} points, and the limit is {MAX_POINTS}"))
        .with_help(naming(help)))
}

/// A point wherever the acceleration changes, so that the cubics match the curve.
pub fn at_changes(steps: &[Step]) -> Result<Points, Error> {
    let (mut motion, mut sources) = (at_rest(&steps[0].state(0, 0.0).0, false), Vec::new());
    let (mut time, mut first) = (0.0, 0);
    for (at, step) in steps.iter().enumerate() {
        if step.wait > 0.0 {
            time += step.wait;
            stay(&mut motion, nanoseconds(time), None)?;
            sources.resize(motion.times.len() - 1, at..=at);
        }
        time += step.duration();
        let next = steps.get(at + 1);
        if next.is_some_and(|next| step.runs_into(next)) {
            continue;
        }
        let rounded = seconds(nanoseconds(time));
        // Rounding the time must not tilt a line, which may run along a limit.
        let (positions, velocities) = match next {
            _ if step.speeds[1] == 0.0 => step.state(1, 0.0),
            Some(next) if step.cell.section.apex.is_some() => next.state(0, rounded - time),
            _ => step.state(1, rounded - time),
        };
        motion.times.push(rounded);
        motion.positions.push(positions);
        motion.velocities.push(velocities);
        sources.push(first..=at);
        first = at + 1;
    }
    ensure_room(motion.times.len() as f64, FEWER_CORNERS)?;
    Ok(Points { motion, sources })
}
