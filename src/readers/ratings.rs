//! What a robot's files say that a joint's drive can do.

use crate::robot::Derivative;

/// Each is positive.
#[derive(Clone, Copy, Default)]
pub struct Ratings {
    pub velocity: Option<f64>,
    pub acceleration: Option<f64>,
    pub deceleration: Option<f64>,
    pub jerk: Option<f64>,
    pub effort: Option<f64>,
}

impl Ratings {
    /// A joint has one limit for speeding up and for braking, so it is the smaller of the two.
    pub fn limit_of(&self, derivative: Derivative) -> Option<f64> {
        match derivative {
            Derivative::Velocity => self.velocity,
            Derivative::Acceleration => smaller(self.acceleration, self.deceleration),
            Derivative::Jerk => self.jerk,
        }
    }

    pub fn brakes_differently(&self) -> bool {
        self.deceleration.is_some() && self.deceleration != self.acceleration
    }
}

/// `None` is no limit.
pub fn smaller(first: Option<f64>, second: Option<f64>) -> Option<f64> {
    first.into_iter().chain(second).reduce(f64::min)
}
