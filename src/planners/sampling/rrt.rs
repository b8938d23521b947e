//! Two random trees, from the start and from the goals, that grow towards each other
//! (Kuffner and LaValle, RRT-Connect).

use super::{Mode, Random, distance, nearest_winding, sample_within, unwound};
use crate::interval::Interval;
use crate::motion::{Path, between};
use crate::scene::Scene;
use crate::stop::Stop;

const SHORTEST_EDGE: f64 = 0.05;
/// Samples after which the way is taken to be narrow.
const PLAIN_SAMPLES: usize = 100;

struct Node {
    values: Vec<f64>,
    parent: Option<usize>,
    /// The waypoints between its parent and it, in a curved mode.
    via: Path,
    /// How far it next tries to grow. Nodes in tight places learn to take short steps.
    stride: f64,
}

struct Tree<'a> {
    mode: &'a Mode<'a>,
    nodes: Vec<Node>,
}

impl<'a> Tree<'a> {
    fn new(mode: &'a Mode, roots: &[Vec<f64>]) -> Self {
        let root = |values: &Vec<f64>| Node {
            values: values.clone(),
            parent: None,
            via: Vec::new(),
            stride: mode.longest_edge(),
        };
        Self { mode, nodes: roots.iter().map(root).collect() }
    }

    fn nearest(&self, target: &[f64]) -> usize {
        let distances = self.nodes.iter().map(|node| distance(self.mode.scene, &node.values, target)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0)
    }

    /// Adds a node towards `target`, and says whether it arrived.
    fn extend(&mut self, from: usize, target: &[f64], slides: bool, stop: &Stop) -> Option<(usize, bool)> {
        let (mode, scene, Node { values: origin, stride, .. }) = (self.mode, self.mode.scene, &self.nodes[from]);
        let (stride, whole) = (*stride, distance(scene, origin, target));
        let share = (stride / whole).min(1.0);
        let aim = between(origin, &nearest_winding(scene, origin, target), share);
        // A projection that loses ground, or jumps, leads nowhere.
        let is_ahead = |it: &Vec<f64>| {
            *it == aim
                || (distance(scene, it, target) < whole - 0.05 * stride.min(whole)
                    && distance(scene, origin, it) < 3.0 * stride)
        };
        let node = mode.project(aim.clone()).filter(is_ahead).and_then(|node| {
            if scene.is_free(&node, 0.0) {
                return Some(node);
            }
            // A node that is pushed out of collision slides along the obstacle, and so into narrow passages.
            slides.then(|| mode.freed(node))?.filter(|it| distance(scene, origin, it) > 0.5 * SHORTEST_EDGE)
        });
        let Some(mut via) = node.and_then(|node| mode.walk(origin, &node, stop)) else {
            self.nodes[from].stride = (0.7 * stride).max(SHORTEST_EDGE);
            return None;
        };
        let (values, stride) = (via.pop()?, (2.0 * stride).min(mode.longest_edge()));
        self.nodes.push(Node { values, parent: Some(from), via, stride });
        Some((self.nodes.len() - 1, share == 1.0))
    }

    fn connect(&mut self, target: &[f64], stop: &Stop) -> Option<usize> {
        let mut from = self.nearest(target);
        loop {
            match self.extend(from, target, false, stop)? {
                (node, true) => return Some(node),
                (node, false) => from = node,
            }
        }
    }

    fn to_root(&self, node: usize) -> Path {
        let nodes =
            std::iter::successors(Some(&self.nodes[node]), |node| node.parent.map(|parent| &self.nodes[parent]));
        nodes.flat_map(|node| std::iter::once(&node.values).chain(node.via.iter().rev())).cloned().collect()
    }
}

/// A collision-free path from `start` to one of `goals`, within `samples` random samples.
pub fn connect_trees(
    scene: &Scene,
    start: &[f64],
    goals: &[Vec<f64>],
    samples: usize,
    random: &mut Random,
    stop: &Stop,
) -> Option<Path> {
    connect_trees_within(&Mode::first(scene), &scene.search_ranges, start, goals, samples, random, stop)
}

/// As [`connect_trees`], in one mode and with samples from `ranges` only.
pub fn connect_trees_within(
    mode: &Mode,
    ranges: &[Interval],
    start: &[f64],
    goals: &[Vec<f64>],
    samples: usize,
    random: &mut Random,
    stop: &Stop,
) -> Option<Path> {
    let scene = mode.scene;
    let direct = goals.iter().find_map(|goal| mode.walk(start, &nearest_winding(scene, start, goal), stop));
    if direct.is_some() || goals.is_empty() {
        return direct.map(|rest| [vec![start.to_vec()], rest].concat());
    }
    let mut trees = [Tree::new(mode, &[start.to_vec()]), Tree::new(mode, goals)];
    for round in (0..samples).take_while(|_| !stop.is_due()) {
        // The smaller tree is usually the one in a tight place, and gets most of the samples.
        let growing =
            if round % 4 == 0 { round / 4 % 2 } else { usize::from(trees[1].nodes.len() < trees[0].nodes.len()) };
        let target = mode.settled(sample_within(ranges, random));
        let from = trees[growing].nearest(&target);
        let Some((new, _)) = trees[growing].extend(from, &target, round > PLAIN_SAMPLES, stop) else { continue };
        let meeting = trees[growing].nodes[new].values.clone();
        if let Some(met) = trees[1 - growing].connect(&meeting, stop) {
            let ends = if growing == 0 { [new, met] } else { [met, new] };
            let path = trees[0].to_root(ends[0]).into_iter().rev().chain(trees[1].to_root(ends[1]).into_iter().skip(1));
            return Some(unwound(scene, path.collect()));
        }
    }
    None
}
