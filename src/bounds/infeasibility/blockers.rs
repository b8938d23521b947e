//! What rules boxes of joint space out, and the words for it.

use std::collections::BTreeMap;

use super::constrained_goal::least_violation;
use super::diagnosis::least_collision_at_goal;
use crate::collision::Other;
use crate::problem::Constraints;
use crate::space::planning_scene::PlanningScene;

/// So many of the commonest are named.
const MAX_NAMED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blocker {
    /// A link, and what it runs into.
    Collision(usize, Other),
    /// By its index in [`Constraints`].
    Violated(usize),
}

/// How many boxes each has ruled out.
#[derive(Default)]
pub struct Blockers(BTreeMap<Blocker, usize>);

impl Blockers {
    pub fn add(&mut self, blocker: Blocker) {
        *self.0.entry(blocker).or_default() += 1;
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Given that these rule out every configuration that meets what messages call `aim`.
    pub fn why_unmet(&self, scene: &PlanningScene, aim: &str) -> String {
        if self.is_empty() {
            return out_of_reach(aim);
        }
        let unless = format!("no configuration within the joint limits meets {aim}, unless {}", self.describe(scene));
        // A guess would put objects anywhere, and then blame them.
        let can_guess = scene.objects.is_empty();
        if self.0.keys().any(|it| matches!(it, Blocker::Violated(_))) {
            let least =
                can_guess.then(|| least_violation(scene)).flatten().map_or(String::new(), |it| format!(": {it}"));
            return format!("{unless}{least}; move {aim} or widen the limits");
        }
        match can_guess.then(|| least_collision_at_goal(scene)).flatten() {
            Some(least) if self.0.len() == 1 => format!(
                "every configuration that meets the goal is in collision: in the best found, {least}; move the goal"
            ),
            Some(least) => format!(
                "every configuration that meets the goal is in collision, as {}: in the best found, {least}; move the goal",
                self.describe(scene)
            ),
            None => format!("{unless}; move {aim} or widen the limits"),
        }
    }

    /// Names the commonest.
    pub fn describe(&self, scene: &PlanningScene) -> String {
        let mut ranked: Vec<_> = self.0.iter().collect();
        ranked.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let links = &scene.robot.links;
        let phrases = ranked.iter().take(MAX_NAMED).map(|&(&blocker, _)| match blocker {
            Blocker::Collision(link, Other::Obstacle(obstacle)) => {
                format!("{} runs into obstacle \"{}\"", links[link].label, scene.obstacles[obstacle].name)
            }
            Blocker::Collision(link, Other::Link(other)) => {
                format!("{} runs into {}", links[link].label, links[other].label)
            }
            Blocker::Violated(index) => Constraints::of(scene).get(index).summary(&scene.robot),
        });
        phrases.chain((ranked.len() > MAX_NAMED).then(|| "the like".into())).collect::<Vec<_>>().join(" or ")
    }
}

pub fn out_of_reach(aim: &str) -> String {
    format!("{aim} is out of reach within the joint limits; move {aim} or widen the limits")
}
