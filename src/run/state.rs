//! One search: its limits, the best verified motion, and what has been proved.

use std::fmt::Display;
use std::time::Instant;

use super::bound::{Argument, Bound};
use super::options::{Progress, SolveOptions};
use super::plan::{Plan, Stats, Status};
use crate::check::{goal_index, soft_limit_note, start_note, torque_notes};
use crate::motion::{Motion, Path, events, exposure};
use crate::problem::{Objective, ROUNDING};
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::verify::Verified;
use crate::wording::naming;

/// What held a search up.
pub struct Hindrance {
    cause: String,
    /// What to change, if searching for longer is unlikely to help.
    mend: Option<String>,
}

impl Hindrance {
    pub fn passing(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), mend: None }
    }

    pub fn lasting(cause: impl Into<String>, mend: impl Into<String>) -> Self {
        Self { cause: cause.into(), mend: Some(mend.into()) }
    }

    pub fn too_slow() -> Self {
        Self::passing("free paths were found, but too long for max_speed")
    }

    pub fn is_lasting(&self) -> bool {
        self.mend.is_some()
    }
}

/// A free configuration that meets the goals.
#[derive(Clone)]
pub struct GoalConfiguration {
    pub values: Vec<f64>,
    /// No motion that ends there costs less.
    pub least_cost: f64,
}

pub struct Run<'a> {
    pub scene: &'a PlanningScene,
    pub options: &'a SolveOptions,
    pub stop: Stop,
    pub nodes: u64,
    /// For the planner to take.
    pub warm_start: Option<Path>,
    /// Those that the bounds have found, for the search for plans.
    pub goal_configurations: Vec<GoalConfiguration>,
    on_progress: &'a (dyn Fn(&Progress) + Sync),
    began: Instant,
    iterations: u64,
    best: Option<Verified>,
    /// What found the best motion.
    best_origin: String,
    first_plan_seconds: Option<f64>,
    bound: Option<Bound>,
    infeasible: Option<String>,
    /// What held the search up, for when it ends without an answer.
    pub hindrance: Option<Hindrance>,
}

/// The energy of moving by no more than positions are rounded. A bound under it is noise.
fn rounding_cost(scene: &PlanningScene) -> f64 {
    let mass: f64 = scene.robot.links.iter().map(|link| link.inertia.mass).sum();
    if scene.rules.objective == Objective::Energy {
        mass * (scene.scale.rounding / scene.rules.duration).powi(2)
    } else {
        0.0
    }
}

impl<'a> Run<'a> {
    pub fn new(
        scene: &'a PlanningScene,
        options: &'a SolveOptions,
        on_progress: &'a (dyn Fn(&Progress) + Sync),
        began: Instant,
    ) -> Self {
        let stop = Stop::new(began, options.time_limit, options.interrupt.clone());

        Self {
            scene,
            options,
            stop,
            nodes: 0,
            warm_start: None,
            goal_configurations: Vec::new(),
            on_progress,
            began,
            iterations: 0,
            best: None,
            best_origin: String::new(),
            first_plan_seconds: None,
            bound: None,
            infeasible: None,
            hindrance: None,
        }
    }

