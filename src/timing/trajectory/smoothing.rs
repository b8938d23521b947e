//! Uniform B-splines whose control points are moving averages of a timed curve's positions.
//!
//! Their velocities and accelerations are averages of the curve's, so they keep its limits; Hermite polynomials through
//! the curve's own states would overshoot wherever the acceleration changes between ticks. Averaged over the time W, an
//! acceleration within ±a changes no faster than 2a / W. See `docs/theory/time-parameterisation.md`.

use super::clock::{nanoseconds, seconds};
use super::points::{LOWER_RATE, Points, ensure_room};
use super::topp::{Step, duration_of};
use crate::error::Error;
use crate::motion::{Motion, Path};

/// Without a rate: the ticks in a window, unless that makes them shorter than is of any use.
const WINDOW_TICKS: f64 = 5.0;
/// No tick need be shorter than so many seconds, if the motion has `ENOUGH_TICKS` then.
const SHORT_TICK: f64 = 0.01;
const ENOUGH_TICKS: f64 = 400.0;
const MAX_TICKS: f64 = 20_000.0;
/// A fourth difference under this fraction of the greatest coordinate is rounding.
const SAME_CUBIC: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smoothing {
    /// Nanoseconds between knots.
    pub tick: u64,
    /// The samples in each average.
    pub window: usize,
    /// 2, or 3 for a continuous acceleration.
    pub degree: usize,
    /// Whether every knot is a point, even where the polynomial goes on unchanged.
    pub is_even: bool,
}

impl Smoothing {
    pub fn quadratic(period: u64) -> Self {
        Self { tick: period, window: 1, degree: 2, is_even: true }
    }

    /// Averages over at least `width` seconds, for a motion of about this duration.
    pub fn cubic(width: f64, duration: f64, period: Option<u64>) -> Self {
        let shortest = (duration / ENOUGH_TICKS).min(SHORT_TICK).max(duration / MAX_TICKS);
        let tick = period.unwrap_or(nanoseconds((width / WINDOW_TICKS).max(shortest)) + 1);
        Self { tick, window: (width / seconds(tick)).ceil().max(1.0) as usize, degree: 3, is_even: period.is_some() }
    }

    pub fn width(&self) -> f64 {
        self.window as f64 * seconds(self.tick)
    }

    /// The ticks by which the spline outlasts the curve. It rests wherever the curve rests that long.
    fn added_ticks(&self) -> usize {
        self.window + self.degree - 2
    }

    /// Seconds by which the spline runs behind the curve.
    pub fn delay(&self) -> f64 {
        0.5 * self.added_ticks() as f64 * seconds(self.tick)
    }

    /// Adds waits, so that the spline comes to rest exactly at each corner that is not rounded.
    pub fn rest_at_corners(&self, steps: &mut [Step]) {
        let (tick, mut leg) = (seconds(self.tick), 0.0_f64);
        for step in steps {
            if step.speeds[0] == 0.0 && leg > 0.0 {
                step.wait = (leg / tick).ceil() * tick - leg + 2.0 * self.delay();
                leg = 0.0;
            }
            leg += step.duration();
        }
    }

    pub fn points(&self, steps: &[Step]) -> Result<Points, Error> {
        let (tick, added) = (seconds(self.tick), self.added_ticks());
        let ticks = (duration_of(steps) / tick).ceil();
        ensure_room(ticks + added as f64 + 1.0, LOWER_RATE)?;
        let (cells, samples) = samples(steps, tick, ticks as usize, added);
        let controls = moving_averages(&samples, self.window);
        let mut motion = spline(&controls, self.degree, self.tick);
        let mut knots: Vec<usize> = (0..motion.times.len()).collect();
        if !self.is_even {
            knots.retain(|&knot| knot == 0 || !controls.get(knot - 1..knot + 4).is_some_and(is_one_cubic));
            motion.times = knots.iter().map(|&knot| motion.times[knot]).collect();
            for rows in [&mut motion.positions, &mut motion.velocities, &mut motion.accelerations] {
                *rows = knots.iter().map(|&knot| std::mem::take(&mut rows[knot])).collect();
            }
        }
        let sources = knots.windows(2).map(|ends| cells[ends[0]]..=cells[ends[1] + added]).collect();
        Ok(Points { motion, sources })
    }
}

