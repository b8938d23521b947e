//! Why a planner does not take a scene, and what does. All of it follows from the planners' capabilities.

use super::capabilities::{Feature, Objection};
use crate::error::{Error, ErrorKind};
use crate::problem::Problem;
use crate::run::options::{Planner, SolveOptions};
use crate::wording::naming;

impl Planner {
    /// Why the planner cannot take the scene with these options.
    pub(crate) fn refusal(self, problem: &Problem, options: &SolveOptions) -> Option<Error> {
        refusal(self, &Feature::all_asked_for(problem, options))
    }
}

fn refusal(planner: Planner, asked: &[Feature]) -> Option<Error> {
    let cause = match planner.capabilities().objection(asked)? {
        Objection::Lacks(feature) if feature.is_option() => {
            format!("the planner `{planner}` does not take {}", phrase(feature))
        }
        Objection::Lacks(feature) => {
            format!("the scene has {}, which the planner `{planner}` cannot {}", phrase(feature), verb(feature))
        }
        Objection::Conflict(pair) => format!("the planner `{planner}` does not take {}", together(&pair)),
    };
    let names: Vec<String> = takers(asked).iter().map(Planner::to_string).collect();
    let help = match names.split_last() {
        Some((only, [])) => format!("use [planner] {only}"),
        Some((last, others)) => format!("use [planner] {} or {last}", others.join(", ")),
        None => format!("no planner takes {}; leave one of them out", together(&clash(asked))),
    };
    Some(Error::new(naming(&cause)).with_help(naming(&help)).with_kind(ErrorKind::Unsupported))
}

/// The planners of this build that take all the features at once.
fn takers(asked: &[Feature]) -> Vec<Planner> {
    Planner::all().filter(|planner| planner.is_built() && planner.capabilities().takes(asked)).collect()
}

/// Of features that no planner takes at once, a subset of which that is still true, and is not without any one.
fn clash(asked: &[Feature]) -> Vec<Feature> {
    let mut clash = asked.to_vec();
    for feature in asked.iter().rev() {
        let rest: Vec<Feature> = clash.iter().copied().filter(|other| other != feature).collect();
        if takers(&rest).is_empty() {
            clash = rest;
        }
    }
    clash
}

fn together(features: &[Feature]) -> String {
    features.iter().map(|&feature| phrase(feature)).collect::<Vec<_>>().join(" together with ")
}

fn phrase(feature: Feature) -> &'static str {
    match feature {
        Feature::MovableObjects => "movable objects",
        Feature::PoseConstraints => "pose constraints",
        Feature::TorqueLimits => "torque constraints",
        Feature::DynamicObstacles => "moving obstacles or goals",
        Feature::ReferencePaths => "a path to follow",
        Feature::DistanceRelations => "a distance relation",
        Feature::LeaderRelations => "a relation with a leader",
        Feature::FreeStart => "a `free_start`",
        Feature::MovingStart => "a start in motion",
        Feature::Hazards => "hazards",
        Feature::WarmStart => "[warm_start]",
        Feature::Polish => "[polish]",
    }
}

/// What a planner would have to do with the feature.
fn verb(feature: Feature) -> &'static str {
    match feature {
        Feature::MovableObjects => "move",
        Feature::DynamicObstacles | Feature::MovingStart => "plan for",
        Feature::Hazards => "weigh",
        Feature::FreeStart | Feature::WarmStart | Feature::Polish => "use",
        _ => "keep",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn combinations() -> impl Iterator<Item = Vec<Feature>> {
        let chosen = |bits: usize| Feature::ALL.into_iter().filter(|&it| bits >> it as usize & 1 == 1).collect();
        (0..1 << Feature::ALL.len()).map(chosen)
    }

    /// Advice either ends the matter at once, or takes a feature away.
    #[test]
    fn advice_never_leads_in_a_circle() {
        for (asked, planner) in combinations().flat_map(|asked| Planner::all().map(move |it| (asked.clone(), it))) {
            let Some(error) = refusal(planner, &asked) else { continue };
            let help = error.cause_and_help().1.unwrap();
            let is_named = |it: &Planner| help.split([' ', ',', '`']).any(|word| word == it.to_string());
            let named: Vec<Planner> = Planner::all().filter(is_named).collect();
            let accepting = Planner::all().filter(|&it| it.is_built() && refusal(it, &asked).is_none());
            assert_eq!(named, accepting.collect::<Vec<_>>(), "{help}");
            if named.is_empty() {
                let clash: Vec<Feature> =
                    asked.iter().copied().filter(|&it| help.contains(&naming(phrase(it)))).collect();
                assert!(clash.len() > 1 && takers(&clash).is_empty(), "{help}");
                for left_out in &clash {
                    let rest: Vec<Feature> = clash.iter().copied().filter(|it| it != left_out).collect();
                    assert!(!takers(&rest).is_empty(), "{help}");
                }
            }
        }
    }

    #[test]
    fn what_the_first_release_took_is_still_taken() {
        use Feature::*;
        let released: [(Planner, &[Feature]); 9] = [
            (Planner::Optimal, &[MovableObjects, PoseConstraints, TorqueLimits, WarmStart, Polish]),
            (Planner::Optimal, &[MovableObjects, DynamicObstacles, WarmStart, Polish]),
            (Planner::Milp, &[WarmStart, Polish]),
            (Planner::Vdp, &[WarmStart, Polish]),
            (Planner::Vdp, &[Hazards, WarmStart]),
            (Planner::Pvdp, &[MovableObjects, WarmStart, Polish]),
            (Planner::Pvdp, &[MovableObjects, Hazards, WarmStart]),
            (Planner::Cbirrt, &[MovableObjects, PoseConstraints, TorqueLimits, FreeStart, WarmStart, Polish]),
            (Planner::Reactive, &[DynamicObstacles, ReferencePaths, DistanceRelations, LeaderRelations]),
        ];
        for (planner, features) in released {
            assert!(planner.capabilities().takes(features), "{planner}: {features:?}");
        }
    }
}
