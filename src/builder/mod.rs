//! The builder, which alone makes scenes and owns their validation.
//!
//! A file and a program describe a scene in the same `schema`. Robots and obstacles are loaded once each, and
//! `assembly` joins them with the rest of the description after every edit. So an edited scene is the scene that
//! the same file would give.

mod assembly;
mod constraints;
mod dynamic_obstacles;
mod edits;
mod ends;
mod goals;
mod grasps;
mod joint_values;
mod limits_file;
mod link_names;
mod map;
mod meshes;
mod numbers;
mod objects;
mod obstacles;
mod placing;
mod position_limits;
mod rates;
mod relations;
mod robots;
mod scene_builder;
mod schema;
mod sensors;
mod shapes;
mod simple_robots;
mod surfaces;
mod tree_robot;
mod urdf_bodies;
mod urdf_joints;
mod urdf_limits;
mod urdf_robot;
pub mod values;

pub use scene_builder::SceneBuilder;
pub use schema::SceneEntry;
