//! The interface of a search for plans that takes turns with a bound.

use crate::bounds::bounding::Bounding;
use crate::motion::Path;
use crate::run::state::Run;

/// The search for plans.
pub trait Seeds {
    /// The quickest way to some verified plan.
    fn find_first(&mut self, run: &mut Run, bounding: &mut Bounding);
    /// What little can be done at once for the first plan, before the first round.
    fn improve_first(&mut self, _: &mut Run) {}
    /// One round, which may start from the path of a relaxation.
    fn advance(&mut self, run: &mut Run, relaxed: Option<Path>);
    /// Rounds since the best cost last fell by much.
    fn idle_rounds(&self) -> usize;
}
