//! Narrows the arcs' ranges through the couplings between them.

use crate::interval::Interval;
use crate::program::{Coupling, Program};

/// Radians added to each derived range, so that rounding never cuts off a solution.
const ROUNDING: f64 = 1e-9;
/// Narrowing by less than this is not worth another sweep.
const WORTHWHILE: f64 = 1e-4;
const MOST_SWEEPS: usize = 20;

/// Returns false when some range is empty.
pub fn propagate(program: &Program, ranges: &mut [Interval]) -> bool {
    for _ in 0..MOST_SWEEPS {
        let mut narrowed = false;
        for (arc, range) in program.arcs.iter().zip(ranges.iter_mut()) {
            *range = arc.snap(*range, ROUNDING);
        }
        for coupling in program.couplings.iter().chain(program.couplings.iter().rev()) {
            narrowed |= narrow(coupling, ranges);
        }
        if ranges.iter().any(|range| range.is_empty()) {
            return false;
        }
        if !narrowed {
            break;
        }
    }
    true
}

fn narrow(coupling: &Coupling, ranges: &mut [Interval]) -> bool {
    let mut narrowed = false;
    for &(arc, factor) in &coupling.terms {
        let others = coupling.terms.iter().filter(|term| term.0 != arc);
        let left = others.fold(coupling.range, |left, &(other, factor)| left - ranges[other] * factor);
        let (old, new) = (ranges[arc], ranges[arc].meet((left * factor.recip()).widened(ROUNDING)));
        narrowed |= new.low > old.low + WORTHWHILE || new.high < old.high - WORTHWHILE;
        ranges[arc] = new;
    }
    narrowed
}
