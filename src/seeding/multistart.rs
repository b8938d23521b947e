//! Multi-start local optimisation: many different seeds are optimised roughly, and the promising ones finely.

use rayon::prelude::*;

use super::bidirectional::first_path;
use super::first::{FIRST_SAMPLES, first_goals};
use super::known_goals::KnownGoals;
use super::quick::quickly_improved;
use super::seeds::Seeds;
use super::sketch::use_warm_start;
use super::strategies::{MODE_SWITCHES, Round, SEEDS_IN_A_ROUND, SHORTCUTS, Strategy};
use crate::bounds::bounding::Bounding;
use crate::motion::{Path, between};
use crate::run::state::{Hindrance, Run};
use crate::search::regrasping::regrasping_path;
use crate::search::rrt::connect_trees;
use crate::search::shortcut::shortcut;
use crate::space::metric::{distance, span};
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::random_stream;
use crate::trajopt::hulls::with_hulls;
use crate::trajopt::resolution::Resolution;
use crate::trajopt::{Optimised, optimise, refined};
use crate::verify::Verified;

/// A rough path this much longer than the best may still win once it is refined.
const PROMISING: f64 = 1.02;
/// Within every so many iterations of the trees the bound gets a turn, which may prove that there is no way.
const TREE_ITERATIONS: usize = 64;
/// Idle rounds after which the meshes take over from their hulls, since their hollows may allow a better path.
const IDLE_ROUNDS_WITH_HULLS: usize = 3;
const KEPT_PATHS: usize = 16;
/// Paths that are never farther apart than this in joint space lead to the same local optimum.
const ALIKE: f64 = 0.25;

#[derive(Default)]
pub struct Seeding {
    rounds: usize,
    idle_rounds: usize,
    first_path: Option<Path>,
    /// The best rough paths that are unlike each other, best first.
    kept: Vec<Kept>,
    /// The scene with hulls for the links' meshes, for as long as paths are optimised in it.
    hulls: Option<PlanningScene>,
    known_goals: KnownGoals,
}

struct Kept {
    rough: Optimised,
    origin: Origin,
    is_refined: bool,
}

/// Which seed a path came from.
#[derive(Clone, Copy)]
struct Origin {
    strategy: Strategy,
    round: usize,
}

impl std::fmt::Display for Origin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}, round {}", self.strategy.name(), self.round + 1)
    }
}

impl Seeds for Seeding {
    fn idle_rounds(&self) -> usize {
        self.idle_rounds
    }

    /// Under constraints the first plan is that of `cbirrt`, so ours is no dearer.
    fn find_first(&mut self, run: &mut Run, bounding: &mut Bounding) {
        use_warm_start(run);
        if run.scene.has_constraints() && run.best().is_none() {
            let mut iterations = 0;
            self.first_path = first_path(run, &mut |run| {
                iterations += 1;
                if iterations % TREE_ITERATIONS == TREE_ITERATIONS / 4 && !run.is_over() {
                    bounding.advance(run);
                }
            });
        }
        if let Some(best) = run.best() {
            return self.first_path = Some(best.motion().positions.clone());
        }
        if run.scene.has_constraints() {
            return;
        }
        let (scene, mut random) = (run.scene, random_stream(run.options.seed, u64::MAX));
        self.first_path = if scene.objects.is_empty() {
            connect_trees(scene, &scene.start, &first_goals(scene, &mut random), FIRST_SAMPLES, &mut random, &run.stop)
        } else {
            regrasping_path(scene, MODE_SWITCHES, &mut random, &run.stop)
        };
        if let Some(verified) = self.first_path.as_ref().and_then(|path| Verified::from_path(scene, path, &run.stop)) {
            let strategy = if scene.objects.is_empty() { Strategy::RrtConnect } else { Strategy::Regrasping };
            run.offer(verified, format_args!("{}, before the first round", strategy.name()));
        }
    }

    fn improve_first(&mut self, run: &mut Run) {
        self.hulls = with_hulls(run.scene);
        self.improve_quickly(run);
    }

