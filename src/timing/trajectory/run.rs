//! One phase's curve and timing, which are slowed until the points that are taken from them keep the limits.

use std::ops::RangeInclusive;

use super::curve::Curve;
use super::excess::{Excess, excess};
use super::outline::Outline;
use super::phase::Phase;
use super::points::{self, Points};
use super::request::Request;
use super::rounding;
use super::schedule::Schedule;
use super::smoothing::Smoothing;
use super::topp::{Grid, duration_of};
use crate::error::{Error, ErrorKind};
use crate::verify::Fault;

/// How often the timing along one curve is slowed before the curve is given up.
const ATTEMPTS: usize = 60;
/// Each width of the moving average that is tried is this fraction of the one before.
const NARROWING: f64 = 0.6;
const MAX_WIDTHS: usize = 12;
/// The verifier finds only the first torque fault. So accelerations are divided by these, there and everywhere.
const TORQUE_EASING: [f64; 2] = [1.4, 1.02];

pub struct Run<'a> {
    request: Request<'a>,
    pub phase: &'a Phase<'a>,
    outline: Outline,
    /// Whether it rests at every corner, which is the last resort.
    is_sharp: bool,
    timing: Timing,
    /// Among dynamic obstacles.
    schedule: Option<Schedule<'a>>,
    /// Why the first search among them failed.
    obstruction: Option<Error>,
}

struct Timing {
    grid: Grid,
    smoothing: Option<Smoothing>,
    attempts: usize,
    /// Those that the grid gives as it is now, once they keep the limits.
    points: Option<Points>,
}

impl<'a> Run<'a> {
    /// The outline must have two corners or more.
    pub fn new(request: Request<'a>, phase: &'a Phase<'a>, outline: Outline) -> Result<Self, Error> {
        let rounded = rounding::round(&request, phase, &outline);
        let timing = Timing::best(&request, phase, &outline, &rounded)?;
        Ok(Self { request, phase, outline, is_sharp: false, timing, schedule: None, obstruction: None })
    }

    /// Points that keep every limit, though they may still collide.
    pub fn points(&mut self) -> Result<&Points, Error> {
        let settled = self.timing.settle(&self.request, self.phase, &self.outline, self.schedule.as_mut());
        let is_settled = match settled {
            // A rounded corner may cut off the one place from which an obstacle can pass by.
            Err(error) if error.kind() == ErrorKind::Unproved => {
                self.obstruction.get_or_insert(error);
                false
            }
            other => other?,
        };
        if !is_settled {
            self.sharpen()?;
            return self.points();
        }
        self.timing.points.as_ref().ok_or_else(|| self.request.unproved())
    }

    /// Changes the timing where the verifier found faults, each in the piece with this index.
    pub fn mend(&mut self, faults: &[(usize, &Fault)]) {
        let Some(Points { sources, .. }) = self.timing.points.take() else { return };
        let (mut excesses, mut crowded) = (Vec::new(), Vec::<RangeInclusive<usize>>::new());
        for (piece, fault) in faults {
            let cells = sources[(*piece).min(sources.len() - 1)].clone();
            match fault {
                Fault::Collision { between, .. } if self.request.scene.robot.is_driven(between.pair.link) => {
                    crowded.push(cells);
                }
                Fault::Goal { .. } if self.request.scene.moves() => crowded.push(cells),
                Fault::Torque { .. } => {
                    let everywhere = 0..=*sources[sources.len() - 1].end();
                    excesses.extend([cells, everywhere].into_iter().zip(TORQUE_EASING.map(Excess::Acceleration)));
                }
                Fault::Rate { .. } | Fault::Speed { .. } => excesses.push((cells, Excess::Speed)),
                _ => excesses.push((cells, Excess::Place)),
            }
        }
        self.timing.grid.ease(&excesses);
        match &mut self.schedule {
            Some(schedule) => schedule.keep_farther(&crowded),
            None if crowded.is_empty() => {}
            None => self.schedule = Some(Schedule::new(self.request, &self.timing.grid)),
        }
    }

