//! What a solution of the relaxation says about the joints.

use nalgebra::DMatrix;

use super::linkage::{Axis, Linkage};
use super::program::Program;
use crate::interval::wrap;

/// The relaxed motion of one joint.
pub struct Track {
    /// At each knot, the travel from the start that is nearest to the last.
    pub travels: Vec<f64>,
    /// At each knot, how far the cosine and the sine are inside the unit circle. For a slide, the variance.
    pub blurs: Vec<f64>,
}

pub fn tracks(linkage: &Linkage, program: &Program, gram: &DMatrix<f64>) -> Vec<Track> {
    let grams: Vec<DMatrix<f64>> = (1..=program.steps()).map(|knot| program.gram_between(knot, knot, gram)).collect();
    let track = |axis: &Axis| {
        let mut track = Track { travels: vec![0.0], blurs: vec![0.0] };
        for (knot, gram) in grams.iter().enumerate() {
            let [cos, sin, along] = axis.basis.each_ref().map(|it| gram.column(axis.column).dot(it));
            let before = track.travels[knot];
            let (travel, blur) = match axis.is_revolute {
                true => (before + wrap(sin.atan2(cos) - before), 1.0 - sin.hypot(cos)),
                false => (along, gram[(axis.column, axis.column)] - along * along),
            };
            track.travels.push(axis.travel(axis.limits).clamp(travel));
            track.blurs.push(blur);
        }
        track
    };
    linkage.axes.iter().map(track).collect()
}
