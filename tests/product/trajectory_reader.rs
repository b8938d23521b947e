//! Reads a trajectory file and interpolates it as a controller does, sharing no code with the product.

use serde_json::Value;

use crate::support::number;

#[derive(Debug, PartialEq)]
pub struct Knot {
    pub nanoseconds: u64,
    pub positions: Vec<f64>,
    pub velocities: Vec<f64>,
    /// Empty for cubics.
    pub accelerations: Vec<f64>,
}

pub struct Sample {
    pub time: f64,
    pub positions: Vec<f64>,
    pub velocities: Vec<f64>,
    pub accelerations: Vec<f64>,
    pub jerks: Vec<f64>,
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
        assert!(nanosec < 1_000_000_000);
        let [positions, velocities] = ["positions", "velocities"].map(|key| numbers(&point[key]));
        let accelerations = point.get("accelerations").map(numbers).unwrap_or_default();
        Knot { nanoseconds: sec * 1_000_000_000 + nanosec, positions, velocities, accelerations }
    };
    document["points"].as_array().unwrap().iter().map(knot).collect()
}

pub fn from_csv(text: &str) -> Vec<Knot> {
    let joints = text.lines().next().unwrap().matches("_velocity").count();
    let knot = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let mut rows = cells[1..].chunks(joints).map(<[f64]>::to_vec);
        Knot {
            nanoseconds: (cells[0] * 1e9).round() as u64,
            positions: rows.next().unwrap(),
            velocities: rows.next().unwrap(),
            accelerations: rows.next().unwrap_or_default(),
        }
    };
    text.lines().skip(1).map(knot).collect()
}

pub fn duration(knots: &[Knot]) -> f64 {
    knots.last().unwrap().nanoseconds as f64 / 1e9
}

/// Of the powers of the time since `from`.
fn coefficients(from: &Knot, to: &Knot, joint: usize, span: f64) -> [f64; 6] {
    let (first, last) = (from.velocities[joint], to.velocities[joint]);
    let mean = (to.positions[joint] - from.positions[joint]) / span;
    if from.accelerations.is_empty() {
        let (square, cube) = (3.0 * mean - 2.0 * first - last, first + last - 2.0 * mean);
        return [from.positions[joint], first, square / span, cube / (span * span), 0.0, 0.0];
    }
    let [early, late] = [from, to].map(|knot| knot.accelerations[joint] * span / 2.0);
    [
        from.positions[joint],
        first,
        early / span,
        (10.0 * mean - 6.0 * first - 4.0 * last - 3.0 * early + late) / span.powi(2),
        (-15.0 * mean + 8.0 * first + 7.0 * last + 3.0 * early - 2.0 * late) / span.powi(3),
        (6.0 * mean - 3.0 * first - 3.0 * last - early + late) / span.powi(4),
    ]
}

/// Both ends of every interval, and at least every millisecond between.
pub fn samples(knots: &[Knot]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (from, to) in knots.iter().zip(&knots[1..]) {
        assert!(to.nanoseconds > from.nanoseconds);
        let span = (to.nanoseconds - from.nanoseconds) as f64 / 1e9;
        let joints: Vec<[f64; 6]> =
            (0..from.positions.len()).map(|joint| coefficients(from, to, joint, span)).collect();
        let count = (span / 1e-3).ceil().max(4.0);
        samples.extend((0..=count as usize).map(|step| span * step as f64 / count).map(|t| {
            let [positions, velocities, accelerations, jerks] = [0, 1, 2, 3].map(|order| {
                let term =
                    |it: &[f64; 6], power: usize| it[power] * (power - order + 1..=power).product::<usize>() as f64;
                joints.iter().map(|it| (order..6).rev().fold(0.0, |sum, power| sum * t + term(it, power))).collect()
            });
            Sample { time: from.nanoseconds as f64 / 1e9 + t, positions, velocities, accelerations, jerks }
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