/// The curve's cell and position at each tick, with `added` more at each end.
fn samples(steps: &[Step], tick: f64, ticks: usize, added: usize) -> (Vec<usize>, Path) {
    let (mut at, mut set_off, last) = (0, steps[0].wait, steps.len() - 1);
    let mut samples = vec![(0, steps[0].state(0, 0.0).0); added + 1];
    for time in (1..ticks).map(|index| index as f64 * tick) {
        while at < last && set_off + steps[at].duration() < time {
            set_off += steps[at].duration() + steps[at + 1].wait;
            at += 1;
        }
        // Rounding must not cut a rest short.
        let is_waiting = steps[at].speeds[0] == 0.0 && nanoseconds(time - set_off) == 0;
        samples.push((at, steps[at].state(0, if is_waiting { 0.0 } else { time - set_off }).0));
    }
    samples.extend(vec![(last, steps[last].state(1, 0.0).0); added + 1]);
    samples.into_iter().unzip()
}

/// The first window must hold equal samples. The mean of any such window is exact.
fn moving_averages(samples: &[Vec<f64>], window: usize) -> Path {
    let (mut means, mut equal) = (vec![samples[0].clone()], window);
    for newest in window..samples.len() {
        equal = if samples[newest] == samples[newest - 1] { equal + 1 } else { 1 };
        let changes = samples[newest].iter().zip(&samples[newest - window]).map(|(new, old)| new - old);
        let moved = means[means.len() - 1].iter().zip(changes).map(|(mean, change)| mean + change / window as f64);
        means.push(if equal >= window { samples[newest].clone() } else { moved.collect() });
    }
    means
}

/// The states at the knots of a uniform B-spline of degree 2 or 3, with `tick` nanoseconds between them.
pub fn spline(controls: &[Vec<f64>], degree: usize, tick: u64) -> Motion {
    let (mut motion, step) = (Motion::default(), seconds(tick));
    for (knot, around) in controls.windows(degree).enumerate() {
        let row = |value: &dyn Fn(usize) -> f64| (0..around[0].len()).map(value).collect::<Vec<f64>>();
        let change = |from: usize, dof: usize| around[from + 1][dof] - around[from][dof];
        motion.times.push(seconds(knot as u64 * tick));
        if degree == 2 {
            motion.positions.push(row(&|dof| around[0][dof] + change(0, dof) / 2.0));
            motion.velocities.push(row(&|dof| change(0, dof) / step));
        } else {
            let bend = |dof: usize| change(1, dof) - change(0, dof);
            motion.positions.push(row(&|dof| around[1][dof] + bend(dof) / 6.0));
            motion.velocities.push(row(&|dof| change(0, dof).midpoint(change(1, dof)) / step));
            motion.accelerations.push(row(&|dof| bend(dof) / (step * step)));
        }
    }
    motion
}

/// Whether the two pieces of a cubic spline that five control points make are the same polynomial.
fn is_one_cubic(controls: &[Vec<f64>]) -> bool {
    let size = controls[2].iter().fold(0.0, |most, value| value.abs().max(most));
    let span = controls[0].iter().zip(&controls[4]).fold(0.0, |most, (from, to)| (to - from).abs().max(most));
    (0..controls[0].len()).all(|dof| {
        let weighted = [1.0, -4.0, 6.0, -4.0, 1.0].iter().zip(controls).map(|(weight, point)| weight * point[dof]);
        // In a tiny motion every difference is small.
        weighted.sum::<f64>().abs() <= (SAME_CUBIC * size).min(1e-6 * span)
    })
}
