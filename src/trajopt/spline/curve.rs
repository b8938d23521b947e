//! A clamped B-spline in joint space, of degree 2 or 3 (de Boor, "A Practical Guide to Splines").
//!
//! Each of its derivatives is a B-spline too, and stays in the hull of control points that are linear in the curve's.
//! So the joints' limits are linear rows.

use smallvec::{SmallVec, smallvec};

use crate::motion::{Motion, Path};
use crate::scene::Scene;
use crate::timing::trajectory::clock::{nanoseconds, seconds};

#[derive(Clone)]
pub struct Spline {
    pub degree: usize,
    /// The distinct knots, as fractions of the duration from 0 to 1.
    pub breaks: Vec<f64>,
    pub duration: f64,
    /// `degree` more than the spans. The first `degree` give the start's state, and the last `degree` are equal.
    pub controls: Path,
}

/// A linear combination of control points in a row.
#[derive(Clone)]
pub struct Blend {
    pub first: usize,
    pub weights: SmallVec<[f64; 4]>,
}

impl Blend {
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        (self.first..).zip(self.weights.iter().copied())
    }

    /// Less the first control point times the weights, which for a derivative sum to zero. That keeps the digits.
    pub fn rate(&self, controls: &Path, dof: usize) -> f64 {
        self.terms().map(|(control, weight)| weight * (controls[control][dof] - controls[self.first][dof])).sum()
    }

    /// `next` begins one control point later.
    fn combined(&self, factor: f64, next: &Self, next_factor: f64) -> Self {
        let mut weights: SmallVec<[f64; 4]> = self.weights.iter().map(|weight| factor * weight).chain([0.0]).collect();
        weights[1..].iter_mut().zip(&next.weights).for_each(|(sum, weight)| *sum += next_factor * weight);
        Self { first: self.first, weights }
    }
}

impl Spline {
    pub fn spans(&self) -> usize {
        self.breaks.len() - 1
    }

    fn knot(&self, index: usize) -> f64 {
        self.breaks[index.saturating_sub(self.degree).min(self.spans())]
    }

    /// The fraction of the duration that a control point stands for: its Greville abscissa.
    pub fn place_of(&self, control: usize) -> f64 {
        (1..=self.degree).map(|offset| self.knot(control + offset)).sum::<f64>() / self.degree as f64
    }

    /// A control point of the derivative of this order, with the spline run in unit time.
    pub fn derivative_control(&self, order: usize, index: usize) -> Blend {
        if order == 0 {
            return Blend { first: index, weights: smallvec![1.0] };
        }
        let rate = (self.degree + 1 - order) as f64 / (self.knot(index + self.degree + 1) - self.knot(index + order));
        self.derivative_control(order - 1, index).combined(-rate, &self.derivative_control(order - 1, index + 1), rate)
    }

    /// That derivative at a fraction of the duration, by de Boor's algorithm.
    pub fn blend_at(&self, order: usize, fraction: f64) -> Blend {
        let (span, degree) = (self.span_at(fraction), self.degree - order);
        let mut blends: SmallVec<[Blend; 4]> =
            (span..=span + degree).map(|at| self.derivative_control(order, at)).collect();
        for level in 1..=degree {
            for at in 0..=degree - level {
                let (low, high) = (self.knot(span + at + level + order), self.knot(span + at + self.degree + 1));
                let weight = (fraction - low) / (high - low);
                blends[at] = blends[at].combined(1.0 - weight, &blends[at + 1], weight);
            }
        }
        blends.swap_remove(0)
    }

    pub fn span_at(&self, fraction: f64) -> usize {
        self.breaks.partition_point(|&it| it <= fraction).clamp(1, self.spans()) - 1
    }

    pub fn at(&self, fraction: f64) -> Vec<f64> {
        let (blend, controls) = (self.blend_at(0, fraction), &self.controls);
        // A joint that stands still keeps its value exactly.
        (0..controls[0].len()).map(|dof| controls[blend.first][dof] + blend.rate(controls, dof)).collect()
    }

