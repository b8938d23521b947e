//! Spends work on the one gate that could prove most: first to estimate it, and then to prove it.

use super::crossing::Ends;
use super::estimate::Estimate;
use super::search::{BATCH, Search};
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::{Random, random_stream};

/// Trials of the local search: those made at once, those that a gate must stand before boxes are spent on it, and
/// those that take as long as the split of a box.
const TRIALS_AT_ONCE: usize = 25;
const TRIALS_BEFORE_PROOF: usize = 1000;
const TRIALS_IN_A_SPLIT: usize = 6;
/// A gate is worth work only if it could raise the bound by this factor.
const WORTHWHILE: f64 = 1.01;
/// A proof is given up for a gate that promises more by this factor.
const BETTER: f64 = 1.02;

/// What the run needs, and can afford.
pub struct Stakes {
    /// A bound that is proved already.
    pub known: f64,
    /// Nothing is gained by a bound above this.
    pub cutoff: f64,
    pub max_open: usize,
}

pub struct Choice {
    waiting: Vec<Estimate>,
    current: Option<(Estimate, Search)>,
    /// Cheap free configurations on any gates. Each estimate also sets out from them.
    openings: Vec<Vec<f64>>,
    random: Random,
    pub bound: f64,
}

impl Choice {
    pub fn new() -> Self {
        Self { waiting: Vec::new(), current: None, openings: Vec::new(), random: random_stream(0, 0), bound: 0.0 }
    }

    /// They replace those that were never fully estimated.
    pub fn suggest(&mut self, estimates: Vec<Estimate>) {
        self.waiting.retain(|estimate| estimate.trials >= TRIALS_BEFORE_PROOF);
        self.waiting.extend(estimates);
    }

    /// The most that the gate in hand could prove.
    pub fn promise(&self) -> Option<f64> {
        self.current.as_ref().map(|(estimate, _)| estimate.cost)
    }

    /// Returns its work, in splits. `None` if no gate could raise the bound.
    pub fn step(&mut self, scene: &PlanningScene, ends: &Ends, stakes: &Stakes) -> Option<usize> {
        let to_beat = WORTHWHILE * self.bound.max(stakes.known);
        let needed = to_beat.min(stakes.cutoff);
        self.current.take_if(|(estimate, search)| estimate.cost <= needed || search.open_count() == 0);
        let held = self.current.as_ref().map_or(needed, |(estimate, _)| BETTER * estimate.cost);
        let rivals = self.waiting.iter_mut().enumerate().filter(|(_, estimate)| estimate.cost > held);
        if let Some((index, rival)) = rivals.max_by(|a, b| a.1.cost.total_cmp(&b.1.cost)) {
            let untried = &self.openings[std::mem::replace(&mut rival.openings_tried, self.openings.len())..];
            if !untried.is_empty() {
                untried.iter().for_each(|values| rival.try_near(scene, ends, values));
                return Some(untried.len().div_ceil(TRIALS_IN_A_SPLIT));
            }
            if rival.trials < TRIALS_BEFORE_PROOF {
                rival.improve(scene, ends, TRIALS_AT_ONCE, &mut self.random);
                if rival.trials.is_multiple_of(TRIALS_BEFORE_PROOF / 2) {
                    self.openings.push(rival.values.clone());
                }
                return Some(TRIALS_AT_ONCE / TRIALS_IN_A_SPLIT);
            }
            let estimate = self.waiting.swap_remove(index);
            let search = Search::new(scene, ends, estimate.gate);
            self.waiting.extend(self.current.replace((estimate, search)).map(|(estimate, _)| estimate));
        }
        let (estimate, search) = self.current.as_mut()?;
        let before = estimate.cost;
        for opening in search.advance(scene, ends, estimate.cost.min(stakes.cutoff)) {
            estimate.try_near(scene, ends, &opening);
        }
        if estimate.cost < before {
            estimate.improve(scene, ends, TRIALS_BEFORE_PROOF / 4, &mut self.random);
            self.openings.push(estimate.values.clone());
        }
        if search.open_count() > stakes.max_open {
            search.keep(stakes.max_open * 3 / 4);
        }
        self.bound = self.bound.max(search.bound());
        Some(BATCH)
    }
}
