//! The ways to make a seed path, and which of them a round of the multi-start search tries.

use rand::Rng;

use super::detours::{detour, folded_way};
use super::known_goals::path_to;
use crate::motion::Path;
use crate::search::mode::phases;
use crate::search::multimodal::{MAX_ITERATIONS, manipulation_path};
use crate::search::regrasping::regrasping_path;
use crate::search::repair::repaired;
use crate::search::roadmap::roadmap_path;
use crate::search::rrt::connect_trees;
use crate::search::shortcut::shortcut;
use crate::space::goals::free_goals;
use crate::space::metric::{nearest_winding, span};
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::Random;
use crate::stop::Stop;

pub const SEEDS_IN_A_ROUND: usize = 8;
pub const MODE_SWITCHES: usize = 200;
pub const SHORTCUTS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub enum Strategy {
    /// The given path as it is.
    Given,
    /// The given path, with its collisions repaired.
    Repair,
    /// The same for the relaxed path, in a round that is given the first path.
    Relaxed,
    StraightLine,
    RrtConnect,
    /// Trees that keep the constraints, towards the nearest goals.
    ConstrainedTrees,
    /// A small roadmap, to one goal.
    Roadmap,
    /// A roadmap that holds the waypoints of the best paths, to several goals.
    RoadmapOfKnownPaths,
    /// A known path, with a stretch of it sent another way.
    Detour,
    /// Trees within one way of folding the robot. Each number picks another.
    Fold(usize),
    /// Trees to one of the round's goals, by its index.
    KnownGoal(usize),
    Regrasping,
    MultiModal,
}

impl Strategy {
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "the first or the relaxed path",
            Self::Repair => "a repair of the first or the relaxed path",
            Self::Relaxed => "a repair of the relaxed path",
            Self::StraightLine => "the straight line",
            Self::RrtConnect => "RRT-Connect",
            Self::ConstrainedTrees => "constrained trees",
            Self::Roadmap => "a roadmap",
            Self::RoadmapOfKnownPaths => "a roadmap of known paths",
            Self::Detour => "a detour",
            Self::Fold(_) => "another fold of the robot",
            Self::KnownGoal(_) => "a goal that the bound found",
            Self::Regrasping => "a regrasping search",
            Self::MultiModal => "multi-modal dynamic programming",
        }
    }
}

/// What the seeds of one round start from.
pub struct Round<'a> {
    pub scene: &'a PlanningScene,
    /// From zero. Later rounds take more samples.
    pub number: usize,
    /// The first path, or a relaxation's.
    pub given: Option<&'a Path>,
    /// A relaxation's, if the first path is given.
    pub relaxed: Option<&'a Path>,
    /// Rough paths from earlier rounds, best first.
    pub known: Vec<&'a Path>,
    /// Goal configurations that a bound has found, each of which gets a seed.
    pub goals: Path,
    pub stop: &'a Stop,
}

impl Round<'_> {
    /// A round that is cut short takes the first ones.
    pub fn strategies(&self) -> [Strategy; SEEDS_IN_A_ROUND] {
        let mut strategies = self.usual_strategies();
        let last = strategies.iter_mut().rev().zip(0..self.goals.len());
        last.for_each(|(strategy, goal)| *strategy = Strategy::KnownGoal(goal));
        strategies
    }

    fn usual_strategies(&self) -> [Strategy; SEEDS_IN_A_ROUND] {
        use Strategy::*;
        let (scene, knows_a_path) = (self.scene, !self.known.is_empty());
        let is_first_under_constraints = self.given.is_some() && scene.has_constraints() && self.number == 0;
        if !scene.objects.is_empty() {
            let has_phases = self.given.is_some_and(|given| phases(scene, given).is_some());
            let first = if has_phases || is_first_under_constraints { Given } else { Regrasping };
            let second = if scene.has_constraints() { Regrasping } else { MultiModal };
            return [first, second, Regrasping, Regrasping, Regrasping, Regrasping, Regrasping, Regrasping];
        }
        // Roadmaps and straight lines do not follow constraints.
        if scene.has_constraints() {
            let trees = ConstrainedTrees;
            let first = if is_first_under_constraints { Given } else { trees };
            let detour = if knows_a_path { Detour } else { trees };
            return [first, detour, trees, detour, trees, detour, trees, trees];
        }
        let first = if self.given.is_some() { Repair } else { RrtConnect };
        let roadmap = if self.number.is_multiple_of(2) { Roadmap } else { RrtConnect };
        if knows_a_path {
            let fold = |offset: usize| Fold(3 * self.number + offset);
            [first, Detour, roadmap, RoadmapOfKnownPaths, Detour, fold(5), fold(6), fold(7)]
        } else {
            let second = if self.relaxed.is_some() { Relaxed } else { StraightLine };
            [first, second, roadmap, RoadmapOfKnownPaths, RrtConnect, RrtConnect, RrtConnect, RrtConnect]
        }
    }

    pub fn seed(&self, strategy: Strategy, random: &mut Random) -> Option<Path> {
        let Self { scene, stop, .. } = *self;
        let (start, effort) = (&scene.start, 1 + self.number);
        let goals = |wanted: usize, random: &mut Random| free_goals(scene, wanted, 30 * effort, random);
        // The cube favours the best.
        let known = (!self.known.is_empty())
            .then(|| self.known[(random.random::<f64>().powi(3) * self.known.len() as f64) as usize]);
        let samples = (150 * effort).min(if known.is_some() { 900 } else { 5000 });
        let path = match strategy {
            Strategy::Given => self.given?.clone(),
            Strategy::Repair => return repaired(scene, self.given?, samples, random, stop),
            Strategy::Relaxed => return repaired(scene, self.relaxed?, samples, random, stop),
            Strategy::StraightLine => vec![start.clone(), nearest_winding(scene, start, goals(1, random).first()?)],
            Strategy::RrtConnect => connect_trees(scene, start, &goals(1, random), 20 * samples, random, stop)?,
            Strategy::ConstrainedTrees => {
                let mut goals = goals(4, random);
                goals.sort_by(|a, b| span(scene, start, a).total_cmp(&span(scene, start, b)));
                goals.truncate(if known.is_some() { 2 } else { 4 });
                connect_trees(scene, start, &goals, 2 * samples, random, stop)?
            }
            Strategy::Roadmap => roadmap_path(scene, &goals(1, random), &[], samples / 2, random, stop)?,
            Strategy::RoadmapOfKnownPaths => {
                let waypoints: Path = self.known.iter().take(6).flat_map(|path| path.iter().cloned()).collect();
                roadmap_path(scene, &goals(8, random), &waypoints, samples, random, stop)?
            }
            Strategy::Detour => return detour(scene, known?, random, stop),
            Strategy::Fold(number) => {
                // An odd factor visits every fold of few joints in turn, and scatters those of many.
                let fold = (number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                return folded_way(scene, goals(1, random).first()?, fold, random, stop);
            }
            Strategy::KnownGoal(index) => path_to(scene, &self.goals[index], random, stop)?,
            Strategy::Regrasping => regrasping_path(scene, MODE_SWITCHES * effort, random, stop)?,
            Strategy::MultiModal => {
                manipulation_path(scene, &Default::default(), None, self.number, &mut { MAX_ITERATIONS }, random, stop)?
            }
        };
        Some(shortcut(scene, path, SHORTCUTS, random, stop))
    }
}
