//! One thing that is wrong with a motion or a scene, as a user sees it.

use std::fmt;

use serde::Serialize;

use crate::collision::{Contact, Enclosure, PartPair};
use crate::problem::{ConstraintKind, Description, Goal};
use crate::scene::Scene;
use crate::verify::End;
use crate::wording::figure;

/// The rule that a [`Violation`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ViolationKind {
    /// The times do not rise from the right moment, or the motion does not last as long as it should.
    Timing,
    /// The motion is too long to verify, or the deadline came first.
    Unverified,
    /// The motion does not begin at the start.
    Start,
    /// The goal is missed, or cannot be met.
    Goal,
    /// A joint passes a position limit.
    JointLimit,
    /// A joint passes its velocity limit.
    VelocityLimit,
    /// A joint or a tip passes `max_speed`.
    MaxSpeed,
    /// A movable object is neither at rest nor held.
    Hold,
    /// A tip leaves the path that it must follow.
    Path,
    /// A pose constraint is broken.
    Constraint,
    /// A joint passes its torque limit.
    TorqueLimit,
    /// Two robots break their relation.
    Relation,
    /// Two things touch, overlap or come nearer than they may.
    Collision,
    /// A joint passes its acceleration limit, or its velocity jumps.
    AccelerationLimit,
    /// A joint passes its jerk limit, or its acceleration jumps.
    JerkLimit,
}

/// One thing that is wrong with a motion or a scene. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// The rule that is broken.
    pub kind: ViolationKind,
    /// The joints, links, obstacles, objects, robots or constraints involved.
    pub names: Vec<String>,
    /// When, if there is one moment.
    pub time: Option<f64>,
    /// By how much, in the unit of what is limited, if that is known.
    pub amount: Option<f64>,
    #[serde(skip)]
    pub(crate) message: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl Violation {
    pub(crate) fn new(kind: ViolationKind, names: &[&str], message: String) -> Self {
        Self { kind, names: names.iter().map(|&name| name.into()).collect(), time: None, amount: None, message }
    }

    pub(crate) fn at(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    pub(crate) fn by(self, amount: f64) -> Self {
        Self { amount: Some(amount), ..self }
    }

    pub(crate) fn reworded(self, wording: impl FnOnce(&str) -> String) -> Self {
        Self { message: wording(&self.message), ..self }
    }

    pub(crate) fn of_miss(scene: &Scene, end: End, goal: &Goal, miss: f64) -> Self {
        let joint = goal.joint_range().map(|(dof, ..)| &scene.robot.dofs[dof].name[..]);
        let name = joint.or(goal.link().map(|link| &scene.robot.links[link].name[..]));
        let kind = if end == End::Start { ViolationKind::Start } else { ViolationKind::Goal };
        Self::new(
            kind,
            name.as_slice(),
            format!("{} misses its {} by {}", scene.subject_of(goal), end.name(), figure(miss)),
        )
        .by(miss)
    }

    fn between(scene: &Scene, parts: &PartPair, message: String) -> Self {
        let names =
            [&scene.robot.links[parts.pair.link].name[..], scene.collision.name_of(scene.collision.other_of(parts))];
        Self::new(ViolationKind::Collision, &names, message)
    }

    pub(crate) fn of_enclosure(scene: &Scene, enclosure: &Enclosure) -> Self {
        Self::between(scene, &enclosure.between, scene.collision.describe_enclosure(enclosure))
    }

    /// The amount is how much farther apart the two would have to be.
    pub(crate) fn of_contact(scene: &Scene, contact: &Contact) -> Self {
        let pair = &contact.between.pair;
        let (distance, least) = (
            contact.distance - scene.collision.give(pair),
            if pair.touches { 0.0 } else { scene.collision.clearance_of(pair).0 },
        );
        Self::between(scene, &contact.between, scene.collision.describe_collision(contact))
            .by((least - distance).max(0.0))
    }

    pub(super) fn of_contact_at(scene: &Scene, contact: &Contact, time: f64) -> Self {
        let (link, other) = scene.collision.labels(&contact.between);
        let [when, apart] = [time, contact.distance - scene.collision.give(&contact.between.pair)].map(figure);
        Self::of_contact(scene, contact).at(time).reworded(|fault| {
            match contact.distance <= scene.collision.required_distance() {
                true => format!("{fault} at t={when}"),
                false => {
                    format!("{link} cannot be proved clear of {other} near t={when}, where they are {apart} apart")
                }
            }
        })
    }

    pub(crate) fn of_constraint(Description { kind, names, amount, message }: Description) -> Self {
        let kind = match kind {
            ConstraintKind::Pose => ViolationKind::Constraint,
            ConstraintKind::TorqueLimit => ViolationKind::TorqueLimit,
            ConstraintKind::Relation => ViolationKind::Relation,
        };
        Self { kind, names, time: None, amount: Some(amount), message }
    }
}
