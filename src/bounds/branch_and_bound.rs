//! One branch and bound search, on a grid that it refines where discretisation error costs most.

use super::formulation::compile;
use crate::bounds::formulation::{Grid, Layout, TimeScaling, step_errors};
use crate::motion::Path;
use crate::run::state::Run;
use crate::solver::{Search, Solver};
use crate::space::planning_scene::PlanningScene;
use crate::wording::counted;

/// The most steps, times the number of joints.
const MAX_GRID_SIZE: usize = 1024;
/// Violations under this fraction of the scene's size are not branched on.
pub const TOLERANCE: f64 = 1e-4;
/// The grid is refined once its discretisation error explains this fraction of the gap.
const COARSE: f64 = 0.7;
/// Steps are halved if they save at least this fraction of what the worst one does.
const AS_BAD: f64 = 0.3;

pub struct BranchAndBound {
    pub time_scaling: TimeScaling,
    layout: Layout,
    search: Search,
    /// For each step, a running mean of what the leading relaxations save by its discretisation error.
    step_errors: Vec<f64>,
    refined_at: u64,
}

impl BranchAndBound {
    pub fn new(scene: &PlanningScene, run: &Run, grid: &Grid, time_scaling: TimeScaling) -> Self {
        let solver = run.options.solver.unwrap_or(Solver::Clarabel);
        let (program, layout, disjunctions) = compile(scene, grid, time_scaling);
        let search = Search::new(program, disjunctions, TOLERANCE * scene.size, solver);
        Self { time_scaling, layout, search, step_errors: vec![0.0; grid.steps()], refined_at: 0 }
    }

    /// Proved for the motions that its time parameterisation holds. Infinite when there is none.
    pub fn bound(&self) -> f64 {
        self.search.bound()
    }

    /// Proved for every motion. Where the best plan meets another alternative goal, the program may hold none.
    pub fn bound_on_all(&self) -> f64 {
        match self.time_scaling {
            TimeScaling::Any => self.bound(),
            TimeScaling::Steady { cost } | TimeScaling::Clocked { cost, .. } => self.bound().min(cost),
        }
    }

    /// Returns the number of nodes visited.
    pub fn advance(&mut self, scene: &PlanningScene, batch: usize, run: &Run) -> u64 {
        let cutoff = run.cutoff();
        let before = self.search.nodes();
        self.search.advance(batch, cutoff, &run.stop);
        let (visited, on_this_grid) = (self.search.nodes() - before, self.search.nodes() - self.refined_at);

        if let Some(values) = self.search.leading_point().filter(|_| visited > 0) {
            let weight = (3.0 * visited as f64 / on_this_grid as f64).min(0.5);
            for (mean, step_error) in
                self.step_errors.iter_mut().zip(step_errors(scene, &self.layout, self.time_scaling, values))
            {
                *mean += weight * (step_error - *mean);
            }
        }
        visited
    }

    pub fn refine_if_worthwhile(&mut self, scene: &PlanningScene, run: &Run) {
        let (grid, search) = (&self.layout.grid, &self.search);
        let gap = run.best().map_or(0.1, |best| 1.0 - search.bound() / best.cost());
        let has_settled = search.nodes() >= 100 + self.refined_at * 11 / 10;
        let is_coarse = has_settled && self.step_errors.iter().sum::<f64>() > COARSE * gap;
        let has_room = grid.steps() * scene.chosen_count() < MAX_GRID_SIZE && !search.is_exhausted();
        if !(has_room && (is_coarse || search.is_finished())) {
            return;
        }
        let worst = self.step_errors.iter().copied().fold(0.0, f64::max);
        let finer = grid.refined(|step| self.step_errors[step] >= AS_BAD * worst);
        let (program, layout, disjunctions) = compile(scene, &finer, self.time_scaling);
        if layout.extends(&self.layout) {
            tracing::debug!("branch and bound refines its grid to {} steps", finer.steps());
            self.search.tighten(program, disjunctions);
            (self.layout, self.step_errors, self.refined_at) = (layout, vec![0.0; finer.steps()], self.search.nodes());
        } else {
            *self = Self::new(scene, run, &finer, self.time_scaling);
        }
    }

    /// What keeps the bound from rising, in words.
    pub fn limits(&self, scene: &PlanningScene, run: &Run) -> Vec<String> {
        let (steps, search) = (self.layout.grid.steps(), &self.search);
        let mut limits = vec![if !search.is_finished() {
            format!("nodes are still open after {}", counted(search.nodes() as usize, "visit"))
        } else if !search.is_exhausted() {
            "its least node has no violation left that it can branch on".to_owned()
        } else if search.bound() < run.cutoff() {
            "it reached the limit on open nodes, and those that it dropped cap the bound".to_owned()
        } else {
            return Vec::new();
        }];
        let error = 100.0 * self.step_errors.iter().sum::<f64>();
        if error > 0.0 {
            limits.push(format!(
                "discretisation error on {} saves about {error:.1}% of the cost",
                counted(steps, "step")
            ));
        }
        if steps * scene.chosen_count() >= MAX_GRID_SIZE {
            limits.push(format!("its grid is at the limit of {MAX_GRID_SIZE} steps times joints"));
        }
        limits
    }

    /// The path that the most promising relaxation suggests.
    pub fn relaxed_path(&self, scene: &PlanningScene) -> Option<Path> {
        Some(self.layout.decode(scene, self.search.leading_point()?))
    }
}
