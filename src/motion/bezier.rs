//! Polynomials in Bernstein form, over a parameter from 0 to 1. Each stays in the convex hull of its control points.

use smallvec::SmallVec;

use super::path::between;

/// Halvings after which the control values differ from the polynomial by rounding only.
const MAX_HALVINGS: usize = 28;
/// A peak is found to within this fraction of the greatest control value.
const PRECISION: f64 = 1e-13;

/// A curve in joint space, by its control points.
#[derive(Clone, Debug, PartialEq)]
pub struct Bezier(pub Vec<Vec<f64>>);

/// One coordinate of such a curve.
#[derive(Clone, Debug)]
pub struct Bernstein(pub SmallVec<[f64; 6]>);

/// A value that a polynomial never exceeds, and where it comes nearest to it.
#[derive(Clone, Copy, Debug)]
pub struct Maximum {
    pub bound: f64,
    pub fraction: f64,
}

impl Bezier {
    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    pub fn first(&self) -> &[f64] {
        &self.0[0]
    }

    pub fn last(&self) -> &[f64] {
        &self.0[self.degree()]
    }

    pub fn coordinate(&self, dof: usize) -> Bernstein {
        Bernstein(self.0.iter().map(|point| point[dof]).collect())
    }

    pub fn at(&self, fraction: f64) -> Vec<f64> {
        (0..self.first().len()).map(|dof| self.coordinate(dof).at(fraction)).collect()
    }

    /// The parts before and after `fraction`, by de Casteljau's algorithm.
    pub fn split(&self, fraction: f64) -> [Self; 2] {
        let (mut before, mut after) = (self.clone(), self.clone());
        for dof in 0..self.first().len() {
            for (curve, part) in [&mut before, &mut after].into_iter().zip(self.coordinate(dof).split(fraction)) {
                curve.0.iter_mut().zip(part.0).for_each(|(point, value)| point[dof] = value);
            }
        }
        [before, after]
    }

    /// By time, if the curve is run in `duration`.
    pub fn derivative(&self, duration: f64) -> Self {
        if self.degree() == 0 {
            return Self(vec![vec![0.0; self.first().len()]]);
        }
        let rate = self.degree() as f64 / duration;
        let slopes = |ends: &[Vec<f64>]| ends[0].iter().zip(&ends[1]).map(|(from, to)| (to - from) * rate).collect();
        Self(self.0.windows(2).map(slopes).collect())
    }

    /// For each coordinate, the greatest `measure` of its control values.
    pub fn greatest(&self, measure: impl Fn(usize, f64) -> f64) -> Vec<f64> {
        let of_coordinate = |dof: usize| self.0.iter().map(|point| measure(dof, point[dof])).fold(0.0, f64::max);
        (0..self.first().len()).map(of_coordinate).collect()
    }

    /// For each coordinate, the most that the curve is off its chord's point for the same parameter.
    pub fn offsets(&self) -> Vec<f64> {
        self.offsets_from(|control| control as f64 / self.degree() as f64)
    }

    /// The same for some point of the chord, given a fraction of it, from 0 to 1, for each inner control point.
    ///
    /// The curve is a point of its chord plus a blend of those control points' offsets, with weights that sum to at most
    /// 1 - 2^(1 - degree).
    pub fn offsets_from(&self, fraction_of: impl Fn(usize) -> f64) -> Vec<f64> {
        let weight = 1.0 - 0.5_f64.powi(self.degree() as i32 - 1);
        let mut offsets = vec![0.0_f64; self.first().len()];
        for control in 1..self.degree() {
            let foot = between(self.first(), self.last(), fraction_of(control));
            for (offset, (value, foot)) in offsets.iter_mut().zip(self.0[control].iter().zip(foot)) {
                *offset = offset.max(weight * (value - foot).abs());
            }
        }
        offsets
    }
}

impl Bernstein {
    pub fn at(&self, fraction: f64) -> f64 {
        self.split(fraction)[1].0[0]
    }

    fn split(&self, fraction: f64) -> [Self; 2] {
        let (mut before, mut after) = (self.0.clone(), self.0.clone());
        for level in 1..after.len() {
            for index in 0..after.len() - level {
                let (from, to) = (after[index], after[index + 1]);
                after[index] = if fraction == 1.0 { to } else { from + (to - from) * fraction };
            }
            before[level] = after[0];
        }
        [Self(before), Self(after)]
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|value| -value).collect())
    }

    /// The bound is tight, unless it is at most `enough`. It is infinite if a control value is not finite.
    pub fn maximum(&self, enough: f64) -> Maximum {
        if !self.0.iter().all(|value| value.is_finite()) {
            return Maximum { bound: f64::INFINITY, fraction: 0.0 };
        }
        let precision = PRECISION * self.0.iter().fold(0.0, |most, value| value.abs().max(most));
        let (first, last) = (self.0[0], self.0[self.0.len() - 1]);
        let (mut seen, mut fraction) = if first >= last { (first, 0.0) } else { (last, 1.0) };
        let (mut bound, mut open) = (seen, SmallVec::<[_; 4]>::from_elem((self.clone(), 0.0, 0), 1));
        while let Some((part, begin, halvings)) = open.pop() {
            let highest = part.0.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            if highest <= enough.max(seen + precision) || halvings == MAX_HALVINGS {
                bound = bound.max(highest);
                continue;
            }
            let ([before, after], middle) = (part.split(0.5), begin + 0.5_f64.powi(halvings as i32 + 1));
            if after.0[0] > seen {
                (seen, fraction) = (after.0[0], middle);
            }
            open.extend([(before, begin, halvings + 1), (after, middle, halvings + 1)]);
        }
        Maximum { bound, fraction }
    }

    /// As [`Self::maximum`], of the absolute value.
    pub fn peak(&self, enough: f64) -> Maximum {
        let (above, below) = (self.maximum(enough), self.negated().maximum(enough));
        if above.bound >= below.bound { above } else { below }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn extremes_and_offsets_match_dense_samples(quarters in prop::collection::vec(-8..8, 2..=6)) {
            let curve = Bezier(quarters.iter().map(|&it| vec![f64::from(it) / 4.0]).collect());
            let fractions = || (0..=2000).map(|step| f64::from(step) / 2e3);
            let seen = fractions().map(|at| curve.at(at)[0].abs()).fold(0.0, f64::max);
            let peak = curve.coordinate(0).peak(0.0);
            prop_assert!(seen <= peak.bound + 1e-15 && peak.bound < seen + 1e-5);
            prop_assert!((curve.at(peak.fraction)[0].abs() - peak.bound).abs() < 1e-11);
            let off_chord = |at: f64| (curve.at(at)[0] - between(curve.first(), curve.last(), at)[0]).abs();
            prop_assert!(fractions().all(|at| off_chord(at) <= curve.offsets()[0] + 1e-15));
        }
    }

    #[test]
    fn equal_offsets_of_the_inner_control_points_attain_the_bound() {
        for (controls, offset) in [(&[0.0, 2.0, 3.0, 3.0][..], 0.75), (&[0.0, 2.0, 3.0, 4.0, 5.0, 5.0], 0.9375)] {
            let curve = Bezier(controls.iter().map(|&value| vec![value]).collect());
            assert_eq!((curve.offsets()[0], curve.at(0.5)[0] - curve.last()[0] / 2.0), (offset, offset));
        }
    }
}
