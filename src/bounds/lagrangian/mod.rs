//! A lower bound on `energy` from the Lagrangian dual of the joints' quadratic constraints and their windings.
//!
//! See `docs/theory/energy.md`.

mod action;
mod certificate;
mod clauses;
mod cuts;
mod interior_point;
mod linkage;
mod newton;
mod node;
mod program;
mod ranges;
mod relaxed;
mod rows;
mod search;
#[cfg(test)]
mod tests;

use super::lower_bound::{LowerBound, Work};
use crate::motion::Path;
use crate::problem::Objective;
use crate::run::state::Run;
use crate::space::planning_scene::PlanningScene;
use clauses::ClauseTree;
use linkage::Linkage;
use search::Search;

/// In the units of [`Search::advance`]. It is enough for the root of an arm with seven joints.
const WORK_OF_A_TURN: usize = 1_500_000;
/// Turns are this many times shorter while another argument gives a higher bound.
const BEHIND: usize = 8;
/// In space the trees do little for an arm, so later turns are this many times longer while it leads.
const LEADING: usize = 6;

pub struct LagrangianDual {
    /// One for each tree of joints.
    searches: Vec<Search>,
    /// Takes over once they can rise no further, where it applies.
    tree: Option<ClauseTree>,
    has_tried_tree: bool,
    /// The cost in multiples of which they count.
    unit: f64,
}

impl LagrangianDual {
    /// `cost` is that of some plan.
    pub fn new(scene: &PlanningScene, cost: f64) -> Option<Self> {
        if scene.rules.objective != Objective::Energy || cost <= 0.0 || !cost.is_finite() {
            return None;
        }
        let search = |linkage: Linkage| Search::new(scene, linkage, cost * scene.rules.duration.powi(2));
        let searches: Vec<Search> = Linkage::all(scene).into_iter().filter_map(search).collect();
        (!searches.is_empty()).then_some(Self { searches, tree: None, has_tried_tree: false, unit: cost })
    }
}

impl LowerBound for LagrangianDual {
    fn name(&self) -> &'static str {
        "the Lagrangian dual"
    }

    fn advance(&mut self, scene: &PlanningScene, run: &Run) -> Work {
        let nodes = |searches: &[Search]| searches.iter().map(|search| search.nodes).sum::<u64>();
        let before = nodes(&self.searches);
        let is_behind = before > 0 && run.bound() > self.bound(scene);
        let share = match (is_behind, before > 0 && !scene.scale.is_planar) {
            (true, _) => WORK_OF_A_TURN / BEHIND,
            (false, true) => WORK_OF_A_TURN * LEADING,
            (false, false) => WORK_OF_A_TURN,
        };
        for index in 0..self.searches.len() {
            let whole: f64 = self.searches.iter().map(Search::bound).sum();
            let search = &mut self.searches[index];
            let others = whole - search.bound();
            let [cutoff, best] = [run.cutoff(), run.best_cost()].map(|cost| cost / self.unit - others);
            let mut work = share;
            while work > 0 && search.can_rise() && search.bound() < best && !run.stop.is_due() {
                work = work.saturating_sub(search.advance(scene, work, best, &run.stop));
                if search.bound() >= cutoff {
                    break;
                }
            }
        }
        let solved = nodes(&self.searches) - before;
        if let [only] = &self.searches[..]
            && solved == 0
            && !only.can_rise()
            && !std::mem::replace(&mut self.has_tried_tree, true)
        {
            self.tree = ClauseTree::new(scene, &only.linkage, run);
        }
        let visited = self.tree.as_mut().map_or(0, |tree| tree.advance(is_behind, run));
        Work { iterations: 0, nodes: solved + visited }
    }

    fn bound(&self, scene: &PlanningScene) -> f64 {
        let of_linkage = |search: &Search| {
            let energy = (search.bound() * self.unit).max(self.tree.as_ref().map_or(0.0, ClauseTree::bound));
            (energy.sqrt() - search.linkage.forgiven_length(scene) / scene.rules.duration).max(0.0).powi(2)
        };
        self.searches.iter().map(of_linkage).sum()
    }

    fn relaxed_path(&self, scene: &PlanningScene) -> Option<Path> {
        let steps = self.searches.iter().filter_map(|it| Some(it.tracks.first()?.travels.len() - 1)).max()?;
        let mut path = vec![scene.start.clone(); steps + 1];
        for Search { linkage, tracks, .. } in &self.searches {
            for (axis, track) in linkage.axes.iter().zip(tracks).rev() {
                for (knot, values) in path.iter_mut().enumerate().skip(1) {
                    let travel = track.travels[(knot * (track.travels.len() - 1)).div_ceil(steps)];
                    values[axis.dof] = axis.limits.clamp(axis.value_at(travel));
                }
            }
        }
        Some(path)
    }

    fn limits(&self, _: &PlanningScene, _: &Run) -> Vec<String> {
        let open = self.searches.iter().any(Search::can_rise).then_some("nodes are still open");
        open.into_iter()
            .chain(self.tree.is_none().then_some("it leaves out obstacles and constraints"))
            .map(Into::into)
            .collect()
    }
}
