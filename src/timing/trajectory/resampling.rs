//! A smooth plan with its times at whole nanoseconds, or evenly spaced. It keeps its timing, but for a slight stretch.

use super::assembly::Assembly;
use super::clock::{nanoseconds, seconds};
use super::fitting;
use super::phase::Phase;
use super::points::{LOWER_RATE, ensure_brief, ensure_room};
use super::proved::Trajectory;
use super::request::Request;
use crate::error::Error;
use crate::motion::{Interpolation, Motion, Piece};
use crate::robot::Derivative;

/// The factors on the plan's times that are tried. A limit that binds needs a little room for their rounding.
const STRETCHES: [f64; 3] = [1.0, 1.0 + 1e-6, 1.0 + 1e-4];
/// The ticks of the spline that stands in for a plan whose own points cannot be rounded.
const FINE_TICKS: f64 = 400.0;
/// The ticks that are added to those that the plan lasts, to make room for changes of jerk between its knots.
const ADDED_TICKS: [u64; 4] = [0, 1, 2, 4];
/// The added time builds up with these powers of the time. A high one spares the start's state, and the dynamic obstacles.
const POWERS: [i32; 3] = [1, 4, 32];

/// One phase of the plan.
struct Part<'a> {
    phase: &'a Phase<'a>,
    pieces: Vec<Piece>,
    /// Its waypoints' positions, velocities and, for a quintic result, accelerations.
    states: Vec<Vec<Vec<f64>>>,
}

/// `None` if none could be proved.
pub fn resampled(request: Request) -> Result<Option<Trajectory>, Error> {
    let Request { scene, plan, period, .. } = request;
    ensure_brief(plan.duration())?;
    ensure_room(period.map_or(0.0, |period| (plan.duration() / seconds(period)).ceil()), LOWER_RATE)?;
    let phases = Phase::all(scene, plan);
    let parts: Vec<Part> = phases.iter().map(|phase| Part::new(&request, phase)).collect();
    let proved = |make: &dyn Fn(&Part) -> Option<Motion>| -> Result<Option<Trajectory>, Error> {
        let made: Option<Vec<_>> = parts.iter().map(|part| Some((part.phase, make(part)?))).collect();
        made.map_or(Ok(None), |made| Ok(Assembly::new(&request, &made)?.verified(&request).ok()))
    };
    let own = STRETCHES.iter().filter(|_| period.is_none()).map(|&stretch| proved(&|part| part.rounded(stretch)));
    let coarse = nanoseconds(plan.duration() / FINE_TICKS).max(1);
    // Where many limits bind, a fit with very many knots may fail. One with a knot at every few points then serves.
    let mut ticks = period.map_or(vec![coarse], |period| vec![period, coarse.next_multiple_of(period)]);
    ticks.dedup();
    let powers = if scene.starts_moving() { &POWERS[1..] } else { &POWERS[..if scene.moves() { 3 } else { 1 }] };
    let stretches = ADDED_TICKS.into_iter().flat_map(|added| powers.iter().map(move |&power| (added, power)));
    let fits = ticks.into_iter().flat_map(|tick| stretches.clone().map(move |stretch| (tick, stretch)));
    let even = fits.map(|(tick, (added, power))| proved(&|part| part.evenly(&request, tick, added, power)));
    own.chain(even).find_map(Result::transpose).transpose()
}

impl<'a> Part<'a> {
    fn new(Request { scene, plan, .. }: &Request, phase: &'a Phase<'a>) -> Self {
        let (span, joints) = (phase.span(), scene.joint_count());
        let pieces: Vec<Piece> = (span.start..span.end - 1).map(|waypoint| plan.piece(waypoint, joints)).collect();
        let state = |waypoint: usize| {
            let mut state = vec![plan.positions[waypoint][..joints].to_vec(), plan.velocities[waypoint].clone()];
            if plan.interpolation() == Interpolation::Quintic {
                state.push(plan.accelerations[waypoint].clone());
            } else if scene.has_jerk_limits() {
                let next = waypoint.min(span.end - 2);
                state.push(pieces[next - span.start].derivative(Derivative::Acceleration).at((waypoint - next) as f64));
            }
            state
        };
        Self { phase, states: span.clone().map(state).collect(), pieces }
    }

