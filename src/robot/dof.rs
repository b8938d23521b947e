//! The coordinates of a configuration, and their limits.

use crate::interval::{Interval, wrap};

/// See [`Dof::grace`].
pub const LIMIT_GRACE: f64 = 1e-4;

/// Of a coordinate by time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivative {
    Velocity = 1,
    Acceleration = 2,
    Jerk = 3,
}

impl Derivative {
    pub const ALL: [Self; 3] = [Self::Velocity, Self::Acceleration, Self::Jerk];

    pub fn order(self) -> usize {
        self as usize
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Velocity => "velocity",
            Self::Acceleration => "acceleration",
            Self::Jerk => "jerk",
        }
    }
}

/// A coordinate that the planner chooses.
#[derive(Clone, Debug)]
pub struct Dof {
    pub name: String,
    /// No valid motion leaves these. They hold a start that lies a little beyond the stated ones.
    pub limits: Interval,
    /// The stated limits, if the start lies beyond them. Planners lead back within these.
    pub stated_limits: Option<Interval>,
    /// A URDF's `<safety_controller>` limits, its mimics' included, where they are narrower and do not bind.
    pub soft_limits: Option<Interval>,
    /// An angle in radians, not a length.
    pub is_angle: bool,
    /// The joint turns freely, and goals count modulo a turn.
    pub wraps: bool,
    /// It binds the objectives `time` and `cycle-time`, and trajectories.
    pub max_velocity: Option<f64>,
    /// These two bind `cycle-time` and trajectories.
    pub max_acceleration: Option<f64>,
    pub max_jerk: Option<f64>,
    /// For a slide, its greatest force.
    pub max_torque: Option<f64>,
}

impl Dof {
    /// An angle without limits turns freely.
    pub fn new(name: String, limits: Option<Interval>, is_angle: bool) -> Self {
        Self {
            name,
            limits: limits.unwrap_or(Interval::ALL),
            soft_limits: None,
            is_angle,
            stated_limits: None,
            wraps: limits.is_none(),
            max_velocity: None,
            max_acceleration: None,
            max_jerk: None,
            max_torque: None,
        }
    }

    pub fn limit_of(&self, derivative: Derivative) -> Option<f64> {
        match derivative {
            Derivative::Velocity => self.max_velocity,
            Derivative::Acceleration => self.max_acceleration,
            Derivative::Jerk => self.max_jerk,
        }
    }

    pub fn limit_mut(&mut self, derivative: Derivative) -> &mut Option<f64> {
        match derivative {
            Derivative::Velocity => &mut self.max_velocity,
            Derivative::Acceleration => &mut self.max_acceleration,
            Derivative::Jerk => &mut self.max_jerk,
        }
    }

    /// Where a plan's waypoints after the start should lie.
    pub fn planning_limits(&self) -> Interval {
        self.stated_limits.unwrap_or(self.limits)
    }

    /// An end that lies less than this beyond a limit widens the limit. For a length it shrinks with a small unit, so that it never swallows the whole range.
    pub fn grace(&self) -> f64 {
        LIMIT_GRACE * if self.is_angle { 1.0 } else { self.planning_limits().width().min(1.0) }
    }

    /// The stated limits, if a motion from `start` must lead back within them.
    pub fn limits_to_regain(&self, start: f64) -> Option<Interval> {
        self.stated_limits.filter(|limits| limits.excess(start) >= self.grace())
    }

    /// Where a joint at `value` may go: within the limits, or no farther beyond them than it is.
    pub fn limits_from(&self, value: f64) -> Interval {
        self.planning_limits().hull(Interval::point(value))
    }

    /// The change from one value to another, the short way round for a free-turning joint.
    pub fn change(&self, from: f64, to: f64) -> f64 {
        if self.wraps { wrap(to - from) } else { to - from }
    }
}
