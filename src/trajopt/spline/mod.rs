//! Path and timing optimised together for `cycle-time`, by sequential quadratic programs over a B-spline.
//!
//! Each round linearises the distances about the spline, and moves along the program's answer as far as an exact penalty
//! function falls. The spline may start out too fast or colliding. The verifier judges the result. See
//! `docs/theory/cycle-time.md`.

mod curve;
mod guess;
mod knots;
mod measure;
mod model;
mod rates;

pub use curve::Spline;

use crate::motion::{between, torque_demand};
use crate::robot::Derivative;
use crate::space::goals::project;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::timing::trajectory::clock::{nanoseconds, seconds};
use crate::verify::{Verified, extremes};
use knots::knots;
use measure::{Measured, is_stretchable};
use model::{PENALTY, Settings, Step};
use rates::USABLE;

const MAX_HALVINGS: usize = 4;
const FIRST_DAMPING: f64 = 0.3;
/// With more damping than this, no step is left to take.
const MAX_DAMPING: f64 = 100.0;
/// Rounds after convergence that only work off what is left of the overlaps.
const REPAIR_ROUNDS: usize = 4;
/// The least weight of an overlap, and that of haste, in the penalty function.
const OVERLAP_WEIGHT: f64 = 10.0;
const HASTE_WEIGHT: f64 = 3.0;
/// So little is within the margin that the splines leave to each limit.
const HARMLESS_HASTE: f64 = (1.0 - USABLE) / 10.0;
/// The duration is kept this much above the slowest joint's, where the program would be degenerate.
const ABOVE_LEAST: f64 = 1.0 + 2e-5;
/// Of the splines that looked valid, the verifier gets so many, the fastest first.
const VERIFIED_SPLINES: usize = 3;
/// Stretches of the duration that are tried where a limit was held only at samples.
const STRETCHES: [f64; 3] = [1.0, 1.01, 1.05];

/// How finely a spline is optimised.
#[derive(Clone, Copy)]
pub struct Resolution {
    pub spans: usize,
    rounds: usize,
    /// The relative gain under which a round counts as convergence.
    tolerance: f64,
    /// Kept beyond the clearance, as a fraction of the scene's size.
    margin: f64,
}

impl Resolution {
    pub const COARSE: Self = Self { spans: 16, rounds: 30, tolerance: 2e-3, margin: 1.5e-3 };
    pub const FINE: Self = Self { spans: 36, rounds: 30, tolerance: 2e-4, margin: 2e-4 };
}

pub struct Optimiser<'a> {
    pub scene: &'a PlanningScene,
    /// The scene, or the same with hulls for meshes.
    pub proxy: &'a PlanningScene,
    pub resolution: Resolution,
    /// A duration so short that no other need be sought.
    pub good_enough: f64,
    pub stop: &'a Stop,
}

pub struct Optimised {
    /// The verified one, or else the last.
    pub spline: Spline,
    pub verified: Option<Verified>,
}

