//! Rounds an outline's corners as widely as the obstacles allow.
//!
//! Good plans graze obstacles on the inside of their bends, which is just where a parabola cuts. So
//! corners are first pushed a little away. Where the curve still cannot be proved clear, they retreat
//! towards the outline, which is.

use super::curve::{Curve, Section};
use super::outline::Outline;
use super::phase::Phase;
use super::pushing::pushed;
use super::request::Request;
use crate::motion::{Path, between};

/// A corner that has retreated to less than this fraction of its room becomes a stop.
const MIN_OPENING: f64 = 1e-3;

pub fn round(request: &Request, phase: &Phase, outline: &Outline) -> Curve {
    let pushed = pushed(request, phase, outline);
    let mut openings = vec![1.0; pushed.len()];
    let mut proved: Vec<Vec<Section>> = vec![Vec::new(); pushed.len()];
    loop {
        // A narrower parabola is the likelier cure, so the push is given up later.
        let kept = |at: usize| f64::min(4.0 * openings[at], 1.0);
        let corners: Path = (0..pushed.len()).map(|at| between(&outline.corners[at], &pushed[at], kept(at))).collect();
        let curve = Curve::new(&outline.metric, &corners, &openings);
        let mut retreating = Vec::new();
        for section in &curve.sections {
            let known = &mut proved[*section.corners.start()];
            if known.contains(section) {
                continue;
            }
            let (bezier, near) = (section.bezier(), outline.around(section.corners.clone()));
            if near.is_followed_by(&bezier) && phase.is_clear_along(&bezier, request.stop) {
                known.push(section.clone());
            } else {
                retreating.extend(section.corners.clone().filter(|&at| openings[at] > 0.0));
            }
        }
        if retreating.is_empty() || request.stop.is_due() {
            return curve;
        }
        retreating.dedup();
        for at in retreating {
            openings[at] = if openings[at] > MIN_OPENING { openings[at] / 2.0 } else { 0.0 };
        }
    }
}
