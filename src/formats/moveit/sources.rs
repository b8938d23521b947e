//! The files that an import reads.

use std::path::Path;

use crate::readers::xacro::Environment;

pub struct Sources<'a> {
    pub urdf: &'a Path,
    pub srdf: Option<&'a Path>,
    pub joint_limits: Option<&'a Path>,
    pub scene: &'a Path,
    pub request: &'a Path,
    pub environment: Environment,
}
