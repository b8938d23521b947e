//! Balls that lie inside a solid. Whatever meets one of them meets the solid.

use super::{Convex, Part, Pose, Solid, Vec3};

/// A capsule gets no more spaces between its balls than this.
const MAX_SPACES: f64 = 12.0;
/// In a solid of more parts than this, each has one ball only.
const MANY_PARTS: usize = 16;
/// Centres are tried at these fractions of the way from the middle of a part to its outermost points.
const FRACTIONS: [f64; 2] = [0.45, 0.8];
/// A ball is dropped if it sticks out of a larger one by less than this fraction of that one's radius.
const REDUNDANT: f64 = 0.25;
/// Triangles of a mesh beyond which its inside is not measured.
const MAX_TRIANGLES: usize = 10_000;

impl Solid {
    /// Their centres and radii. A solid that is made of balls gives just those. In the plane they stand for discs.
    pub fn inner_balls(&self) -> Vec<(Vec3, f64)> {
        self.parts().iter().filter(|part| part.cloud().is_none()).flat_map(|part| self.balls_in(part)).collect()
    }

    fn balls_in(&self, part: &Part) -> Vec<(Vec3, f64)> {
        let (shape, is_convex) = (&part.shape, part.finer.is_none());
        match shape.core.corners()[..] {
            [center] if is_convex => return vec![(center, shape.radius)],
            [from, to] if is_convex && from != to => {
                let spaces = ((to - from).norm() / shape.radius).ceil().clamp(1.0, MAX_SPACES);
                return (0..=spaces as usize)
                    .map(|step| (from.lerp(&to, step as f64 / spaces), shape.radius))
                    .collect();
            }
            _ => {}
        }
        let leaves: Vec<&Convex> = self.leaves(part).take(MAX_TRIANGLES + 1).collect();
        let farthest = |direction: Vec3| {
            let points = leaves.iter().map(|leaf| leaf.core.farthest(&direction));
            points.max_by(|a, b| a.dot(&direction).total_cmp(&b.dot(&direction)))
        };
        let outermost: Vec<Vec3> = directions().filter_map(farthest).collect();
        if !is_convex && (!part.has_inside() || part.has_doubtful_inside() || leaves.len() > MAX_TRIANGLES) {
            return without_redundant(outermost.into_iter().map(|point| (point, 0.0)).collect());
        }
        let depth = |point: &Vec3| match is_convex {
            true => -shape.point_distance_upper_bound(point, f64::NEG_INFINITY),
            false if part.encloses(point) => leaves.iter().map(|leaf| clearance(point, leaf)).fold(f64::MAX, f64::min),
            false => -1.0,
        };
        let middle = outermost.iter().sum::<Vec3>() / outermost.len() as f64;
        let fractions = if self.parts().len() > MANY_PARTS { &[][..] } else { &FRACTIONS };
        let others = fractions.iter().flat_map(|&fraction| outermost.iter().map(move |it| middle.lerp(it, fraction)));
        let balls = others.chain([middle]).map(|center| (center, depth(&center)));
        without_redundant(balls.filter(|&(_, radius)| radius >= 0.0).collect())
    }
}

/// Towards the faces and the corners of a cube.
fn directions() -> impl Iterator<Item = Vec3> {
    let faces = (0..3).flat_map(|axis| [1.0, -1.0].map(|sign| Vec3::ith(axis, sign)));
    faces.chain((0..8).map(|bits| Vec3::from_fn(|axis, _| if bits >> axis & 1 == 0 { 1.0 } else { -1.0 })))
}

/// The point is at least this far from the triangle.
fn clearance(point: &Vec3, triangle: &Convex) -> f64 {
    Convex::hull([*point], 0.0).separating_axis_gap(&Pose::identity(), triangle, &triangle.direction_to(point))
}

fn without_redundant(mut balls: Vec<(Vec3, f64)>) -> Vec<(Vec3, f64)> {
    balls.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut kept: Vec<(Vec3, f64)> = Vec::new();
    for (center, radius) in balls {
        if kept.iter().all(|(other, larger)| (center - other).norm() + radius > (1.0 + REDUNDANT) * larger) {
            kept.push((center, radius));
        }
    }
    kept
}
