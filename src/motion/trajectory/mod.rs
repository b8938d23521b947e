//! A plan's path, retimed from rest to rest for a controller.
//!
//! The path's corners are rounded, the fastest pace along the curve is found, and points are taken
//! from it. None of that is trusted: the cubics that a controller puts between the points are
//! proved, and the pace is eased wherever that fails.

mod cubic;
mod curve;
mod limits;
mod outline;
mod pace;
mod points;
mod proof;
mod rounding;

pub use limits::Limits;

use self::curve::Curve;
use self::outline::Outline;
use self::pace::Grid;
use crate::error::Error;
use crate::scene::Scene;

pub const NANOSECONDS: u64 = 1_000_000_000;
/// How often the pace along one curve is eased before the curve is given up.
const ATTEMPTS: usize = 60;

#[derive(Clone, Debug)]
pub struct Point {
    pub nanoseconds: u64,
    pub positions: Vec<f64>,
    pub velocities: Vec<f64>,
}

/// Points whose cubic Hermite interpolant is proved to satisfy the scene and the limits.
#[derive(Clone, Debug)]
pub struct Trajectory {
    pub joint_names: Vec<String>,
    pub points: Vec<Point>,
    /// Corners of the path that were not rounded.
    pub stops: usize,
}

impl Trajectory {
    pub fn duration(&self) -> f64 {
        self.points.last().map_or(0.0, |last| seconds(last.nanoseconds))
    }
}

fn seconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / NANOSECONDS as f64
}

/// `path` must be that of a verified motion. With a `period`, in nanoseconds, the points are evenly
/// spaced. `None` means that no trajectory could be proved.
pub fn follow(
    scene: &Scene,
    path: &[Vec<f64>],
    limits: &Limits,
    period: Option<u64>,
) -> Result<Option<Trajectory>, Error> {
    let outline = Outline::new(scene, path);
    if outline.corners.len() == 1 {
        let points = points::at_rest(&outline.corners[0], period);
        return Ok(Some(Trajectory { joint_names: scene.joint_names(), points, stops: 0 }));
    }
    let rounded = rounding::round(scene, &outline, limits, period);
    match run_along(scene, &outline, &rounded, limits, period)? {
        None => run_along(scene, &outline, &Curve::sharp(&outline), limits, period),
        found => Ok(found),
    }
}

fn run_along(
    scene: &Scene,
    outline: &Outline,
    curve: &Curve,
    limits: &Limits,
    period: Option<u64>,
) -> Result<Option<Trajectory>, Error> {
    let mut grid = Grid::new(scene, curve, limits);
    for _ in 0..ATTEMPTS {
        let (points, sources) = points::take(&grid.fastest(), period)?;
        let mut faults = Vec::new();
        for (ends, cells) in points.windows(2).zip(sources) {
            let cubic = cubic::Cubic::through(&ends[0], &ends[1]);
            let duration = seconds(ends[1].nanoseconds - ends[0].nanoseconds);
            let near = outline.around(grid.corners_of(&cells));
            if let Err(fault) = proof::prove(scene, limits, &cubic, duration, near) {
                faults.push((cells, fault));
            }
        }
        if faults.is_empty() {
            return Ok(Some(Trajectory { joint_names: scene.joint_names(), points, stops: curve.stops() }));
        }
        grid.ease(&faults);
    }
    Ok(None)
}
