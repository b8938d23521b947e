//! What the page knows of a scene. `viewer/data.js` describes each field.

use serde_json::{Value, json};

use super::rates;
use super::surface::Surface;
use crate::geometry::{Part, Pose, Solid, Vec3};
use crate::motion::Motion;
use crate::motion::traced;
use crate::problem::Goal;
use crate::report::clouds;
use crate::report::milestones::milestones;
use crate::report::objects::{corners, docks};
use crate::report::palette::colour;
use crate::report::sliding::passages;
use crate::robot::{Link, Movement};
use crate::scene::Scene;

/// The fraction of the scene's size at which a link without thickness is drawn.
const LINE_RADIUS: f64 = 0.006;
/// And that below which a cloud's balls would not show.
const MIN_DOT_RADIUS: f64 = 0.003;

/// One of the motions in a viewer.
pub struct Shown<'a> {
    pub label: &'a str,
    /// As `#rrggbb`.
    pub colour: &'a str,
    /// Arranged for the scene.
    pub motion: &'a Motion,
}

pub fn of(scene: &Scene, motions: &[Shown], caption: &str) -> Value {
    let robot = &scene.robot;
    let joints =
        robot.dofs[..scene.joint_count()].iter().map(|dof| json!({ "name": dof.name, "isAngle": dof.is_angle }));
    let tips = robot.members.iter().map(|member| &robot.markers[member.tip]);
    let obstacles = scene.world.parts().chunk_by(|a, b| a.owner == b.owner).map(
        |parts| json!({ "name": scene.obstacles[parts[0].owner].name, "surface": surface(scene, &scene.world, parts) }),
    );
    let objects = scene.objects.iter().enumerate().map(|(index, object)| {
        let docks = Value::from_iter(docks(scene, object).map(|it| pose(&it.1)));
        json!({ "name": object.name, "link": object.link, "colour": colour(index), "docks": docks })
    });
    let surfaces = scene.surfaces.iter().map(|it| Value::from_iter(corners(it).into_iter().map(<[f64; 3]>::from)));
    let end = motions.first().and_then(|it| it.motion.positions.last()).unwrap_or(&scene.start);
    let goals = scene.every_goal_at(&robot.poses(end));
    json!({
        "name": scene.name,
        "caption": clouds::remark(scene).map_or_else(|| caption.into(), |remark| format!("{caption} ({remark})")),
        "isPlanar": scene.scale.is_planar,
        "size": scene.scale.extent,
        "joints": Value::from_iter(joints),
        "links": Value::from_iter(robot.links.iter().map(|it| link(scene, it))),
        "tips": Value::from_iter(tips.map(|tip| json!({ "link": tip.link, "point": tip.point.as_slice() }))),
        "obstacles": Value::from_iter(obstacles),
        "objects": Value::from_iter(objects),
        "surfaces": Value::from_iter(surfaces),
        "start": scene.start,
        "movers": Value::from_iter(scene.dynamic_obstacles.iter().map(|dynamic_obstacle| dynamic_obstacle.link)),
        "goal": scene.goal_values(),
        "targets": Value::from_iter(goals.iter().filter_map(|goal| target(&goals, goal))),
        "motions": Value::from_iter(motions.iter().map(|it| motion(scene, it))),
    })
}

/// The page interpolates linearly, so it gets more waypoints along a polynomial, and where an object is carried.
fn motion(scene: &Scene, shown: &Shown) -> Value {
    let Motion { times, positions, .. } = traced(scene, shown.motion);
    let passages = passages(scene, shown.motion);
    let events = milestones(scene, shown.motion, &passages)
        .into_iter()
        .map(|it| json!({ "elapsed": it.time - times[0], "text": it.text, "colour": it.colour }));
    let passages = passages.iter().map(|it| {
        let points = Value::from_iter(it.points.iter().map(|&point| <[f64; 3]>::from(point)));
        json!({ "isSliding": it.is_sliding, "colour": it.colour(), "points": points })
    });
    json!({
        "label": shown.label,
        "colour": shown.colour,
        "times": times,
        "positions": positions,
        "rates": rates::of(scene, shown.motion),
        "events": Value::from_iter(events),
        "passages": Value::from_iter(passages),
    })
}

fn link(scene: &Scene, link: &Link) -> Value {
    let joint = link.joint.as_ref().map(|joint| {
        let turns = joint.movement == Movement::Revolute;
        json!({ "turns": turns, "axis": joint.axis.as_slice(), "index": joint.dof, "gear": joint.gear })
    });
    let surface = (!link.solid.is_empty()).then(|| surface(scene, &link.solid, link.solid.parts()));
    json!({ "name": link.label, "parent": link.parent, "origin": pose(&link.origin), "joint": joint, "surface": surface })
}

fn surface(scene: &Scene, solid: &Solid, parts: &[Part]) -> Value {
    if let Some(cloud) = parts.first().and_then(Part::cloud) {
        let radius = cloud.radius().max(MIN_DOT_RADIUS * scene.scale.extent);
        return Surface::of_dots(clouds::drawn_points(scene, cloud), radius).to_json();
    }
    Surface::of(parts.iter().flat_map(|part| solid.leaves(part)), LINE_RADIUS * scene.scale.extent).to_json()
}

fn pose(pose: &Pose) -> Vec<f64> {
    pose.rotation.matrix().iter().chain(&pose.translation.vector).copied().collect()
}

fn target(goals: &[Goal], goal: &Goal) -> Option<Value> {
    let Goal::Tip { marker, target, tolerance, .. } = goal else { return None };
    let axes = goals.iter().find_map(|other| match other {
        Goal::Orientation { link, target, .. } if *link == marker.link => {
            Some([Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| <[f64; 3]>::from(target * axis)))
        }
        _ => None,
    });
    Some(json!({ "point": target.as_slice(), "tolerance": tolerance, "axes": axes }))
}
