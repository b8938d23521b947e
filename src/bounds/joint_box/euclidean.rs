//! The shortest path in joint space from a configuration, through a box with cuts, to another box.
//!
//! For any vectors `u` and `v` no longer than 1, the path from `s` through `q` to `t` is at least
//! `u · (q - s) + v · (q - t)` long. That is linear in `q`, and stays a bound when each cut's slack is taken off with
//! a multiplier that is not negative. Its least value over the boxes is the bound, whatever the search made of them.

use smallvec::SmallVec;

use super::cut::Cut;
use super::ranges::{JointBox, PerJoint};

/// Of the search for the best place to pass.
const SWEEPS: usize = 6;
/// Relative to the terms of a sum.
const SUM_ROUNDING: f64 = 1e-13;

/// A bound on the length, which is infinite if the cuts are shown to leave nothing, and the best place found to pass.
pub fn shortest_through(start: &JointBox, via: &JointBox, cuts: &[Cut], end: &JointBox) -> (f64, PerJoint<f64>) {
    let start: PerJoint<f64> = start.ranges.iter().map(|range| range.low).collect();
    let mut values: PerJoint<f64> = via.ranges.iter().map(|range| range.middle()).collect();
    let mut multipliers: SmallVec<[f64; 16]> = SmallVec::from_elem(0.0, cuts.len());
    let mut legs = Legs::new(&start, &values, end);
    for _ in 0..SWEEPS {
        // With the legs' lengths held, the best place is the projection of a point of the chord on the box and the
        // cuts. One sweep of coordinate ascent on the multipliers moves towards it.
        let share = legs.share();
        let on_chord = start.iter().zip(&end.ranges).map(|(&from, to)| from + share * (to.clamp(from) - from));
        let mut free: PerJoint<f64> = on_chord.collect();
        cuts.iter().zip(&multipliers).for_each(|(cut, &multiplier)| push(&mut free, cut, multiplier));
        for (cut, multiplier) in cuts.iter().zip(&mut multipliers) {
            let step = newton_step(via, &free, cut).max(-*multiplier);
            push(&mut free, cut, step);
            *multiplier += step;
        }
        values = free.iter().zip(&via.ranges).map(|(&value, range)| range.clamp(value)).collect();
        legs = Legs::new(&start, &values, end);
    }
    let mut combined = Cut { normal: PerJoint::from_elem(0.0, start.len()), offset: 0.0 };
    let mut magnitude = 0.0;
    for (cut, &multiplier) in cuts.iter().zip(&multipliers).filter(|(_, multiplier)| **multiplier > 0.0) {
        push(&mut combined.normal, cut, multiplier);
        combined.offset += multiplier * cut.offset;
        magnitude += multiplier * (cut.offset.abs() + via.range_of(&cut.normal).magnitude());
    }
    combined.offset -= SUM_ROUNDING * magnitude;
    if via.range_of(&combined.normal).high < combined.offset {
        return (f64::INFINITY, values);
    }
    (legs.bound(&start, via, &combined, end), values)
}

fn push(values: &mut [f64], cut: &Cut, amount: f64) {
    values.iter_mut().zip(&cut.normal).for_each(|(value, slope)| *value += amount * slope);
}

/// About how far to push a point along the cut's normal so that, clamped to the box, it lies on the cut's plane.
/// It never goes too far, since joints that cannot move that way are the only ones left out.
fn newton_step(via: &JointBox, free: &[f64], cut: &Cut) -> f64 {
    let joints = || free.iter().zip(&via.ranges).zip(&cut.normal);
    let shortfall = cut.offset - joints().map(|((&value, range), slope)| slope * range.clamp(value)).sum::<f64>();
    let movable = joints().filter(
        |&((&value, range), &slope)| {
            if slope * shortfall > 0.0 { value < range.high } else { value > range.low }
        },
    );
    let rate: f64 = movable.map(|(_, slope)| slope * slope).sum();
    if rate > 0.0 { shortfall / rate } else { 0.0 }
}

/// The two straight legs through one place.
struct Legs {
    /// From the start to the place, and from the end to the place.
    vectors: [PerJoint<f64>; 2],
    lengths: [f64; 2],
}

impl Legs {
    fn new(start: &[f64], values: &[f64], end: &JointBox) -> Self {
        let vectors: [PerJoint<f64>; 2] = [
            values.iter().zip(start).map(|(value, start)| value - start).collect(),
            values.iter().zip(&end.ranges).map(|(&value, end)| value - end.clamp(value)).collect(),
        ];
        let length = |vector: &PerJoint<f64>| vector.iter().map(|it| it * it).sum::<f64>().sqrt().max(1e-100);
        Self { lengths: [length(&vectors[0]), length(&vectors[1])], vectors }
    }

    /// The first one's share of the whole.
    fn share(&self) -> f64 {
        self.lengths[0] / (self.lengths[0] + self.lengths[1])
    }

    /// With `u` and `v` along the legs. The bound is concave and piecewise linear in the cut's multiplier, so the best
    /// multiplier is zero or one at which some joint's slope vanishes.
    fn bound(&self, start: &[f64], via: &JointBox, cut: &Cut, end: &JointBox) -> f64 {
        let [u, v] =
            [0, 1].map(|leg| self.vectors[leg].iter().map(|it| it / self.lengths[leg]).collect::<PerJoint<_>>());
        let ends = u.iter().zip(start).map(|(u, start)| u * start).sum::<f64>() + end.range_of(&v).high;
        let slopes: PerJoint<f64> = u.iter().zip(&v).map(|(u, v)| u + v).collect();
        let with = |multiplier: f64| {
            let terms = slopes.iter().zip(&cut.normal).zip(&via.ranges);
            let least: f64 = terms.map(|((slope, normal), &range)| (range * (slope - multiplier * normal)).low).sum();
            let gain = multiplier * cut.offset;
            least + gain - ends - SUM_ROUNDING * (least.abs() + gain.abs() + ends.abs())
        };
        let kinks = slopes.iter().zip(&cut.normal).map(|(slope, normal)| slope / normal);
        kinks.filter(|kink| *kink > 0.0 && kink.is_finite()).map(with).fold(with(0.0).max(0.0), f64::max)
    }
}
