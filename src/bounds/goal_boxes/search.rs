//! The boxes that may hold the end of a motion, in the order of the least cost to them.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::solutions::Solutions;
use crate::bounds::infeasibility::{Blockers, Outcome, Sieve};
use crate::bounds::joint_box::{BoxCosts, JointBox, PlacedBox};
use crate::interval::Interval;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;

/// For the open boxes of all alternative goals together.
const MAX_BYTES: usize = 128 << 20;
/// The bound is not raised to within less than this fraction of the cheapest solution's cost.
const PRECISION: f64 = 1e-3;
/// Inverse kinematics is first tried in a box whose spread is under this.
const FIRST_GUESS: f64 = 0.1;
/// It is tried again once the spread has shrunk by this factor.
const NEXT_GUESS: f64 = 0.25;
/// A box that cannot raise the bound is searched for solutions down to this spread.
const FINEST_SOLUTIONS: f64 = 0.02;

pub struct Search {
    sieve: Sieve,
    costs: BoxCosts,
    open: BinaryHeap<Node>,
    max_open: usize,
    /// The least cost to a box that was set aside without being discarded.
    floor: f64,
    pub solutions: Solutions,
    pub blockers: Blockers,
}

struct Node {
    joints: JointBox,
    cost: f64,
    depth: u32,
    /// Inverse kinematics is tried once the spread is under this.
    guess_under: f64,
}

impl Search {
    /// `None` if the goals fix the end, or if the start is not fixed. So many `searches` share the memory.
    pub fn new(scene: &PlanningScene, searches: usize) -> Option<Self> {
        // Objects and moving obstacles are left out, and with them a solution says little.
        let guess_under = if scene.objects.is_empty() && !scene.moves() { FIRST_GUESS } else { 0.0 };
        let scene = &*scene.static_scene();
        let is_wanted = scene.goals.iter().any(|goal| goal.link().is_some()) && scene.goal_values().is_none();
        (is_wanted && scene.free_starts.is_empty()).then_some(())?;
        let whole = JointBox::whole(scene)?;
        let node_bytes =
            size_of::<Node>() + if whole.ranges.spilled() { size_of_val::<[Interval]>(&whole.ranges) } else { 0 };
        let mut search = Self {
            sieve: Sieve::new(scene, &scene.goals, 0..whole.ranges.len()),
            costs: BoxCosts::from(scene, &scene.start),
            open: BinaryHeap::new(),
            max_open: MAX_BYTES / node_bytes / searches,
            floor: f64::INFINITY,
            solutions: Solutions::new(),
            blockers: Blockers::default(),
        };
        let root = search.sieve.contracted(scene, whole);
        search.open.extend(root.map(|joints| Node { joints, cost: 0.0, depth: 0, guess_under }));
        Some(search)
    }

    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(self.floor, |node| node.cost.min(self.floor))
    }

    /// Examines up to `count` boxes that cost less than `to_beat`.
    pub fn advance(&mut self, scene: &PlanningScene, count: usize, to_beat: f64, stop: &Stop) {
        for _ in (0..count).take_while(|done| done % 16 != 0 || !stop.is_due()) {
            let is_useful =
                |node: &Node| node.cost < to_beat && (self.can_raise_bound(node) || !self.solutions.is_full());
            if self.open.len() >= self.max_open || !self.open.peek().is_some_and(is_useful) {
                return;
            }
            self.open.pop().into_iter().for_each(|node| self.examine(scene, node, to_beat));
        }
    }

    /// What keeps the bound from rising.
    pub fn limit(&self) -> &'static str {
        if self.bound() >= (1.0 - PRECISION) * self.solutions.cheapest {
            "it has reached the cheapest free configuration at the goal, and leaves out the way there"
        } else if self.open.len() >= self.max_open {
            "it has no memory for more boxes"
        } else if self.open.peek().is_some_and(|node| self.can_raise_bound(node)) {
            "boxes are still open"
        } else {
            "it cannot discard a box in which it has found no free solution"
        }
    }

    fn can_raise_bound(&self, node: &Node) -> bool {
        node.cost < self.floor.min((1.0 - PRECISION) * self.solutions.cheapest)
    }

    fn examine(&mut self, scene: &PlanningScene, mut node: Node, to_beat: f64) {
        let placed = PlacedBox::new(scene, node.joints.clone());
        let (dof, spread) = match self.sieve.examine(scene, &placed) {
            Outcome::Blocked(blocker) => return self.blockers.add(blocker),
            Outcome::Open { dof, spread } => (dof, spread),
        };
        let center = node.joints.center(scene);
        let is_known = |search: &Self| spread < FIRST_GUESS && search.solutions.has_one_near(scene, &center);
        if spread < node.guess_under && (self.can_raise_bound(&node) || !is_known(self)) {
            self.solutions.look_near(scene, &self.costs, &center);
            node.guess_under = NEXT_GUESS * spread;
        }
        let is_done = !self.can_raise_bound(&node) && (spread < FINEST_SOLUTIONS || is_known(self));
        let Some(halves) = (!is_done).then(|| self.sieve.halves(scene, &node.joints, dof, spread)).flatten() else {
            return self.floor = self.floor.min(node.cost);
        };
        for joints in halves {
            let placed = PlacedBox::new(scene, joints);
            let cost = self.costs.to(scene, &placed).max(node.cost);
            if cost < to_beat {
                self.open.push(Node { joints: placed.joints, cost, depth: node.depth + 1, ..node });
            } else {
                self.floor = self.floor.min(cost);
            }
        }
    }
}

/// The cheapest is the greatest, and among equals the deepest, which is the nearest to a solution.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.cost.total_cmp(&self.cost).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