    fn advance(&mut self, run: &mut Run, relaxed: Option<Path>) {
        if self.idle_rounds >= IDLE_ROUNDS_WITH_HULLS {
            self.hulls = None;
        }
        // With many joints a whole round is slow, so the first path is improved before it.
        let wanted = if self.first_path.is_some() && run.scene.start.len() > 4 { 2 } else { SEEDS_IN_A_ROUND };
        let (scene, count, stop) = (run.scene, run.take_iterations(wanted), run.stop.clone());
        let (seed, is_first_wanted) = (run.options.seed, run.best().is_none());
        let first =
            self.first_path.take().map(|path| shortcut(scene, path, SHORTCUTS, &mut random_stream(seed, 0), &stop));
        let (given, relaxed) = (first.as_ref().or(relaxed.as_ref()), first.as_ref().and(relaxed.as_ref()));
        let known = self.kept.iter().map(|kept| &kept.rough.path).collect();
        let goals = self.known_goals.next(run, SEEDS_IN_A_ROUND / 2);
        let round = Round { scene, number: self.rounds, given, relaxed, known, goals, stop: &stop };
        let strategies = round.strategies();
        let tasks = strategies[..count].par_iter().with_max_len(1).enumerate().filter_map(|(index, &strategy)| {
            let mut random = random_stream(seed, (round.number * SEEDS_IN_A_ROUND + index) as u64);
            let origin = Origin { strategy, round: round.number };
            let Some(path) = round.seed(strategy, &mut random) else {
                tracing::debug!("no seed from {origin}");
                return None;
            };
            let as_found = is_first_wanted.then(|| Verified::from_path(scene, &path, &stop)).flatten();
            let rough = optimise(self.hulls.as_ref().unwrap_or(scene), &path, Resolution::ROUGH, &stop);
            tracing::debug!("seed with a rough score of {:.6} from {origin}", rough.score);
            Some((as_found, Kept { rough, origin, is_refined: false }))
        });
        let seeds: Vec<(Option<Verified>, Kept)> = tasks.collect();
        let before = run.best_cost();
        for (as_found, seed) in seeds {
            if let Some(verified) = as_found {
                run.offer(verified, seed.origin);
            }
            if seed.rough.score.is_finite() {
                self.keep(scene, seed);
            }
        }
        self.refine(run);
        let has_gained = run.best().is_some_and(|best| best.cost() < 0.997 * before);
        self.idle_rounds = if has_gained { 0 } else { self.idle_rounds + 1 };
        self.rounds += 1;
        if run.best().is_none() && !self.kept.is_empty() && scene.rules.max_speed.is_some() {
            run.hindrance = Some(Hindrance::too_slow());
        }
    }
}

impl Seeding {
    fn improve_quickly(&mut self, run: &mut Run) {
        let scene = run.scene;
        let Some(first) = self.first_path.as_ref().filter(|_| scene.objects.is_empty() && !scene.has_constraints())
        else {
            return;
        };
        let proxy = self.hulls.as_ref().unwrap_or(scene);
        for (path, verified) in quickly_improved(scene, proxy, first, run.options.seed, &run.stop) {
            if verified.cost() < run.best_cost() {
                self.first_path = Some(path);
                run.offer(verified, "a quick improvement");
            }
        }
    }
    fn keep(&mut self, scene: &PlanningScene, new: Kept) {
        match self.kept.iter_mut().find(|kept| are_alike(scene, &kept.rough.path, &new.rough.path)) {
            Some(kept) if new.rough.score < 0.997 * kept.rough.score => *kept = new,
            Some(_) => {}
            None => self.kept.push(new),
        }
        self.kept.sort_by(|a, b| a.rough.score.total_cmp(&b.rough.score));
        self.kept.truncate(KEPT_PATHS);
    }

    fn refine(&mut self, run: &mut Run) {
        let Some(best_score) =
            self.kept.first().map(|kept| kept.rough.score).filter(|_| !(run.options.first && run.best().is_some()))
        else {
            return;
        };
        let promising =
            self.kept.iter_mut().filter(|kept| !kept.is_refined && kept.rough.score <= PROMISING * best_score);
        let (scene, stop, to_beat) = (run.scene, &run.stop, run.best_cost());
        let refined = promising.take(2).collect::<Vec<_>>().into_par_iter().map(|kept| {
            kept.is_refined = true;
            let verified = refined(scene, self.hulls.as_ref().unwrap_or(scene), &kept.rough.path, to_beat, stop);
            // A path that looked good but cannot be verified must not hold back the others.
            if verified.is_empty() {
                kept.rough.score *= 2.0;
            }
            (verified, kept.origin)
        });
        for (stages, origin) in refined.collect::<Vec<_>>() {
            stages.into_iter().for_each(|verified| run.offer(verified, format_args!("{origin}, optimised")));
        }
        self.kept.sort_by(|a, b| a.rough.score.total_cmp(&b.rough.score));
    }
}

fn are_alike(scene: &PlanningScene, first: &Path, second: &Path) -> bool {
    landmarks(scene, first).iter().zip(landmarks(scene, second)).all(|(a, b)| distance(scene, a, &b) < ALIKE)
}

/// Configurations at even fractions of the path's length.
fn landmarks(scene: &PlanningScene, path: &Path) -> Path {
    const COUNT: usize = 10;
    let spans: Vec<f64> = path.windows(2).map(|ends| span(scene, &ends[0], &ends[1]).max(f64::MIN_POSITIVE)).collect();
    let landmark = |index: usize| {
        let (mut left, mut segment) = (spans.iter().sum::<f64>() * index as f64 / COUNT as f64, 0);
        while segment + 1 < spans.len() && left > spans[segment] {
            (left, segment) = (left - spans[segment], segment + 1);
        }
        between(&path[segment], &path[segment + 1], (left / spans[segment]).min(1.0))
    };
    (1..=COUNT).map(landmark).collect()
}
