//! Proofs that every configuration in a box collides, or every one beyond a cut.
//!
//! Each link is stood in for by balls that lie inside it. A ball's centre must keep out of a convex set round each
//! part of an obstacle, and Taylor models say where that centre can be. Where that fails, a witnessed overlap of the
//! real shapes that is deeper than they can travel serves too.

use std::ops::ControlFlow;

use super::cut::{Cut, TaylorModel};
use super::placed::{Chain, LinkPoint, OnPlane, PlacedBox};
use super::ranges::{PerJoint, SUM_ROUNDING, is_placed};
use super::rounded_box::RoundedBox;
use crate::collision::{Other, Pair};
use crate::geometry::{Convex, PartsOf, Pose, Solid, Vec3, place};
use crate::interval::Interval;
use crate::space::planning_scene::PlanningScene;

/// A plane helps to bound a point along a direction whose cosine with its normal is above this.
const NEARLY_PARALLEL: f64 = 0.95;

/// What a test of a box found.
#[derive(Clone, Debug)]
pub enum Finding {
    /// In every configuration this link is too near the other thing.
    Collides { link: usize, other: Other },
    /// One configuration seems to collide. Of the collision that is nearest to being proved for the whole box, these
    /// are the joints' shares in the travel, so the greatest is the one to split. Those beyond the link have none.
    Undecided { shares: PerJoint<f64> },
    /// Nothing was found at the one configuration that was tried.
    Nothing,
}

/// What the tests of one scene's boxes share.
pub struct BoxCollisions {
    /// Those that the robots' joints alone place.
    pairs: Vec<Pair>,
    /// By link.
    interiors: Vec<Interior>,
}

#[derive(Default)]
struct Interior {
    /// Centres and radii.
    balls: Vec<(Vec3, f64)>,
    /// Of the same balls, in the same order.
    solid: Solid,
    /// The link is nothing but these.
    is_exact: bool,
}

/// One test of one box.
struct Test<'a> {
    scene: &'a PlanningScene,
    placed: &'a PlacedBox,
    given: Option<&'a OnPlane>,
    cuts: &'a mut Vec<Cut>,
    /// The greatest ratio of a depth to a travel so far, and the shares of that travel.
    nearest: Option<(f64, PerJoint<f64>)>,
}

