//! What the optimiser knows of one path: its cost, its overlaps and its timing.

use super::Effort;
use crate::geometry::{Pose, Vec3, place};
use crate::motion::Path;
use crate::motion::approach::{Approach, approaches};
use crate::motion::retime::share_out;
use crate::scene::Scene;

/// Contacts nearer than this share of the scene's size enter the model.
const CONTACT_RANGE: f64 = 0.06;
const SAMPLE_SPACING: f64 = 0.15;
/// The optimiser sees mean speeds over a segment, and the peak is a little higher.
const USABLE_SPEED: f64 = 0.996;
/// The price of an overlap that the model did not see coming.
const SURPRISE_PRICE: f64 = 1.0;

/// A contact as a constraint: `room` plus the gradient times the change must not be negative.
/// Both are shares of the scene's size.
pub struct Room {
    pub segment: usize,
    pub share: f64,
    pub room: f64,
    pub gradient: Vec<f64>,
}

pub struct Measured {
    pub path: Path,
    pub poses: Vec<Vec<Pose>>,
    /// For each waypoint, coordinates in which straight-line distance is the objective's metric.
    pub features: Vec<Vec<f64>>,
    /// By segment, and the tightest first within each.
    pub rooms: Vec<Room>,
    overlaps: Vec<f64>,
}

/// The links with mass, each with the root of it.
fn weighted_links(scene: &Scene) -> impl Iterator<Item = (usize, f64, Vec3)> {
    let links = scene.robot.links.iter().enumerate().filter(|(_, link)| link.inertia.mass > 0.0);
    links.map(|(index, link)| (index, link.inertia.mass.sqrt(), link.inertia.center))
}

fn features(scene: &Scene, poses: &[Pose]) -> Vec<f64> {
    weighted_links(scene)
        .flat_map(|(link, weight, center)| <[f64; 3]>::from(place(&poses[link], &center) * weight))
        .collect()
}

/// For each feature, how it changes with each coordinate.
pub fn feature_gradients(scene: &Scene, poses: &[Pose]) -> Vec<Vec<f64>> {
    let of_link = |(link, weight, center): (usize, f64, Vec3)| {
        point_gradients(scene, poses, link, place(&poses[link], &center), weight)
    };
    weighted_links(scene).flat_map(of_link).collect()
}

pub fn point_gradients(scene: &Scene, poses: &[Pose], link: usize, point: Vec3, weight: f64) -> [Vec<f64>; 3] {
    let mut rows = [0; 3].map(|_| vec![0.0; scene.start.len()]);
    for (dof, twist) in scene.robot.jacobian(poses, link, point) {
        (0..3).for_each(|axis| rows[axis][dof] += weight * twist.linear[axis]);
    }
    rows
}

impl Measured {
    pub fn new(scene: &Scene, path: Path, effort: Effort) -> Self {
        let poses: Vec<Vec<Pose>> = path.iter().map(|values| scene.robot.poses(values)).collect();
        let features = poses.iter().map(|poses| features(scene, poses)).collect();
        let found =
            approaches(scene, &path, scene.rules.clearance + CONTACT_RANGE * scene.size, SAMPLE_SPACING * scene.size);
        let mut rooms: Vec<Room> =
            found.into_iter().filter_map(|it| room(scene, it, path.len() - 1, effort.margin)).collect();
        rooms.sort_by(|a, b| a.segment.cmp(&b.segment).then(a.room.total_cmp(&b.room)));
        let mut overlaps = vec![0.0_f64; path.len() - 1];
        for room in &rooms {
            overlaps[room.segment] = overlaps[room.segment].max(-room.room);
        }
        Self { path, poses, features, rooms, overlaps }
    }

    pub fn worst_overlap(&self) -> f64 {
        self.overlaps.iter().copied().fold(0.0, f64::max)
    }

    fn chords(&self) -> Vec<f64> {
        let length = |ends: &[Vec<f64>]| ends[0].iter().zip(&ends[1]).map(|(a, b)| (b - a).powi(2)).sum::<f64>().sqrt();
        self.features.windows(2).map(length).collect()
    }

