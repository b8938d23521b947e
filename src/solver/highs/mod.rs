//! The adapter for HiGHS: linear programs for our own nodes, and whole mixed-integer models.

mod mixed;
mod nodes;
#[expect(unsafe_code, reason = "bases, rays and interrupts exist only in HiGHS's C interface")]
mod raw;

pub use mixed::solve_mixed;
pub use nodes::solve_node;
