//! One of the two random trees. Under constraints, or with a SIMD checker, its edges are proved only once a path needs them.

use super::coverage::{Coverage, focus};
use super::mode::{Growth, Mode};
use super::neighbours::Neighbours;
use crate::geometry::Vec3;
use crate::motion::{Path, between};
use crate::space::edges::looks_clear;
use crate::space::metric::{distance, nearest_winding};
use crate::space::sampler::Random;
use crate::stop::Stop;

/// Where the way is narrow.
const SHORTEST_EDGE: f64 = 0.05;
const STEPS_IN_AN_EDGE: usize = 4;
const STEPS_TO_A_SAMPLE: usize = 12;
const STEPS_TO_A_TREE: usize = 400;

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Proved,
    Sampled,
    /// It, or one nearer to the root, failed its proof.
    Cut,
}

struct Node {
    values: Vec<f64>,
    parent: Option<usize>,
    /// The waypoints between its parent and it, in a curved mode.
    via: Path,
    edge: Edge,
    /// How far it next tries to grow. Nodes in tight places learn to take short steps.
    range: f64,
}

pub struct Tree<'a> {
    mode: &'a Mode<'a>,
    nodes: Vec<Node>,
    /// For each node, under constraints.
    foci: Vec<Vec3>,
    coverage: Coverage,
    neighbours: Neighbours,
    /// The nodes that are not cut.
    pub size: usize,
    /// Whether the way is taken to be narrow, so that short edges are worth their cost.
    pub is_narrow: bool,
}

impl<'a> Tree<'a> {
    pub fn new(mode: &'a Mode) -> Self {
        Self {
            mode,
            nodes: Vec::new(),
            foci: Vec::new(),
            coverage: Coverage::default(),
            neighbours: Neighbours::new(mode.scene),
            size: 0,
            is_narrow: false,
        }
    }

    pub fn values(&self, node: usize) -> &[f64] {
        &self.nodes[node].values
    }

    pub fn add_root(&mut self, values: Vec<f64>) -> usize {
        self.add(Node { values, parent: None, via: Vec::new(), edge: Edge::Proved, range: self.mode.longest_edge() })
    }

    fn add(&mut self, node: Node) -> usize {
        let (scene, index) = (self.mode.scene, self.nodes.len());
        if scene.has_constraints() {
            self.foci.push(focus(scene, &node.values));
            self.coverage.add(scene, index, &self.foci[index]);
        }
        self.neighbours.add(&node.values);
        self.nodes.push(node);
        self.size += 1;
        index
    }

    pub fn nearest(&self, target: &[f64]) -> usize {
        self.neighbours.nearest(target)
    }

    /// Under constraints, a node where the tree has grown least from.
    pub fn least_explored(&mut self, random: &mut Random) -> Option<usize> {
        self.coverage.pick(random)
    }

    /// Under constraints, the node that is nearest to `values` in the workspace, of those from `first` on.
    pub fn nearest_in_workspace(&self, values: &[f64], first: usize) -> Option<&[f64]> {
        let wanted = focus(self.mode.scene, values);
        let nodes = self.nodes.iter().zip(&self.foci).skip(first).filter(|it| it.0.edge != Edge::Cut);
        let gaps = nodes.map(|(node, focus)| (node, (focus - wanted).norm_squared()));
        gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| &it.0.values[..])
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Grows towards a sample, and gives the last new node.
    pub fn extend(&mut self, from: usize, target: &[f64], slides: bool, stop: &Stop) -> Option<usize> {
        let grown = if self.mode.scene.has_constraints() {
            self.extend_constrained(from, target, STEPS_TO_A_SAMPLE, stop)
        } else {
            self.extend_once(from, target, slides, stop)
        };
        grown.map(|it| it.0)
    }

    /// Grows as far as it can, and gives the node at `target` if it gets there.
    pub fn connect(&mut self, target: &[f64], stop: &Stop) -> Option<usize> {
        let mut from = self.nearest(target);
        if self.mode.scene.has_constraints() {
            return self.extend_constrained(from, target, STEPS_TO_A_TREE, stop).filter(|it| it.1).map(|it| it.0);
        }
        loop {
            match self.extend_once(from, target, false, stop)? {
                (node, true) => return Some(node),
                (node, false) => from = node,
            }
        }
    }