    /// The derivative of this order by time.
    pub fn rates_at(&self, order: usize, fraction: f64) -> Vec<f64> {
        let (blend, scale) = (self.blend_at(order, fraction), self.duration.powi(order as i32));
        (0..self.controls[0].len()).map(|dof| blend.rate(&self.controls, dof) / scale).collect()
    }

    /// How far one of the first control points is from the start because of its velocity, and its acceleration.
    pub fn start_offsets(&self, scene: &Scene, control: usize, dof: usize) -> [f64; 2] {
        let [velocity, acceleration] = scene.start_rates(dof);
        let [first, second] = [1, 2].map(|offset| self.duration * self.knot(self.degree + offset));
        match control {
            0 => [0.0; 2],
            1 => [velocity * first / self.degree as f64, 0.0],
            _ => [velocity * (first + second) / 3.0, acceleration * first * second / 6.0],
        }
    }

    /// Sets the control points that the start's state decides.
    pub fn pin_start(&mut self, scene: &Scene) {
        for (control, dof) in (0..self.degree).flat_map(|it| (0..scene.joint_count()).map(move |dof| (it, dof))) {
            self.controls[control][dof] =
                scene.start[dof] + self.start_offsets(scene, control, dof).iter().sum::<f64>();
        }
    }

    /// With a waypoint at each break, moved to a whole nanosecond as a `JointTrajectory` needs.
    pub fn to_motion(&self, scene: &Scene) -> Motion {
        let times: Vec<f64> = self.breaks.iter().map(|it| seconds(nanoseconds(it * self.duration))).collect();
        let duration = times[self.spans()];
        let mut spline = Self { breaks: times.iter().map(|time| time / duration).collect(), duration, ..self.clone() };
        // A control point moves on with its knots. Beside a short span even a nanosecond would show in the jerk.
        for control in self.degree..self.spans() {
            let later = spline.place_of(control) * duration - self.place_of(control) * self.duration;
            let velocities = self.rates_at(1, self.place_of(control));
            spline.controls[control]
                .iter_mut()
                .zip(velocities)
                .for_each(|(value, velocity)| *value += velocity * later);
        }
        spline.pin_start(scene);
        let rows = |order: usize| -> Path {
            let mut rows: Path = spline.breaks.iter().map(|&at| spline.rates_at(order, at)).collect();
            rows[0] = (0..scene.joint_count()).map(|dof| scene.start_rates(dof)[order - 1]).collect();
            rows[self.spans()].fill(0.0);
            rows
        };
        let places = spline.breaks.iter().zip(&times);
        Motion {
            joint_names: scene.robot.joint_names(),
            positions: places.map(|(&at, &time)| scene.configuration_at(time, &spline.at(at))).collect(),
            velocities: rows(1),
            accelerations: if self.degree == 3 { rows(2) } else { Vec::new() },
            times,
            objects: Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::assert_near;

    /// By Marsden's identity, the control values of tⁿ are the products of n knots in a row.
    #[test]
    fn it_holds_the_power_of_its_degree_with_all_its_derivatives() {
        for (degree, at_half) in [(2, &[0.25, 1.0, 2.0][..]), (3, &[0.125, 0.75, 3.0, 6.0])] {
            let mut spline =
                Spline { degree, breaks: vec![0.0, 0.1, 0.45, 0.7, 1.0], duration: 1.0, controls: Path::new() };
            spline.controls =
                (0..4 + degree).map(|at| vec![(1..=degree).map(|it| spline.knot(at + it)).product()]).collect();
            assert_near(spline.at(0.5)[0], at_half[0], 1e-14);
            (1..=degree).for_each(|order| assert_near(spline.rates_at(order, 0.5)[0], at_half[order], 1e-12));
        }
    }
}
