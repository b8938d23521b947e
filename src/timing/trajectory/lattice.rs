//! Every time at which each node of a grid can be passed at each of several speeds.
//!
//! This is safe-interval path planning along a fixed curve, with intervals carried through the moves, since a robot in
//! motion cannot wait. See `docs/theory/time-parameterisation.md`.

use smallvec::SmallVec;

use super::topp::Step;
use crate::interval::Interval;
use crate::stop::Stop;

/// The speeds that one cell's greatest acceleration should span, and the fewest at a node.
const LEVELS_PER_CELL: f64 = 6.0;
const MIN_LEVELS: f64 = 16.0;
const MAX_STATES: f64 = 3e5;
/// Beyond so many intervals for one node and speed, the narrowest are dropped.
const MAX_INTERVALS: usize = 32;
/// Seconds by which sums of durations may differ from their inverses.
const SLACK: f64 = 1e-9;

/// Sorted and apart.
type Times = SmallVec<[Interval; 2]>;

pub struct Lattice<'a> {
    /// The fastest timing. At level k, a node's squared speed is k / `top` of that one's.
    fastest: &'a [Step<'a>],
    top: usize,
    /// For each node.
    safe: &'a [Vec<Interval>],
    /// Seconds that a rest at a corner lasts at least.
    pause: f64,
    /// For each node that is reached and each level, the times at which the robot can leave it.
    pub reached: Vec<Vec<Times>>,
}

impl<'a> Lattice<'a> {
    /// The robot stands at the first node from time 0, and may leave it from `earliest` on.
    pub fn new(fastest: &'a [Step<'a>], safe: &'a [Vec<Interval>], earliest: f64, pause: f64, stop: &Stop) -> Self {
        let wanted = |step: &Step| LEVELS_PER_CELL * step.speeds[1].powi(2) / step.cell.reachable(1, 0.0);
        let top = fastest.iter().map(wanted).fold(0.0, f64::max).min(MAX_STATES / fastest.len() as f64).max(MIN_LEVELS);
        let mut lattice = Self { fastest, top: top as usize, safe, pause, reached: Vec::new() };
        let start = safe[0].first().filter(|it| it.low == 0.0 && it.high >= earliest);
        let mut levels = vec![start.map(|it| Interval::new(earliest, it.high)).into_iter().collect::<Times>()];
        while levels.iter().any(|times| !times.is_empty()) && !stop.is_due() {
            lattice.reached.push(levels);
            if lattice.is_through() {
                break;
            }
            levels = lattice.advanced(lattice.reached.len() - 1);
        }
        lattice
    }

    pub fn is_through(&self) -> bool {
        self.reached.len() > self.fastest.len()
    }

    /// At one end of a cell.
    fn squared_speed(&self, cell: usize, end: usize, level: usize) -> f64 {
        self.fastest[cell].speeds[end].powi(2) * level as f64 / self.top as f64
    }

    /// The levels at a cell's far end that are tried after this one, each with the step's duration.
    fn moves(&self, cell: usize, level: usize) -> impl Iterator<Item = (usize, f64)> {
        let (step, square) = (&self.fastest[cell], self.squared_speed(cell, 0, level));
        let mut levels = SmallVec::<[usize; 5]>::new();
        if step.speeds[1] == 0.0 {
            levels.push(0);
        } else {
            let (unit, allowed) = (self.squared_speed(cell, 1, 1), step.cell.exits(square));
            let lowest = (allowed.low / unit - 1e-6).ceil().max(if square == 0.0 { 1.0 } else { 0.0 }) as usize;
            let highest = ((allowed.high / unit + 1e-6).floor() as usize).min(self.top);
            levels.extend([lowest, level.saturating_sub(1), level, level + 1, highest]);
            levels.retain(|it| (lowest..=highest).contains(it));
            levels.sort_unstable();
            levels.dedup();
        }
        let duration =
            move |next: usize| 2.0 * step.cell.length() / (square.sqrt() + self.squared_speed(cell, 1, next).sqrt());
        levels.into_iter().map(move |next| (next, duration(next))).filter(|it| it.1.is_finite())
    }

    /// The safe intervals of a cell's far node that no obstacle parts from the near node's at this time.
    fn safe_after(&self, cell: usize, time: f64) -> &[Interval] {
        let (near, far) = (&self.safe[cell], &self.safe[cell + 1]);
        let here = near[near.partition_point(|it| it.low <= time).max(1) - 1];
        &far[far.partition_point(|it| it.high < here.low)..far.partition_point(|it| it.low <= here.high)]
    }

    fn pause_after(&self, cell: usize) -> f64 {
        if self.fastest[cell].speeds[1] == 0.0 && cell + 1 < self.fastest.len() { self.pause } else { 0.0 }
    }

    fn advanced(&self, cell: usize) -> Vec<Times> {
        let mut levels = vec![Vec::new(); self.top + 1];
        for (level, times) in self.reached[cell].iter().enumerate().filter(|it| !it.1.is_empty()) {
            for (next, duration) in self.moves(cell, level) {
                for leaving in times {
                    for safe in self.safe_after(cell, leaving.low) {
                        let arriving = Interval::new(leaving.low + duration, leaving.high + duration).meet(*safe);
                        let resting = Interval::new(arriving.low + self.pause_after(cell), safe.high);
                        let onward = if next == 0 && !arriving.is_empty() { resting } else { arriving };
                        levels[next].extend(Some(onward).filter(|it| !it.is_empty()));
                    }
                }
            }
        }
        levels.into_iter().map(union).collect()
    }

    /// For a robot that is at rest at the last node by `time`: each cell's two speeds, and the time at which it is entered.
    /// Going back, it takes the fastest move that was reached, so that waits come early and are few.
    pub fn traced_back(&self, mut time: f64) -> Option<Vec<([f64; 2], f64)>> {
        let (mut level, mut passes) = (0, Vec::new());
        for cell in (0..self.fastest.len()).rev() {
            let way_from = |before: usize| {
                let times = Some(&self.reached[cell][before]).filter(|it| !it.is_empty())?;
                let (_, duration) = self.moves(cell, before).find(|it| it.0 == level)?;
                times.iter().find_map(|leaving| {
                    let safe = self.safe_after(cell, leaving.low).iter().find(|it| it.widened(SLACK).contains(time))?;
                    let arrival =
                        Interval::new(if level == 0 { safe.low } else { time }, time - self.pause_after(cell));
                    let fitting = Interval::new(arrival.low - duration, arrival.high - duration);
                    (!fitting.widened(SLACK).meet(*leaving).is_empty()).then(|| (before, leaving.clamp(fitting.low)))
                })
            };
            let (before, entered) = (0..self.reached[cell].len()).rev().find_map(way_from)?;
            let squares = [self.squared_speed(cell, 0, before), self.squared_speed(cell, 1, level)];
            passes.push((squares.map(f64::sqrt), entered));
            (level, time) = (before, entered);
        }
        passes.reverse();
        Some(passes)
    }
}

fn union(mut intervals: Vec<Interval>) -> Times {
    intervals.sort_by(|a, b| a.low.total_cmp(&b.low));
    intervals.dedup_by(|next, kept| {
        let overlaps = next.low <= kept.high;
        if overlaps {
            *kept = kept.hull(*next);
        }
        overlaps
    });
    if intervals.len() > MAX_INTERVALS {
        intervals[1..].sort_by(|a, b| b.width().total_cmp(&a.width()));
        intervals.truncate(MAX_INTERVALS);
        intervals.sort_by(|a, b| a.low.total_cmp(&b.low));
    }
    intervals.into_iter().collect()
}
