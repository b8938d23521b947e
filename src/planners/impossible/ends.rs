//! What can be seen to be wrong with the start or the goal, without any search.

use std::f64::consts::TAU;

use crate::geometry::{Solid, Vec3};
use crate::motion::constraints::{Condition, conditions};
use crate::robot::{Marker, Movement};
use crate::scene::{Goal, Objective, Scene};
use crate::wording::figure;

/// Each fault proves that no motion exists.
pub fn end_faults(scene: &Scene) -> Vec<String> {
    let still = scene.still();
    let mut faults = static_faults(&still);
    if faults.is_empty() && scene.moves() && scene.free_starts.is_empty() {
        faults.extend(collision_fault(scene, "start", &scene.start));
        let goal = still.goal_values().filter(|_| scene.rules.objective == Objective::Energy);
        let end = goal.map(|goal| scene.configuration_at(scene.rules.duration, &goal));
        faults.extend(end.and_then(|end| collision_fault(scene, "goal, when the duration is over", &end)));
    }
    faults
}

fn static_faults(scene: &Scene) -> Vec<String> {
    let mut faults = Vec::new();
    for dof in 0..scene.start.len() {
        faults.extend(limit_fault(scene, "start", dof, scene.start[dof]).filter(|_| !scene.is_free_at_start(dof)));
        faults.extend(scene.goal_value(dof).and_then(|value| limit_fault(scene, "goal", dof, value)));
    }
    let has_one_start = scene.free_starts.is_empty();
    faults.extend(if has_one_start { collision_fault(scene, "start", &scene.start) } else { placed_fault(scene) });
    faults.extend(scene.goal_values().and_then(|goal| collision_fault(scene, "goal", &goal)));
    faults.extend(constraint_faults(scene, "start", &scene.start, |condition| match condition {
        Condition::Pose(index) => scene.is_placed_at_start(scene.constraints[index].link),
        Condition::Torque(_) | Condition::Distance(_) => has_one_start,
    }));
    faults.extend(scene.goal_values().iter().flat_map(|goal| constraint_faults(scene, "goal", goal, |_| true)));
    if scene.goal_values().is_none() {
        faults.extend(scene.constraints.iter().filter_map(|it| super::constrained_goal::pose_fault(scene, it)));
    }
    for goal in &scene.goals {
        if let Goal::Tip { marker, target, tolerance } = goal {
            faults.extend(
                reach_fault(scene, "the goal", marker, target, *tolerance)
                    .or_else(|| target_fault(scene, marker, target, *tolerance)),
            );
        }
    }
    faults.extend(super::objects::object_faults(scene));
    if faults.is_empty() && has_one_start {
        faults.extend(speed_fault(scene));
    }
    faults
}

fn limit_fault(scene: &Scene, end: &str, index: usize, value: f64) -> Option<String> {
    let dof = &scene.robot.dofs[index];
    let (excess, limits) = (dof.limits.excess(value), dof.limits);
    (excess > 0.0).then(|| {
        let hint = if dof.is_angle && value.abs() > TAU {
            " (angles are in radians, and this looks like degrees)"
        } else {
            ""
        };
        format!(
            "the {end} puts joint {} at {value}, which is {} outside its limits [{}, {}]{hint}",
            dof.name,
            figure(excess),
            limits.low,
            limits.high
        )
    })
}

/// A held object's weight might balance a robot, so with movable objects only poses prove anything.
fn constraint_faults(scene: &Scene, end: &str, values: &[f64], is_fixed: impl Fn(Condition) -> bool) -> Vec<String> {
    let poses = scene.robot.poses(values);
    let certain = conditions(scene).filter(|it| scene.objects.is_empty() || matches!(it, Condition::Pose(_)));
    let broken = certain.filter(|&it| is_fixed(it) && it.strain(scene, &[], &poses) > 1.0);
    broken.map(|it| format!("at the {end}, {}", it.describe(scene, &[], &poses))).collect()
}

/// A collision that every one of many starts has.
fn placed_fault(scene: &Scene) -> Option<String> {
    let contacts = scene.contacts(&scene.robot.poses(&scene.start), scene.required_distance());
    let is_placed = |link: usize| scene.is_placed_at_start(link);
    let certain =
        contacts.iter().find(|it| is_placed(it.between.pair.link) && it.between.pair.other.is_none_or(is_placed));
    certain.map(|contact| format!("at the start, {}", scene.describe_breach(contact)))
}

fn collision_fault(scene: &Scene, end: &str, values: &[f64]) -> Option<String> {
    let breach = scene.deepest_contact(values, 0.0).map(|contact| scene.describe_breach(&contact));
    breach.or_else(|| scene.enclosure(values)).map(|fault| format!("at the {end}, {fault}"))
}

