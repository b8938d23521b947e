//! Disjunctions, which are produced on demand because a program may have endlessly many.

use super::Affine;
use crate::interval::Interval;

/// A clause's alternatives are laid out along a line; this keeps those within `part`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub clause: u64,
    pub part: Interval,
}

/// Alternatives that together leave out no solution.
#[derive(Clone, Debug)]
pub enum Branching {
    /// Parts of one clause, each of which replaces any earlier choice for it.
    Choices(Vec<Choice>),
    /// Halves of one arc's range.
    Arc(usize),
}

pub trait Disjunctions: Send + Sync {
    /// Functions that are non-negative wherever `choice` holds and the arcs' angles lie in `ranges`,
    /// and the one arc whose range they rely on, if any.
    fn rows(&self, choice: &Choice, ranges: &[Interval]) -> (Vec<Affine>, Option<usize>);

    /// The worst breach at `values` that exceeds `threshold`: its size, and how to branch on it.
    fn worst_breach(
        &self,
        values: &[f64],
        ranges: &[Interval],
        chosen: &[Choice],
        threshold: f64,
    ) -> Option<(f64, Branching)>;
}
