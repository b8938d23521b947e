//! The segments' durations, held fixed for one round, and a path's merit at them.

use super::measure::Measured;
use crate::motion::retime::share_out;
use crate::scene::{Objective, Scene};

/// The optimiser sees mean speeds over a piece, and the peak is a little higher.
const USABLE_SPEED: f64 = 0.998;
/// The price of an overlap that the model did not see coming.
const SURPRISE_PRICE: f64 = 1.0;

pub struct Timing {
    /// Of the whole duration.
    pub shares: Vec<f64>,
    /// The path's cost at these durations, by which the round's costs are divided.
    pub cost: f64,
    /// How far a marker may go over the whole motion.
    pub allowance: Option<f64>,
}

impl Timing {
    /// `evenness` gives short segments more time than is best, so that they grow.
    pub fn new(scene: &Scene, measured: &Measured, evenness: f64) -> Self {
        let chords = &measured.chords;
        let floor = evenness * chords.iter().sum::<f64>() / chords.len() as f64;
        let weights: Vec<f64> = chords.iter().map(|chord| chord + floor).collect();
        let limit = scene.rules.max_speed.filter(|_| scene.rules.objective == Objective::Energy);
        let allowance = limit.map(|speed| USABLE_SPEED * speed * scene.rules.duration);
        let least = measured.strides.iter().map(|stride| stride / allowance.unwrap_or(f64::INFINITY));
        // A path that is too long for the speed limit is run as fast as it allows, and then some.
        let squeeze = 0.999 / least.clone().sum::<f64>().max(0.999);
        let least: Vec<f64> = least.map(|least| least * squeeze).collect();
        let shares = share_out(1.0, &weights, &least).unwrap_or(weights);
        Self { cost: cost_at(measured, &shares).max(f64::MIN_POSITIVE), shares, allowance }
    }

    /// The factor by which the speed limit lengthens the path, in effect.
    pub fn strain(scene: &Scene, measured: &Measured) -> f64 {
        let timing = Self::new(scene, measured, 0.0);
        let (excess, length) = (timing.excesses(scene, measured).sum::<f64>(), timing.cost.sqrt());
        length / measured.chords.iter().sum::<f64>().max(length * 1e-3) * (1.0 + 10.0 * excess)
    }

    /// For each segment, how much too far its fastest marker goes, as a share of the scene's size.
    pub fn excesses(&self, scene: &Scene, measured: &Measured) -> impl Iterator<Item = f64> {
        let allowance = self.allowance.unwrap_or(f64::INFINITY);
        let strides = measured.strides.iter().zip(&self.shares);
        strides.map(move |(stride, share)| (stride - allowance * share).max(0.0) / scene.size)
    }

    /// The relative cost, plus each segment's overlap and excess speed at their prices.
    pub fn merit(&self, scene: &Scene, measured: &Measured, prices: &[[f64; 2]]) -> f64 {
        let breaches = measured.overlaps.iter().zip(self.excesses(scene, measured));
        let penalty: f64 =
            breaches.zip(prices).map(|((overlap, excess), price)| price[0] * overlap + price[1] * excess).sum();
        cost_at(measured, &self.shares) / self.cost + penalty + SURPRISE_PRICE * measured.worst_overlap()
    }
}

fn cost_at(measured: &Measured, shares: &[f64]) -> f64 {
    measured.chords.iter().zip(shares).map(|(chord, share)| chord * chord / share).sum()
}
