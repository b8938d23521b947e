//! Follows a linear plan's path: each phase is timed, and slowed until the verifier proves the whole.

use super::assembly::Assembly;
use super::clock::{NANOSECONDS, nanoseconds};
use super::outline::Outline;
use super::phase::Phase;
use super::points;
use super::proved::Trajectory;
use super::request::Request;
use super::run::Run;
use crate::error::Error;
use crate::motion::Motion;
use crate::verify::Fault;

/// Nanoseconds for which a robot that is already at its goal stands there, since times must rise.
const PAUSE: u64 = NANOSECONDS / 10;

/// From rest to rest. Every joint must have an acceleration limit.
pub fn follow(request: Request) -> Result<Trajectory, Error> {
    let Request { scene, plan, .. } = request;
    let still = scene.static_scene();
    let rows = plan.positions.iter().map(|row| row[..still.start.len()].to_vec());
    let path = Motion::new(plan.times.clone(), rows.collect());
    let phases = Phase::all(&still, &path);
    let (mut runs, mut arrived) = (Vec::new(), path.positions[0].clone());
    for phase in &phases {
        let outline = Outline::new(phase, &phase.path_from(&arrived));
        if let [_, .., last] = &outline.corners[..] {
            arrived = last.clone();
            runs.push(Run::new(request, phase, outline)?);
        }
    }
    if runs.is_empty() {
        let standing = Assembly::new(&request, &[(&phases[0], standing(&request)?)])?;
        return standing.verified(&request).map_err(|_| request.unproved());
    }
    loop {
        let parts = runs.iter_mut().map(|run| Ok((run.phase, run.points()?.motion.clone())));
        let assembly = Assembly::new(&request, &parts.collect::<Result<Vec<_>, Error>>()?)?;
        match assembly.verified(&request) {
            Ok(trajectory) => return Ok(trajectory),
            Err(_) if request.stop.is_due() => return Err(request.unproved()),
            Err(faults) => mend(&mut runs, &assembly, &faults)?,
        }
    }
}

/// For a plan in which the robots do not move. A moving goal comes to them.
fn standing(Request { scene, plan, period, .. }: &Request) -> Result<Motion, Error> {
    let mut motion = points::at_rest(&plan.positions[0][..scene.joint_count()], scene.has_jerk_limits());
    let until = if scene.moving_goals.is_empty() { period.unwrap_or(PAUSE) } else { nanoseconds(plan.duration()) };
    points::stay(&mut motion, until.max(1), *period)?;
    points::ensure_brief(motion.duration()).map(|()| motion)
}

/// Gives each fault to the run in which it lies. One that has no time is blamed on every rounded corner.
fn mend(runs: &mut [Run], assembly: &Assembly, faults: &[Fault]) -> Result<(), Error> {
    let placed: Vec<(usize, &Fault)> = faults.iter().filter_map(|it| Some((assembly.piece_of(it)?, it))).collect();
    if placed.is_empty() {
        return runs.iter_mut().try_for_each(Run::sharpen);
    }
    for (run, ends) in runs.iter_mut().zip(assembly.firsts.windows(2)) {
        let own = placed.iter().filter(|(piece, _)| (ends[0]..ends[1]).contains(piece));
        let own: Vec<(usize, &Fault)> = own.map(|&(piece, fault)| (piece - ends[0], fault)).collect();
        if !own.is_empty() {
            run.mend(&own);
        }
    }
    Ok(())
}
