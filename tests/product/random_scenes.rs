//! Random planar scenes, and a judge of motions in them that shares no code with the product.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use wayproof::{Motion, Scene, Syntax};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() }
}

/// Configurations along the motion, between which the joints move at most `spacing` in all.
pub fn dense_samples(motion: &Motion, spacing: f64) -> impl Iterator<Item = Vec<f64>> + '_ {
    motion.positions.windows(2).flat_map(move |ends| {
        let pairs = || ends[0].iter().zip(&ends[1]);
        let count = pairs().map(|(a, b)| (b - a).abs() / spacing).sum::<f64>().ceil().max(1.0);
        (0..=count as usize).map(move |index| pairs().map(|(a, b)| a + index as f64 / count * (b - a)).collect())
    })
}

type Point = [f64; 2];

#[derive(Clone, Debug)]
pub enum Obstacle {
    Circle(Point, f64),
    Polygon(Vec<Point>),
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub lengths: Vec<f64>,
    pub base: Point,
    pub radius: f64,
    pub clearance: f64,
    pub limits: Option<Vec<Point>>,
    pub start: Vec<f64>,
    pub goal: Vec<f64>,
    pub obstacles: Vec<Obstacle>,
}

fn polar(center: Point, distance: f64, angle: f64) -> Point {
    [center[0] + distance * angle.cos(), center[1] + distance * angle.sin()]
}

/// A circle, or a star-shaped polygon that is often not convex.
fn obstacle() -> impl Strategy<Value = Obstacle> {
    (0.9..2.2, -3.2..3.2, vec(0.03..0.45, 2..8)).prop_map(|(distance, bearing, radii)| {
        let (center, step) = (polar([0.0; 2], distance, bearing), std::f64::consts::TAU / radii.len() as f64);
        let corners = radii.iter().enumerate().map(|(i, &radius)| polar(center, radius, bearing + step * i as f64));
        if radii.len() == 2 { Obstacle::Circle(center, radii[0]) } else { Obstacle::Polygon(corners.collect()) }
    })
}

pub fn problem(most_links: usize) -> impl Strategy<Value = Problem> {
    let thin_or_thick = || prop_oneof![Just(0.0), 0.005..0.05];
    let links = vec((0.5..1.1, -2.0..2.0, -2.0..2.0), 2..=most_links);
    (links, thin_or_thick(), thin_or_thick(), any::<bool>(), vec(obstacle(), 1..4)).prop_map(
        |(links, radius, clearance, is_limited, obstacles)| Problem {
            lengths: links.iter().map(|link| link.0).collect(),
            base: [0.0; 2],
            radius,
            clearance,
            limits: is_limited.then(|| vec![[-2.3, 2.8]; links.len()]),
            start: links.iter().map(|link| link.1).collect(),
            goal: links.iter().map(|link| link.2).collect(),
            obstacles,
        },
    )
}

impl Problem {
    pub fn to_json(&self) -> Value {
        let obstacles = self.obstacles.iter().map(|obstacle| match obstacle {
            Obstacle::Circle(center, radius) => json!({ "circle": { "center": center, "radius": radius } }),
            Obstacle::Polygon(corners) => json!({ "polygon": corners }),
        });
        json!({
            "format": 1,
            "robots": [{
                "kind": "planar-arm", "lengths": self.lengths, "base": self.base, "radius": self.radius,
                "limits": self.limits, "start": self.start, "goal": { "joints": self.goal },
            }],
            "obstacles": obstacles.collect::<Vec<_>>(),
            "motion": { "clearance": self.clearance },
        })
    }

    pub fn scene(&self) -> Scene {
        Scene::parse(&self.to_json().to_string(), Syntax::Json).unwrap()
    }

    /// The same problem, scaled and turned about the origin and then shifted.
    pub fn moved(&self, scale: f64, turn: f64, shift: Point) -> Self {
        let place = |&[x, y]: &Point| polar(shift, scale * x.hypot(y), y.atan2(x) + turn);
        let mut moved = self.clone();
        moved.lengths.iter_mut().for_each(|length| *length *= scale);
        (moved.base, moved.radius, moved.clearance) = (place(&self.base), scale * self.radius, scale * self.clearance);
        let first_limits = moved.limits.iter_mut().flat_map(|limits| &mut limits[0]);
        first_limits.chain([&mut moved.start[0], &mut moved.goal[0]]).for_each(|angle| *angle += turn);
        for obstacle in &mut moved.obstacles {
            *obstacle = match obstacle {
                Obstacle::Circle(center, radius) => Obstacle::Circle(place(center), scale * *radius),
                Obstacle::Polygon(corners) => Obstacle::Polygon(corners.iter().map(place).collect()),
            };
        }
        moved
    }

    /// The least room beyond the clearance in one configuration; not positive in a collision.
    pub fn room(&self, angles: &[f64]) -> f64 {
        let (mut links, mut end, mut heading) = (Vec::new(), self.base, 0.0);
        for (length, angle) in self.lengths.iter().zip(angles) {
            heading += angle;
            links.push([end, polar(end, *length, heading)]);
            end = polar(end, *length, heading);
        }
        let mut least = f64::INFINITY;
        for (index, &link) in links.iter().enumerate() {
            for &other in links.iter().skip(index + 2) {
                least = least.min(segment_distance(link, other) - 2.0 * self.radius);
            }
            for obstacle in &self.obstacles {
                least = least.min(obstacle.distance(link) - self.radius);
            }
        }
        least - self.clearance
    }

    pub fn least_sampled_room(&self, motion: &Motion) -> f64 {
        dense_samples(motion, 1e-3).map(|angles| self.room(&angles)).fold(f64::INFINITY, f64::min)
    }
}

impl Obstacle {
    fn distance(&self, link: [Point; 2]) -> f64 {
        match self {
            Self::Circle(center, radius) => point_distance(*center, link) - radius,
            Self::Polygon(corners) => {
                let edges = (0..corners.len()).map(|i| [corners[i], corners[(i + 1) % corners.len()]]);
                let crossings = edges.clone().filter(|&edge| crosses([link[0], [1e9, 1.234e8]], edge)).count();
                let to_outline = edges.map(|edge| segment_distance(link, edge)).fold(f64::INFINITY, f64::min);
                if crossings % 2 == 1 { 0.0 } else { to_outline }
            }
        }
    }
}

fn point_distance([x, y]: Point, [from, to]: [Point; 2]) -> f64 {
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let share = (((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (from[0] + share * dx - x).hypot(from[1] + share * dy - y)
}

fn crosses(first: [Point; 2], second: [Point; 2]) -> bool {
    let is_left = |[a, b]: [Point; 2], p: Point| (b[0] - a[0]) * (p[1] - a[1]) > (b[1] - a[1]) * (p[0] - a[0]);
    is_left(first, second[0]) != is_left(first, second[1]) && is_left(second, first[0]) != is_left(second, first[1])
}

fn segment_distance(first: [Point; 2], second: [Point; 2]) -> f64 {
    let ends = [(first[0], second), (first[1], second), (second[0], first), (second[1], first)];
    let nearest = ends.map(|(end, other)| point_distance(end, other)).into_iter().fold(f64::INFINITY, f64::min);
    if crosses(first, second) { 0.0 } else { nearest }
}
