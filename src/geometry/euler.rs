//! The rotations whose roll, pitch and yaw lie within bounds, and the nearest of them to a given one.
//!
//! Nearness is the angle between rotations, not the difference of their angles, which has no meaning near a
//! pitch of 90 degrees.

use std::f64::consts::{PI, TAU};

use nalgebra::Rotation3;

use super::{Vec3, turn_between};
use crate::interval::{Interval, wrap};

/// Where the cosine of the pitch is under this, roll and yaw can stand in for each other.
const LOCKED: f64 = 0.3;
const WIDE_MISS: f64 = 0.15;
const SWEEPS: usize = 4;
/// A miss that is only rounding.
const EXACT: f64 = 1e-13;

pub fn rotation_of([roll, pitch, yaw]: [f64; 3]) -> Rotation3<f64> {
    Rotation3::from_euler_angles(roll, pitch, yaw)
}

/// The axes about which roll, pitch and yaw turn at these angles.
pub fn axes_of([_, pitch, yaw]: [f64; 3]) -> [Vec3; 3] {
    [rotation_of([0.0, pitch, yaw]) * Vec3::x(), rotation_of([0.0, 0.0, yaw]) * Vec3::y(), Vec3::z()]
}

/// The nearest angle within the bounds, whole turns aside.
fn nearest_within(angle: f64, bounds: Interval) -> f64 {
    if bounds.width() >= TAU { angle } else { bounds.clamp(bounds.middle() + wrap(angle - bounds.middle())) }
}

/// Angles within the bounds whose rotation is as good as the nearest, and the angle to it.
pub fn nearest_angles(rotation: &Rotation3<f64>, bounds: &[Interval; 3]) -> ([f64; 3], f64) {
    let level = rotation[(0, 0)].hypot(rotation[(1, 0)]);
    let (roll, pitch) = (rotation[(2, 1)].atan2(rotation[(2, 2)]), (-rotation[(2, 0)]).atan2(level));
    let yaw = rotation[(1, 0)].atan2(rotation[(0, 0)]);
    // Near the lock, or after a wide miss, the nearest may lie on any bound of roll or yaw. These guesses are the
    // best for that bound when the other two angles are free.
    let ends =
        |axis: usize| [bounds[axis].low, bounds[axis].high].into_iter().filter(move |_| bounds[axis].width() < TAU);
    let with_roll = |roll: f64| {
        let rest = rotation * rotation_of([-roll, 0.0, 0.0]);
        [roll, (-rest[(2, 0)]).atan2(rest[(2, 2)]), (-rest[(0, 1)]).atan2(rest[(1, 1)])]
    };
    let with_yaw = |yaw: f64| {
        let rest = rotation_of([0.0, 0.0, -yaw]) * rotation;
        [(-rest[(1, 2)]).atan2(rest[(1, 1)]), (-rest[(2, 0)]).atan2(rest[(0, 0)]), yaw]
    };
    let plain = [[roll, pitch, yaw], [roll + PI, PI - pitch, yaw + PI]];
    let mut best = ([0.0; 3], f64::INFINITY);
    for (rank, guess) in plain.into_iter().chain(ends(0).map(with_roll)).chain(ends(2).map(with_yaw)).enumerate() {
        if rank == plain.len() && level > LOCKED && best.1 < WIDE_MISS {
            break;
        }
        // Far from the lock, a guess that is much worse than another stays so.
        let found = descend(rotation, bounds, guess, if level > LOCKED { 4.0 * best.1 } else { f64::INFINITY });
        if found.1 < EXACT {
            return found;
        }
        if found.1 < best.1 {
            best = found;
        }
    }
    best
}

/// Near the lock many angles give almost one rotation. These are the ones next to `guess`; `None` elsewhere.
pub fn locked_angles_near(rotation: &Rotation3<f64>, bounds: &[Interval; 3], guess: [f64; 3]) -> Option<[f64; 3]> {
    (guess[1].cos().abs() < LOCKED).then(|| descend(rotation, bounds, guess, f64::INFINITY).0)
}

/// Betters one angle at a time, unless the guess misses by more than `hopeless`.
fn descend(rotation: &Rotation3<f64>, bounds: &[Interval; 3], guess: [f64; 3], hopeless: f64) -> ([f64; 3], f64) {
    let mut angles = [0, 1, 2].map(|axis| nearest_within(guess[axis], bounds[axis]));
    let miss = |angles: [f64; 3]| turn_between(&rotation_of(angles), rotation);
    let mut turn = miss(angles);
    for axis in [2, 0, 1].into_iter().cycle().take(if turn.norm() > hopeless { 0 } else { 3 * SWEEPS }) {
        if turn.norm() < EXACT {
            break;
        }
        // The best turn about one axis is the twist of the miss about it.
        let (half, along) = (turn.norm() / 2.0, turn.normalize().dot(&axes_of(angles)[axis]));
        let better = nearest_within(angles[axis] + 2.0 * (half.sin() * along).atan2(half.cos()), bounds[axis]);
        if (better - angles[axis]).abs() > 0.1 * EXACT {
            angles[axis] = better;
            turn = miss(angles);
        }
    }
    (angles, turn.norm())
}

/// Of all the yaws, pitches and rolls that give the rotation, those nearest to `near`.
pub fn yaw_pitch_roll_near(rotation: &Rotation3<f64>, near: [f64; 3]) -> [f64; 3] {
    let (roll, pitch, yaw) = rotation.euler_angles();
    let [direct, flipped] = [[yaw, pitch, roll], [yaw + PI, PI - pitch, roll + PI]]
        .map(|it| Vec3::from_fn(|axis, _| wrap(it[axis] - near[axis])));
    (Vec3::from(near) + if direct.norm() <= flipped.norm() { direct } else { flipped }).into()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn a_rotation_within_bounds_is_found_so_at_any_pitch() {
        for off in [0.0, 1e-12, -1e-9, 1e-6, -1e-3, 0.05, -0.4, 1.0, PI] {
            for (roll, yaw) in [(0.0, 0.0), (0.3, -2.0), (-3.0, 3.1), (1.2, 0.7)] {
                for width in [0.0, 0.01, 1.0, 2.5] {
                    let angles = [roll, FRAC_PI_2 + off, yaw];
                    let bounds = angles.map(|angle| Interval::new(angle - 0.2 * width, angle + 0.8 * width));
                    let miss = nearest_angles(&rotation_of(angles), &bounds).1;
                    assert!(miss < 1e-7, "{angles:?} within {bounds:?} is missed by {miss}");
                }
            }
        }
    }

    #[test]
    fn a_tilt_is_measured_whatever_the_yaw() {
        let upright = [Interval::point(0.0), Interval::point(0.0), Interval::ALL];
        assert!((nearest_angles(&rotation_of([0.0, 0.25, 2.0]), &upright).1 - 0.25).abs() < 1e-12);
    }
}
