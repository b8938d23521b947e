//! Where a point of a link can be while the joints stay in a box.
//!
//! Let `E_i` move joint `i` from the box's centre, about its axis as it lies at the centre, and let `R_i` be its
//! rotation. A point goes from `p` to `E_1 ... E_n p`, so it moves by the sum of `R_1 ... R_(i-1) (E_i p - p)`. Each
//! term is a chord of a circle about an axis at the centre, however wide the box is.

use std::f64::consts::PI;

use smallvec::SmallVec;

use super::cut::TaylorModel;
use super::ranges::{JointBox, PerJoint, SUM_ROUNDING};
use crate::geometry::{Pose, Vec3, place};
use crate::interval::Interval;
use crate::robot::Movement;
use crate::space::planning_scene::PlanningScene;

/// On `[-h, h]` the sine strays from its secant by at most this times `h³`: it is just above `1 / (9 √3)`.
const SECANT_ERROR: f64 = 0.0642;
/// Beyond this half-width, the secant and its error say less than that a sine is at most 1.
const WIDEST_SECANT: f64 = 1.1;

/// A point fixed to a link, in the link's frame.
#[derive(Clone, Copy, Debug)]
pub struct LinkPoint {
    pub link: usize,
    pub local: Vec3,
}

/// The configurations that put a point on the plane `normal · x = offset`. The normal is a unit vector.
#[derive(Clone, Copy, Debug)]
pub struct OnPlane {
    pub point: LinkPoint,
    pub normal: Vec3,
    pub offset: f64,
}

/// A box, with the robots placed at its centre. It speaks only of links that the robots' joints place.
pub struct PlacedBox {
    pub joints: JointBox,
    /// Of every link, at the centre.
    pub poses: Vec<Pose>,
    swings: Vec<Swing>,
    /// For each link, the nearest of the swings that carry it.
    carriers: Vec<Option<usize>>,
    rounding: f64,
}

/// How far one joint moves from the centre, along the world's axes.
pub struct Swing {
    parent: Option<usize>,
    pub dof: usize,
    pub gear: f64,
    pub movement: Movement,
    pub axis: Vec3,
    pub origin: Vec3,
    /// The most by which it leaves the centre.
    pub half: f64,
    /// The farthest that it moves a point at unit distance from its axis. For a slide, any point.
    pub chord: f64,
    /// The sine of its angle, or its slide, is this times the change of its coordinate, give or take `error`.
    slope: f64,
    error: f64,
}

/// The joints between an observer and a link, in that order. Those that carry the observer count backwards.
pub struct Chain(SmallVec<[(usize, f64); 16]>);

impl PlacedBox {
    pub fn new(scene: &PlanningScene, joints: JointBox) -> Self {
        let (links, poses) = (&scene.robot.links, scene.robot.poses(&joints.center(scene)));
        let mut swings = Vec::with_capacity(joints.ranges.len());
        let mut carriers: Vec<Option<usize>> = Vec::with_capacity(links.len());
        for (link, pose) in links.iter().zip(&poses) {
            let parent = link.parent.and_then(|parent| carriers[parent]);
            let Some(joint) = link.joint.as_ref().filter(|joint| joint.dof < joints.ranges.len()) else {
                carriers.push(parent);
                continue;
            };
            let half = 0.5 * joints.ranges[joint.dof].width() * joint.gear.abs();
            let (chord, slope, error) = match joint.movement {
                Movement::Prismatic => (half, 1.0, 0.0),
                Movement::Revolute if half == 0.0 => (0.0, 1.0, 0.0),
                Movement::Revolute if half > WIDEST_SECANT => (2.0 * (0.5 * half.min(PI)).sin(), 0.0, 1.0),
                Movement::Revolute => {
                    let (sin, cos) = (0.5 * half).sin_cos();
                    (2.0 * sin, 2.0 * sin * cos / half, SECANT_ERROR * half.powi(3))
                }
            };
            let (axis, origin, slope) = (pose.rotation * joint.axis, pose.translation.vector, slope * joint.gear);
            let (dof, gear, movement) = (joint.dof, joint.gear, joint.movement);
            carriers.push(Some(swings.len()));
            swings.push(Swing { parent, dof, gear, movement, axis, origin, half, chord, slope, error });
        }
        let of_swing = |swing: &Swing| {
            let lever = if swing.movement == Movement::Revolute { scene.size } else { 1.0 };
            lever * swing.gear.abs() * joints.ranges[swing.dof].magnitude()
        };
        let magnitude: f64 = swings.iter().map(of_swing).filter(|it| it.is_finite()).sum();
        Self { joints, poses, swings, carriers, rounding: 100.0 * scene.scale.rounding + SUM_ROUNDING * magnitude }
    }

    /// Where the point is at the centre.
    pub fn position(&self, point: &LinkPoint) -> Vec3 {
        place(&self.poses[point.link], &point.local)
    }

    /// The joints that move `link` as seen from `observer`, or from the world.
    pub fn chain(&self, link: usize, observer: Option<usize>) -> Chain {
        let (mut own, mut others) = (self.carriers[link], observer.and_then(|link| self.carriers[link]));
        let (mut chain, mut outer) = (SmallVec::new(), SmallVec::<[usize; 16]>::new());
        // A parent comes before its children, so the later of the two is never shared.
        while let Some(later) = own.max(others).filter(|_| own != others) {
            if own == Some(later) {
                outer.push(later);
                own = self.swings[later].parent;
            } else {
                chain.push((later, -1.0));
                others = self.swings[later].parent;
            }
        }
        chain.extend(outer.into_iter().rev().map(|swing| (swing, 1.0)));
        Chain(chain)
    }

