//! Closed intervals of real numbers.

use std::ops::{Add, Mul, Sub};

/// Either end may be infinite. It is empty when `low > high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub fn around(center: f64, radius: f64) -> Self {
        Self::new(center - radius, center + radius)
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn encloses(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// How far `value` lies outside; zero inside.
    pub fn excess(self, value: f64) -> f64 {
        (self.low - value).max(value - self.high).max(0.0)
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The hull of the angles in this that lie in `arc` modulo a turn. It is rounded outwards.
    pub fn meet_turns(self, arc: Self) -> Self {
        let (arc, turn) = (arc.widened(1e-14 * (1.0 + self.magnitude() + arc.magnitude())), std::f64::consts::TAU);
        let (first, last) = (((self.low - arc.high) / turn).ceil(), ((self.high - arc.low) / turn).floor());
        self.meet(Self::new(arc.low + turn * first, arc.high + turn * last))
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn widened(self, amount: f64) -> Self {
        Self::new(self.low - amount, self.high + amount)
    }

    pub fn at(self, fraction: f64) -> f64 {
        self.low + fraction * self.width()
    }

    /// Both must be finite.
    pub fn times(self, other: Self) -> Self {
        (self * other.low).hull(self * other.high)
    }

    /// The cosines of these angles.
    pub fn cos(self) -> Self {
        let holds = |angle: f64| wrap(angle - self.middle()).abs() <= self.width() / 2.0;
        let ends = Self::point(self.low.cos()).hull(Self::point(self.high.cos()));
        let is_whole = self.width() >= std::f64::consts::TAU;
        Self::new(
            if is_whole || holds(std::f64::consts::PI) { -1.0 } else { ends.low },
            if is_whole || holds(0.0) { 1.0 } else { ends.high },
        )
    }

    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub fn split_at(self, value: f64) -> [Self; 2] {
        [Self::new(self.low, value), Self::new(value, self.high)]
    }
}

/// The same direction as `angle`, within half a turn of zero.
pub fn wrap(angle: f64) -> f64 {
    angle - std::f64::consts::TAU * (angle / std::f64::consts::TAU).round()
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.low - other.high, self.high - other.low)
    }
}

impl Mul<f64> for Interval {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        if factor > 0.0 {
            Self::new(self.low * factor, self.high * factor)
        } else if factor < 0.0 {
            Self::new(self.high * factor, self.low * factor)
        } else {
            Self::point(0.0)
        }
    }
}
