//! What a scene and its options ask of a planner, and what each planner says that it can do.

use crate::problem::{Objective, Problem};
use crate::run::options::SolveOptions;

/// Something that not every planner takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    MovableObjects,
    PoseConstraints,
    TorqueLimits,
    DynamicObstacles,
    ReferencePaths,
    DistanceRelations,
    LeaderRelations,
    FreeStart,
    MovingStart,
    Hazards,
    WarmStart,
    Polish,
}

impl Feature {
    pub const ALL: [Self; 12] = [
        Self::MovableObjects,
        Self::PoseConstraints,
        Self::TorqueLimits,
        Self::DynamicObstacles,
        Self::ReferencePaths,
        Self::DistanceRelations,
        Self::LeaderRelations,
        Self::FreeStart,
        Self::MovingStart,
        Self::Hazards,
        Self::WarmStart,
        Self::Polish,
    ];

    pub fn all_asked_for(problem: &Problem, options: &SolveOptions) -> Vec<Self> {
        Self::ALL.into_iter().filter(|feature| feature.is_asked_for(problem, options)).collect()
    }

    fn is_asked_for(self, problem: &Problem, options: &SolveOptions) -> bool {
        match self {
            Self::MovableObjects => !problem.objects.is_empty(),
            Self::PoseConstraints => !problem.constraints.is_empty(),
            Self::TorqueLimits => problem.has_torque_limits(),
            Self::DynamicObstacles => problem.moves(),
            Self::ReferencePaths => !problem.reference_paths.is_empty(),
            Self::DistanceRelations => problem.relations.iter().any(|relation| !relation.is_led),
            Self::LeaderRelations => problem.relations.iter().any(|relation| relation.is_led),
            Self::FreeStart => !problem.free_starts.is_empty(),
            Self::MovingStart => problem.rules.objective == Objective::CycleTime && problem.starts_moving(),
            Self::Hazards => !problem.hazards.is_empty(),
            Self::WarmStart => options.warm_start.is_some(),
            Self::Polish => options.polish,
        }
    }

    /// Whether the options ask for it, and not the scene.
    pub fn is_option(self) -> bool {
        matches!(self, Self::WarmStart | Self::Polish)
    }

    /// Its name in tables and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::MovableObjects => "movable-objects",
            Self::PoseConstraints => "pose-constraints",
            Self::TorqueLimits => "torque-limits",
            Self::DynamicObstacles => "dynamic-obstacles",
            Self::ReferencePaths => "reference-paths",
            Self::DistanceRelations => "distance-relations",
            Self::LeaderRelations => "leader-relations",
            Self::FreeStart => "free-start",
            Self::MovingStart => "moving-start",
            Self::Hazards => "hazards",
            Self::WarmStart => "warm-start",
            Self::Polish => "polish",
        }
    }
}

/// The best kind of lower bound that a planner gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundKind {
    Certified,
    /// It rests on another solver's tolerances.
    Uncertified,
    None,
}

impl BoundKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Certified => "certified",
            Self::Uncertified => "uncertified",
            Self::None => "none",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    pub features: &'static [Feature],
    /// Pairs of those features that it takes only one at a time.
    pub conflicts: &'static [[Feature; 2]],
    pub bound: BoundKind,
}

/// Why a planner does not take a set of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objection {
    Lacks(Feature),
    Conflict([Feature; 2]),
}

impl Capabilities {
    pub fn objection(&self, asked: &[Feature]) -> Option<Objection> {
        if let Some(&lacking) = asked.iter().find(|feature| !self.features.contains(feature)) {
            return Some(Objection::Lacks(lacking));
        }
        let conflict = self.conflicts.iter().find(|pair| pair.iter().all(|feature| asked.contains(feature)));
        conflict.copied().map(Objection::Conflict)
    }

    pub fn takes(&self, asked: &[Feature]) -> bool {
        self.objection(asked).is_none()
    }
}
