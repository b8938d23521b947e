//! Makes of a trajectory the motion that a scene's robots would run.

use super::points::{Flaw, Part, ROWS, Reading};
use crate::motion::Motion;
use crate::problem::UnplannedJoint;
use crate::scene::Scene;
use crate::wording::{figure, listed, suggestion};

/// How far, in radians or metres, a joint that is not planned may be from where the scene has it.
const UNPLANNED_TOLERANCE: f64 = 1e-6;

struct Matched<'a> {
    /// The column of each of the scene's joints.
    columns: Vec<usize>,
    /// The other columns, with their joints.
    others: Vec<(usize, &'a UnplannedJoint)>,
}

pub fn to_scene(reading: Reading, scene: &Scene) -> Result<Reading, Flaw> {
    let Reading { motion: written, mut notes } = reading;
    if !scene.objects.is_empty() {
        let cause = "a JointTrajectory does not say where the scene's objects are";
        return Err(Part::Names.flaw(cause, "give the plan file instead"));
    }
    let Matched { columns, others } = match_joints(&written.joint_names, scene)?;
    others.iter().try_for_each(|&(column, joint)| check_unplanned(&written, column, joint, &columns))?;
    if !others.is_empty() {
        let names = listed(others.iter().map(|(_, joint)| &joint.name));
        notes.push(format!("these joints are not planned, and are where the scene has them: {names}"));
    }
    let pick = |rows: &[Vec<f64>]| rows.iter().map(|row| columns.iter().map(|&it| row[it]).collect()).collect();
    let mut motion = Motion {
        velocities: pick(&written.velocities),
        accelerations: pick(&written.accelerations),
        ..Motion::new(written.times.clone(), pick(&written.positions))
    };
    if motion.times[0] > 0.0 {
        let time = figure(motion.times[0]);
        notes.push(format!("the first point is at {time} s, so the motion leads there from the scene's start"));
        begin_at_start(&mut motion, scene);
    }
    let motion = motion
        .arranged_for(scene)
        .map_err(|misfit| Part::Time { point: 0 }.flaw(misfit.cause, "check that the trajectory is whole"))?;
    Ok(Reading { motion, notes })
}

fn match_joints<'a>(given: &[String], scene: &'a Scene) -> Result<Matched<'a>, Flaw> {
    let names = scene.joint_names();
    let (mut columns, mut others) = (vec![None; names.len()], Vec::new());
    for (column, name) in given.iter().enumerate() {
        // A name may lack its robot's prefix, if that leaves no doubt.
        let mut unprefixed = (0..names.len()).filter(|&dof| names[dof].split_once('/').is_some_and(|it| it.1 == name));
        let unprefixed = unprefixed.next().filter(|_| unprefixed.next().is_none());
        let unplanned = scene.unplanned_joints.iter().find(|joint| joint.name == *name);
        match (names.iter().position(|it| it == name), unplanned, unprefixed) {
            (Some(dof), ..) | (None, None, Some(dof)) => {
                if columns[dof].replace(column).is_some() {
                    return Err(Part::Names.flaw(format!("joint {} is listed twice", names[dof]), "remove one"));
                }
            }
            (None, Some(joint), _) => others.push((column, joint)),
            (None, None, None) => {
                let help = suggestion(name, names.iter().map(String::as_str));
                return Err(Part::Names.flaw(format!("the scene has no joint \"{name:.60}\""), help));
            }
        }
    }
    let missing: Vec<&String> = names.iter().zip(&columns).filter(|it| it.1.is_none()).map(|it| it.0).collect();
    if !missing.is_empty() {
        let cause = format!("the trajectory lacks joints that the scene plans: {}", listed(missing));
        return Err(Part::Names.flaw(cause, "add them, or give the scene's robot the trajectory's `joints`"));
    }
    Ok(Matched { columns: columns.into_iter().flatten().collect(), others })
}

/// The proof is of the scene's robot, so a column may be dropped only if it says the same as the scene.
fn check_unplanned(motion: &Motion, column: usize, joint: &UnplannedJoint, columns: &[usize]) -> Result<(), Flaw> {
    let longest_step = motion.times.windows(2).map(|it| it[1] - it[0]).fold(motion.times[0], f64::max);
    for (order, rows) in [&motion.positions, &motion.velocities, &motion.accelerations].into_iter().enumerate() {
        for (point, row) in rows.iter().enumerate() {
            let driven = joint.driver.map_or(0.0, |(dof, gear)| gear * row[columns[dof]]);
            let expected = if order == 0 { joint.offset + driven } else { driven };
            if (row[column] - expected).abs() * longest_step.powi(order as i32) <= UNPLANNED_TOLERANCE {
                continue;
            }
            let (name, found) = (&joint.name, row[column]);
            let (how, help) = match joint.driver {
                Some(_) => ("as a mimic it has", "remove the joint from the trajectory, or mend the URDF's <mimic>"),
                None => ("the scene holds it at", "give its position in the robot's `held`, or plan it in `joints`"),
            };
            let cause = format!("joint {name} has {found} among the {}, but {how} {expected}", ROWS[order]);
            return Err(Part::Row { point, order }.flaw(cause, help));
        }
    }
    Ok(())
}

/// A controller interpolates from the robot's state to a first point that lies in the future.
fn begin_at_start(motion: &mut Motion, scene: &Scene) {
    let joints = 0..scene.joint_count();
    motion.times.insert(0, 0.0);
    motion.positions.insert(0, scene.start[joints.clone()].to_vec());
    for (order, rows) in [&mut motion.velocities, &mut motion.accelerations].into_iter().enumerate() {
        if !rows.is_empty() {
            rows.insert(0, joints.clone().map(|dof| scene.start_rates(dof)[order]).collect());
        }
    }
}
