//! Two random trees, from the start and from the goals, that grow towards each other
//! (Kuffner and LaValle, RRT-Connect).

use super::{Random, distance, freed, is_clear, nearest_winding, sample_within, unwound};
use crate::interval::Interval;
use crate::motion::{Path, between};
use crate::scene::Scene;
use crate::stop::Stop;

const LONGEST_EDGE: f64 = 1.0;
const SHORTEST_EDGE: f64 = 0.05;
/// Samples after which the way is taken to be narrow.
const PLAIN_SAMPLES: usize = 100;

struct Tree {
    nodes: Vec<Vec<f64>>,
    parents: Vec<Option<usize>>,
    /// How far each node next tries to grow. Nodes in tight places learn to take short steps.
    strides: Vec<f64>,
}

impl Tree {
    fn new(roots: &[Vec<f64>]) -> Self {
        Self { nodes: roots.to_vec(), parents: vec![None; roots.len()], strides: vec![LONGEST_EDGE; roots.len()] }
    }

    fn nearest(&self, scene: &Scene, target: &[f64]) -> usize {
        let distances = self.nodes.iter().map(|node| distance(scene, node, target)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0)
    }

    /// Adds a node towards `target`, and says whether it arrived.
    fn extend(
        &mut self,
        scene: &Scene,
        from: usize,
        target: &[f64],
        slides: bool,
        stop: &Stop,
    ) -> Option<(usize, bool)> {
        let (origin, stride) = (&self.nodes[from], self.strides[from]);
        let share = (stride / distance(scene, origin, target)).min(1.0);
        let node = between(origin, &nearest_winding(scene, origin, target), share);
        // A node that is pushed out of collision slides along the obstacle, and so into narrow passages.
        let freed =
            if slides { freed(scene, node.clone()) } else { Some(node.clone()).filter(|it| scene.is_free(it, 0.0)) };
        let has_moved = |it: &Vec<f64>| *it == node || distance(scene, origin, it) > 0.5 * SHORTEST_EDGE;
        let Some(freed) = freed.filter(|it| has_moved(it) && is_clear(scene, origin, it, stop)) else {
            self.strides[from] = (0.7 * stride).max(SHORTEST_EDGE);
            return None;
        };
        self.nodes.push(freed);
        self.parents.push(Some(from));
        self.strides.push((2.0 * stride).min(LONGEST_EDGE));
        Some((self.nodes.len() - 1, share == 1.0))
    }

    fn connect(&mut self, scene: &Scene, target: &[f64], stop: &Stop) -> Option<usize> {
        let mut from = self.nearest(scene, target);
        loop {
            match self.extend(scene, from, target, false, stop)? {
                (node, true) => return Some(node),
                (node, false) => from = node,
            }
        }
    }

    fn to_root(&self, node: usize) -> Path {
        std::iter::successors(Some(node), |&node| self.parents[node]).map(|node| self.nodes[node].clone()).collect()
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
    connect_trees_within(scene, &scene.search_ranges, start, goals, samples, random, stop)
}

/// As [`connect_trees`], with samples from `ranges` only.
pub fn connect_trees_within(
    scene: &Scene,
    ranges: &[Interval],
    start: &[f64],
    goals: &[Vec<f64>],
    samples: usize,
    random: &mut Random,
    stop: &Stop,
) -> Option<Path> {
    let direct =
        goals.iter().map(|goal| nearest_winding(scene, start, goal)).find(|goal| is_clear(scene, start, goal, stop));
    if direct.is_some() || goals.is_empty() {
        return direct.map(|goal| vec![start.to_vec(), goal]);
    }
    let mut trees = [Tree::new(&[start.to_vec()]), Tree::new(goals)];
    for round in (0..samples).take_while(|_| !stop.is_due()) {
        // The smaller tree is usually the one in a tight place, and gets most of the samples.
        let growing =
            if round % 4 == 0 { round / 4 % 2 } else { usize::from(trees[1].nodes.len() < trees[0].nodes.len()) };
        let target = sample_within(ranges, random);
        let from = trees[growing].nearest(scene, &target);
        let Some((new, _)) = trees[growing].extend(scene, from, &target, round > PLAIN_SAMPLES, stop) else { continue };
        let meeting = trees[growing].nodes[new].clone();
        if let Some(met) = trees[1 - growing].connect(scene, &meeting, stop) {
            let ends = if growing == 0 { [new, met] } else { [met, new] };
            let path = trees[0].to_root(ends[0]).into_iter().rev().chain(trees[1].to_root(ends[1]).into_iter().skip(1));
            return Some(unwound(scene, path.collect()));
        }
    }
    None
}
