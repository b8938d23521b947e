//! When a curve is likely to be passed, so that it can be pushed away from the dynamic obstacles as they then are.

use super::curve::Curve;
use super::outline::Outline;
use super::phase::Phase;
use super::request::Request;
use super::topp::Grid;
use crate::motion::{Path, between};

/// Evenly spaced times that are looked at too, since the obstacles turn at their keyframes.
const SAMPLES: usize = 100;

/// Straight lines along a curve, with each waypoint's spot on the outline, counted in corners.
pub struct Polyline {
    pub spots: Vec<f64>,
    pub path: Path,
}

/// The lines with the dynamic obstacles where they are at the plan's own times, and again as much later as the limits
/// make the robot lag behind those.
pub fn forecasts(request: &Request, phase: &Phase, outline: &Outline, curve: &Curve, flat: &Polyline) -> [Polyline; 2] {
    let Request { scene, plan, .. } = request;
    let places = outline.metric.places(&plan.positions);
    let scale = outline.places[outline.places.len() - 1] / places[places.len() - 1];
    let corners: Vec<f64> = (0..outline.corners.len()).map(|corner| corner as f64).collect();
    let planned: Vec<f64> = places.iter().map(|place| interpolated(&outline.places, &corners, place * scale)).collect();

    let mut times = plan.times.clone();
    times.extend(flat.spots.iter().map(|&spot| interpolated(&planned, &plan.times, spot)));
    times.extend((1..SAMPLES).map(|sample| plan.duration() * sample as f64 / SAMPLES as f64));
    times.sort_by(f64::total_cmp);
    times.dedup();
    let spots: Vec<f64> = times.iter().map(|&time| interpolated(&plan.times, &planned, time)).collect();

    let (mut nodes, mut fastest) = (vec![0.0], vec![0.0]);
    for step in Grid::new(request, phase, curve, None).fastest() {
        let [begins, ends] = step.cell.section.span;
        nodes.push(begins + step.cell.fractions[1] * (ends - begins));
        fastest.push(fastest[fastest.len() - 1] + step.duration());
    }
    // The robot keeps up with the plan where it can, and else goes as fast as it can.
    let delay = outline.widest_average(scene).unwrap_or(0.0) / 2.0;
    let lagging = times.iter().zip(&spots).scan(delay, |waited: &mut f64, (time, &spot)| {
        let soonest = interpolated(&nodes, &fastest, spot);
        *waited = waited.max(time - soonest);
        Some(soonest + *waited)
    });
    [lagging.collect(), times.clone()].map(|times: Vec<f64>| {
        let row = |(&time, &spot): (&f64, &f64)| {
            let (before, fraction) = located(&flat.spots, spot);
            scene.configuration_at(time, &between(&flat.path[before], &flat.path[before + 1], fraction))
        };
        Polyline { spots: spots.clone(), path: times.iter().zip(&spots).map(row).collect() }
    })
}

/// The index of the key before this one, and the fraction of the way to the next. The keys must not fall.
fn located(keys: &[f64], key: f64) -> (usize, f64) {
    let before = keys.partition_point(|&it| it < key).clamp(1, keys.len() - 1) - 1;
    let fraction = (key - keys[before]) / (keys[before + 1] - keys[before]);
    (before, if fraction > 0.0 { fraction.min(1.0) } else { 0.0 })
}

fn interpolated(keys: &[f64], values: &[f64], key: f64) -> f64 {
    let (before, fraction) = located(keys, key);
    values[before] + fraction * (values[before + 1] - values[before])
}