    fn began(&self) -> f64 {
        self.pieces[0].times[0]
    }

    fn duration(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].times[1] - self.began()
    }

    /// The positions, or a derivative of this order, at a time since the part began.
    fn at(&self, time: f64, order: usize) -> Vec<f64> {
        let time = self.began() + time;
        let piece = &self.pieces[self.pieces.partition_point(|it| it.times[1] < time).min(self.pieces.len() - 1)];
        let fraction = ((time - piece.times[0]) / piece.duration()).clamp(0.0, 1.0);
        derivative_at(piece, order, fraction)
    }

    /// Its own points, each moved along the curve to the nearest nanosecond.
    fn rounded(&self, stretch: f64) -> Option<Motion> {
        let mut motion = Motion::default();
        let times = [self.began()].into_iter().chain(self.pieces.iter().map(|piece| piece.times[1]));
        for (index, (time, state)) in times.map(|time| time - self.began()).zip(&self.states).enumerate() {
            let rounded = seconds(nanoseconds(time * stretch));
            let stays = rounded == time * stretch || index == self.pieces.len();
            let tables = [&mut motion.positions, &mut motion.velocities, &mut motion.accelerations];
            for (order, (rows, own)) in tables.into_iter().zip(state).enumerate() {
                let row = if stays { own.clone() } else { self.at(rounded / stretch, order) };
                rows.push(row.iter().map(|value| value / stretch.powi(order as i32)).collect());
            }
            motion.times.push(rounded);
        }
        motion.times.is_sorted_by(|before, after| before < after).then_some(motion)
    }

    /// The spline that is nearest to it within the limits, with knots `tick` nanoseconds apart.
    fn evenly(&self, request: &Request, tick: u64, added: u64, power: i32) -> Option<Motion> {
        let ends = [&self.states[0][..], &self.states[self.pieces.len()][..]];
        let ticks = nanoseconds(self.duration()).div_ceil(tick).max(ends[0].len() as u64) + added;
        let lasts = seconds(ticks * tick);
        let target = |time: f64| self.at(time - (lasts - self.duration()) * (time / lasts).powi(power), 0);
        let spline = fitting::nearest_spline(request, &target, ends, tick, ticks as usize)?;
        Some(subdivided(spline, tick, request.period.unwrap_or(tick)))
    }
}

/// The same curve with a point at every `period`, which divides the `tick` between those that it has.
fn subdivided(coarse: Motion, tick: u64, period: u64) -> Motion {
    let (joints, count, last) = (coarse.positions[0].len(), tick / period, coarse.times.len() - 1);
    let mut fine = Motion::default();
    for point in 0..=last as u64 * count {
        let (knot, fraction) = ((point / count) as usize, (point % count) as f64 / count as f64);
        let piece = (fraction > 0.0).then(|| coarse.piece(knot, joints));
        let tables = [&mut fine.positions, &mut fine.velocities, &mut fine.accelerations];
        let own = [&coarse.positions, &coarse.velocities, &coarse.accelerations].map(|rows| rows.get(knot));
        for (order, (rows, own)) in tables.into_iter().zip(own.into_iter().flatten()).enumerate() {
            rows.push(piece.as_ref().map_or_else(|| own.clone(), |piece| derivative_at(piece, order, fraction)));
        }
        fine.times.push(seconds(point * period));
    }
    fine
}

/// Order 0 gives the positions.
fn derivative_at(piece: &Piece, order: usize, fraction: f64) -> Vec<f64> {
    match order {
        0 => piece.positions.at(fraction),
        _ => piece.derivative(Derivative::ALL[order - 1]).at(fraction),
    }
}
