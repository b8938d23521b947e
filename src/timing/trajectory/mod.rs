//! A plan's path, retimed from rest to rest for a controller.
//!
//! The path's corners are rounded, the fastest timing along the curve is found, and points are taken from it. None of
//! that is trusted: the verifier proves the polynomials that a controller puts between the points, and the timing is
//! slowed wherever that fails. The trajectory comes to rest wherever an object changes hands.

pub mod clock;
mod curve;
mod excess;
mod lattice;
pub mod limits;
mod outline;
mod phase;
mod points;
mod proved;
mod request;
mod rounding;
mod run;
mod safe_intervals;
mod schedule;
mod smoothing;
mod topp;

use crate::error::Error;
use crate::motion::{Event, Motion, events};
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::verify::{Fault, Verified};
use clock::NANOSECONDS;
use outline::Outline;
use phase::Phase;
pub use proved::Trajectory;
pub use request::Request;
use run::Run;

/// Nanoseconds for which a robot that is already at its goal stands there, since times must rise.
const PAUSE: u64 = NANOSECONDS / 10;

/// A smooth motion along a verified linear one, within the limits of a scene whose objective is `cycle-time`. `None` if
/// none was proved before `stop`, or if the scene starts in motion.
pub fn retimed(scene: &PlanningScene, motion: &Motion, stop: &Stop) -> Option<Verified> {
    let request = Request { scene, plan: motion, period: None, stop };
    Some(request).filter(|_| !scene.starts_moving()).and_then(|it| follow(it).ok()).map(|it| it.verified)
}

/// Retimes a linear plan from rest. Every joint must have an acceleration limit.
pub fn follow(request: Request) -> Result<Trajectory, Error> {
    let Request { scene, plan, .. } = request;
    let still = scene.static_scene();
    let path: Vec<Vec<f64>> = plan.positions.iter().map(|row| row[..still.start.len()].to_vec()).collect();
    let phases = Phase::all(&still, &path);
    // For each waypoint, how many runs there are up to the end of its phase.
    let (mut runs, mut runs_before, mut arrived) = (Vec::new(), vec![0], path[0].clone());
    for phase in &phases {
        let outline = Outline::new(phase, &phase.path_from(&arrived));
        if let [_, .., last] = &outline.corners[..] {
            arrived = last.clone();
            runs.push(Run::new(request, phase, outline)?);
        }
        runs_before.extend(phase.waypoints[1..].iter().map(|_| runs.len()));
    }
    loop {
        let (motion, firsts) = joined(&request, &mut runs)?;
        match Verified::or_faults(scene, motion.clone(), request.stop) {
            Ok(verified) => {
                let retimed = |event: Event| {
                    let point = firsts[runs_before[event.waypoint]];
                    (Event { time: motion.times[point], ..event }, point)
                };
                let events = events(scene, plan).into_iter().map(retimed).collect();
                return Ok(Trajectory { joint_names: scene.joint_names(), verified, events });
            }
            Err(_) if runs.is_empty() || request.stop.is_due() => return Err(request.unproved()),
            Err(faults) => mend(&mut runs, &firsts, &motion, &faults)?,
        }
    }
}

/// The runs one after another, with the objects and the dynamic obstacles. Also each one's first point, and the very last.
fn joined(request: &Request, runs: &mut [Run]) -> Result<(Motion, Vec<usize>), Error> {
    let Request { scene, plan, period, .. } = *request;
    let mut motion = points::at_rest(&plan.positions[0][..scene.joint_count()], scene.has_jerk_limits());
    let (mut firsts, mut rows) = (vec![0], vec![plan.positions[0].clone()]);
    for run in &mut *runs {
        points::append(&mut motion, &run.points()?.motion)?;
        for joints in &motion.positions[rows.len()..] {
            rows.push(run.phase.carrying(joints, &rows[rows.len() - 1]));
        }
        firsts.push(rows.len() - 1);
    }
    if runs.is_empty() {
        // A moving goal comes to the robot.
        let until =
            if scene.moving_goals.is_empty() { period.unwrap_or(PAUSE) } else { clock::nanoseconds(plan.duration()) };
        points::stay(&mut motion, until.max(1), period)?;
        rows.resize(motion.times.len(), rows[0].clone());
    }
    motion.times.iter().zip(&mut rows).for_each(|(&time, row)| scene.place_dynamic_obstacles(time, row));
    Ok((Motion { joint_names: scene.robot.joint_names(), positions: rows, ..motion }, firsts))
}

/// Gives each fault to the run in which it lies. One that has no time is blamed on every rounded corner.
fn mend(runs: &mut [Run], firsts: &[usize], motion: &Motion, faults: &[Fault]) -> Result<(), Error> {
    let piece_at = |time: f64| motion.times.partition_point(|&it| it <= time).clamp(1, motion.times.len() - 1) - 1;
    let placed: Vec<(usize, &Fault)> = faults.iter().filter_map(|it| Some((piece_at(time_of(it)?), it))).collect();
    if placed.is_empty() {
        return runs.iter_mut().try_for_each(Run::sharpen);
    }
    for (run, ends) in runs.iter_mut().zip(firsts.windows(2)) {
        let own = placed.iter().filter(|(piece, _)| (ends[0]..ends[1]).contains(piece));
        let own: Vec<(usize, &Fault)> = own.map(|&(piece, fault)| (piece - ends[0], fault)).collect();
        if !own.is_empty() {
            run.mend(&own);
        }
    }
    Ok(())
}

fn time_of(fault: &Fault) -> Option<f64> {
    match fault {
        Fault::Collision { segment, .. } | Fault::Constraint { segment, .. } | Fault::Unheld { segment, .. } => {
            Some(segment.time_at(0.5))
        }
        Fault::Goal { time, .. }
        | Fault::JointLimit { time, .. }
        | Fault::Rate { time, .. }
        | Fault::Speed { time, .. }
        | Fault::Slip { time, .. } => Some(*time),
        _ => None,
    }
}
