//! The optimal planner (Blackmore and Williams, "Optimal Manipulator Path Planning with Obstacles
//! using Disjunctive Programming").
//!
//! Branch and bound on the disjunctive program proves a lower bound. A separate search finds verified
//! motions, from samples and from the program's relaxations. The two take turns until they meet. The
//! turns are counted in work and never in time, so that a run can be repeated exactly.

use super::capabilities::{BoundKind, Capabilities, Feature};
use super::interface::PlannerImplementation;
use crate::bounds::bounding::Bounding;
use crate::problem::Objective;
use crate::run::bound::Argument;
use crate::run::state::Run;
use crate::seeding::first::{find_first_lazily, find_first_patiently};
use crate::seeding::multistart::Seeding;
use crate::seeding::seeds::Seeds;
use crate::seeding::splines::{SplineSeeding, is_plain};
use crate::seeding::timed::TimedSeeding;

/// Rounds of seeds before a gap counts as closed, since a plan within it may still be worth improving.
const MIN_ROUNDS: usize = 4;
/// A gap so small that no further seed could matter.
const NEGLIGIBLE_GAP: f64 = 1e-3;

pub struct Optimal;

impl PlannerImplementation for Optimal {
    fn capabilities(&self) -> Capabilities {
        Capabilities {
            features: &[
                Feature::MovableObjects,
                Feature::PoseConstraints,
                Feature::DistanceRelations,
                Feature::TorqueLimits,
                Feature::DynamicObstacles,
                Feature::MovingStart,
                Feature::WarmStart,
                Feature::Polish,
            ],
            conflicts: &[
                [Feature::DynamicObstacles, Feature::PoseConstraints],
                [Feature::DynamicObstacles, Feature::DistanceRelations],
                [Feature::DynamicObstacles, Feature::TorqueLimits],
                [Feature::MovingStart, Feature::MovableObjects],
            ],
            bound: BoundKind::Certified,
        }
    }

    fn finds_trajectories(&self) -> bool {
        true
    }

    fn begin(&self, run: &mut Run) {
        if run.scene.rules.objective != Objective::CycleTime {
            find_first_lazily(run, 0);
        }
    }

    fn plan(&self, run: &mut Run) {
        let relaxed;
        let mut seeding: Box<dyn Seeds> =
            if run.scene.moves() { Box::<TimedSeeding>::default() } else { Box::<Seeding>::default() };
        let mut bounding = Bounding::default();
        run.raise_bound(0.0, Argument::TRIVIAL);
        if run.scene.rules.objective == Objective::CycleTime {
            // The optimiser stops once it meets the bound, so that comes first.
            bounding.bound_quickly(run);
            relaxed = run.scene.without_accelerations();
            seeding = Box::new(SplineSeeding::new(run.scene, run.beside(&relaxed), seeding));
        } else {
            find_first_patiently(run, &mut bounding);
        }
        seeding.find_first(run, &mut bounding);
        let mut has_bound = false;
        for round in 1.. {
            if run.best().is_some() && !std::mem::replace(&mut has_bound, true) {
                bounding.bound_quickly(run);
            }
            let is_settled = |run: &Run| run.meets_gap() && (round > MIN_ROUNDS || run.gap() <= Some(NEGLIGIBLE_GAP));
            // A round of splines is short beside a proof's turn.
            let is_early =
                round <= MIN_ROUNDS && run.scene.rules.objective == Objective::CycleTime && is_plain(run.scene);
            if run.best().is_none() && !run.is_over() && !is_early {
                bounding.try_to_refute(run);
            }
            if run.is_over() || is_settled(run) {
                break;
            }
            if round == 1 && run.best().is_some() {
                seeding.improve_first(run);
                bounding.bound_before_seeding(run);
                if run.is_over() {
                    break;
                }
            }
            seeding.advance(run, bounding.relaxed_path(run.scene, round));
            // The longer the seeds bring nothing new, the more of the work goes to the bound.
            // Few joints have few local optima.
            let max_batches = if run.scene.chosen_count() > 2 { 10 } else { 40 };
            for _ in 0..(1 + 2 * seeding.idle_rounds()).min(max_batches) {
                if run.is_over() || run.meets_gap() || is_early {
                    break;
                }
                bounding.advance(run);
            }
        }
        bounding.trace_limits(run);
    }
}