    /// The joints that carry `link`, from the base.
    pub fn swings(&self, link: usize) -> Vec<&Swing> {
        self.chain(link, None).0.iter().map(|&(index, _)| &self.swings[index]).collect()
    }

    /// For each joint of the chain, its coordinate and the farthest that it moves any point of a ball.
    fn moves<'a>(&'a self, chain: &'a Chain, center: Vec3, radius: f64) -> impl Iterator<Item = (usize, f64)> + 'a {
        chain.0.iter().map(|&(index, _)| &self.swings[index]).map(move |swing| match swing.movement {
            Movement::Revolute => {
                (swing.dof, swing.chord * (swing.axis.cross(&(center - swing.origin)).norm() + radius))
            }
            Movement::Prismatic => (swing.dof, swing.chord),
        })
    }

    /// No point of a ball at the chain's end gets farther than this from where the box's centre puts it.
    pub fn travel(&self, chain: &Chain, center: Vec3, radius: f64) -> f64 {
        self.moves(chain, center, radius).map(|(_, travel)| travel).sum::<f64>() + self.rounding
    }

    /// The same for a unit vector, given along the world's axes at the centre.
    pub fn turn(&self, chain: &Chain, vector: &Vec3) -> f64 {
        let swings = chain.0.iter().map(|&(index, _)| &self.swings[index]);
        let turning = swings.filter(|swing| swing.movement == Movement::Revolute);
        turning.map(|swing| swing.chord * swing.axis.cross(vector).norm()).sum()
    }

    /// Each coordinate's share of [`Self::travel`].
    pub fn shares(&self, chain: &Chain, center: Vec3, radius: f64) -> PerJoint<f64> {
        let mut shares = PerJoint::from_elem(0.0, self.joints.ranges.len());
        self.moves(chain, center, radius).for_each(|(dof, travel)| shares[dof] += travel);
        shares
    }

    /// `direction · p`, for the point at the chain's end that is at `position` at the centre.
    pub fn along(&self, chain: &Chain, position: Vec3, direction: &Vec3) -> TaylorModel {
        self.model(chain, direction, direction.dot(&position), |_, swing| (position - swing.origin, 1.0))
    }

    /// The same as seen from the world, but only for the configurations on a plane. It is the tighter, the nearer the
    /// two points and the two directions are. `None` unless one of the two links carries the other.
    pub fn along_given(&self, chain: &Chain, position: Vec3, direction: &Vec3, given: &OnPlane) -> Option<TaylorModel> {
        let (its_chain, its_position) = (self.chain(given.point.link, None), self.position(&given.point));
        let longer = if chain.0.len() > its_chain.0.len() { chain } else { &its_chain };
        (longer.0.starts_with(&chain.0) && longer.0.starts_with(&its_chain.0)).then_some(())?;
        let cosine = direction.dot(&given.normal);
        let value = direction.dot(&position) + cosine * (given.offset - given.normal.dot(&its_position));
        let mut model = self.model(longer, direction, value, |rank, swing| {
            let [own, its] = [chain, &its_chain].map(|chain| if rank < chain.0.len() { 1.0 } else { 0.0 });
            ((position - swing.origin) * own - (its_position - swing.origin) * its, own - its)
        });
        let across = (direction - given.normal * cosine).norm();
        model.constant = model.constant.widened(across * self.travel(&its_chain, its_position, 0.0));
        Some(model)
    }

    /// Of a signed sum of points, which is `value` along the direction at the centre. For each joint by its rank, `arm`
    /// gives the sum of the vectors from the joint to the points that it moves, and the sum of their signs.
    fn model(
        &self,
        chain: &Chain,
        direction: &Vec3,
        value: f64,
        arm: impl Fn(usize, &Swing) -> (Vec3, f64),
    ) -> TaylorModel {
        let mut model = TaylorModel::zero(self.joints.ranges.len());
        let mut constant = Interval::around(value, self.rounding);
        // How far the joints so far can turn the direction, as the next one sees it.
        let mut tilt: f64 = 0.0;
        for (rank, &(index, sign)) in chain.0.iter().enumerate() {
            let swing = &self.swings[index];
            let (arm, count) = arm(rank, swing);
            let velocity = match swing.movement {
                Movement::Revolute => swing.axis.cross(&arm),
                Movement::Prismatic => swing.axis * count,
            };
            let rate = sign * direction.dot(&velocity);
            model.slopes[swing.dof] += rate * swing.slope;
            constant = constant.widened(rate.abs() * swing.error + tilt.min(2.0) * swing.chord * velocity.norm());
            if swing.movement == Movement::Revolute {
                // The point falls towards the axis by up to 1 - cos h of its distance.
                let fall = 0.5 * swing.chord * swing.chord * direction.dot(&swing.axis.cross(&velocity));
                constant = constant + Interval::new(fall.min(0.0), fall.max(0.0));
                tilt += swing.chord * swing.axis.cross(direction).norm();
            }
        }
        let at_center: f64 = self.joints.ranges.iter().zip(&model.slopes).map(|(it, slope)| slope * it.middle()).sum();
        model.constant = constant + Interval::point(-at_center);
        model
    }
}