    /// Adds nodes along projected steps towards `target`, and says whether the last arrived.
    fn extend_constrained(&mut self, from: usize, target: &[f64], most: usize, stop: &Stop) -> Option<(usize, bool)> {
        let ((steps, has_arrived), mut last) = (self.mode.steps(self.values(from), target, most, stop), from);
        for (values, via) in steps.chunks(STEPS_IN_AN_EDGE).filter_map(<[_]>::split_last) {
            let (values, via) = (values.clone(), via.to_vec());
            last = self.add(Node { values, parent: Some(last), via, edge: Edge::Sampled, range: 0.0 });
        }
        (last != from).then_some((last, has_arrived))
    }

    /// Adds one edge towards `target`, and says whether it arrived.
    fn extend_once(&mut self, from: usize, target: &[f64], slides: bool, stop: &Stop) -> Option<(usize, bool)> {
        let (mode, scene, Node { values: origin, range, .. }) = (self.mode, self.mode.scene, &self.nodes[from]);
        let (range, whole) = (*range, distance(scene, origin, target));
        let fraction = (range / whole).min(1.0);
        let aim = between(origin, &nearest_winding(scene, origin, target), fraction);
        // A projection that loses ground, or jumps, leads nowhere.
        let is_ahead = |it: &Vec<f64>| {
            *it == aim
                || (distance(scene, it, target) < whole - 0.05 * range.min(whole)
                    && distance(scene, origin, it) < 3.0 * range)
        };
        let is_dense = scene.collision_test.is_dense();
        let node = mode.project(aim.clone()).filter(is_ahead).and_then(|node| {
            if (is_dense && !slides) || scene.collision_test.looks_free(scene, &node) {
                return Some(node);
            }
            // A node that is pushed out of collision slides along the obstacle, and so into narrow passages.
            slides.then(|| mode.pushed_out(node))?.filter(|it| distance(scene, origin, it) > 0.5 * SHORTEST_EDGE)
        });
        let (edge, via) = match is_dense {
            true => (Edge::Sampled, node.filter(|node| looks_clear(scene, origin, node)).map(|node| vec![node])),
            false => (Edge::Proved, node.and_then(|node| mode.walk(origin, &node, stop))),
        };
        let Some(mut via) = via else {
            let Growth { shrinking, shortest_edge, .. } = mode.growth();
            self.nodes[from].range =
                (shrinking * range).max(if self.is_narrow { SHORTEST_EDGE } else { shortest_edge });
            return None;
        };
        let (values, range) = (via.pop()?, (2.0 * range).min(mode.longest_edge()));
        Some((self.add(Node { values, parent: Some(from), via, edge, range }), fraction == 1.0))
    }

    fn branch(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&it| self.nodes[it].parent)
    }

    /// Proves the way from a node to its root. An edge that fails is cut off, with all that grew from it.
    pub fn prove_way(&mut self, node: usize, stop: &Stop) -> Option<()> {
        let unproved: Vec<usize> = self.branch(node).filter(|&it| self.nodes[it].edge == Edge::Sampled).collect();
        for &index in unproved.iter().rev() {
            let Node { values, parent, via, .. } = &self.nodes[index];
            let ends: Vec<&Vec<f64>> =
                [&self.nodes[(*parent)?].values].into_iter().chain(via).chain([values]).collect();
            let walk =
                |it: &[&Vec<f64>]| self.mode.walk_step(it[0], &nearest_winding(self.mode.scene, it[0], it[1]), stop);
            let walks: Option<Vec<Path>> = ends.windows(2).map(walk).collect();
            let Some(mut via) = walks.map(|it| it.concat()) else {
                self.cut(index);
                return None;
            };
            via.pop();
            (self.nodes[index].via, self.nodes[index].edge) = (via, Edge::Proved);
        }
        Some(())
    }

    pub fn way_to_root(&self, node: usize) -> Path {
        let nodes = self.branch(node).map(|it| &self.nodes[it]);
        nodes.flat_map(|node| std::iter::once(&node.values).chain(node.via.iter().rev())).cloned().collect()
    }

    fn cut(&mut self, node: usize) {
        (self.nodes[node].edge, self.coverage, self.size) = (Edge::Cut, Coverage::default(), 0);
        self.neighbours.remove(node);
        for index in 0..self.nodes.len() {
            if self.nodes[index].parent.is_some_and(|parent| self.nodes[parent].edge == Edge::Cut) {
                self.nodes[index].edge = Edge::Cut;
                self.neighbours.remove(index);
            } else if self.nodes[index].edge != Edge::Cut {
                self.foci.get(index).into_iter().for_each(|focus| self.coverage.add(self.mode.scene, index, focus));
                self.size += 1;
            }
        }
    }
}
