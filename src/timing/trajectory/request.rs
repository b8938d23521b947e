//! What every stage of a retiming is given.

use crate::error::{Error, ErrorKind};
use crate::motion::Motion;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// Its objective is `cycle-time`.
    pub scene: &'a PlanningScene,
    /// Verified, and arranged for the scene.
    pub plan: &'a Motion,
    /// Nanoseconds between the points, if they must be evenly spaced.
    pub period: Option<u64>,
    pub stop: &'a Stop,
}

impl Request<'_> {
    pub(super) fn unproved(&self) -> Error {
        let tighter = if self.scene.has_constraints() { ", or tighter constraints," } else { "" };
        Error::new("no trajectory along the plan could be proved")
            .with_help(format!("plan with more `clearance`{tighter} than this scene has"))
            .with_kind(ErrorKind::Unproved)
    }
}