impl BoxCollisions {
    pub fn new(scene: &PlanningScene) -> Self {
        let robot = &scene.robot;
        let is_placed = |link: usize| is_placed(scene, link);
        let pairs = scene.collision.pairs.iter().filter(|it| is_placed(it.link) && it.other.is_none_or(is_placed));
        let interior = |link: usize| match is_placed(link) {
            true => Interior::of(&robot.links[link].solid),
            false => Interior::default(),
        };
        Self { pairs: pairs.copied().collect(), interiors: (0..robot.links.len()).map(interior).collect() }
    }

    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// Balls that lie inside a link: their centres and radii.
    pub fn balls(&self, link: usize) -> impl Iterator<Item = (LinkPoint, f64)> + '_ {
        self.interiors[link].balls.iter().map(move |&(local, radius)| (LinkPoint { link, local }, radius))
    }

    /// Tries whatever collides at the box's centre, on the balls and then on the real shapes.
    pub fn test(&self, scene: &PlanningScene, placed: &PlacedBox) -> Finding {
        let mut test = Test { scene, placed, given: None, cuts: &mut Vec::new(), nearest: None };
        let is_inexact = |link: usize| !self.interiors[link].is_exact;
        let mut inexact =
            self.pairs.iter().filter(|it| it.touches || is_inexact(it.link) || it.other.is_some_and(is_inexact));
        let proof = self.try_balls(&mut test, &placed.poses).break_value();
        let proof = proof.or_else(|| inexact.try_for_each(|pair| test.try_shapes(pair)).break_value());
        proof.unwrap_or_else(|| test.undecided())
    }

    /// Tries the balls that collide at `poses`, which should be those of a configuration in the box. It adds cuts that
    /// every free configuration in the box keeps. With `given`, all of this holds only for those on that plane.
    pub fn probe(
        &self,
        scene: &PlanningScene,
        placed: &PlacedBox,
        poses: &[Pose],
        given: Option<&OnPlane>,
        cuts: &mut Vec<Cut>,
    ) -> Finding {
        let mut test = Test { scene, placed, given, cuts, nearest: None };
        self.try_balls(&mut test, poses).break_value().unwrap_or_else(|| test.undecided())
    }

    /// Whether none of the balls collides. It is an estimate of what the tests of boxes can see.
    pub fn seems_free(&self, scene: &PlanningScene, poses: &[Pose]) -> bool {
        self.each_overlap(scene, poses, |_, _, _| ControlFlow::Break(())).is_continue()
    }

    fn try_balls(&self, test: &mut Test, poses: &[Pose]) -> ControlFlow<Finding> {
        let mut proof = None;
        let _ = self.each_overlap(test.scene, poses, |pair, parts, depth| {
            let (local, radius) = self.interiors[pair.link].balls[parts.parts.0];
            if !test.is_ball_blocked(pair, parts, LinkPoint { link: pair.link, local }, radius, depth) {
                return ControlFlow::Continue(());
            }
            proof = Some(collision_of(pair, &parts));
            ControlFlow::Break(())
        });
        proof.map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }

    /// Visits each ball that seems too near a part at `poses`, with the depth.
    fn each_overlap(
        &self,
        scene: &PlanningScene,
        poses: &[Pose],
        mut visit: impl FnMut(&Pair, PartsOf, f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.pairs.iter().filter(|pair| !pair.touches).try_for_each(|pair| {
            let first = &self.interiors[pair.link].solid;
            let second = pair.other.map_or_else(|| scene.collision.world_of(pair.link), |it| &self.interiors[it].solid);
            let (pose, needed) = (pair.relative_pose(poses), needed_by(scene, pair));
            first.near_pairs(&pose, second, needed, &mut |ball, part| {
                let parts = PartsOf { solids: (first, second), parts: (ball, part) };
                let depth = needed - parts.nearest(&pose, needed).distance;
                if depth > 0.0 { visit(pair, parts, depth) } else { ControlFlow::Continue(()) }
            })
        })
    }
}

impl Interior {
    fn of(solid: &Solid) -> Self {
        let balls = solid.inner_balls();
        let shapes = balls.iter().map(|&(center, radius)| Convex::hull([center], radius));
        let is_exact = solid.parts().iter().all(|part| part.finer.is_none() && part.shape.core.corners().len() == 1);
        Self { solid: Solid::of(shapes), balls, is_exact }
    }
}

