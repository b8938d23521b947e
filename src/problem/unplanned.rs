//! The joints of a URDF that are no coordinates.

/// A held joint or a mimic. Other planners' trajectories may list it.
#[derive(Clone, Debug)]
pub struct UnplannedJoint {
    pub name: String,
    /// Its value, or for a mimic of a planned joint its value when that is zero.
    pub offset: f64,
    /// That planned joint's coordinate, and the multiplier.
    pub driver: Option<(usize, f64)>,
}
