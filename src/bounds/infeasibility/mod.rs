//! Proofs that no motion exists, each with a reason that a person can act on.

mod blockers;
mod cells;
mod constrained_goal;
mod diagnosis;
mod ends;
mod flood;
mod objects;
mod overlaps;
mod reach;
mod sieve;
mod unmet;
mod verdicts;

pub use blockers::Blockers;
pub use cells::{Aim, Cells};
pub use constrained_goal::least_violation;
pub use diagnosis::diagnose;
pub use ends::{end_faults, sift_alternatives};
pub use sieve::{Outcome, Sieve};
pub use verdicts::State;

use super::lower_bound::{LowerBound, Work};
use crate::bounds::formulation::Regions;
use crate::problem::Goal;
use crate::robot::Member;
use crate::run::state::Run;
use crate::space::goals::free_goals;
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::random_stream;
use crate::stop::Stop;

/// Cells that the first attempt may use. Each later one gets four times as many, up to the most.
const FIRST_BUDGET: usize = 4_000;
const MAX_CELLS: usize = 300_000;
/// Cells are too many to flood in more dimensions than this.
const MAX_FLOODED_DOFS: usize = 3;

/// Ever finer attempts to prove, on cells of joint space, that the goal cannot be met or reached.
#[derive(Default)]
pub struct InfeasibilityProver {
    attempts: u32,
    reason: Option<String>,
}

impl LowerBound for InfeasibilityProver {
    fn name(&self) -> &'static str {
        "cells of joint space"
    }

    fn bound(&self, _: &PlanningScene) -> f64 {
        if self.reason.is_some() { f64::INFINITY } else { 0.0 }
    }

    fn reason(&self) -> Option<String> {
        self.reason.clone()
    }

    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work {
        let (scene, budget) = (&*scene.static_scene(), FIRST_BUDGET << (2 * self.attempts).min(20));
        self.attempts += 1;
        // The cells are flooded from one start, and bounded by how far the robot can get from it.
        if budget > MAX_CELLS || !scene.free_starts.is_empty() || self.reason.is_some() {
            return Work::default();
        }
        let regions = Regions::new(scene);
        let attempt = Attempt { scene, regions: &regions, budget, stop: &run.stop };
        self.reason = attempt.refute_goals(run.options.seed).or_else(|| {
            let calls = objects::calls(scene);
            let attempt = Attempt { budget: budget / calls.len().max(1), ..attempt };
            calls.iter().find_map(|call| call.unmet(|aim| attempt.refute(aim, false)))
        });
        Work::default()
    }
}

struct Attempt<'a> {
    scene: &'a PlanningScene,
    regions: &'a Regions,
    budget: usize,
    stop: &'a Stop,
}

impl Attempt<'_> {
    /// Why no alternative can be met.
    fn refute_goals(&self, seed: u64) -> Option<String> {
        let scene = self.scene;
        if scene.alternatives.is_empty() {
            let has_goal = !free_goals(scene, 1, 100, &mut random_stream(seed, 0)).is_empty();
            return self.refute(Aim { goals: &scene.goals, name: "the goal" }, has_goal);
        }
        let refute = |alternative| Attempt { scene: &scene.with_alternative(alternative), ..*self }.refute_goals(seed);
        let reasons: Vec<String> = scene.alternatives.iter().map(refute).collect::<Option<_>>()?;
        let index = scene.alternatives[0].index.unwrap_or_default();
        Some(format!("no alternative goal can be reached; for goal {index}, {}", reasons[0]))
    }

    /// Why some robot cannot meet the aim. `can_be_met` if a free configuration is known to, so only the way is in doubt.
    fn refute(&self, aim: Aim, can_be_met: bool) -> Option<String> {
        let Self { scene, regions, budget, stop } = *self;
        let mut concerned =
            scene.robot.members.iter().filter(|it| aim.goals.iter().any(|goal| concerns(scene, goal, it)));
        concerned.find_map(|member| {
            let cells = |count: usize| Cells::new(scene, regions, aim, member.dofs.start..member.dofs.start + count);
            let unmet =
                if can_be_met { None } else { unmet::prove_goal_unmet(&cells(member.dofs.len())?, 10 * budget, stop) };
            unmet.or_else(|| {
                (1..=member.dofs.len().min(MAX_FLOODED_DOFS))
                    .find_map(|count| flood::prove_cut_off(&cells(count)?, budget, stop))
            })
        })
    }
}

fn concerns(scene: &PlanningScene, goal: &Goal, member: &Member) -> bool {
    let carries = |link: usize| scene.robot.chain(link).any(|above| member.links.contains(&above));
    match goal {
        Goal::Joint { dof, .. } | Goal::JointRange { dof, .. } => member.dofs.contains(dof),
        Goal::Tip { marker, .. } => carries(marker.link),
        Goal::Orientation { link, .. } => carries(*link),
    }
}
