//! The search for `cycle-time` trajectories: paths from several sources, each made a spline and optimised.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::detours::detour;
use super::first::{FIRST_SAMPLES, find_first_lazily, nearest_and_random_goals};
use super::known_goals::KnownGoals;
use super::seeds::Seeds;
use crate::bounds::bounding::Bounding;
use crate::motion::{Motion, Path};
use crate::problem::Objective;
use crate::run::state::Run;
use crate::search::lazy::LazySearch;
use crate::search::shortcut::partial_shortcuts;
use crate::space::metric::nearest_winding;
use crate::space::planning_scene::PlanningScene;
use crate::space::sampler::{Random, random_stream};
use crate::stop::Stop;
use crate::timing::profile::{JointLimits, JointState, Profile};
use crate::timing::trajectory::retimed;
use crate::trajopt::hulls::with_hulls;
use crate::trajopt::optimise;
use crate::trajopt::resolution::Resolution as PathResolution;
use crate::trajopt::spline::{Optimised, Optimiser, Resolution, Spline};
use crate::verify::Verified;

const SEEDS_IN_A_ROUND: usize = 2;
const SHORTCUTS: usize = 100;
/// Solutions of inverse kinematics among which the soonest is chosen, and the guesses for them.
const GOALS: usize = 12;
const GUESSES: usize = 40;
/// Each round without a trajectory adds so many spans, up to three times.
const MORE_SPANS: usize = 7;
/// Once a start in motion has failed, one seed of a round is given this fraction of its duration on top.
const SPARE_TIME: f64 = 0.3;
/// A coarse spline this much slower than the best may still win once it is refined.
const PROMISING: f64 = 1.03;
/// Until there is a trajectory, a round may take this fraction of the time left. The rest is for retiming a path.
const FIRST_FRACTION: f64 = 0.5;
/// Where this search finds its own paths, the planner for `time` gets one round in so many.
const ROUNDS_TO_A_TIMED_ONE: usize = 8;

pub struct SplineSeeding<'a> {
    /// A search for motions whose velocities may jump. It takes every kind of scene.
    paths: Run<'a>,
    path_seeding: Box<dyn Seeds + 'a>,
    /// The cost of the last of its plans that was made a spline.
    used_path: f64,
    /// The scene in which short paths are sought. It starts where the fastest stop ends, if that is free.
    geometric: PlanningScene,
    /// The two scenes with hulls for the links' meshes, in which splines and paths are optimised.
    hulls: Option<PlanningScene>,
    geometric_hulls: Option<PlanningScene>,
    known_goals: KnownGoals,
    best: Option<Spline>,
    /// It has promise, and is refined in the next round.
    unrefined: Option<Spline>,
    rounds: usize,
    idle_rounds: usize,
}

/// What a spline starts from.
enum Seed {
    /// To this goal, or else to the soonest of a few.
    Trees(Option<Vec<f64>>),
    Detour,

    Following(Motion),
    Refining(Spline),
}

impl Seeds for SplineSeeding<'_> {
    fn idle_rounds(&self) -> usize {
        // Rounds are short, and a bound that rises slowly must not starve them.
        self.idle_rounds / 16
    }

    fn find_first(&mut self, run: &mut Run, _: &mut Bounding) {
        if let Some(motion) = run.options.warm_start.as_ref().and_then(|it| it.arranged_for(run.scene).ok()) {
            self.use_motion(run, motion, "the warm start");
        }
        self.paths.warm_start = run.warm_start.take();
    }

    fn advance(&mut self, run: &mut Run, _: Option<Path>) {
        let before = run.best_cost();
        let is_plain = is_plain(run.scene);
        let count = run.take_iterations(SEEDS_IN_A_ROUND);
        let first = match self.unrefined.take() {
            Some(spline) => Some(Seed::Refining(spline)),
            None => is_plain.then_some(if self.best.is_some() { Seed::Detour } else { Seed::Trees(None) }),
        };
        let goal = if self.rounds.is_multiple_of(2) { self.known_goals.next(run, 1).pop() } else { None };
        self.try_seeds(run, first.into_iter().chain(is_plain.then_some(Seed::Trees(goal))).take(count).collect());
        self.rounds += 1;
        let needs_paths = !is_plain || run.best().is_none();
        if (needs_paths || self.rounds.is_multiple_of(ROUNDS_TO_A_TIMED_ONE)) && !run.is_over() && !run.meets_gap() {
            self.advance_paths(run);
        }
        self.idle_rounds =
            if run.best_cost() < 0.997 * before { 0 } else { self.idle_rounds + if is_plain { 1 } else { 16 } };
    }
}

