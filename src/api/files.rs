//! Reading and writing the public types.

use std::path::Path;

use crate::builder::SceneBuilder;
use crate::error::Error;
use crate::formats;
use crate::motion::Motion;
use crate::readers::{self, Syntax};
use crate::run::plan::Plan;
use crate::scene::Scene;

impl SceneBuilder {
    /// Begins with a scene file, as [`Scene::load`] reads it. The file need not have a goal.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        formats::scene_file::load_as(path.as_ref(), Ok)
    }

    /// Begins with a scene's text, as [`Scene::parse`] reads it. It need not have a goal.
    pub fn parse(text: &str, syntax: Syntax) -> Result<Self, Error> {
        formats::scene_file::parse_as(&readers::text::tidy(text), syntax, Path::new("scene"), Ok)
    }
}

impl Scene {
    /// Reads a TOML, YAML or JSON scene file, by its extension.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        formats::scene_file::load(path.as_ref())
    }

    /// Reads a scene from text. Paths in it are relative to the working directory.
    pub fn parse(text: &str, syntax: Syntax) -> Result<Self, Error> {
        formats::scene_file::parse(&readers::text::tidy(text), syntax, Path::new("scene"))
    }
}

impl Plan {
    /// Reads a plan file that Wayproof wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        formats::plan_file::load_plan(path.as_ref())
    }

    /// Writes the plan file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        formats::write::write(path.as_ref(), &self.to_json())
    }

    /// The text of the plan file.
    pub fn to_json(&self) -> String {
        formats::plan_file::to_json(self)
    }
}

impl Motion {
    /// Reads any JSON file that has `times` and `positions`, or a `JointTrajectory` as YAML, JSON or CSV.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        formats::plan_file::load_motion(path.as_ref())
    }

    /// As [`load`](Self::load), with the joints in the scene's order. A `JointTrajectory` may also list joints that the
    /// scene does not plan, and if its first point is later than time 0, the motion leads there from the scene's start.
    pub fn load_for(scene: &Scene, path: impl AsRef<Path>) -> Result<Self, Error> {
        formats::plan_file::load_for(scene, path.as_ref()).map(|loaded| loaded.motion.parted(scene))
    }

    /// Reads a plan, a `JointTrajectory`, or another solver's solution of a model exported from `scene`, for [`SolveOptions::warm_start`].
    pub fn load_warm_start(scene: &Scene, path: impl AsRef<Path>) -> Result<Self, Error> {
        formats::plan_file::load_warm_start(scene, path.as_ref())
    }
}
