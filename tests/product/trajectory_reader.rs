//! Reads a trajectory file and interpolates it as a controller does, sharing no code with the product.

use serde_json::Value;

use crate::support::number;

#[derive(Debug, PartialEq)]
pub struct Knot {
    pub nanoseconds: u64,
    pub positions: Vec<f64>,
    pub velocities: Vec<f64>,
}

pub struct Sample {
    pub positions: Vec<f64>,
    pub velocities: Vec<f64>,
    pub accelerations: Vec<f64>,
}

pub fn rows(value: &Value) -> Vec<Vec<f64>> {
    value.as_array().unwrap().iter().map(numbers).collect()
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

pub fn from_yaml(text: &str) -> Vec<Knot> {
    let document: Value = serde_saphyr::from_str(text).unwrap();
    let knot = |point: &Value| {
        let [sec, nanosec] = ["sec", "nanosec"].map(|key| point["time_from_start"][key].as_u64().unwrap());
        assert!(nanosec < 1_000_000_000 && point.get("accelerations").is_none());
        let [positions, velocities] = ["positions", "velocities"].map(|key| numbers(&point[key]));
        Knot { nanoseconds: sec * 1_000_000_000 + nanosec, positions, velocities }
    };
    document["points"].as_array().unwrap().iter().map(knot).collect()
}

pub fn from_csv(text: &str) -> Vec<Knot> {
    let knot = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (positions, velocities) = cells[1..].split_at(cells.len() / 2);
        Knot {
            nanoseconds: (cells[0] * 1e9).round() as u64,
            positions: positions.into(),
            velocities: velocities.into(),
        }
    };
    text.lines().skip(1).map(knot).collect()
}

pub fn duration(knots: &[Knot]) -> f64 {
    knots.last().unwrap().nanoseconds as f64 / 1e9
}

/// Both ends of every interval, and at least every millisecond between.
pub fn samples(knots: &[Knot]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (from, to) in knots.iter().zip(&knots[1..]) {
        assert!(to.nanoseconds > from.nanoseconds);
        let span = (to.nanoseconds - from.nanoseconds) as f64 / 1e9;
        let coefficients = |joint: usize| {
            let (first, last) = (from.velocities[joint], to.velocities[joint]);
            let mean = (to.positions[joint] - from.positions[joint]) / span;
            let (square, cube) = (3.0 * mean - 2.0 * first - last, first + last - 2.0 * mean);
            [from.positions[joint], first, square / span, cube / (span * span)]
        };
        let joints: Vec<[f64; 4]> = (0..from.positions.len()).map(coefficients).collect();
        let count = (span / 1e-3).ceil().max(4.0);
        samples.extend((0..=count as usize).map(|step| span * step as f64 / count).map(|t| Sample {
            positions: joints.iter().map(|[a, b, c, d]| a + t * (b + t * (c + t * d))).collect(),
            velocities: joints.iter().map(|[_, b, c, d]| b + t * (2.0 * c + 3.0 * t * d)).collect(),
            accelerations: joints.iter().map(|[_, _, c, d]| 2.0 * c + 6.0 * t * d).collect(),
        }));
    }
    samples
}

pub fn distance_from_path(point: &[f64], path: &[Vec<f64>]) -> f64 {
    let from_segment = |ends: &[Vec<f64>]| {
        let pairs = || (0..point.len()).map(|joint| (point[joint] - ends[0][joint], ends[1][joint] - ends[0][joint]));
        let square: f64 = pairs().map(|(_, along)| along * along).sum();
        let share = (pairs().map(|(offset, along)| offset * along).sum::<f64>() / square.max(1e-300)).clamp(0.0, 1.0);
        pairs().map(|(offset, along)| (offset - share * along).powi(2)).sum::<f64>().sqrt()
    };
    path.windows(2).map(from_segment).fold(f64::INFINITY, f64::min)
}
