//! From nothing, or from a sketch, to verified plans: the primal heuristics that planners share.

pub mod bidirectional;
mod detours;
pub mod first;
mod known_goals;
pub mod multistart;
mod quick;
pub mod seeds;
pub mod sketch;
pub mod splines;
mod strategies;
pub mod timed;
