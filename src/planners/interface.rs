//! What every planner implements.

use super::capabilities::Capabilities;
use crate::run::state::Run;

pub trait PlannerImplementation: Sync {
    /// It is never given a scene or options beyond these.
    fn capabilities(&self) -> Capabilities;

    /// Otherwise, for `cycle-time`, it is given the scene in which velocities may jump, and its plan is retimed.
    fn finds_trajectories(&self) -> bool {
        false
    }

    /// What is done before the threads are started, which takes a good part of a millisecond.
    fn begin(&self, _: &mut Run) {}

    /// Searches until the run is over, reporting motions, bounds and proofs to it.
    fn plan(&self, run: &mut Run);
}
