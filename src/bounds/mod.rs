//! Lower bounds on the cost of every motion, and proofs that no motion exists.

pub mod bounding;
mod branch_and_bound;
mod contractor;
pub mod cycle_time;
pub mod formulation;
mod gates;
mod goal_boxes;
pub mod infeasibility;
mod joint_box;
mod lagrangian;
mod lower_bound;
mod reason;
mod relaxation;
mod wavefront;
