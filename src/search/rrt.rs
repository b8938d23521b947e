//! Two random trees, from the starts and from the goals, that grow towards each other (Kuffner and LaValle,
//! RRT-Connect). In a mode with constraints this is Berenson's CBiRRT.

use rand::Rng;

use super::mode::Mode;
use super::tree::Tree;
use crate::interval::Interval;
use crate::motion::Path;

use crate::space::metric::{distance, nearest_winding, unwound};
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::{Random, sample_within};
use crate::stop::Stop;

/// Samples after which the way is taken to be narrow.
const PLAIN_SAMPLES: usize = 100;
const PLAIN_DENSE_SAMPLES: usize = 4000;
/// Once in so many samples the trees take turns, whatever their sizes.
const TURN: usize = 4;
/// The fraction of steps that move only some joints.
const PARTIAL_STEPS: f64 = 0.8;
/// Roots that are nearer to each other than this count as one.
const SAME_ROOT: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Start,
    Goal,
}

pub struct Trees<'a> {
    mode: &'a Mode<'a>,
    /// By their ends.
    trees: [Tree<'a>; 2],
    roots: [Path; 2],
    /// For each end, how many of the other tree's nodes have been looked at for an approach.
    looked_at: [usize; 2],
    rounds: usize,
    /// Otherwise a path has only passed the fast collision test.
    pub(super) proves: bool,
    /// The node of each tree at which they last met.
    meeting: Option<[usize; 2]>,
}

impl<'a> Trees<'a> {
    pub fn new(mode: &'a Mode) -> Self {
        let trees = [Tree::new(mode), Tree::new(mode)];
        Self { mode, trees, roots: Default::default(), looked_at: [0; 2], rounds: 0, proves: true, meeting: None }
    }

    pub(super) fn between(mode: &'a Mode, start: &[f64], goals: &[Vec<f64>]) -> Self {
        let mut trees = Self::new(mode);
        trees.trees[0].add_root(start.to_vec());
        for goal in goals {
            trees.trees[1].add_root(goal.clone());
        }
        trees
    }

    pub fn has_root(&self, end: End) -> bool {
        self.trees[end as usize].size > 0
    }

    /// The other tree reaches for a new root at once, which may give a path.
    pub fn add_root(&mut self, end: End, root: Vec<f64>, stop: &Stop) -> Option<Path> {
        let (mode, side) = (self.mode, end as usize);
        self.roots[side].iter().all(|it| distance(mode.scene, it, &root) > SAME_ROOT).then_some(())?;
        self.roots[side].push(root.clone());
        let node = self.trees[side].add_root(root);
        (self.trees[1 - side].size > 0).then(|| self.join(side, node, stop))?
    }

    /// Under constraints, where the other tree has come nearest to this end in the workspace since the last call.
    pub fn nearest_approach(&mut self, end: End) -> Option<Vec<f64>> {
        let (side, other) = (end as usize, &self.trees[1 - end as usize]);
        let first = std::mem::replace(&mut self.looked_at[side], other.node_count());
        other.nearest_in_workspace(self.roots[side].first()?, first).map(<[f64]>::to_vec)
    }

    /// A proved path from a start to a goal, if the trees meet within `samples` more samples from `ranges`.
    pub fn grow(&mut self, ranges: &[Interval], samples: usize, random: &mut Random, stop: &Stop) -> Option<Path> {
        (self.has_root(End::Start) && self.has_root(End::Goal)).then_some(())?;
        for round in (self.rounds..self.rounds + samples).take_while(|_| !stop.is_due()) {
            self.rounds += 1;
            // The smaller tree is usually the one in a tight place, and gets most of the samples.
            let smaller = usize::from(self.trees[1].size < self.trees[0].size);
            let growing = if round % TURN == 0 { round / TURN % 2 } else { smaller };
            let (mut target, tree) = (self.mode.settled(sample_within(ranges, random)), &mut self.trees[growing]);
            let unexplored = if round % 3 == 0 { None } else { tree.least_explored(random) };
            let from = unexplored.unwrap_or_else(|| tree.nearest(&target));
            // In a tight place some joints are blocked and others are not, so most steps move only some.
            if self.mode.is_everywhere() && target.len() > 2 && random.random_bool(PARTIAL_STEPS) {
                let (moved, holding) = (random.random_range(0..target.len()), self.mode.growth().holding);
                for dof in (0..target.len()).filter(|&dof| dof != moved && random.random_bool(holding)) {
                    target[dof] = tree.values(from)[dof];
                }
            }
            // Sliding needs exact contacts, which cost as much as many dense tests.
            let is_dense = self.mode.scene.collision_test.is_dense() && self.mode.is_everywhere();
            tree.is_narrow = round > if is_dense { PLAIN_DENSE_SAMPLES } else { PLAIN_SAMPLES };
            let slides = tree.is_narrow && (!is_dense || round % 4 == 1);
            let new = tree.extend(from, &target, slides, stop);
            if let Some(path) = new.and_then(|new| self.join(growing, new, stop)) {
                return Some(path);
            }
        }
        None
    }

    fn join(&mut self, side: usize, node: usize, stop: &Stop) -> Option<Path> {
        let meeting = self.trees[side].values(node).to_vec();
        let met = self.trees[1 - side].connect(&meeting, stop)?;
        self.meeting = Some(if side == 0 { [node, met] } else { [met, node] });
        self.joined_path(stop)
    }

    /// The path through where the trees last met.
    pub(super) fn joined_path(&mut self, stop: &Stop) -> Option<Path> {
        let ends = self.meeting?;
        if self.proves {
            self.trees.iter_mut().zip(ends).try_for_each(|(tree, end)| tree.prove_way(end, stop))?;
        }
        let [back, on] = [0, 1].map(|side| self.trees[side].way_to_root(ends[side]));
        Some(unwound(self.mode.scene, back.into_iter().rev().chain(on.into_iter().skip(1)).collect()))
    }
}

/// A collision-free path from `start` to one of `goals`, within `samples` random samples.
pub fn connect_trees(
    scene: &PlanningScene,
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
    Trees::between(mode, start, goals).grow(ranges, samples, random, stop)
}
