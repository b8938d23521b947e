//! Where a trajectory slows down or waits, so that it passes between the dynamic obstacles and meets a moving goal.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::clock::{LONGEST, NANOSECONDS, nanoseconds, seconds};
use super::lattice::Lattice;
use super::request::Request;
use super::safe_intervals::{Mover, safe_intervals};
use super::smoothing::Smoothing;
use super::topp::{Grid, Step, duration_of};
use crate::error::{Error, ErrorKind};
use crate::interval::Interval;
use crate::wording::figure;

/// The room that is sought at first, as a fraction of the scene's size, and its growth wherever the proof then fails.
const MARGIN: f64 = 1e-5;
const MARGIN_GROWTH: f64 = 2.5;
/// The nodes to each side of a failure whose margins grow too.
const NEIGHBOURS: usize = 10;
/// The search looks this many times as far ahead as the plan or the fastest timing lasts, and then as much farther again.
const HORIZON_GROWTH: f64 = 3.0;
/// The times in one safe interval at which a moving goal is tried.
const GOAL_SAMPLES: usize = 2000;

pub struct Schedule<'a> {
    request: Request<'a>,
    movers: Vec<Mover<'a>>,
    /// For each node of the grid: its joints, its margin and its safe intervals up to `horizon`.
    nodes: Vec<Vec<f64>>,
    margins: Vec<f64>,
    safe: Vec<Vec<Interval>>,
    horizon: f64,
}

impl<'a> Schedule<'a> {
    pub fn new(request: Request<'a>, grid: &Grid) -> Self {
        let steps = grid.fastest();
        let nodes: Vec<_> =
            [steps[0].state(0, 0.0).0].into_iter().chain(steps.iter().map(|it| it.state(1, 0.0).0)).collect();
        let (margins, safe) = (vec![MARGIN * request.scene.size; nodes.len()], vec![Vec::new(); nodes.len()]);
        let horizon = duration_of(&steps).max(request.plan.duration());
        let mut schedule = Self { request, movers: Mover::all(request.scene), nodes, margins, safe, horizon };
        schedule.look_farther();
        schedule
    }

    /// Once it is past the last keyframe, the horizon is the longest that a trajectory may last.
    fn look_farther(&mut self) {
        let last = self.request.scene.keyframe_times().last().copied().unwrap_or(0.0);
        let farther = HORIZON_GROWTH * self.horizon;
        self.horizon = if farther < last { farther.min(LONGEST) } else { LONGEST };
        self.safe = (0..self.nodes.len()).into_par_iter().map(|node| self.measured(node)).collect();
    }

    fn measured(&self, node: usize) -> Vec<Interval> {
        if self.request.stop.is_due() {
            return Vec::new();
        }
        safe_intervals(&self.movers, &self.nodes[node], self.margins[node], self.horizon)
    }

    /// Seeks more room around these cells.
    pub fn keep_farther(&mut self, crowded: &[RangeInclusive<usize>]) {
        for node in 0..self.nodes.len() {
            if crowded.iter().any(|cells| node + NEIGHBOURS >= *cells.start() && node <= cells.end() + NEIGHBOURS) {
                self.margins[node] *= MARGIN_GROWTH;
                self.safe[node] = self.measured(node);
            }
        }
    }

    /// Slows the fastest timing to the one that ends first. Returns the nanosecond up to which the robot must then stay.
    pub fn fit(&mut self, steps: &mut [Step], smoothing: Option<Smoothing>) -> Result<u64, Error> {
        let (delay, tick) = smoothing.map_or((0.0, 0.0), |it| (it.delay(), seconds(it.tick)));
        let lattice = Lattice::new(steps, &self.safe, delay, 2.0 * delay + tick, self.request.stop);
        // The spline ends on a tick, and so do even points anyway.
        let settling = if self.request.period.is_some() { delay } else { delay + tick };
        let arrivals = lattice.reached.last().filter(|_| lattice.is_through()).map_or(&[][..], |levels| &levels[0]);
        let ending = |resting: &Interval| Some((resting.low, self.end_within(resting.low + settling, resting.high)?));
        let found = arrivals.iter().find_map(ending).and_then(|(time, end)| Some((lattice.traced_back(time)?, end)));
        let Some((passes, end)) = found else {
            let error = self.obstruction(&lattice);
            if self.horizon == LONGEST || self.request.stop.is_due() {
                return Err(error);
            }
            self.look_farther();
            return self.fit(steps, smoothing);
        };
        let mut arrived = delay;
        for (step, (speeds, entered)) in steps.iter_mut().zip(passes) {
            step.wait = if speeds[0] == 0.0 { (entered - arrived).max(0.0) } else { 0.0 };
            step.speeds = speeds;
            arrived += step.wait + step.duration();
        }
        Ok(if self.request.scene.moving_goals.is_empty() { 0 } else { end })
    }

    /// The first nanosecond between two times at which the trajectory can end, of those that are tried.
    fn end_within(&self, earliest: f64, latest: f64) -> Option<u64> {
        let Request { scene, plan, period, .. } = self.request;
        let ticks = |time: f64| time * NANOSECONDS as f64 / period.unwrap_or(1) as f64;
        let last = scene.keyframe_times().last().map_or(earliest, |time| time.min(latest).max(earliest));
        let samples = (0..=GOAL_SAMPLES).map(|at| Interval::new(earliest, last).at(at as f64 / GOAL_SAMPLES as f64));
        let planned = ticks(plan.duration());
        let tried = samples.map(|time| ticks(time).ceil()).chain([planned.floor(), planned.ceil()]);
        let mut ends: Vec<u64> = tried.map(|ticks| (ticks as u64).saturating_mul(period.unwrap_or(1))).collect();
        ends.retain(|end| (nanoseconds(earliest)..=nanoseconds(latest)).contains(end));
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().find(|&end| {
            let values = scene.configuration_at(seconds(end), &self.nodes[self.nodes.len() - 1]);
            let poses = scene.robot.poses(&values);
            scene.misses(&scene.nearest_goals(&values, &poses), &values, &poses).next().is_none()
        })
    }

    /// What stops the robot where it gets farthest.
    fn obstruction(&self, lattice: &Lattice) -> Error {
        let times = lattice.reached.last().into_iter().flatten().flatten();
        let time = times.map(|it| it.low).reduce(f64::min).unwrap_or(0.0);
        let node = lattice.reached.len().min(self.nodes.len() - 1);
        // The node is blocked then, or at the end of its safe interval.
        let blocked = self.safe[node].iter().find(|it| it.contains(time)).map_or(time, |it| it.high);
        let room = |mover: &Mover| mover.room(&self.nodes[node], blocked);
        let nearest = self.movers.iter().min_by(|a, b| room(a).total_cmp(&room(b)));
        let cause = match nearest.filter(|_| !lattice.is_through() || self.request.scene.moving_goals.is_empty()) {
            Some(Mover { name, .. }) => format!(
                "obstacle \"{name}\" is in the way at {} s, after {:.0}% of the path, and no slowing or waiting avoids it",
                figure(blocked),
                100.0 * node as f64 / (self.nodes.len() - 1) as f64
            ),
            None => format!(
                "the moving goal is at the path's end at {} s, and the robot cannot be at rest there before {} s",
                figure(self.request.plan.duration()),
                figure(time)
            ),
        };
        Error::new(format!("no trajectory along the plan was found: {cause}")).with_kind(ErrorKind::Unproved)
    }
}
