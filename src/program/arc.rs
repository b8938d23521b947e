//! Points that must lie on the unit circle, with the real angles that they stand for.

use std::f64::consts::{PI, TAU};

use super::{Affine, Relation};
use crate::interval::Interval;

/// `(cos, sin)` is the direction of some real angle in `range`.
#[derive(Clone, Debug, Default)]
pub struct Arc {
    pub cos: Affine,
    pub sin: Affine,
    pub range: Interval,
    /// What a unit of error in this direction counts for, against the breach of a disjunction.
    pub weight: f64,
}

/// A sum of arcs' real angles, each times its factor, lies in `range`.
#[derive(Clone, Debug)]
pub struct Coupling {
    pub terms: Vec<(usize, f64)>,
    pub range: Interval,
}

impl Arc {
    pub fn is_fixed(&self) -> bool {
        self.cos.is_constant() && self.sin.is_constant()
    }

    /// The component along the direction of `angle`.
    pub fn along(&self, angle: f64) -> Affine {
        Affine::combine([(angle.cos(), &self.cos), (angle.sin(), &self.sin)])
    }

    pub fn disc(&self) -> Relation {
        Relation::within(Affine::constant(1.0), [self.cos.clone(), self.sin.clone()])
    }

    /// Non-negative functions that, with the disc, hold for every angle in `range`: the arc's chord.
    pub fn hull(&self, range: Interval) -> Vec<Affine> {
        if self.is_fixed() || range.width() >= TAU {
            return Vec::new();
        }
        vec![self.along(range.middle()) - (range.width() / 2.0).cos()]
    }

    /// The real angle that `values` point to, as near the middle of `range` as it can be.
    pub fn angle(&self, values: &[f64], range: Interval) -> f64 {
        let direction = self.sin.at(values).atan2(self.cos.at(values));
        let near = if range.width().is_finite() { range.middle() } else { range.clamp(0.0) };
        direction + TAU * ((near - direction) / TAU).round()
    }

    /// How far `values` are from the circle.
    pub fn error(&self, values: &[f64]) -> f64 {
        (1.0 - self.cos.at(values).hypot(self.sin.at(values))).max(0.0)
    }

    /// Narrows `range` to the angles that a fixed direction can stand for.
    pub fn snap(&self, range: Interval, rounding: f64) -> Interval {
        let direction = self.sin.constant.atan2(self.cos.constant);
        let turns = |end: f64| (end - direction) / TAU;
        let (first, last) = (turns(range.low - rounding).ceil(), turns(range.high + rounding).floor());
        Interval::new(direction + TAU * first, direction + TAU * last)
    }

    /// Two ranges whose hulls leave out the point at `values`, or will after further splits.
    pub fn split(&self, values: &[f64], range: Interval) -> [Interval; 2] {
        let angle = self.angle(values, range);
        if range.width() > 4.0 * PI {
            return range.split_at(if range.width().is_finite() { range.middle() } else { angle });
        }
        range.split_at(Interval::new(range.at(0.25), range.at(0.75)).clamp(angle))
    }
}
