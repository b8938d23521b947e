//! First-order Taylor models: `value + slope s` for `s` from -1 to 1, and a bound on the distance from that line.
//!
//! The bound shrinks with the square of the interval. A vector's is the radius of a ball, so turning does not grow it.

use std::ops::{Add, AddAssign, Mul, Sub};

use nalgebra::{Matrix3, Rotation3};

use crate::geometry::Vec3;

#[derive(Clone, Copy, Debug, Default)]
pub struct Taylor<T> {
    pub value: T,
    pub slope: T,
    pub remainder: f64,
}

impl<T: Default> Taylor<T> {
    pub fn constant(value: T) -> Self {
        Self { value, slope: T::default(), remainder: 0.0 }
    }
}

impl Taylor<f64> {
    /// No absolute value on the interval is greater.
    pub fn magnitude(self) -> f64 {
        self.value.abs() + self.slope.abs() + self.remainder
    }

    /// This much of a unit vector.
    pub fn along(self, axis: &Vec3) -> Taylor<Vec3> {
        Taylor { value: axis * self.value, slope: axis * self.slope, remainder: self.remainder }
    }
}

impl Taylor<Vec3> {
    /// The component along a unit vector.
    pub fn component(self, axis: &Vec3) -> Taylor<f64> {
        Taylor { value: self.value.dot(axis), slope: self.slope.dot(axis), remainder: self.remainder }
    }

    pub fn cross(self, other: Self) -> Self {
        let mut remainder = self.slope.cross(&other.slope).norm() + self.remainder * other.remainder;
        for (first, second) in [(&self, &other), (&other, &self)] {
            if first.remainder != 0.0 {
                remainder += first.remainder * (second.value.norm() + second.slope.norm());
            }
        }
        let slope = self.value.cross(&other.slope) + self.slope.cross(&other.value);
        Self { value: self.value.cross(&other.value), slope, remainder }
    }

    /// The Frobenius norm bounds how much the matrix can lengthen the remainder.
    pub fn transformed(self, matrix: &Matrix3<f64>) -> Self {
        Self { value: matrix * self.value, slope: matrix * self.slope, remainder: self.remainder * matrix.norm() }
    }

    pub fn rotated(self, rotation: &Rotation3<f64>) -> Self {
        Self { value: rotation * self.value, slope: rotation * self.slope, ..self }
    }

    /// Turned about a unit axis `k` by an angle `δ`, whose value must be zero.
    ///
    /// A vector `v` ends within `δ² |k × v| / 2` of `v + δ k × v`, and within `|δ| |v|` of `v`.
    pub fn turned(self, axis: &Vec3, angle: Taylor<f64>) -> Self {
        let (widest, tangent) = (angle.magnitude(), axis.cross(&self.value));
        if widest == 0.0 {
            return self;
        }
        let added = (angle.remainder + 0.5 * widest * widest) * tangent.norm() + widest * self.slope.norm();
        Self { value: self.value, slope: self.slope + tangent * angle.slope, remainder: self.remainder + added }
    }
}

impl<T: Add<Output = T>> Add for Taylor<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let remainder = self.remainder + other.remainder;
        Self { value: self.value + other.value, slope: self.slope + other.slope, remainder }
    }
}

impl<T: Add<Output = T> + Copy> AddAssign for Taylor<T> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Add<Output = T> + Mul<f64, Output = T>> Sub for Taylor<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl<T: Mul<f64, Output = T>> Mul<f64> for Taylor<T> {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, slope: self.slope * factor, remainder: self.remainder * factor.abs() }
    }
}
