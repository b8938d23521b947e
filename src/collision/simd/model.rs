//! A robot and its obstacles in single precision, and how far rounding can move them.

use std::f64::consts::PI;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::obstacle::{Node, hierarchy};
use crate::geometry::{Hull, Pose, Solid, Vec3, place, shift, with_z};
use crate::robot::{Link, Movement, Robot};

/// Squares of lengths between these neither overflow nor vanish.
const LENGTHS: Range<f64> = 1e-9..1e12;
/// With more balls on a link, the exact shapes' own hierarchy is the quicker.
const MAX_BALLS: usize = 1024;

/// All places are from `origin`, where the first link starts.
#[derive(Debug)]
pub struct SimdModel {
    pub(super) origin: Vec3,
    /// The world's, and then one for each joint.
    pub(super) frames: Vec<Frame>,
    /// For each link.
    pub(super) bodies: Vec<Body>,
    pub(super) balls: Vec<Ball>,
    /// All obstacles, and then those of each link that may touch some.
    pub(super) worlds: Vec<(Solid, Vec<Node>)>,
}

/// It turns about, or slides along, its z axis.
#[derive(Debug, Default)]
pub struct Frame {
    pub parent: usize,
    pub axes: [[f32; 3]; 3],
    pub origin: [f32; 3],
    pub dof: usize,
    pub gear: f64,
    pub turns: bool,
    /// From the parent's origin to its own, and from that to the farthest point of its bodies.
    offset: f64,
    extent: f64,
}

/// A link, in the frame of the last joint above it.
#[derive(Debug)]
pub struct Body {
    pub frame: usize,
    pub pose: Pose,
    pub bound: Ball,
    pub balls: Range<usize>,
    pub world: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub center: [f32; 3],
    pub radius: f32,
    /// The index of the hull that it helps to hold.
    pub hull: usize,
    /// It is a part of the link, and not just a bound.
    pub is_exact: bool,
}

impl SimdModel {
    /// `own_world` gives the obstacles of a link that need not avoid all. `None` if single precision will not do.
    pub fn new<'a>(robot: &Robot, world: &Solid, own_world: impl Fn(usize) -> Option<&'a Solid>) -> Option<Self> {
        let origin = robot.links.first()?.origin.translation.vector;
        let is_in_range = |(low, high): (Vec3, Vec3)| (low - origin).amax().max((high - origin).amax()) < LENGTHS.end;
        if !world.bounds().is_none_or(is_in_range) {
            return None;
        }
        let (frames, worlds) = (vec![Frame::default()], vec![(world.clone(), hierarchy(world, &origin))]);
        let mut model = Self { origin, frames, bodies: Vec::new(), balls: Vec::new(), worlds };
        for (index, link) in robot.links.iter().enumerate() {
            let own = own_world(index).filter(|_| !link.solid.is_empty());
            model.worlds.extend(own.map(|own| (own.clone(), hierarchy(own, &origin))));
            model.add(link, own.map_or(0, |_| model.worlds.len() - 1));
        }
        // A comparison with NaN would pass for a gap.
        let is_finite = |ball: &Ball| (ball.center.iter().sum::<f32>() + ball.radius).is_finite();
        let is_served = |body: &Body| body.balls.len() <= MAX_BALLS && is_finite(&body.bound);
        (model.bodies.iter().all(is_served) && model.balls.iter().all(is_finite)).then_some(model)
    }

    fn add(&mut self, link: &Link, world: usize) {
        let above = link.parent.map(|parent| &self.bodies[parent]);
        let (mut frame, mut pose) = above.map_or((0, shift(-self.origin)), |body| (body.frame, body.pose));
        pose *= link.origin;
        if let Some(joint) = &link.joint {
            let upright = with_z(&joint.axis);
            self.frames.push(Frame {
                parent: frame,
                axes: (pose.rotation * upright).matrix().cast::<f32>().into(),
                origin: pose.translation.vector.cast::<f32>().into(),
                dof: joint.dof,
                gear: joint.gear,
                turns: joint.movement == Movement::Revolute,
                offset: pose.translation.vector.norm(),
                extent: 0.0,
            });
            (frame, pose) = (self.frames.len() - 1, Pose::from_parts(Default::default(), upright.inverse()));
        }
        let ball = |(center, radius): (Vec3, f64), hull: usize, is_exact: bool| Ball {
            center: place(&pose, &center).cast::<f32>().into(),
            radius: radius as f32,
            hull,
            is_exact,
        };
        let (hulls, first) = (link.solid.hulls(), self.balls.len());
        for (index, hull) in hulls.iter().enumerate() {
            self.balls.extend(hull.balls.iter().map(|&it| ball(it, index, hull.is_ball())));
        }
        let (middle, radius) = bounding_ball(hulls);
        // The balls of a capsule may stick out of the bound, by less than its diameter.
        // Hulls are compared in a link's own frame, so its origin counts too.
        let farthest = place(&pose, &middle).norm().max(pose.translation.vector.norm());
        let extent = if hulls.is_empty() { 0.0 } else { farthest + 3.0 * radius };
        self.frames[frame].extent = self.frames[frame].extent.max(extent);
        let bound = ball((middle, radius), 0, false);
        self.bodies.push(Body { frame, pose, bound, balls: first..self.balls.len(), world });
    }

    /// More than rounding can change a distance anywhere on a segment. `None` if single precision will not do.
    ///
    /// With u = 2⁻²⁴, an angle of at most M is found, and reduced, with a sine and a cosine, to within u(9M + 43). The
    /// two products that place its frame add 20u to the axes and 8u of the reach to the origin. So a joint moves what it
    /// carries by less than 1e-6 (M + 8) of the reach. Placing a ball and taking a distance add less than 2e-6 of it.
    pub(super) fn rounding(&self, from: &[f64], to: &[f64]) -> Option<f64> {
        let mut chains: SmallVec<[(f64, f64); 16]> = smallvec![(2e-6, 0.0); self.frames.len()];
        let (mut error, mut reach) = (2e-6_f64, self.frames[0].extent.max(LENGTHS.start));
        for (index, frame) in self.frames.iter().enumerate().skip(1).filter(|it| it.1.dof < from.len()) {
            let (begin, end) = (frame.gear * from[frame.dof], frame.gear * to[frame.dof]);
            let largest = begin.abs() + end.abs();
            // Whole turns are taken off in double precision.
            let (angle, slide) =
                if frame.turns { (PI + (end - begin).abs() + 1e-8 * largest, 0.0) } else { (0.0, largest) };
            let (above, length) = chains[frame.parent];
            chains[index] = (above + 1e-6 * (angle + 8.0), length + frame.offset + slide);
            if largest.is_nan() {
                return None;
            }
            (error, reach) = (error.max(chains[index].0), reach.max(chains[index].1 + frame.extent));
        }
        // One body is off by this, and is seen from the frame of the other, which may be twice the reach away.
        (error < 1e-2 && reach < LENGTHS.end).then_some(3.0 * error * reach)
    }
}

fn bounding_ball(hulls: &[Hull]) -> (Vec3, f64) {
    let boxes = hulls.iter().map(|hull| hull.shape.bounds());
    let (low, high) = boxes.reduce(|(a, b), (c, d)| (a.inf(&c), b.sup(&d))).unwrap_or_default();
    let middle = (low + high) / 2.0;
    (middle, hulls.iter().map(|hull| hull.shape.extent_from(&middle)).fold(0.0, f64::max))
}
