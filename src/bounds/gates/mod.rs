//! A lower bound for the detours that obstacles force. See `docs/theory/gates.md`.
//!
//! A point of the robot that starts on one side of a plane and ends on the other crosses it, at a free configuration.
//! So no motion costs less than the cheapest way through such a configuration. A local search estimates that for many
//! points and planes, and branch and bound over boxes proves it for the most promising.

mod candidates;
mod choice;
mod crossing;
mod estimate;
mod search;
#[cfg(test)]
mod tests;

use super::lower_bound::{LowerBound, Work};
use crate::run::state::Run;
use crate::space::planning_scene::PlanningScene;
use crate::wording::figure;
use choice::{Choice, Stakes};
use crossing::Ends;

/// Gates are chosen afresh once the best plan costs less than this fraction of the one that suggested them.
const OUTDATED: f64 = 0.97;
/// Work is counted in splits of boxes. The first turn has this many times the square of the number of joints.
const FIRST_TURN: usize = 250;
/// A turn that raises the run's bound by this factor doubles the next. Any other halves it.
const PROGRESS: f64 = 1.0005;
/// Of all open boxes together. They take about 100 MB.
const MAX_OPEN_RANGES: usize = 4_000_000;

pub struct Gates {
    ends: Ends,
    /// The cost of the plan that suggested the latest gates.
    suggested_by: f64,
    choice: Choice,
    turn: usize,
}

impl LowerBound for Gates {
    fn name(&self) -> &'static str {
        "a gate"
    }

    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work {
        let joints = scene.joint_count();
        let first_turn = FIRST_TURN * joints.min(8).pow(2);
        if let Some(best) = run.best().filter(|best| best.cost() < OUTDATED * self.suggested_by) {
            (self.suggested_by, self.turn) = (best.cost(), first_turn);
            self.choice.suggest(candidates::candidates(scene, &self.ends, &best.motion().positions));
        }
        let max_open = MAX_OPEN_RANGES / joints.max(8) / run.scene.alternatives.len().max(1);
        let (stakes, mut work) = (Stakes { known: run.bound(), cutoff: run.cutoff(), max_open }, 0);
        while work < self.turn && !run.stop.is_due() {
            let Some(done) = self.choice.step(scene, &self.ends, &stakes) else { break };
            work += done;
        }
        let turn = if self.bound(scene) > PROGRESS * run.bound() { 2 * self.turn } else { self.turn / 2 };
        self.turn = turn.clamp(first_turn / 16, 2 * first_turn);
        Work::default()
    }

    fn bound(&self, _: &PlanningScene) -> f64 {
        self.choice.bound
    }

    fn limits(&self, _: &PlanningScene, _: &Run) -> Vec<String> {
        let limit = match self.choice.promise() {
            Some(promise) => format!("boxes are still open on a gate that could prove about {}", figure(promise)),
            None => "no gate in hand promises more than is known".into(),
        };
        vec![limit]
    }
}

impl Gates {
    /// `None` for a scene that it cannot bound.
    pub fn new(scene: &PlanningScene) -> Option<Self> {
        Some(Self { ends: Ends::new(scene)?, suggested_by: f64::INFINITY, choice: Choice::new(), turn: 0 })
    }
}
