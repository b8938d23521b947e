//! Joint constraints, as one range for each planned joint that they bind.

use super::state::State;
use crate::error::Error;
use crate::interval::{Interval, wrap};
use crate::readers::message::Field;
use crate::robot::LIMIT_GRACE;
use crate::wording::figure;

/// By how much two values that were meant to be equal may differ.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct JointRange {
    pub joint: usize,
    /// The value that was asked for. It lies in the range.
    pub position: f64,
    pub range: Interval,
    /// The greater of the request's tolerances above and below.
    pub tolerance: f64,
}

impl JointRange {
    /// The same range of a continuous joint, by whole turns nearest to `value`.
    pub fn turned_to(self, value: f64, state: &State) -> Self {
        let distance = value - self.range.middle();
        let turns = distance - wrap(distance);
        if !state.is_continuous(self.joint) || turns.abs() < 1.0 {
            return self;
        }
        Self { position: self.position + turns, range: self.range - Interval::point(-turns), ..self }
    }

    /// `None` if they have no value in common.
    pub fn meet(self, other: Interval) -> Option<Self> {
        let range = self.range.meet(other);
        if range.is_empty() {
            return (range.low - range.high <= ROUNDING).then_some(self);
        }
        Some(Self { position: range.clamp(self.position), range, ..self })
    }

    /// MoveIt moves a range that lies beyond a limit to that limit.
    fn within_limits(self, state: &State, notes: &mut Vec<String>) -> Self {
        let limits = state.limits(self.joint);
        if limits.excess(self.position) < LIMIT_GRACE {
            return Self { range: self.range.meet(limits.hull(Interval::point(self.position))), ..self };
        }
        self.meet(limits).unwrap_or_else(|| {
            let (name, position) = (state.joint_name(self.joint), limits.clamp(self.position));
            notes.push(format!(
                "joint {name} is asked to be at {}, beyond its limit; as in MoveIt, the limit of {position} is used",
                self.position
            ));
            Self { position, range: Interval::point(position), ..self }
        })
    }
}

/// In the order of `planned`. A constraint on any other joint must already hold.
pub fn read(list: &Field, state: &State, planned: &[usize], notes: &mut Vec<String>) -> Result<Vec<JointRange>, Error> {
    let mut given = Vec::new();
    for constraint in list.items()? {
        constraint.expect_keys("joint_name position tolerance_above tolerance_below weight")?;
        let (joint, position) = (state.joint(&constraint.get("joint_name"))?, constraint.get("position").number()?);
        let (above, below) = (constraint.get("tolerance_above").amount()?, constraint.get("tolerance_below").amount()?);
        let range = Interval::new(position - below, position + above);
        given.push((JointRange { joint, position, range, tolerance: above.max(below) }, constraint));
    }
    // A driver's own position comes before those that follow from its mimics'.
    given.sort_by_key(|(own, _)| state.driver(own.joint) != own.joint);
    let mut ranges: Vec<JointRange> = Vec::new();
    for (own, constraint) in given {
        let Some(own) = of_driver(own, state).filter(|it| planned.contains(&it.joint)) else {
            let (name, value) = (state.joint_name(own.joint), state.value(own.joint));
            if own.turned_to(value, state).range.excess(value) > ROUNDING {
                let cause = format!("joint {name} is not planned, and stays at {}", figure(value));
                return Err(constraint.error(cause, "remove this constraint, or choose a group that has the joint"));
            }
            continue;
        };
        let own = own.within_limits(state, notes);
        let Some(earlier) = ranges.iter_mut().find(|it| it.joint == own.joint) else {
            ranges.push(own);
            continue;
        };
        let both = earlier.meet(own.turned_to(earlier.position, state).range).ok_or_else(|| {
            let cause =
                format!("no value of joint {} meets both this and another constraint", state.joint_name(own.joint));
            constraint.error(cause, "remove one, or give each in a goal of its own")
        })?;
        *earlier = JointRange { tolerance: earlier.tolerance.min(own.tolerance), ..both };
    }
    ranges.sort_by_key(|own| planned.iter().position(|&joint| joint == own.joint));
    Ok(ranges)
}

/// `None` for a mimic that never moves.
fn of_driver(own: JointRange, state: &State) -> Option<JointRange> {
    let Some(mimic) = state.urdf.links[own.joint].joint.mimic else { return Some(own) };
    if mimic.gear == 0.0 {
        return None;
    }
    let [position, from, to] = [own.position, own.range.low, own.range.high].map(|it| (it - mimic.offset) / mimic.gear);
    Some(JointRange { joint: mimic.driver, position, range: Interval::new(from.min(to), from.max(to)), ..own })
}