impl Test<'_> {
    fn undecided(self) -> Finding {
        self.nearest.map_or(Finding::Nothing, |(_, shares)| Finding::Undecided { shares })
    }

    /// Notes a collision at one configuration, of something within a ball at the chain's end.
    fn note(&mut self, depth: f64, travel: f64, chain: &Chain, center: Vec3, radius: f64) {
        if self.nearest.as_ref().is_none_or(|(ratio, _)| depth / travel > *ratio) {
            self.nearest = Some((depth / travel, self.placed.shares(chain, center, radius)));
        }
    }

    fn is_ball_blocked(&mut self, pair: &Pair, parts: PartsOf, point: LinkPoint, radius: f64, depth: f64) -> bool {
        let (placed, needed) = (self.placed, needed_by(self.scene, pair));
        let (chain, center) = (placed.chain(pair.link, pair.other), placed.position(&point));
        let travel = placed.travel(&chain, center, 0.0);
        self.note(depth, travel, &chain, center, 0.0);
        let part = parts.solids.1.part(parts.parts.1);
        let frame = pair.other.map_or_else(Pose::identity, |other| placed.poses[other]);
        let region = RoundedBox::around(&part.shape, &frame, radius + needed, &center).filter(|_| part.finer.is_none());
        let Some(region) = region else {
            return parts.are_proved_nearer(&pair.relative_pose(&placed.poses), needed - travel);
        };
        let given = self.given.filter(|_| pair.other.is_none());
        let coordinates = region.axes.map(|axis| {
            let free = placed.along(&chain, center, &axis);
            let mut range = free.range(&placed.joints).meet(Interval::around(axis.dot(&center), travel));
            let parallel = given.filter(|plane| plane.normal.dot(&axis).abs() > NEARLY_PARALLEL);
            let tied = parallel.and_then(|plane| placed.along_given(&chain, center, &axis, plane));
            range = tied.as_ref().map_or(range, |tied| range.meet(tied.range(&placed.joints)));
            let mut model = tied.filter(|tied| tied.constant.width() < free.constant.width()).unwrap_or(free);
            let origin = Interval::around(-axis.dot(&region.center), SUM_ROUNDING * region.extent());
            model.constant = model.constant + origin;
            (model, range + origin)
        });
        self.cut_off(&region, &coordinates)
    }

    /// Whether the ranges lie wholly in the region. If not, adds the concavity cut from their farthest corner, whose
    /// plane passes through the points at which the edges from that corner enter the region.
    fn cut_off(&mut self, region: &RoundedBox, coordinates: &[(TaylorModel, Interval); 3]) -> bool {
        let corner = Vec3::from_fn(|axis, _| coordinates[axis].1.magnitude());
        let (mut sum, mut least) = (TaylorModel::zero(self.placed.joints.ranges.len()), -1.0);
        let mut has_cut = false;
        for (axis, (model, range)) in coordinates.iter().enumerate() {
            let Some(reach) = region.reach(axis, &corner) else { continue };
            if corner[axis] <= reach {
                return true;
            }
            // An edge that comes out again on the far side gives no half-space.
            if range.high.min(-range.low) <= reach {
                let edge = (corner[axis] - reach).max(1e-6 * self.scene.size);
                sum.add_scaled(model, range.middle().signum() / edge);
                least += corner[axis] / edge;
                has_cut = true;
            }
        }
        self.cuts.extend(has_cut.then(|| sum.at_least(least)));
        false
    }

    /// A signed distance changes by no more than any point of the link travels as seen from the other shape.
    fn try_shapes(&mut self, pair: &Pair) -> ControlFlow<Finding> {
        let (placed, (first, second)) = (self.placed, self.scene.collision.solids(pair));
        let Some((low, high)) = first.bounds() else { return ControlFlow::Continue(()) };
        let (chain, center) =
            (placed.chain(pair.link, pair.other), place(&placed.poses[pair.link], &low.lerp(&high, 0.5)));
        let (travel, needed) = (placed.travel(&chain, center, first.radius()), needed_by(self.scene, pair));
        let (pose, range, mut proof) = (pair.relative_pose(&placed.poses), needed.max(0.0), None);
        let _ = first.near_pairs(&pose, second, range, &mut |own, other| {
            let parts = PartsOf { solids: (first, second), parts: (own, other) };
            let depth = needed - parts.nearest(&pose, range).distance;
            if depth > travel && parts.are_proved_nearer(&pose, needed - travel) {
                proof = Some(collision_of(pair, &parts));
                return ControlFlow::Break(());
            }
            if depth > 0.0 {
                self.note(depth, travel, &chain, center, first.radius());
            }
            ControlFlow::Continue(())
        });
        proof.map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }
}

/// The verifier refuses a pair whose signed distance is this or less.
fn needed_by(scene: &PlanningScene, pair: &Pair) -> f64 {
    scene.collision.required_distance() - scene.collision.give(pair)
}

fn collision_of(pair: &Pair, parts: &PartsOf) -> Finding {
    let other = pair.other.map_or_else(|| Other::Obstacle(parts.solids.1.part(parts.parts.1).owner), Other::Link);
    Finding::Collides { link: pair.link, other }
}