    /// Gives up the rounded curve. It is an error if that has been done.
    pub fn sharpen(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.is_sharp, true) {
            return Err(self.obstruction.take().unwrap_or_else(|| self.request.unproved()));
        }
        self.timing = Timing::best(&self.request, self.phase, &self.outline, &Curve::sharp(&self.outline))?;
        self.schedule = None;
        Ok(())
    }
}

impl Timing {
    /// `width` is as for [`Grid::new`].
    fn new(request: &Request, phase: &Phase, curve: &Curve, smoothing: Option<Smoothing>, width: Option<f64>) -> Self {
        Self { grid: Grid::new(request, phase, curve, width), smoothing, attempts: 0, points: None }
    }

    fn duration(&self) -> f64 {
        self.points.as_ref().map_or(f64::INFINITY, |points| points.motion.duration())
    }

    /// Under jerk limits, a narrower average needs lower accelerations, but adds less time and cuts the bends less.
    fn best(request: &Request, phase: &Phase, outline: &Outline, curve: &Curve) -> Result<Self, Error> {
        let unsmoothed = Self::new(request, phase, curve, request.period.map(Smoothing::quadratic), None);
        let Some(mut width) = outline.widest_average(phase.scene) else { return Ok(unsmoothed) };
        let duration = duration_of(&unsmoothed.grid.fastest());
        points::ensure_brief(duration)?;
        let settled = |width: f64, boldness: f64| {
            let smoothing = Smoothing::cubic(width, duration, request.period);
            let mut timing = Self::new(request, phase, curve, Some(smoothing), Some(boldness * smoothing.width()));
            timing.settle(request, phase, outline, None).map(|_| timing)
        };
        let mut best = settled(width, 1.0)?;
        for _ in 0..MAX_WIDTHS {
            let narrower = settled(NARROWING * width, 1.0).ok();
            let is_better = |it: &Self| best.points.is_none() || it.duration() < best.duration();
            let Some(narrower) = narrower.filter(is_better) else { break };
            (best, width) = (narrower, NARROWING * width);
        }
        // Half the width serves wherever no acceleration reverses within it, and elsewhere the timing is slowed. Among
        // dynamic obstacles a later search could bring new reversals.
        let bold = (!request.scene.moves()).then(|| settled(width / 2.0, 2.0).ok()).flatten();
        Ok(bold.filter(|it| it.duration() < best.duration()).unwrap_or(best))
    }

    /// Whether there are points now.
    fn settle(
        &mut self,
        request: &Request,
        phase: &Phase,
        outline: &Outline,
        mut schedule: Option<&mut Schedule>,
    ) -> Result<bool, Error> {
        while self.points.is_none() && self.attempts < ATTEMPTS && !request.stop.is_due() {
            self.attempts += 1;
            let points = self.take(request, schedule.as_deref_mut())?;
            let excesses = points.motion.pieces(phase.scene).zip(&points.sources).filter_map(|(piece, cells)| {
                Some((cells.clone(), excess(phase, &piece, outline.around(self.grid.corners_of(cells)))?))
            });
            let excesses: Vec<_> = excesses.collect();
            self.grid.ease(&excesses);
            self.points = excesses.is_empty().then_some(points);
        }
        Ok(self.points.is_some())
    }

    fn take(&self, request: &Request, schedule: Option<&mut Schedule>) -> Result<Points, Error> {
        let (mut steps, mut ends) = (self.grid.fastest(), 0);
        points::ensure_brief(duration_of(&steps))?;
        match (schedule, self.smoothing) {
            (Some(schedule), _) => ends = schedule.fit(&mut steps, self.smoothing)?,
            (None, Some(smoothing)) => smoothing.rest_at_corners(&mut steps),
            (None, None) => {}
        }
        points::ensure_brief(duration_of(&steps))?;
        let mut taken = self.smoothing.map_or_else(|| points::at_changes(&steps), |it| it.points(&steps))?;
        points::stay(&mut taken.motion, ends, request.period)?;
        taken.sources.resize(taken.motion.times.len() - 1, steps.len() - 1..=steps.len() - 1);
        Ok(taken)
    }
}
