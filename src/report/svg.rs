//! A planar scene and its motion as one SVG picture.

use super::escaped;
use crate::geometry::{Convex, Part, Pose, Vec2, Vec3, lift, place};
use crate::motion::Motion;
use crate::scene::{Goal, Scene};
use crate::wording::figure;

const WIDTH: f64 = 800.0;
const TALLEST: f64 = 720.0;
const BORDER: f64 = 36.0;
const HEADER: f64 = 56.0;
const FOOTER: f64 = 36.0;
const GHOSTS: usize = 14;
const TRACE_SAMPLES: usize = 400;
pub const START: &str = "#1b7837";
pub const GOAL: &str = "#1f5fbf";
pub const BETWEEN: &str = "#8a9bb0";
const TRACE: &str = "#d95f02";

pub fn draw(scene: &Scene, motion: Option<&Motion>, caption: &str) -> String {
    let (ghosts, trace) = (sampled(scene, motion, GHOSTS), sampled(scene, motion, TRACE_SAMPLES));
    let start = ghosts.first().cloned().unwrap_or_else(|| scene.robot.poses(&scene.start));
    let goal = ghosts.last().cloned().or_else(|| scene.goal_values().map(|values| scene.robot.poses(&values)));
    let mut canvas = Canvas::around(scene, trace.iter().chain([&start]).chain(&goal));
    canvas.obstacles(scene);
    ghosts.iter().for_each(|poses| canvas.robot(scene, poses, BETWEEN, 0.45));
    canvas.robot(scene, &start, START, 1.0);
    goal.iter().for_each(|poses| canvas.robot(scene, poses, GOAL, 1.0));
    for member in scene.robot.members.iter().filter(|_| motion.is_some()) {
        canvas.trace(trace.iter().map(|poses| scene.robot.markers[member.tip].position(poses).xy()));
    }
    canvas.targets(scene, |target| target.xy());
    canvas.finish(&scene.name, caption, motion.is_some())
}

/// The links' poses at both ends of `count` equal stretches of time.
pub fn sampled(scene: &Scene, motion: Option<&Motion>, count: usize) -> Vec<Vec<Pose>> {
    let at = |motion: &Motion, share: f64| scene.robot.poses(&motion.at(motion.times[0] + share * motion.duration()));
    motion.map_or(Vec::new(), |motion| (0..=count).map(|index| at(motion, index as f64 / count as f64)).collect())
}

fn corners(shape: &Convex, pose: &Pose) -> Vec<Vec2> {
    shape.outline().iter().map(|corner| place(pose, &lift(corner)).xy()).collect()
}

pub struct Canvas {
    center: Vec2,
    /// Pixels to a unit of length.
    scale: f64,
    height: f64,
    elements: Vec<String>,
}

