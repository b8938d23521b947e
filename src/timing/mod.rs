//! Time parameterisation: of a path for its objective, and of a plan for a controller.

pub mod profile;
pub mod retime;
pub mod trajectory;
