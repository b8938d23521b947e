//! What a planner answers with.

use serde::{Deserialize, Serialize};

use crate::motion::{Event, Motion};
use crate::problem::Objective;

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A verified motion within the requested gap of the lower bound. That is a proof if [`Plan::bound_certified`].
    Optimal,
    /// A verified motion.
    Feasible,
    /// It is proved that no motion exists.
    Infeasible,
    /// Neither a motion nor a proof was found within the limits.
    Unknown,
}

/// The work that a search took.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// The whole search.
    pub seconds: f64,
    /// Until the first verified motion.
    pub first_plan_seconds: Option<f64>,
    /// Nodes of branch and bound.
    pub nodes: u64,
    /// What `max_iterations` counts. For VDP and PVDP, the submanifolds searched; for CBiRRT, hundreds of samples;
    /// for the reactive planner, steps.
    #[serde(default)]
    pub iterations: u64,
    /// The seed of the random choices.
    pub seed: u64,
}

/// A planner's answer: a verified motion with its cost and bound, or the reason that there is none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The planner's name.
    pub planner: String,
    /// What `cost` and `lower_bound` measure.
    pub objective: Objective,
    /// How the search ended.
    pub status: Status,
    /// Why there is no motion.
    pub reason: Option<String>,
    /// The motion's cost.
    pub cost: Option<f64>,
    /// No motion that satisfies the scene costs less.
    pub lower_bound: Option<f64>,
    /// Whether there is a bound and Wayproof proved it. That of the planner `Milp` rests on HiGHS's tolerances.
    pub bound_certified: bool,
    /// The argument that gave the lower bound, in words, such as `branch and bound`.
    pub bound_argument: Option<String>,
    /// `(cost - lower_bound) / cost`.
    pub gap: Option<f64>,
    /// The hazard accumulated along the motion, in a scene that has hazards.
    pub exposure: Option<f64>,
    /// It has no waypoints unless the status is optimal or feasible.
    pub motion: Motion,
    /// When the motion picks objects up, puts them down and hands them over.
    pub events: Vec<Event>,
    /// Which of the scene's alternative goals the motion meets, from 0.
    pub goal_index: Option<usize>,
    /// The scene's notes, and those on this answer. One that starts with `internal fault:` reports a bug in Wayproof.
    pub notes: Vec<String>,
    /// The work done.
    pub stats: Stats,
}

impl Plan {
    pub(crate) fn unknown(planner: String, objective: Objective, reason: String, stats: Stats) -> Self {
        Self {
            planner,
            objective,
            status: Status::Unknown,
            reason: Some(reason),
            cost: None,
            lower_bound: None,
            bound_certified: false,
            bound_argument: None,
            gap: None,
            exposure: None,
            motion: Motion::default(),
            events: Vec::new(),
            goal_index: None,
            notes: Vec::new(),
            stats,
        }
    }
}