impl<'a> SplineSeeding<'a> {
    pub fn new(scene: &PlanningScene, paths: Run<'a>, path_seeding: Box<dyn Seeds + 'a>) -> Self {
        let stop = |dof: usize| Profile::braking(JointState::at_start(scene, dof), JointLimits::of(scene, dof)).end();
        let mut geometric = scene.variant(|problem| problem.rules.objective = Objective::Length);
        if scene.starts_moving() && !scene.moves() && scene.objects.is_empty() {
            let stopped: Vec<f64> =
                (0..scene.joint_count()).map(|dof| scene.robot.dofs[dof].limits.clamp(stop(dof))).collect();
            if scene.collision.is_free(&stopped, 0.0) {
                geometric = geometric.starting_at(stopped);
            }
        }
        let hulls = with_hulls(scene);
        let geometric_hulls = hulls.as_ref().map(|hulls| {
            hulls.variant(|problem| (problem.rules, problem.start) = (geometric.rules, geometric.start.clone()))
        });
        Self {
            paths,
            path_seeding,
            used_path: f64::INFINITY,
            geometric,
            hulls,
            geometric_hulls,
            known_goals: KnownGoals::default(),
            best: None,
            unrefined: None,
            rounds: 0,
            idle_rounds: 0,
        }
    }

    fn advance_paths(&mut self, run: &mut Run) {
        if self.paths.best().is_none() {
            find_first_lazily(&mut self.paths, self.rounds.min(4) as u32);
            self.path_seeding.find_first(&mut self.paths, &mut Bounding::default());
        }
        // Until there is a trajectory, a first path is used as it is.
        if self.paths.best_cost() >= self.used_path || run.best().is_some() {
            self.path_seeding.advance(&mut self.paths, None);
        }
        run.hindrance = self.paths.hindrance.take();
        if let Some(best) = self.paths.best().filter(|best| best.cost() < 0.999 * self.used_path) {
            self.used_path = best.cost();
            self.use_motion(run, best.motion().clone(), "a plan for `time`, retimed");
        }
    }

    fn use_motion(&mut self, run: &mut Run, motion: Motion, origin: &str) {
        let as_it_is =
            if motion.is_smooth() { Verified::from_motion(run.scene, motion.clone(), &run.stop) } else { None };
        // Retiming is slow, and seldom beats the optimiser. But it always keeps to a valid path.
        let is_needed = run.best().is_none() || !run.scene.objects.is_empty() || run.scene.has_constraints();
        let timed = as_it_is.or_else(|| {
            let linear = Verified::from_motion(self.paths.scene, motion.clone(), &run.stop).filter(|_| is_needed)?;
            retimed(run.scene, linear.motion(), &run.stop)
        });
        let motion = timed.as_ref().map_or(motion, |it| it.motion().clone());
        timed.into_iter().for_each(|verified| run.offer(verified, origin));
        if run.scene.objects.is_empty() && !run.is_over() {
            self.try_seeds(run, vec![Seed::Following(motion)]);
        }
    }

