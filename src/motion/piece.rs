//! The polynomial between two waypoints: what ros2_control's trajectory controller runs.

use super::bezier::Bezier;
use super::path::between;
use crate::robot::Derivative;

/// How a motion goes from one waypoint to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Interpolation {
    /// Straight lines through the positions.
    #[default]
    Linear,
    /// Hermite cubics through the positions and velocities.
    Cubic,
    /// Hermite quintics through the accelerations too.
    Quintic,
}

/// The robots' joints between two waypoints.
#[derive(Clone, Debug)]
pub struct Piece {
    pub times: [f64; 2],
    pub positions: Bezier,
    /// By time. They come from the waypoints' own numbers, since differences of `positions` would lose their digits.
    pub velocities: Bezier,
}

impl Piece {
    /// Each end has its positions, and then as many of its velocities and accelerations as the other.
    pub fn hermite(times: [f64; 2], from: &[&[f64]], to: &[&[f64]]) -> Self {
        let (duration, count, degree) = (times[1] - times[0], from[0].len(), 2 * from.len() - 1);
        let mut positions = vec![vec![0.0; count]; degree + 1];
        let mut velocities = vec![vec![0.0; count]; degree];
        for dof in 0..count {
            let mut outer = 0.0;
            for (end, is_first) in [(from, true), (to, false)] {
                let (step, mut position) = (if is_first { duration } else { -duration }, end[0][dof]);
                let index = |inward: usize, last: usize| if is_first { inward } else { last - inward };
                positions[index(0, degree)][dof] = position;
                for order in 1..end.len() {
                    let gained = if order == 2 { end[2][dof] * step / (degree - 1) as f64 } else { 0.0 };
                    let velocity = end[1][dof] + gained;
                    position += velocity * step / degree as f64;
                    positions[index(order, degree)][dof] = position;
                    velocities[index(order - 1, degree - 1)][dof] = velocity;
                    outer += velocity;
                }
            }
            // The control values of the velocity average to the mean velocity.
            velocities[degree / 2][dof] = degree as f64 * (to[0][dof] - from[0][dof]) / duration - outer;
        }
        Self { times, positions: Bezier(positions), velocities: Bezier(velocities) }
    }

    pub fn duration(&self) -> f64 {
        self.times[1] - self.times[0]
    }

    pub fn time_at(&self, fraction: f64) -> f64 {
        between(&self.times[..1], &self.times[1..], fraction)[0]
    }

    pub fn derivative(&self, derivative: Derivative) -> Bezier {
        (1..derivative.order()).fold(self.velocities.clone(), |curve, _| curve.derivative(self.duration()))
    }

    pub fn split(&self, fraction: f64) -> [Self; 2] {
        let ([early, late], [slopes, late_slopes]) = (self.positions.split(fraction), self.velocities.split(fraction));
        let middle = self.time_at(fraction);
        [
            Self { times: [self.times[0], middle], positions: early, velocities: slopes },
            Self { times: [middle, self.times[1]], positions: late, velocities: late_slopes },
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::assert_near;

    /// t⁵ and t³ from t = 1 to t = 3.
    #[test]
    fn a_polynomial_of_its_degree_is_met_with_all_its_derivatives() {
        let quintic = Piece::hermite([1.0, 3.0], &[&[1.0], &[5.0], &[20.0]], &[&[243.0], &[405.0], &[540.0]]);
        let cubic = Piece::hermite([1.0, 3.0], &[&[1.0], &[3.0]], &[&[27.0], &[27.0]]);
        let line = Piece::hermite([1.0, 3.0], &[&[1.0]], &[&[3.0]]);
        let cases =
            [(quintic, [32.0, 80.0, 160.0, 240.0]), (cubic, [8.0, 12.0, 12.0, 6.0]), (line, [2.0, 1.0, 0.0, 0.0])];
        for (piece, at_two) in cases {
            assert_near(piece.positions.at(0.5)[0], at_two[0], 1e-12);
            for derivative in Derivative::ALL {
                assert_near(piece.derivative(derivative).at(0.5)[0], at_two[derivative.order()], 1e-12);
                assert_near(piece.split(0.5)[1].derivative(derivative).first()[0], at_two[derivative.order()], 1e-11);
            }
        }
    }
}
