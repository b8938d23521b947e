//! What the verifier can find wrong with a motion.

use super::carrying::Failure;
use super::following::Progress;
use crate::collision::{Enclosure, PartPair};
use crate::interval::Interval;
use crate::problem::Goal;
use crate::robot::Derivative;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Start,
    Goal,
}

/// A straight piece of a motion.
#[derive(Clone, Debug)]
pub struct SegmentEnds {
    pub times: [f64; 2],
    pub from: Vec<f64>,
    pub to: Vec<f64>,
}

/// A rule that is broken, or that cannot be proved to hold. A `fraction` is the path parameter along its segment.
#[derive(Clone, Debug)]
pub enum Fault {
    TimeOrder {
        waypoint: usize,
        times: [f64; 2],
    },
    /// Among dynamic obstacles the clock starts at zero.
    LateStart {
        time: f64,
    },
    TooLong {
        turn: f64,
    },
    Enclosed(Enclosure),
    Start {
        dof: usize,
        time: f64,
        miss: f64,
    },
    Goal {
        end: End,
        goal: Box<Goal>,
        time: f64,
        miss: f64,
    },
    JointLimit {
        dof: usize,
        time: f64,
        value: f64,
        limits: Interval,
    },
    Rate {
        derivative: Derivative,
        dof: usize,
        time: f64,
        value: f64,
        limit: f64,
    },
    /// A derivative changes at once, although the next has a limit.
    Jump {
        derivative: Derivative,
        dof: usize,
        time: f64,
        jump: f64,
    },
    /// A derivative is not that of the start, or not zero at the goal.
    EndState {
        end: End,
        derivative: Derivative,
        dof: usize,
        time: f64,
        miss: f64,
    },
    /// Under the full dynamics. A `torque` within the limit is too near it to be proved.
    Torque {
        dof: usize,
        time: f64,
        torque: f64,
    },
    Speed {
        marker: usize,
        time: f64,
        speed: f64,
        limit: f64,
    },
    Duration {
        lasts: f64,
    },
    /// `anchor` is the configuration in which the object was last held.
    Unheld {
        object: usize,
        segment: SegmentEnds,
        anchor: Vec<f64>,
    },
    /// A grasp is missed where it begins or ends.
    LooseGrasp {
        object: usize,
        time: f64,
        miss: f64,
    },
    /// `miss` is known if it was measured.
    Slip {
        object: usize,
        time: f64,
        miss: Option<f64>,
    },
    Path {
        reference_path: usize,
        progress: Progress,
    },
    Constraint {
        /// Its index in [`crate::problem::Constraints`].
        constraint: usize,
        segment: SegmentEnds,
        fraction: f64,
    },
    Collision {
        between: PartPair,
        segment: SegmentEnds,
        fraction: f64,
    },
    /// The deadline came first.
    Interrupted,
}

impl End {
    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Goal => "goal",
        }
    }
}

impl SegmentEnds {
    pub fn time_at(&self, fraction: f64) -> f64 {
        self.times[0] + fraction * (self.times[1] - self.times[0])
    }
}

impl Fault {
    pub(super) fn of_failure(failure: Failure, segment: SegmentEnds) -> Self {
        match failure {
            Failure::Contact(at) => Self::Collision { between: at.between, segment, fraction: at.fraction },
            Failure::Slip { fraction, object, miss } => Self::Slip { object, time: segment.time_at(fraction), miss },
        }
    }

    /// Whether it leaves the motion without a cost.
    pub fn is_of_form(&self) -> bool {
        matches!(self, Self::TimeOrder { .. } | Self::LateStart { .. } | Self::TooLong { .. })
    }
}
