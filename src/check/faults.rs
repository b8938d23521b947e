//! The verifier's faults in names, figures and words.

use super::violation::{Violation, ViolationKind};
use crate::motion::{Segment, TURN_LIMIT};
use crate::problem::{Constraint, Constraints, Object, ObjectMode, State};
use crate::robot::{Derivative, Dof};
use crate::scene::Scene;
use crate::verify::{End, Fault, Progress, SegmentEnds};
use crate::wording::figure;

/// The places along a segment at which a broken constraint is measured.
const SAMPLES: u32 = 16;

impl Violation {
    pub(crate) fn of(scene: &Scene, fault: &Fault) -> Self {
        use ViolationKind as Kind;
        let (robot, joint) = (&scene.robot, |dof: usize| &scene.robot.dofs[dof].name[..]);
        match *fault {
            Fault::TimeOrder { waypoint, times: [before, after] } => {
                let message =
                    format!("times must rise, but waypoint {} is at t={after}, after t={before}", waypoint + 1);
                Self::new(Kind::Timing, &[], message).at(after).by(before - after)
            }
            Fault::LateStart { time } => {
                let message = format!("the motion starts at t={time}, but among moving things it must start at 0");
                Self::new(Kind::Timing, &[], message).at(time).by(time.abs())
            }
            Fault::Duration { lasts } => {
                let message = format!("the motion lasts {lasts}, but the scene's duration is {}", scene.rules.duration);
                Self::new(Kind::Timing, &[], message).by((lasts - scene.rules.duration).abs())
            }
            Fault::TooLong { turn } => {
                let message =
                    format!("the joints turn {} rad in all, and at most {TURN_LIMIT} can be verified", figure(turn));
                Self::new(Kind::Unverified, &[], message).by(turn - TURN_LIMIT)
            }
            Fault::Interrupted => Self::new(Kind::Unverified, &[], "the motion was not yet verified".into()),
            Fault::Enclosed(ref enclosure) => {
                Self::of_enclosure(scene, enclosure).reworded(|it| format!("at the start, {it}")).at(0.0)
            }
            Fault::Start { dof, time, miss } => {
                let message = format!(
                    "{} misses its start by {} at t={}",
                    robot.coordinate_label(dof),
                    figure(miss),
                    figure(time)
                );
                Self::new(Kind::Start, &[joint(dof)], message).at(time).by(miss)
            }
            Fault::Goal { end, ref goal, time, miss } => {
                Self::of_miss(scene, end, goal, miss).reworded(|it| format!("{it} at t={}", figure(time))).at(time)
            }
            Fault::JointLimit { dof, time, value, limits } => {
                let (side, limit, excess) =
                    (if value < limits.low { "lower" } else { "upper" }, limits.clamp(value), limits.excess(value));
                let message = format!(
                    "joint {} passes its {side} limit {limit} by {} at t={}",
                    joint(dof),
                    figure(excess),
                    figure(time)
                );
                Self::new(Kind::JointLimit, &[joint(dof)], message).at(time).by(excess)
            }
            Fault::Rate { derivative, dof, time, value, limit } => of_rate(joint(dof), derivative, time, value, limit),
            Fault::Torque { dof, time, torque } => of_torque(&robot.dofs[dof], time, torque),
            Fault::Jump { derivative, dof, time, jump } => of_jump(joint(dof), derivative, time, jump),
            Fault::EndState { end, derivative, dof, time, miss } => {
                let (rate, [by, when]) = (derivative.name(), [miss, time].map(figure));
                let (kind, message) = match end {
                    End::Start => (Kind::Start, format!("misses its start {rate} by {by} at t={when}")),
                    End::Goal => (Kind::Goal, format!("does not end at rest: its {rate} is {by} at t={when}")),
                };
                Self::new(kind, &[joint(dof)], format!("joint {} {message}", joint(dof))).at(time).by(miss)
            }
            Fault::Speed { marker, time, speed, limit } => {
                let marker = &robot.markers[marker];
                let how = match speed > limit {
                    true => too_fast(speed, time, limit),
                    false => format!("cannot be proved, near t={}, to stay under", figure(time)),
                };
                let message = format!("{} {how} max_speed {limit}", marker.label);
                Self::new(Kind::MaxSpeed, &[&robot.links[marker.link].name], message)
                    .at(time)
                    .by((speed - limit).max(0.0))
            }
            Fault::Unheld { object, ref segment, ref anchor } => unheld(scene, &scene.objects[object], segment, anchor),
            Fault::LooseGrasp { object, time, miss } => {
                let (name, [by, when]) = (&scene.objects[object].name, [miss, time].map(figure));
                let message =
                    format!("object \"{name}\" is off by {by} in its grasp at t={when}, where that begins or ends");
                Self::new(Kind::Hold, &[name], message).at(time).by(miss)
            }
            Fault::Slip { object, time, miss } => {
                let how = miss.map_or("cannot be proved to stay in its grasp".into(), |it| {
                    format!("slips {} in its grasp", figure(it))
                });
                let (name, allowed) = (&scene.objects[object].name, figure(scene.collision.chain_tolerance()));
                let message = format!(
                    "object \"{name}\" {how} at t={}, between waypoints, where {allowed} is allowed",
                    figure(time)
                );
                Self { amount: miss, ..Self::new(Kind::Hold, &[name], message).at(time) }
            }
            Fault::Path { reference_path, progress } => off_path(scene, reference_path, progress),
            Fault::Constraint { constraint, ref segment, fraction } => {
                worst_on(scene, Constraints::of(scene).get(constraint), segment, fraction)
            }
            Fault::Collision { between, ref segment, fraction } => {
                let poses = robot.poses(&Segment::new(scene, &segment.from, &segment.to).at(fraction));
                Self::of_contact_at(
                    scene,
                    &scene.collision.confirmed(scene.collision.contact(between, &poses), &poses),
                    segment.time_at(fraction),
                )
            }
        }
    }
}