    /// For each segment, how far its fastest marker goes.
    fn strides(&self, scene: &Scene) -> Vec<f64> {
        let stride = |ends: &[Vec<Pose>]| {
            scene
                .robot
                .markers
                .iter()
                .map(|it| (it.position(&ends[1]) - it.position(&ends[0])).norm())
                .fold(0.0, f64::max)
        };
        self.poses.windows(2).map(stride).collect()
    }
}

fn room(scene: &Scene, approach: Approach, segments: usize, margin: f64) -> Option<Room> {
    let Approach { segment, share, contact, gradient } = approach;
    // The ends cannot move, and may have less to spare than the margin.
    let from_start = if segment == 0 { share } else { 1.0 };
    let from_goal = if segment + 1 == segments && scene.goal_values().is_some() { 1.0 - share } else { 1.0 };
    let freedom = from_start.min(from_goal);
    // Where a sharp corner is cut the normal is short, and the path must move farther than the depth.
    let firmness = contact.normal.norm().max(1e-3) * scene.size;
    let spare = contact.distance - scene.rules.clearance - margin * scene.size * freedom;
    (freedom > 0.0).then(|| Room {
        segment,
        share,
        room: spare / firmness,
        gradient: gradient.iter().map(|slope| slope / firmness).collect(),
    })
}

/// The segments' durations, held fixed for one round, as shares of the whole.
pub struct Timing {
    pub shares: Vec<f64>,
    /// The path's cost at these durations, by which the round's costs are divided.
    pub cost: f64,
    /// How far a marker may go over the whole motion.
    pub allowance: Option<f64>,
}

impl Timing {
    pub fn new(scene: &Scene, measured: &Measured, effort: Effort) -> Self {
        let chords = measured.chords();
        let floor = effort.evenness * chords.iter().sum::<f64>() / chords.len() as f64;
        let weights: Vec<f64> = chords.iter().map(|chord| chord + floor).collect();
        let allowance = scene.rules.max_speed.map(|speed| USABLE_SPEED * speed * scene.rules.duration);
        let least: Vec<f64> = match allowance {
            Some(allowance) => measured.strides(scene).iter().map(|stride| stride / allowance).collect(),
            None => vec![0.0; chords.len()],
        };
        // A path that is too long for the speed limit is run as fast as it allows, and then some.
        let squeeze = 0.999 / least.iter().sum::<f64>().max(0.999);
        let least: Vec<f64> = least.iter().map(|least| least * squeeze).collect();
        let shares = share_out(1.0, &weights, &least).unwrap_or(weights);
        let cost = chords.iter().zip(&shares).map(|(chord, share)| chord * chord / share).sum::<f64>();
        Self { shares, cost: cost.max(f64::MIN_POSITIVE), allowance }
    }

    /// The factor by which the speed limit lengthens the path, in effect.
    pub fn strain(scene: &Scene, measured: &Measured) -> f64 {
        let timing = Self::new(scene, measured, Effort { evenness: 0.0, ..Effort::FINE });
        let excess: f64 = timing.excesses(scene, measured).iter().sum();
        (timing.cost.sqrt() / measured.chords().iter().sum::<f64>().max(timing.cost.sqrt() * 1e-3))
            * (1.0 + 10.0 * excess)
    }

    /// For each segment, how much too far its fastest marker goes, as a share of the scene's size.
    fn excesses(&self, scene: &Scene, measured: &Measured) -> Vec<f64> {
        let Some(allowance) = self.allowance else { return vec![0.0; self.shares.len()] };
        measured
            .strides(scene)
            .iter()
            .zip(&self.shares)
            .map(|(stride, share)| (stride - allowance * share).max(0.0) / scene.size)
            .collect()
    }

    /// The relative cost, plus each segment's overlap and excess speed at their prices.
    pub fn merit(&self, scene: &Scene, measured: &Measured, prices: &[[f64; 2]]) -> f64 {
        let cost: f64 = measured.chords().iter().zip(&self.shares).map(|(chord, share)| chord * chord / share).sum();
        let breaches = measured.overlaps.iter().zip(self.excesses(scene, measured));
        let penalty: f64 =
            breaches.zip(prices).map(|((overlap, excess), price)| price[0] * overlap + price[1] * excess).sum();
        cost / self.cost + penalty + SURPRISE_PRICE * measured.worst_overlap()
    }
}