/// The marker stays in a shell about its first joint, whose thickness the links' lengths give.
pub(super) fn reach_fault(scene: &Scene, aim: &str, marker: &Marker, target: &Vec3, tolerance: f64) -> Option<String> {
    let robot = &scene.robot;
    if robot.joints_above(marker.link).any(|(_, joint)| joint.movement == Movement::Prismatic) {
        return slide_fault(scene, aim, marker, target, tolerance);
    }
    let poses = robot.poses(&scene.start);
    let joints = robot.joints_above(marker.link).map(|(link, _)| poses[link].translation.vector);
    let points: Vec<Vec3> = std::iter::once(marker.position(&poses)).chain(joints).collect();
    let lengths: Vec<f64> = points.windows(2).map(|ends| (ends[1] - ends[0]).norm()).collect();
    let farthest: f64 = lengths.iter().sum();
    let nearest = 2.0 * lengths.iter().copied().fold(0.0, f64::max) - farthest;
    let distance = (target - points[points.len() - 1]).norm();
    let (short, bound) = if distance > farthest {
        (distance - farthest, format!("reaches at most {}", figure(farthest)))
    } else {
        (nearest - distance, format!("comes no nearer than {}", figure(nearest)))
    };
    (short - tolerance > 1e-7 * scene.size + scene.rounding).then(|| {
        format!(
            "{aim} is out of reach by {}: it is {} from the base, and {} {bound}; move {aim} or the base",
            figure(short - tolerance),
            figure(distance),
            marker.label
        )
    })
}

/// A marker that only slides along perpendicular axes stays in a box.
fn slide_fault(scene: &Scene, aim: &str, marker: &Marker, target: &Vec3, tolerance: f64) -> Option<String> {
    let poses = scene.robot.poses(&scene.start);
    let slides: Vec<_> = scene.robot.jacobian(&poses, marker.link, Vec3::zeros()).collect();
    let is_box = slides.iter().enumerate().all(|(rank, (dof, twist))| {
        twist.angular == Vec3::zeros()
            && slides[..rank].iter().all(|(other, across)| other != dof && across.linear.dot(&twist.linear) == 0.0)
    });
    let offset = target - marker.position(&poses);
    let nearest = slides.iter().map(|&(dof, twist)| {
        let wanted = scene.start[dof] + offset.dot(&twist.linear) / twist.linear.norm_squared();
        twist.linear * (scene.robot.dofs[dof].limits.clamp(wanted) - scene.start[dof])
    });
    let short = (offset - nearest.sum::<Vec3>()).norm() - tolerance;
    (is_box && short > 1e-7 * scene.size + scene.rounding)
        .then(|| format!("{aim} is out of reach by {}: it lies outside the limits of {}", figure(short), marker.label))
}

/// The marker has some of its link about it, and that too must keep the clearance.
fn target_fault(scene: &Scene, marker: &Marker, target: &Vec3, tolerance: f64) -> Option<String> {
    let link = &scene.robot.links[marker.link];
    let distances = |solid: &Solid, point: Vec3| {
        let shapes = solid.parts().iter().filter(|part| part.finer.is_none());
        shapes.map(|part| (part.shape.distance_to(&point), part.owner)).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (flesh, (gap, owner)) =
        (-distances(&link.solid, marker.point)?.0, distances(scene.world_of(marker.link), *target)?);
    let short = scene.required_distance() + flesh - gap - tolerance;
    (flesh >= 0.0 && short >= 0.0).then(|| {
        let name = &scene.obstacles[owner].name;
        format!(
            "at the goal, {} is {} too far into obstacle \"{name}\" or the clearance round it; move the goal",
            marker.label,
            figure(short)
        )
    })
}

fn speed_fault(scene: &Scene) -> Option<String> {
    let Scene { robot, rules, .. } = scene;
    let speed = rules.max_speed.filter(|_| rules.objective == Objective::Energy)?;
    let (start, goal) = (robot.poses(&scene.start), scene.goal_values().map(|values| robot.poses(&values)));
    let pinned = goal.iter().flat_map(|goal| {
        robot.markers.iter().map(|marker| (marker, (marker.position(goal) - marker.position(&start)).norm()))
    });
    let aimed = scene.goals.iter().filter_map(|goal| match *goal {
        Goal::Tip { ref marker, target, tolerance } if robot.markers.contains(marker) => {
            Some((marker, (target - marker.position(&start)).norm() - tolerance))
        }
        _ => None,
    });
    let (marker, distance) = pinned.chain(aimed).max_by(|a, b| a.1.total_cmp(&b.1))?;
    (distance > speed * rules.duration * (1.0 + 1e-9) + scene.rounding).then(|| {
        let [far, allowed, speed_needed, time_needed] = [distance, speed * rules.duration, distance / rules.duration, distance / speed].map(figure);
        format!(
            "{} has at least {far} to go, but max_speed {speed} for {} s allows only {allowed}; raise max_speed above {speed_needed} or the duration above {time_needed}",
            marker.label, rules.duration
        )
    })
}