fn of_rate(joint: &str, derivative: Derivative, time: f64, value: f64, limit: f64) -> Violation {
    let (name, [size, when, excess]) = (derivative.name(), [value, time, value - limit].map(figure));
    let (kind, how) = match derivative {
        Derivative::Velocity => (ViolationKind::VelocityLimit, "moves at"),
        Derivative::Acceleration => (ViolationKind::AccelerationLimit, "accelerates at"),
        Derivative::Jerk => (ViolationKind::JerkLimit, "has a jerk of"),
    };
    let message = format!("joint {joint} {how} {size} at t={when}, which is {excess} above its {name} limit {limit}");
    Violation::new(kind, &[joint], message).at(time).by(value - limit)
}

fn of_torque(dof: &Dof, time: f64, torque: f64) -> Violation {
    let (name, limit) = (&dof.name, dof.max_torque.unwrap_or_default());
    let (kind, [needed, when, excess]) =
        (if dof.is_angle { "torque" } else { "force" }, [torque, time, torque - limit].map(figure));
    let message = if torque > limit {
        format!(
            "joint {name} needs a {kind} of {needed} at t={when} to move so, which is {excess} above its limit {limit}"
        )
    } else {
        format!("joint {name} cannot be proved within its {kind} limit {limit} near t={when}, where it needs {needed}")
    };
    Violation::new(ViolationKind::TorqueLimit, &[name], message).at(time).by((torque - limit).max(0.0))
}

fn of_jump(joint: &str, derivative: Derivative, time: f64, jump: f64) -> Violation {
    let (kind, limit, rows) = match derivative {
        Derivative::Velocity => (ViolationKind::AccelerationLimit, "acceleration", "velocities"),
        _ => (ViolationKind::JerkLimit, "jerk", "accelerations"),
    };
    let (rate, [by, when]) = (derivative.name(), [jump, time].map(figure));
    let message = format!(
        "the {rate} of joint {joint} jumps by {by} at t={when}, which its {limit} limit forbids; the points need {rows}, \
         and a plan file its `interpolation`"
    );
    Violation::new(kind, &[joint], message).at(time).by(jump)
}

