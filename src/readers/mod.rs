//! Readers of the languages and files that a scene is made from: documents, URDF, xacro, meshes, clouds and
//! maps. They know no scene.

pub mod cloud_file;
pub mod document;
pub mod joint_limits;
pub mod map_file;
pub mod mesh_file;
pub mod message;
pub mod notes;
pub mod octomap_file;
mod packages;
pub mod ratings;
pub mod text;
pub mod urdf;
pub mod xacro;
mod xml;

pub use document::Syntax;

/// The version of the scene and plan formats that this release writes.
pub const FORMAT: u64 = 1;

/// A file's extension in lower case.
pub fn extension(path: &std::path::Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
