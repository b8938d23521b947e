//! The files that Wayproof reads and writes. Every scene goes through the builder.

pub mod comparison_file;
mod csv;
mod joint_trajectory;
pub mod model_file;
pub mod moveit;
pub mod ompl_log;
pub mod plan_file;
pub mod scene_file;
pub mod srdf_file;
pub mod trajectory_file;
pub mod write;