fn too_fast(speed: f64, time: f64, limit: f64) -> String {
    format!("moves at {} at t={}, which is {} above", figure(speed), figure(time), figure(speed - limit))
}

/// The proof fails at `failed`, but the constraint may be broken by more elsewhere on the segment.
fn worst_on(scene: &Scene, constraint: &dyn Constraint, segment: &SegmentEnds, failed: f64) -> Violation {
    let edge = Segment::new(scene, &segment.from, &segment.to);
    let (robot, grasps) = (&scene.robot, &edge.grasps());
    let poses = |fraction: f64| robot.poses(&edge.at(fraction));
    let fractions = (0..=SAMPLES).map(|sample| f64::from(sample) / f64::from(SAMPLES)).chain([failed]);
    let violation = |fraction| constraint.violation(State { robot, poses: &poses(fraction), grasps });
    let violations = fractions.map(|fraction| (violation(fraction), fraction));
    let fraction = violations.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(failed, |(_, fraction)| fraction);
    let time = segment.time_at(fraction);
    Violation::of_constraint(constraint.describe(State { robot, poses: &poses(fraction), grasps }))
        .reworded(|it| format!("at t={}, {it}", figure(time)))
        .at(time)
}

fn off_path(scene: &Scene, reference_path: usize, progress: Progress) -> Violation {
    let (marker, tolerance) =
        (&scene.reference_paths[reference_path].marker, figure(scene.reference_paths[reference_path].tolerance));
    let violation = |how: String| {
        Violation::new(ViolationKind::Path, &[&scene.robot.links[marker.link].name], format!("{} {how}", marker.label))
    };
    match progress {
        Progress::None => violation(format!("never sets out along its path, within {tolerance} of its first point")),
        Progress::Until { time, piece } => {
            let points = format!("between its points {} and {}", piece + 1, piece + 2);
            violation(format!("follows its path within {tolerance} only until t={}, {points}", figure(time))).at(time)
        }
    }
}

fn unheld(scene: &Scene, object: &Object, segment: &SegmentEnds, anchor: &[f64]) -> Violation {
    let (name, [begin, end]) = (&object.name, segment.times.map(figure));
    let ends = [&segment.from, &segment.to].map(|values| scene.robot.poses(values));
    let nearest = |is_rest: bool| {
        let object_modes =
            object.object_modes().filter(|object_mode| matches!(object_mode, ObjectMode::Placement(_)) == is_rest);
        let misses = object_modes.map(|object_mode| {
            (ends.iter().map(|it| scene.mode_residual_norm(object, object_mode, it)).fold(0.0, f64::max), object_mode)
        });
        misses.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(miss, object_mode)| (miss, object.name_of(object_mode)))
    };
    let grasp = nearest(false).map_or("it has no grasp".into(), |(miss, grasp)| {
        format!("the nearest grasp, \"{grasp}\", is missed by {}", figure(miss))
    });
    let (amount, how) = if scene.shift_of(object, anchor, &segment.to) > scene.mode_tolerance() {
        let shift = (object.position(&segment.to) - object.position(anchor)).norm();
        let turn = (object.angle(&segment.to) - object.angle(anchor)).abs();
        let (amount, how) = match shift >= turn * scene.mode_lever() {
            true => (shift, format!("moves {}", figure(shift))),
            false => (turn, format!("turns {} rad", figure(turn))),
        };
        (amount, format!("{how} unheld between t={begin} and t={end}: {grasp}"))
    } else {
        let (miss, rest) = nearest(true).unwrap_or_default();
        (
            miss,
            format!(
                "is released off a stable place at t={begin}: it is {} from the nearest, \"{rest}\", and {grasp}",
                figure(miss)
            ),
        )
    };
    Violation::new(ViolationKind::Hold, &[name], format!("object \"{name}\" {how}")).at(segment.times[0]).by(amount)
}