impl Optimiser<'_> {
    pub fn optimise(&self, guess: Spline) -> Optimised {
        let (last, mut valid) = self.descend(guess);
        valid.sort_by(|a, b| a.duration.total_cmp(&b.duration));
        let mut candidates = valid.into_iter().take(VERIFIED_SPLINES);
        let found = candidates.find_map(|spline| Some((self.verified(&spline)?, spline)));
        found
            .map_or(Optimised { spline: last, verified: None }, |(it, spline)| Optimised { spline, verified: Some(it) })
    }

    /// The last spline, and all that looked valid.
    fn descend(&self, guess: Spline) -> (Spline, Vec<Spline>) {
        let Self { proxy, resolution, .. } = *self;
        let stop = &self.stop.after_fraction(super::OPTIMISING_FRACTION);
        let mut settings =
            Settings { duration: guess.duration, floor: 0.0, damping: FIRST_DAMPING, binding: Vec::new() };
        let (mut current, mut valid) = (Measured::new(proxy, guess, resolution.margin), Vec::new());
        let (mut has_settled, mut repairs) = (false, 0);
        for round in 0..=resolution.rounds {
            let duration = current.spline.duration;
            settings.floor = self.floor(&current.spline);
            if current.looks_valid && current.haste() < HARMLESS_HASTE {
                valid.push(current.spline.clone());
                if has_settled || duration <= self.good_enough.max(settings.floor * (1.0 + 1e-4)) {
                    break;
                }
            }
            repairs += usize::from(has_settled);
            if round == resolution.rounds || repairs > REPAIR_ROUNDS || settings.damping > MAX_DAMPING || stop.is_due()
            {
                break;
            }
            let Some(step) = model::solve(proxy, &current, &settings, stop) else { break };
            let merit = |it: &Measured| merit(it, &step) / settings.duration;
            let before = merit(&current);
            let mut tried = (0..MAX_HALVINGS).filter_map(|halvings| {
                let spline = self.moved(&current.spline, &step.spline, 0.5_f64.powi(halvings as i32))?;
                Some((halvings, Measured::new(proxy, spline, resolution.margin)))
            });
            // From a start in motion the last trace of haste may cost far more time than the merit allows for.
            let is_hasty = proxy.starts_moving() && current.haste() >= HARMLESS_HASTE;
            let accepted = tried.find(|(_, it)| merit(it) < before || (is_hasty && it.haste() < current.haste()));
            let gain = accepted.as_ref().map_or(0.0, |(_, candidate)| before - merit(candidate));

            settings.damping *= match accepted {
                Some((0, _)) => 0.5,
                Some((1, _)) => 2.0,
                _ => 6.0,
            };
            has_settled = gain.abs() < resolution.tolerance && accepted.is_some() && !is_hasty;
            if let Some((_, candidate)) = accepted {
                current = candidate;
            }
            (settings.duration, settings.binding) = (step.spline.duration, step.binding);
        }
        (current.spline, valid)
    }

    /// Where the end cannot move, the slowest joint's least time.
    fn floor(&self, spline: &Spline) -> f64 {
        let is_pinned = (0..self.scene.joint_count()).all(|dof| self.scene.goal_value(dof).is_some());
        if is_pinned {
            ABOVE_LEAST * knots(self.scene, &spline.at(1.0), 0.0, 1).duration
        } else {
            1e-3 * spline.duration
        }
    }

    /// A fraction of the way from one spline to another, with its ends put right.
    fn moved(&self, from: &Spline, to: &Spline, fraction: f64) -> Option<Spline> {
        let (scene, count) = (self.scene, from.controls.len());
        let clamped = |(from, to): (&Vec<f64>, &Vec<f64>)| {
            between(from, to, fraction)
                .into_iter()
                .zip(&scene.robot.dofs)
                .map(|(it, dof)| dof.limits.clamp(it))
                .collect()
        };
        let controls = from.controls.iter().zip(&to.controls).map(clamped).collect();
        let mut spline =
            Spline { controls, duration: between(&[from.duration], &[to.duration], fraction)[0], ..from.clone() };
        spline.pin_start(scene);
        // A moving goal must be met at the very nanosecond.
        spline.duration = seconds(nanoseconds(spline.duration));
        let end = project(scene, &scene.configuration_at(spline.duration, &spline.controls[count - 1]))?;
        spline.controls[count - spline.degree..].fill(end[..scene.joint_count()].to_vec());
        Some(spline)
    }

    fn verified(&self, spline: &Spline) -> Option<Verified> {
        let (scene, mut spline) = (self.scene, spline.clone());
        if !is_stretchable(scene) {
            return Verified::from_motion(scene, spline.to_motion(scene), self.stop);
        }
        // Rounding may have used up the margin of a short span.
        let motion = spline.to_motion(scene);
        let pieces: Vec<_> = motion.pieces(scene).collect();
        let stretches = Derivative::ALL.into_iter().flat_map(|derivative| {
            extremes(scene, &pieces, derivative).into_iter().zip(&scene.robot.dofs).filter_map(move |(extreme, dof)| {
                Some((extreme.bound / dof.limit_of(derivative)?).powf((derivative.order() as f64).recip()))
            })
        });
        let needed = stretches.fold(1.0, f64::max);
        let for_torques = if scene.has_torque_limits() { torque_demand(scene, &motion).slowdown } else { 1.0 };
        let duration = spline.duration * for_torques.max(needed * needed);
        let tries = if !duration.is_finite() {
            0
        } else if scene.rules.max_speed.is_some() || scene.has_torque_limits() {
            STRETCHES.len()
        } else {
            1
        };
        STRETCHES[..tries].iter().find_map(|stretch| {
            spline.duration = stretch * duration;
            Verified::from_motion(scene, spline.to_motion(scene), self.stop)
        })
    }
}

/// The duration, with penalties at which the step lowers it.
fn merit(measured: &Measured, step: &Step) -> f64 {
    let weights = step.multipliers.iter().map(|multiplier| (1.5 * multiplier).clamp(OVERLAP_WEIGHT, PENALTY));
    let overlap: f64 = weights.zip(&measured.overlaps).map(|(weight, overlap)| weight * overlap).sum();
    measured.spline.duration * (1.0 + HASTE_WEIGHT * measured.haste()) + step.spline.duration * overlap
}