    fn try_seeds(&mut self, run: &mut Run, seeds: Vec<Seed>) {
        let is_done = Arc::new(AtomicBool::new(false));
        let fraction = if run.best().is_some() { 1.0 } else { FIRST_FRACTION };
        let (scene, stop, seed) =
            (run.scene, run.stop.after_fraction(fraction).cancelled_by(&is_done), run.options.seed);
        // Which seed ends first depends on the machine, so a run that must repeat lets all end.
        let may_cancel = run.options.max_iterations.is_none();
        let good_enough = if run.options.first { f64::INFINITY } else { run.bound() / (1.0 - run.options.gap / 2.0) };
        let (geometric, best, proxy) = (&self.geometric, self.best.as_ref(), self.hulls.as_ref().unwrap_or(scene));
        let geometric_proxy = self.geometric_hulls.as_ref().unwrap_or(geometric);
        let rounds = self.rounds;
        let samples = FIRST_SAMPLES << if best.is_some() { 0 } else { (1 + rounds).min(4) };
        let first_stream = (self.rounds * SEEDS_IN_A_ROUND) as u64;
        let results = seeds.into_par_iter().with_max_len(1).enumerate().filter_map(|(index, source)| {
            let is_fine = matches!(source, Seed::Refining(_));
            let resolution = if is_fine { Resolution::FINE } else { Resolution::COARSE };
            // Where a guess fails for its knots, the same guess with others may not.
            let spans = resolution.spans + if best.is_none() { MORE_SPANS * (rounds % 4) } else { 0 };
            let guesser = Guesser { scene, geometric, best, geometric_proxy, samples, spans, stop: &stop };
            let guess = guesser.guess(&source, &mut random_stream(seed, first_stream + index as u64))?;
            let needs_time = scene.starts_moving() && best.is_none() && rounds > 0 && index == 0 && !is_fine;
            let guess = if needs_time { guess.with_rest(scene, SPARE_TIME) } else { guess };
            let optimised = Optimiser { scene, proxy, resolution, good_enough, stop: &stop }.optimise(guess);
            if may_cancel && optimised.verified.as_ref().is_some_and(|it| it.cost() <= good_enough) {
                is_done.store(true, Ordering::Relaxed);
            }
            Some((source.name(), is_fine, optimised))
        });
        for (origin, is_fine, Optimised { spline, verified }) in results.collect::<Vec<_>>() {
            tracing::debug!(
                "spline of {:.6} from {origin}, {}",
                spline.duration,
                if verified.is_some() { "verified" } else { "not valid" }
            );
            let Some(verified) = verified else { continue };
            let is_new = (verified.cost() / run.best_cost() - 1.0).abs() > 1e-3;
            if !is_fine && is_new && verified.cost() < PROMISING * run.best_cost() {
                self.unrefined =
                    self.unrefined.take().filter(|it| it.duration < spline.duration).or(Some(spline.clone()));
            }
            if verified.cost() < run.best_cost() {
                self.best = Some(spline);
                run.offer(verified, format_args!("a spline on {origin}, round {}", self.rounds + 1));
            }
        }
    }
}

/// Whether this search finds its own paths in the scene.
pub fn is_plain(scene: &PlanningScene) -> bool {
    !scene.moves() && !scene.has_constraints() && scene.objects.is_empty()
}

impl Seed {
    fn name(&self) -> &'static str {
        match self {
            Self::Trees(_) => "RRT-Connect",
            Self::Detour => "a detour",
            Self::Following(_) => "another motion",
            Self::Refining(_) => "a coarser spline",
        }
    }
}

struct Guesser<'a> {
    scene: &'a PlanningScene,
    geometric: &'a PlanningScene,
    geometric_proxy: &'a PlanningScene,
    samples: usize,
    best: Option<&'a Spline>,
    spans: usize,
    stop: &'a Stop,
}

impl Guesser<'_> {
    fn guess(&self, seed: &Seed, random: &mut Random) -> Option<Spline> {
        let Self { scene, geometric, spans, stop, .. } = *self;
        let path = match seed {
            Seed::Refining(spline) => return Some(spline.refitted(scene, spans)),
            Seed::Following(motion) if motion.is_smooth() || scene.moves() => {
                return Some(Spline::following(scene, motion, spans));
            }
            Seed::Following(motion) => return Some(Spline::along(scene, &motion.positions, spans)),
            Seed::Trees(goal) => {
                let goal = goal.clone().or_else(|| self.soonest_goal(random))?;
                LazySearch { scene: geometric, samples: self.samples, random, stop }.first(&[goal], Some)?
            }
            Seed::Detour => {
                let best = self.best?;
                let mut path: Path = (0..=spans).map(|at| best.at(at as f64 / spans as f64)).collect();
                path[0].clone_from(&geometric.start);
                detour(geometric, &path, random, stop)?
            }
        };
        let mut path = partial_shortcuts(geometric, path, SHORTCUTS, random, stop);
        // A round on a path is far cheaper than one on a spline.
        if path.len() > 2 {
            path = optimise(self.geometric_proxy, &path, PathResolution::QUICK, stop).path;
        }
        Some(Spline::along(scene, &path, spans))
    }

    /// By the slowest joint, whatever is in the way.
    fn soonest_goal(&self, random: &mut Random) -> Option<Vec<f64>> {
        let (scene, start) = (self.scene, &self.geometric.start);
        let least_time = |goal: &[f64]| {
            let fastest =
                |dof: usize| Profile::fastest(JointState::at_start(scene, dof), goal[dof], JointLimits::of(scene, dof));
            (0..scene.joint_count()).map(|dof| fastest(dof).duration()).fold(0.0, f64::max)
        };
        let goals = nearest_and_random_goals(self.geometric, GOALS, GUESSES, random).into_iter();
        let timed = goals.map(|goal| nearest_winding(scene, start, &goal)).map(|goal| (least_time(&goal), goal));
        timed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, goal)| goal)
    }
}
