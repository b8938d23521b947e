//! Chooses which programs to bound, and turns their bounds into bounds on every motion.

use crate::formulation::{Layout, Pace, Sectors, compile};
use crate::motion::Path;
use crate::planners::Run;
use crate::scene::Scene;
use crate::solver::Search;
use crate::wording::figure;

/// Nodes that are searched together. It is fixed when a run must repeat, whatever the threads.
const BATCH: usize = 32;
const MOST_STEPS: usize = 512;

fn env(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(default)
}

struct Tree {
    pace: Pace,
    layout: Layout,
    search: Search,
}

impl Tree {
    fn new(scene: &Scene, steps: usize, pace: Pace) -> Self {
        let (program, layout) = compile(scene, steps, pace);
        let search = Search::new(program, Box::new(Sectors::new(scene, &layout)), env("TOL", 1e-4) * scene.size);
        Self { pace, layout, search }
    }

    fn advance(&mut self, batch: usize, run: &mut Run) {
        let cutoff = run.best().map_or(f64::INFINITY, |best| best.cost() * (1.0 - run.options.gap) * (1.0 + 1e-9));
        let before = self.search.nodes();
        self.search.advance(batch, cutoff, &run.stop);
        run.nodes += self.search.nodes() - before;
        match self.pace {
            Pace::Steady { cost } => run.raise_bound(self.search.bound().min(cost)),
            Pace::Any if self.search.bound() == f64::INFINITY => run.prove_infeasible(why_infeasible(run.scene)),
            Pace::Any => run.raise_bound(self.search.bound()),
        }
    }
}

fn why_infeasible(scene: &Scene) -> String {
    match scene.rules.max_speed {
        Some(speed) => format!(
            "no motion reaches the goal within the limits and clear of the obstacles in {} s at max_speed {}; raise either, or clear the way",
            figure(scene.rules.duration), figure(speed)
        ),
        None => "no configuration within the joint limits meets the goal clear of the obstacles; move the goal or widen the limits".into(),
    }
}

#[derive(Default)]
pub struct Bounding {
    tree: Option<Tree>,
}

impl Bounding {
    /// The root relaxation of a single step, so that even the first plan has a bound.
    pub fn bound_quickly(&mut self, run: &mut Run) {
        Tree::new(run.scene, 1, Pace::Any).advance(1, run);
    }

    pub fn advance(&mut self, run: &mut Run) {
        let pace = run.best().map_or(Pace::Any, |best| Pace::Steady { cost: best.cost() });
        let steps = match &self.tree {
            None => Some(env("K", 16.0) as usize),
            Some(tree) if tree.search.is_finished() => Some((2 * tree.layout.steps()).min(MOST_STEPS)),
            Some(Tree { pace: Pace::Steady { cost }, layout, .. }) => {
                (run.best().unwrap().cost() < 0.98 * cost).then_some(layout.steps())
            }
            Some(tree) => (pace != tree.pace).then_some(tree.layout.steps()),
        };
        if let Some(steps) = steps {
            self.tree = Some(Tree::new(run.scene, steps, pace));
        }
        let batch = run.take_iterations(BATCH);
        self.tree.as_mut().unwrap().advance(batch, run);
    }

    /// The path that the most promising relaxation suggests.
    pub fn relaxed_path(&self, scene: &Scene) -> Option<Path> {
        let tree = self.tree.as_ref()?;
        Some(tree.layout.decode(scene, tree.search.program(), tree.search.leading_point()?))
    }
}
