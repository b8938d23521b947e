//! The verifier. It and the modules that it imports are the trusted part: see `docs/theory/verifier.md`.

mod carrying;
mod constraints;
mod curves;
mod derivatives;
mod exact;
mod fault;
mod following;
mod neighbourhood;
mod object_modes;
mod pass;
mod separation;
mod speed;
mod subdivision;
mod torques;
mod verified;

pub use carrying::{Failure, Spare, prove_segment, prove_segment_with_margin};
pub use constraints::unproved_constraints;
pub use curves::{curve_fault, speed_fault};
pub use derivatives::{extremes, position_fault};
pub use exact::made_exact;
pub use fault::{End, Fault, SegmentEnds};
pub use following::Progress;
pub use pass::{first_fault, verify};
pub use separation::{Unproved, prove_apart, prove_clear};
pub use speed::peak_speed;
pub use verified::Verified;