impl Canvas {
    fn around<'a>(scene: &Scene, configurations: impl Iterator<Item = &'a Vec<Pose>>) -> Self {
        let (mut low, mut high) = (Vec2::repeat(f64::INFINITY), Vec2::repeat(f64::NEG_INFINITY));
        let mut cover = |point: Vec2, radius: f64| {
            (low, high) = (low.inf(&point.add_scalar(-radius)), high.sup(&point.add_scalar(radius)))
        };
        for (link, pose) in configurations.flat_map(|poses| scene.robot.links.iter().zip(poses)) {
            for part in link.solid.parts() {
                corners(&part.shape, pose).into_iter().for_each(|corner| cover(corner, part.shape.radius));
            }
        }
        scene.goals.iter().filter_map(Goal::target).for_each(|target| cover(target.xy(), 0.0));
        Self::framing(scene, (low, high), scene.world.bounds().map(|(low, high)| (low.xy(), high.xy())))
    }

    /// Shows the robot wherever it goes, and the obstacles that are not far beyond its reach.
    pub fn framing(scene: &Scene, (mut low, mut high): (Vec2, Vec2), world: Option<(Vec2, Vec2)>) -> Self {
        if let Some((world_low, world_high)) = world {
            low = low.inf(&world_low).sup(&low.add_scalar(-scene.size));
            high = high.sup(&world_high).inf(&high.add_scalar(scene.size));
        }
        let extent = (high - low).map(|extent| extent.max(0.1 * scene.size));
        let scale = ((WIDTH - 2.0 * BORDER) / extent.x).min((TALLEST - 2.0 * BORDER) / extent.y);
        Self {
            center: (low + high) / 2.0,
            scale,
            height: (extent.y * scale + 2.0 * BORDER).ceil(),
            elements: Vec::new(),
        }
    }

    fn pixel(&self, point: Vec2) -> Vec2 {
        let offset = (point - self.center) * self.scale;
        Vec2::new(WIDTH / 2.0 + offset.x, self.height / 2.0 - offset.y).map(|value| (100.0 * value).round() / 100.0)
    }

    pub fn points(&self, points: impl IntoIterator<Item = Vec2>) -> String {
        points
            .into_iter()
            .map(|point| self.pixel(point))
            .map(|at| format!("{},{}", at.x, at.y))
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn circle(&self, center: Vec2, pixels: f64, style: &str) -> String {
        format!(r#"<circle cx="{}" cy="{}" r="{pixels:.2}" {style}/>"#, self.pixel(center).x, self.pixel(center).y)
    }

    pub fn add(&mut self, element: String) {
        self.elements.push(element);
    }

    fn obstacles(&mut self, scene: &Scene) {
        let mut labels = Vec::new();
        for pieces in scene.world.parts().chunk_by(|a, b| a.owner == b.owner) {
            let (obstacle, area) =
                (&scene.obstacles[pieces[0].owner], |it: &&Part| crate::geometry::polygon::area(it.shape.outline()));
            if obstacle.outline.is_empty() && pieces[0].shape.outline().len() > 2 {
                self.map(&obstacle.name, pieces);
                continue;
            }
            let largest = &pieces.iter().max_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or(&pieces[0]).shape;
            let center = largest.core.center().xy();
            let shape = match &obstacle.outline[..] {
                [] => self.circle(center, largest.radius * self.scale, ""),
                outline => format!(r#"<polygon points="{}"/>"#, self.points(outline.iter().copied())),
            };
            let (name, at) = (escaped(&obstacle.name), self.pixel(center));
            self.add(format!(r##"<g class="obstacle" fill="#d5d5d5" stroke="#555"><title>{name}</title>{shape}</g>"##));
            labels.push(format!(
                r##"<text x="{}" y="{}" dy="4" text-anchor="middle" font-size="12" fill="#222">{name}</text>"##,
                at.x, at.y
            ));
        }
        if labels.len() <= 30 {
            self.elements.extend(labels);
        }
    }

    /// One path without a stroke, so that no seams show; and dark, since walls may be a pixel thin.
    fn map(&mut self, name: &str, pieces: &[Part]) {
        let outline = |piece: &Part| format!("M{}Z", self.points(piece.shape.outline().iter().copied()));
        let (name, path) = (escaped(name), pieces.iter().map(outline).collect::<String>());
        self.add(format!(r##"<g class="obstacle" fill="#777"><title>{name}</title><path d="{path}"/></g>"##));
    }

    fn robot(&mut self, scene: &Scene, poses: &[Pose], colour: &str, opacity: f64) {
        self.add(format!(
            r#"<g class="robot" fill="{colour}" stroke="{colour}" opacity="{opacity}" stroke-linejoin="round">"#
        ));
        for (link, pose) in scene.robot.links.iter().zip(poses) {
            for shape in link.solid.parts().iter().map(|part| &part.shape) {
                let (corners, radius) = (corners(shape, pose), shape.radius * self.scale);
                self.add(match corners[..] {
                    [center] => self.circle(center, radius.max(4.0), r#"stroke="none""#),
                    _ => format!(
                        r#"<polygon points="{}" stroke-width="{:.2}"/>"#,
                        self.points(corners),
                        (2.0 * radius).max(3.0 * opacity)
                    ),
                });
            }
        }
        let hinges = scene
            .robot
            .links
            .iter()
            .zip(poses)
            .filter(|(link, _)| link.joint.as_ref().is_some_and(|it| scene.robot.dofs[it.dof].is_angle));
        let hinges: Vec<String> = hinges
            .map(|(_, pose)| {
                self.circle(pose.translation.vector.xy(), 4.0 * opacity, r#"fill="white" stroke-width="1.5""#)
            })
            .collect();
        self.add(hinges.concat() + "</g>");
    }

    pub fn trace(&mut self, points: impl IntoIterator<Item = Vec2>) {
        let points = self.points(points);
        self.add(format!(
            r#"<polyline class="trace" points="{points}" fill="none" stroke="{TRACE}" stroke-width="2"/>"#
        ));
    }

    pub fn targets(&mut self, scene: &Scene, seen: impl Fn(Vec3) -> Vec2) {
        for goal in &scene.goals {
            if let Goal::Tip { target, tolerance, .. } = goal {
                let style =
                    format!(r#"class="target" fill="none" stroke="{GOAL}" stroke-width="1.5" stroke-dasharray="3 2""#);
                self.add(self.circle(seen(*target), (tolerance * self.scale).max(8.0), &style));
            }
        }
    }

    fn legend(&self, has_motion: bool) -> String {
        let entries = [(START, "start"), (GOAL, "goal"), (BETWEEN, "at equal times"), (TRACE, "the tip's trace")];
        let (y, mut legend) = (HEADER + self.height + FOOTER / 2.0, String::new());
        for ((colour, name), x) in entries.iter().take(if has_motion { 4 } else { 2 }).zip([20.0, 100.0, 180.0, 320.0])
        {
            legend += &format!(
                r#"<path d="M{x} {y}h20" stroke="{colour}" stroke-width="3"/><text x="{}" y="{y}" dy="4">{name}</text>"#,
                x + 26.0
            );
        }
        let length = 10.0_f64.powf((160.0 / self.scale).log10().floor());
        let (pixels, right) = (length * self.scale, WIDTH - 20.0);
        legend
            + &format!(
                r##"<path d="M{right} {y}h-{pixels:.2}" stroke="#222" stroke-width="2"/><text x="{:.2}" y="{y}" dy="4" text-anchor="end">{}</text>"##,
                right - pixels - 6.0,
                figure(length)
            )
    }

    pub fn finish(self, name: &str, caption: &str, has_motion: bool) -> String {
        let (name, caption, height, total) =
            (escaped(name), escaped(caption), self.height, HEADER + self.height + FOOTER);
        let (elements, legend) = (self.elements.join("\n"), self.legend(has_motion));
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{total}" viewBox="0 0 {WIDTH} {total}" font-family="sans-serif" font-size="13">
<title>{name}</title>
<rect width="{WIDTH}" height="{total}" fill="white"/>
<text x="20" y="26" font-size="18" font-weight="bold">{name}</text>
<text x="20" y="46" fill="#444">{caption}</text>
<svg y="{HEADER}" width="{WIDTH}" height="{height}">
{elements}
</svg>
{legend}
</svg>
"##
        )
    }
}
