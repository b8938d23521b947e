//! Lower bounds on the cost of every motion, and proofs that no motion exists.

pub mod bounding;
mod branch_and_bound;
mod contractor;
pub mod formulation;
mod goal_boxes;
pub mod infeasibility;
#[allow(dead_code, unused_imports)] // Until the searches over boxes use it.
mod joint_box;
mod lagrangian;
mod lower_bound;
mod reason;
mod relaxation;
mod wavefront;
