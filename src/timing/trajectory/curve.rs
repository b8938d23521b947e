//! Straight lines joined by parabolas.

use std::ops::RangeInclusive;

use super::outline::{Metric, Outline, STRAY};
use crate::motion::{Bezier, between, difference};

/// How far a parabola may pass from its corner.
const CUT: f64 = 0.35 * STRAY;
/// The fraction of a segment that its two parabolas may take. The rest stays straight, and is never so
/// short that its ends could not be told apart in time.
const ROUNDED_FRACTION: f64 = 0.96;
/// The change of unit direction beyond which a corner is a reversal, which stops the robot anyway.
const REVERSAL: f64 = 1.95;
/// A parabola narrower than this is no quicker than a stop.
const NARROWEST: f64 = 1e-6;

/// A quadratic Bézier curve, whose parameter runs from 0 to `length` with unit speed at both ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub from: Vec<f64>,
    /// The middle control point; `None` for a line.
    pub apex: Option<Vec<f64>>,
    pub to: Vec<f64>,
    pub length: f64,
    /// The change of unit direction from end to end.
    pub turn: f64,
    /// The corner that it rounds, or the two that it joins.
    pub corners: RangeInclusive<usize>,
    /// Where it begins and ends, counted in corners.
    pub span: [f64; 2],
    pub ends_at_rest: bool,
}

impl Section {
    pub fn position(&self, fraction: f64) -> Vec<f64> {
        match &self.apex {
            None => between(&self.from, &self.to, fraction),
            Some(apex) => between(&between(&self.from, apex, fraction), &between(apex, &self.to, fraction), fraction),
        }
    }

    /// The derivative by the parameter.
    pub fn tangent(&self, fraction: f64) -> Vec<f64> {
        let (change, length) = match &self.apex {
            None => (difference(&self.from, &self.to), self.length),
            Some(apex) => {
                (between(&difference(&self.from, apex), &difference(apex, &self.to), fraction), self.length / 2.0)
            }
        };
        change.iter().map(|change| change / length).collect()
    }

    pub fn bezier(&self) -> Bezier {
        Bezier([&self.from].into_iter().chain(&self.apex).chain([&self.to]).cloned().collect())
    }
}

pub struct Curve {
    pub sections: Vec<Section>,
}

impl Curve {
    /// The outline itself, with a stop at each corner.
    pub fn sharp(outline: &Outline) -> Self {
        Self::new(&outline.metric, &outline.corners, &vec![0.0; outline.corners.len()])
    }

    /// Each corner is rounded over its fraction, in `openings`, of the room that it has.
    pub fn new(metric: &Metric, corners: &[Vec<f64>], openings: &[f64]) -> Self {
        let lengths: Vec<f64> = corners.windows(2).map(|ends| metric.distance(&ends[0], &ends[1])).collect();
        let direction = |segment: usize| -> Vec<f64> {
            difference(&corners[segment], &corners[segment + 1]).iter().map(|it| it / lengths[segment]).collect()
        };
        let mut turns = vec![0.0; corners.len()];
        (1..lengths.len()).for_each(|at| turns[at] = metric.distance(&direction(at - 1), &direction(at)));
        let opened = widths(&lengths, &turns).into_iter().zip(openings).map(|(width, opening)| width * opening);
        let widths: Vec<f64> = opened.map(|width| if width >= NARROWEST { width } else { 0.0 }).collect();

        let mut sections: Vec<Section> = Vec::new();
        for (at, length) in lengths.iter().enumerate() {
            let fractions = [widths[at] / length, 1.0 - widths[at + 1] / length];
            let [from, to] = fractions.map(|fraction| between(&corners[at], &corners[at + 1], fraction));
            let span = fractions.map(|fraction| at as f64 + fraction);
            if let Some(before) = sections.last().filter(|line| !line.ends_at_rest) {
                sections.push(Section {
                    from: before.to.clone(),
                    apex: Some(corners[at].clone()),
                    to: from.clone(),
                    length: 2.0 * widths[at],
                    turn: turns[at],
                    corners: at..=at,
                    span: [before.span[1], span[0]],
                    ends_at_rest: false,
                });
            }
            let (length, ends_at_rest) = (length - widths[at] - widths[at + 1], widths[at + 1] == 0.0);
            sections.push(Section {
                from,
                apex: None,
                to,
                length,
                turn: 0.0,
                corners: at..=at + 1,
                span,
                ends_at_rest,
            });
        }
        Self { sections }
    }
}

/// How far to each side every corner can be rounded. Neighbours share a segment by their turns, which
/// evens out the curvature, and then take what the other has left.
fn widths(lengths: &[f64], turns: &[f64]) -> Vec<f64> {
    let widest = |at: usize| if turns[at] < REVERSAL { 4.0 * CUT / turns[at] } else { 0.0 };
    let claim = |at: usize| turns[at] + 1e-3;
    let room = |at: usize, other: usize| ROUNDED_FRACTION * lengths[at.min(other)];
    let mut widths = vec![0.0; turns.len()];
    for (at, width) in widths.iter_mut().enumerate().take(lengths.len()).skip(1) {
        let fair = |other: usize| room(at, other) * claim(at) / (claim(at) + claim(other));
        *width = widest(at).min(fair(at - 1)).min(fair(at + 1));
    }
    for at in 1..lengths.len() {
        let left = |other: usize| room(at, other) - widths[other];
        widths[at] = widest(at).min(left(at - 1)).min(left(at + 1));
    }
    widths
}
