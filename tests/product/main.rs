//! Tests of the command and the library, as a user meets them. One binary keeps linking short.

mod bad_input;
mod check;
mod encodings;
mod export;
#[cfg(feature = "highs")]
mod highs_solvers;
mod import;
mod meshes;
mod objectives;
mod pictures;
mod properties;
mod random_scenes;
mod released;
mod solve;
mod support;
mod trajectory;
mod trajectory_reader;
mod urdf;
