//! A trajectory's times are whole nanoseconds, as a `JointTrajectory` holds them.

pub const NANOSECONDS: u64 = 1_000_000_000;
/// Seconds. Beyond this, double precision loses nanoseconds.
pub const LONGEST: f64 = 1e6;

pub fn seconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / NANOSECONDS as f64
}

/// The nearest. Up to [`LONGEST`] it undoes [`seconds`].
pub fn nanoseconds(seconds: f64) -> u64 {
    (seconds * NANOSECONDS as f64).round() as u64
}