    /// A search of another scene within the same limits, whose progress is not reported.
    pub fn beside<'b>(&self, scene: &'b PlanningScene) -> Run<'b>
    where
        'a: 'b,
    {
        Run::new(scene, self.options, &|_| {}, self.began)
    }

    /// What a search beside this one has done and proved, where every motion of this scene is one of its own.
    pub fn take_over(&mut self, other: Run) {
        (self.nodes, self.iterations) = (other.nodes, other.iterations);
        (self.infeasible, self.hindrance) = (other.infeasible, other.hindrance);
    }

    pub fn best(&self) -> Option<&Verified> {
        self.best.as_ref()
    }

    /// Infinite until there is a plan.
    pub fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, Verified::cost)
    }

    /// A bound of this much meets the gap.
    pub fn cutoff(&self) -> f64 {
        self.best_cost() * (1.0 - self.options.gap) * (1.0 + 20.0 * ROUNDING)
    }

    /// `origin` says what found it.
    pub fn offer(&mut self, candidate: Verified, origin: impl Display) {
        if self.best.as_ref().is_none_or(|best| candidate.cost() < best.cost()) {
            self.first_plan_seconds.get_or_insert(self.began.elapsed().as_secs_f64());
            tracing::info!("plan {:.6} from {origin}", candidate.cost());
            (self.best, self.best_origin) = (Some(candidate), origin.to_string());
            self.report();
        }
    }

    /// `bound` must hold for every motion that satisfies the scene.
    pub fn raise_bound(&mut self, bound: f64, argument: Argument) {
        let bound = if bound < rounding_cost(self.scene) { 0.0 } else { bound };
        self.bound.get_or_insert(Bound::ZERO).raise(bound, argument);
        self.report();
    }

    /// The highest so far.
    pub fn bound(&self) -> f64 {
        self.progress().lower_bound.unwrap_or(0.0)
    }

    pub fn prove_infeasible(&mut self, reason: String, argument: &str) {
        tracing::info!("no motion exists, by {argument}");
        self.infeasible = Some(reason);
    }

    /// Takes up to `wanted` iterations from what is left, and says how many it got.
    pub fn take_iterations(&mut self, wanted: usize) -> usize {
        let granted = wanted.min(self.iterations_left());
        self.iterations += granted as u64;
        granted
    }

    pub fn iterations_left(&self) -> usize {
        self.options.max_iterations.and_then(|most| (most - self.iterations).try_into().ok()).unwrap_or(usize::MAX)
    }

    fn is_out_of_iterations(&self) -> bool {
        self.options.max_iterations == Some(self.iterations)
    }

    pub fn has_answer(&self) -> bool {
        self.best.is_some() || self.infeasible.is_some()
    }

    pub fn is_over(&self) -> bool {
        self.infeasible.is_some()
            || (self.options.first && self.best.is_some())
            || self.is_out_of_iterations()
            || self.stop.is_due()
    }

    pub fn gap(&self) -> Option<f64> {
        self.progress().gap
    }

    pub fn meets_gap(&self) -> bool {
        self.gap().is_some_and(|gap| gap <= self.options.gap)
    }

    fn progress(&self) -> Progress {
        let cost = self.best.as_ref().map(Verified::cost);
        // Standing still may be the way to wait for a moving goal, and that takes time.
        let may_wait = !self.scene.moving_goals.is_empty();
        let count = self.scene.chosen_count();
        let is_still = !may_wait
            && self.best.as_ref().is_some_and(|best| {
                best.motion().positions.iter().all(|row| row[..count] == self.scene.start[..count])
            });
        let bound =
            self.bound.map(|bound| if self.has_false_bound() { 0.0 } else { bound.value.min(self.best_cost()) });
        let gap =
            cost.zip(bound).map(|(cost, bound)| if cost > 0.0 && !is_still { (cost - bound) / cost } else { 0.0 });
        Progress { seconds: self.began.elapsed().as_secs_f64(), cost, lower_bound: bound, gap, nodes: self.nodes }
    }

    /// A bound above a verified plan can only come from a fault, and then nothing that it rests on is trusted.
    fn has_false_bound(&self) -> bool {
        self.bound.is_some_and(|bound| bound.value > self.best_cost() + f64::EPSILON.powi(2))
    }

    fn internal_faults(&self) -> Vec<String> {
        let (cost, bound) = (self.best_cost(), self.bound.unwrap_or(Bound::ZERO));
        let false_bound = self.has_false_bound().then(|| {
            format!("the lower bound {} from {} is above the verified cost {cost}", bound.value, bound.argument.name)
        });
        let proof = self.infeasible.as_ref().filter(|_| self.best.is_some());
        let false_proof =
            proof.map(|proof| format!("a motion was verified beside a proof that there is none ({proof})"));
        false_bound
            .into_iter()
            .chain(false_proof)
            .map(|fault| format!("internal fault: {fault}, which is withdrawn; please report this scene"))
            .collect()
    }

    fn report(&self) {
        (self.on_progress)(&self.progress());
    }

    fn why_unknown(&self) -> String {
        let (limit, mend) = if self.stop.is_interrupted() {
            ("the interruption", "let it run for longer")
        } else if self.is_out_of_iterations() {
            ("the iteration limit", "raise [max_iterations]")
        } else if !self.stop.is_due() {
            ("the planner gave up", "try another [planner]")
        } else {
            ("the time limit", "raise [time_limit]")
        };
        let cause = self.hindrance.as_ref().map_or(String::new(), |it| format!(" ({})", it.cause));
        let mend = self.hindrance.as_ref().and_then(|it| it.mend.clone()).unwrap_or_else(|| naming(mend));
        format!("no motion was found before {limit}{cause}, and none is proved impossible; {mend}")
    }

    pub fn finish(self) -> Plan {
        let Progress { seconds, cost, lower_bound, gap, nodes } = self.progress();
        let (status, reason) = match (&self.best, &self.infeasible) {
            (Some(_), _) => (if self.meets_gap() { Status::Optimal } else { Status::Feasible }, None),
            (None, Some(reason)) => (Status::Infeasible, Some(reason.clone())),
            (None, None) => (Status::Unknown, Some(self.why_unknown())),
        };
        let lower_bound = lower_bound.filter(|_| status != Status::Infeasible);
        let bound = if self.has_false_bound() { Some(Bound::ZERO) } else { self.bound };
        let argument = lower_bound.and(bound).map(|bound| bound.argument);
        if let Some(cost) = cost {
            tracing::info!("best plan {cost:.6} from {}", self.best_origin);
        }
        if let Some((bound, argument)) = lower_bound.zip(argument) {
            tracing::info!("best bound {bound:.6} from {argument}");
        }
        let mut notes = self.scene.notes().to_vec();
        notes.extend(start_note(self.scene));
        notes.extend(self.best.as_ref().and_then(|best| soft_limit_note(self.scene, best.motion())));
        notes.extend(self.best.iter().flat_map(|best| torque_notes(self.scene, best.motion())));
        notes.extend(self.internal_faults());
        let no_motion = || Motion { joint_names: self.scene.joint_names(), ..Motion::default() };
        Plan {
            planner: self.options.planner.to_string(),
            objective: self.scene.rules.objective,
            status,
            reason,
            cost,
            lower_bound,
            bound_certified: argument.is_some_and(|argument| argument.is_certified),
            bound_argument: argument.map(|argument| argument.name.to_owned()),
            gap,
            exposure: self.best.as_ref().and_then(|best| exposure(self.scene, &best.motion().positions)),
            events: self.best.as_ref().map_or(Vec::new(), |best| events(self.scene, best.motion())),
            goal_index: self.best.as_ref().and_then(|best| goal_index(self.scene, best.motion())),
            notes,
            motion: self.best.map_or_else(no_motion, |best| best.motion().parted(self.scene)),
            stats: Stats {
                seconds,
                first_plan_seconds: self.first_plan_seconds,
                nodes,
                iterations: self.iterations,
                seed: self.options.seed,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_above_a_plan_or_a_proof_beside_one_is_withdrawn_with_a_note() {
        let text = "format = 1\n[[robots]]\nkind = 'point'\nlimits = [[0, 4], [0, 4]]\nstart = [1, 1]\ngoal = { joints = [3, 1] }";
        let (scene, options) =
            (PlanningScene::new(&crate::Scene::parse(text, crate::Syntax::Toml).unwrap()), SolveOptions::default());
        let finish = |claim: &dyn Fn(&mut Run)| {
            let mut run = Run::new(&scene, &options, &|_| {}, Instant::now());
            run.offer(
                Verified::from_path(&scene, &[vec![1.0, 1.0], vec![3.0, 1.0]], &Stop::never()).unwrap(),
                "a line",
            );
            claim(&mut run);
            run.finish()
        };
        let (ours, theirs) = (Argument::certified("ours"), Argument { name: "theirs", is_certified: false });
        assert!(finish(&|run| run.raise_bound(2.0, ours)).notes.is_empty());
        for (claimed, is_certified) in [(1.0, true), (1.9, false)] {
            let plan = finish(&|run| {
                run.raise_bound(claimed, theirs);
                run.raise_bound(1.5, ours);
            });
            assert_eq!(plan.bound_certified, is_certified, "the highest bound decides");
            assert_eq!(plan.bound_argument.unwrap(), if is_certified { "ours" } else { "theirs" });
        }
        let bounded = finish(&|run| run.raise_bound(2.000001, ours));
        assert!(bounded.notes[0].starts_with("internal fault:"));
        assert_eq!((bounded.status, bounded.lower_bound), (Status::Feasible, Some(0.0)));
        let refuted = finish(&|run| run.prove_infeasible("no way".into(), "ours"));
        assert!(refuted.notes[0].starts_with("internal fault:") && refuted.status == Status::Feasible);
    }
}
