//! A spatial scene and its motion as one SVG picture: convex silhouettes from a fixed side, back to front.

use std::f64::consts::TAU;

use super::escaped;
use super::svg::{BETWEEN, Canvas, GOAL, START, sampled};
use crate::geometry::{Convex, Core, Pose, Solid, Vec2, Vec3, heading, lift, place};
use crate::motion::Motion;
use crate::scene::{Goal, Scene};

const AZIMUTH: f64 = -0.5;
const TILT: f64 = 1.05;
const GHOSTS: usize = 8;
const TRACE_SAMPLES: usize = 400;
const OUTLINE_DIRECTIONS: u32 = 48;

/// One convex shape, as the eye sees it.
struct Silhouette {
    outline: Vec<Vec2>,
    /// The three near edges of a box, without which it would read as a hexagon.
    edges: Vec<[Vec2; 2]>,
    /// Of its farthest point, so that a table comes before what stands on it.
    nearness: f64,
}

impl Silhouette {
    /// `pose` places the shape before the eye, with z towards it.
    fn of(shape: &Convex, pose: &Pose) -> Self {
        let (seen, local) =
            (|point: &Vec3| place(pose, point).xy(), |way: Vec3| pose.rotation.inverse_transform_vector(&way));
        let (corners, towards) = (shape.core.corners(), local(Vec3::z()));
        let rim = |step: u32| {
            let direction = heading(TAU * f64::from(step) / f64::from(OUTLINE_DIRECTIONS));
            seen(&shape.core.farthest(&local(lift(&direction)))) + direction * shape.radius
        };
        let mut outline: Vec<Vec2> = if corners.len() <= 3 && shape.radius == 0.0 {
            corners.iter().map(seen).collect()
        } else {
            (0..OUTLINE_DIRECTIONS).map(rim).collect()
        };
        outline.dedup();
        let nearest = (0..corners.len()).max_by(|&a, &b| corners[a].dot(&towards).total_cmp(&corners[b].dot(&towards)));
        let edges = nearest.filter(|_| matches!(shape.core, Core::Cuboid { .. })).map_or(Vec::new(), |near| {
            [1, 2, 4].map(|axis_bit| [seen(&corners[near]), seen(&corners[near ^ axis_bit])]).to_vec()
        });
        Self { outline, edges, nearness: pose.translation.z - shape.support(&-towards) }
    }

    fn path(&self, canvas: &Canvas) -> String {
        let edges: String = self.edges.iter().map(|edge| format!("M{}", canvas.points(*edge))).collect();
        format!("M{}Z{edges}", canvas.points(self.outline.iter().copied()))
    }
}

fn silhouettes(solid: &Solid, pose: Pose) -> impl Iterator<Item = (usize, Silhouette)> {
    let parts = solid.parts().iter();
    parts.flat_map(move |part| solid.leaves(part).map(move |shape| (part.owner, Silhouette::of(shape, &pose))))
}

pub fn draw(scene: &Scene, motion: Option<&Motion>, caption: &str) -> String {
    let eye = Pose::rotation(-TILT * Vec3::x()) * Pose::rotation(-AZIMUTH * Vec3::z());
    let (robot, seen) = (&scene.robot, |point: Vec3| place(&eye, &point).xy());
    let (mut ghosts, trace) = (sampled(scene, motion, GHOSTS), sampled(scene, motion, TRACE_SAMPLES));
    let goal = ghosts.pop().or_else(|| scene.goal_values().map(|values| robot.poses(&values)));
    let start = ghosts.first().cloned().unwrap_or_else(|| robot.poses(&scene.start));

    // Each shape comes with the attributes and the content of its element.
    let mut shapes: Vec<(Silhouette, String)> = Vec::new();
    let between = ghosts.iter().skip(1).map(|poses| (poses, BETWEEN, 0.25));
    for (poses, colour, opacity) in between.chain([(&start, START, 0.9)]).chain(goal.iter().map(|it| (it, GOAL, 0.9))) {
        let style = format!(r##"class="robot" fill="{colour}" stroke="#223" opacity="{opacity}">"##);
        let links = robot.links.iter().zip(poses).flat_map(|(link, pose)| silhouettes(&link.solid, eye * pose));
        shapes.extend(links.map(|(_, shape)| (shape, style.clone())));
    }
    let traces: Vec<Vec<Vec2>> = (robot.members.iter().filter(|_| motion.is_some()))
        .map(|member| trace.iter().map(|poses| seen(robot.markers[member.tip].position(poses))).collect())
        .collect();
    let targets = scene.goals.iter().filter_map(Goal::target).map(seen);
    let outlines = |shapes: &[(Silhouette, String)]| shapes.iter().flat_map(|it| it.0.outline.clone()).collect();
    let moving = bounds([outlines(&shapes), traces.concat(), targets.collect()].concat());
    shapes.extend(silhouettes(&scene.world, eye).map(|(owner, shape)| {
        let name = escaped(&scene.obstacles[owner].name);
        (shape, format!(r##"class="obstacle" fill="#d5d5d5" fill-opacity="0.7" stroke="#555"><title>{name}</title>"##))
    }));

    let mut canvas = Canvas::framing(scene, moving, Some(bounds(outlines(&shapes))));
    shapes.sort_by(|a, b| a.0.nearness.total_cmp(&b.0.nearness));
    for (shape, rest) in &shapes {
        canvas.add(format!(r#"<path d="{}" stroke-linejoin="round" {rest}</path>"#, shape.path(&canvas)));
    }
    traces.into_iter().for_each(|points| canvas.trace(points));
    canvas.targets(scene, seen);
    canvas.finish(&scene.name, caption, motion.is_some())
}

fn bounds(points: Vec<Vec2>) -> (Vec2, Vec2) {
    let first = points.first().copied().unwrap_or_default();
    points.iter().fold((first, first), |(low, high), point| (low.inf(point), high.sup(point)))
}
