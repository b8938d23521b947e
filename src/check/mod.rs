//! The verifier's verdict for a reader: named violations, and measurements that prove nothing.

mod approach;
mod faults;
mod rate_notes;
mod report;
mod torques;
mod violation;

pub use approach::{Approach, Precision, approaches, visit_approaches};
pub use rate_notes::start_note;
pub use report::{Report, check, check_ends, goal_index, soft_limit_note};
pub use torques::{Torques, peak_torques, torque_notes};
pub use violation::{Violation, ViolationKind};
