//! Best-first branch and bound over boxes, for the cheapest way through a free configuration on one gate.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::crossing::{Ends, project};
use crate::bounds::joint_box::{Cut, Finding, JointBox, OnPlane, PlacedBox};
use crate::space::planning_scene::PlanningScene;

/// Boxes that are split together. It does not depend on the threads, so that a run repeats.
pub const BATCH: usize = 128;
/// Of Newton's method, from a box's cheapest place towards the gate.
const PROBE_STEPS: usize = 2;
/// What a colliding ball counts for in the choice of a joint to split, beside the gate's own point.
const COLLISION_WEIGHT: f64 = 0.3;

pub struct Search {
    gate: OnPlane,
    open: BinaryHeap<Node>,
    /// The least bound of the boxes that were set aside without a proof that they hold no way.
    floor: f64,
}

struct Node {
    joints: JointBox,
    bound: f64,
    split: usize,
}

/// A box that may hold a way.
struct Kept {
    node: Node,
    /// A configuration in it that is on the gate and seems free.
    opening: Option<Vec<f64>>,
}

impl Search {
    pub fn new(scene: &PlanningScene, ends: &Ends, gate: OnPlane) -> Self {
        let root = examine(scene, ends, &gate, ends.whole.clone(), 0.0, f64::INFINITY).map(|kept| kept.node);
        Self { gate, open: root.into_iter().collect(), floor: f64::INFINITY }
    }

    /// No motion that crosses the gate costs less.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(self.floor, |node| node.bound.min(self.floor))
    }

    pub fn open_count(&self) -> usize {
        self.open.len()
    }

    /// Splits a batch of the cheapest boxes, and sets aside what costs `enough`. Returns the openings that it met.
    pub fn advance(&mut self, scene: &PlanningScene, ends: &Ends, enough: f64) -> Vec<Vec<f64>> {
        self.floor = self.floor.min(enough);
        let (gate, floor) = (&self.gate, self.floor);
        if self.bound() >= floor {
            self.open = BinaryHeap::new();
        }
        let batch: Vec<Node> = std::iter::from_fn(|| self.open.pop()).take(BATCH).collect();
        let split =
            |node: &Node| node.joints.halves(node.split).map(|it| examine(scene, ends, gate, it, node.bound, floor));
        let halves: Vec<_> = batch.par_iter().with_min_len(8).filter(|it| it.bound < floor).map(split).collect();
        let mut openings = Vec::new();
        for kept in halves.into_iter().flatten().flatten() {
            self.open.push(kept.node);
            openings.extend(kept.opening);
        }
        openings
    }

    /// Sets aside all but so many of the cheapest boxes.
    pub fn keep(&mut self, count: usize) {
        let mut nodes = std::mem::take(&mut self.open).into_vec();
        if nodes.len() > count {
            let (_, first_dropped, _) = nodes.select_nth_unstable_by(count, |a, b| b.cmp(a));
            self.floor = self.floor.min(first_dropped.bound);
            nodes.truncate(count);
        }
        self.open = nodes.into();
    }
}

/// Bounds a box. It finds the cheapest place near the gate, cuts off what collides there, and bounds the rest.
fn examine(
    scene: &PlanningScene,
    ends: &Ends,
    gate: &OnPlane,
    joints: JointBox,
    least: f64,
    enough: f64,
) -> Option<Kept> {
    let placed = PlacedBox::new(scene, joints);
    let (chain, position) = (placed.chain(gate.point.link, None), placed.position(&gate.point));
    if (gate.normal.dot(&position) - gate.offset).abs() > placed.travel(&chain, position, 0.0) {
        return None;
    }
    let height = placed.along(&chain, position, &gate.normal);
    let mut cuts = vec![height.at_least(gate.offset), height.at_most(gate.offset)];
    let mut joints = placed.joints.clone();
    let mut bound_with = |cuts: &[Cut]| {
        cuts.iter().try_for_each(|cut| cut.contract(&mut joints))?;
        Some(ends.costs.through(scene, &placed, cuts, &ends.goal)).filter(|passage| passage.cost < enough)
    };
    let passage = bound_with(&cuts)?;
    let (mut bound, mut opening) = (passage.cost.max(least), None);
    let mut shares = placed.shares(&chain, position, 0.0);
    let probe = project(scene, gate, &placed.joints, &passage.values, PROBE_STEPS);
    match ends.collisions.probe(scene, &placed, &probe.poses, Some(gate), &mut cuts) {
        Finding::Collides { .. } => return None,
        Finding::Undecided { shares: of_ball } => {
            shares.iter_mut().zip(of_ball).for_each(|(share, of_ball)| *share += COLLISION_WEIGHT * of_ball);
            bound = bound.max(bound_with(&cuts)?.cost);
        }
        Finding::Nothing => opening = probe.is_on_gate.then_some(probe.values),
    }
    // The models' errors are of second order, so a joint's share in them is about its share of the travel times its width.
    let error = |dof: usize| {
        let (width, before) = (joints.ranges[dof].width(), placed.joints.ranges[dof].width());
        if width > 0.0 { shares[dof] * (width / before) * (width / scene.unit(dof)) } else { 0.0 }
    };
    let split = (0..shares.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or_default();
    Some(Kept { node: Node { joints, bound, split }, opening })
}

/// The cheapest is the greatest, and so the first out of the heap.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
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
