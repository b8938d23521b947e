//! A plan's path, retimed from rest to rest for a controller.
//!
//! The path's corners are rounded, the fastest timing along the curve is found, and points are taken from it. None of
//! that is trusted: the verifier proves the polynomials that a controller puts between the points, and the timing is
//! slowed wherever that fails. The trajectory comes to rest wherever an object changes hands.

mod advice;
mod assembly;
pub mod clock;
mod curve;
mod dynamics;
mod excess;
mod fitting;
mod following;
mod forecast;
mod lattice;
pub mod limits;
mod outline;
mod phase;
mod points;
mod proved;
mod pushing;
mod request;
mod resampling;
mod rounding;
mod run;
mod safe_intervals;
mod schedule;
mod smoothing;
mod topp;

use crate::motion::Motion;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::verify::Verified;
pub use advice::advice;
pub use following::follow;
pub use proved::Trajectory;
pub use request::Request;
pub use resampling::resampled;

/// A smooth motion along a verified linear one, within the limits of a scene whose objective is `cycle-time`. `None` if
/// none was proved before `stop`, or if the scene starts in motion.
pub fn retimed(scene: &PlanningScene, motion: &Motion, stop: &Stop) -> Option<Verified> {
    let request = Request { scene, plan: motion, period: None, stop };
    Some(request).filter(|_| !scene.starts_moving()).and_then(|it| follow(it).ok()).map(|it| it.verified)
}
