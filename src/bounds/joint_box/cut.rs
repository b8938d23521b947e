//! Linear functions of the joints with an interval for their error, and the half-spaces that they give.

use super::ranges::{JointBox, PerJoint, SUM_ROUNDING};
use crate::interval::Interval;

/// A first-order Taylor model: throughout its box, the function lies in `constant + slopes · q`.
#[derive(Clone, Debug)]
pub struct TaylorModel {
    pub constant: Interval,
    pub slopes: PerJoint<f64>,
}

/// The half-space `normal · q >= offset`.
#[derive(Clone, Debug)]
pub struct Cut {
    pub normal: PerJoint<f64>,
    pub offset: f64,
}

impl TaylorModel {
    pub fn zero(joints: usize) -> Self {
        Self { constant: Interval::point(0.0), slopes: PerJoint::from_elem(0.0, joints) }
    }

    pub fn add_scaled(&mut self, other: &Self, factor: f64) {
        self.constant = self.constant + other.constant * factor;
        self.slopes.iter_mut().zip(&other.slopes).for_each(|(own, other)| *own += factor * other);
    }

    pub fn range(&self, joints: &JointBox) -> Interval {
        self.constant + joints.range_of(&self.slopes)
    }

    /// It holds wherever in the box the function is at least `value`.
    pub fn at_least(&self, value: f64) -> Cut {
        Cut { normal: self.slopes.clone(), offset: value - self.constant.high }
    }

    /// It holds wherever in the box the function is at most `value`.
    pub fn at_most(&self, value: f64) -> Cut {
        Cut { normal: self.slopes.iter().map(|slope| -slope).collect(), offset: self.constant.low - value }
    }
}

impl Cut {
    /// Shrinks the box round its part in the half-space. `None` if it has none.
    pub fn contract(&self, joints: &mut JointBox) -> Option<()> {
        let terms = joints.ranges.iter().zip(&self.normal).map(|(&range, &slope)| (range * slope).magnitude());
        let rounding = SUM_ROUNDING * (terms.filter(|term| term.is_finite()).sum::<f64>() + self.offset.abs());
        let spare = joints.range_of(&self.normal).high - self.offset + rounding;
        if spare < 0.0 {
            return None;
        }
        for (range, &slope) in joints.ranges.iter_mut().zip(&self.normal) {
            if slope > 0.0 {
                range.low = range.low.max(range.high - spare / slope);
            } else if slope < 0.0 {
                range.high = range.high.min(range.low - spare / slope);
            }
        }
        Some(())
    }
}
