//! Tests of the command and the library, as a user meets them. One binary keeps linking short.

mod bad_input;
mod browser;
mod cbirrt;
mod check;
mod compare;
mod constraint_output;
mod constraint_properties;
mod constraints;
mod constraints_optimal;
mod constraints_properties;
mod corner_cases;
mod encodings;
mod examples;
mod export;
#[cfg(feature = "highs")]
mod highs_solvers;
mod import;
mod manipulation;
mod manipulation_bound;
mod manipulation_output;
mod manipulation_pvdp;
mod maps;
mod meshes;
mod objectives;
mod pictures;
mod properties;
mod random_scenes;
mod released;
mod solve;
mod spatial;
mod spatial_properties;
mod support;
mod trajectory;
mod trajectory_reader;
mod urdf;
mod variational;
