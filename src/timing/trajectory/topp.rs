//! Time-optimal path parameterisation (TOPP), by a backward and a forward pass over a grid.
//!
//! With x = (ds/dt)² along the curve q(s), the joints' acceleration is q'' x + q' x' / 2. Within a cell x is linear in s,
//! so each acceleration limit is linear in x at the cell's two ends. See `docs/theory/time-parameterisation.md`.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::curve::{Curve, Section};
use super::dynamics::torque_rows;
use super::excess::Excess;
use super::phase::Phase;
use super::request::Request;
use crate::interval::Interval;
use crate::motion::difference;
use crate::robot::Dof;

/// The length of a cell, and the fewest and the most cells into which that may cut the curve.
const CELL_LENGTH: f64 = 0.01;
const CELL_COUNT: [f64; 2] = [200.0, 20_000.0];
/// The most that the direction changes within a cell.
const CELL_TURN: f64 = 0.05;
/// Seconds that a cell lasts at least, so that its acceleration is not lost in rounding.
const BRIEFEST: f64 = 2e-5;
/// The fraction of each limit that is used. The rest is for the difference between curve and cubics.
const USED: f64 = 0.998;
/// The same for speeds among dynamic obstacles, where a lag behind the plan adds up. It makes the proof longer.
const SPEED_USED_IN_TRAFFIC: f64 = 0.9997;

pub struct Cell {
    pub section: Rc<Section>,
    joint_count: usize,
    /// Where it begins and ends, as fractions of the section.
    pub fractions: [f64; 2],
    top_speed: f64,
    /// The fraction of the acceleration and torque limits that it may use.
    acceleration_fraction: f64,
    /// Each row, times the squared speeds at the two ends, is a joint's acceleration or torque over its limit to one side.
    rows: Vec<[f64; 2]>,
}

impl Cell {
    fn new(phase: &Phase, accelerations: &[f64], used: f64, section: &Rc<Section>, fractions: [f64; 2]) -> Self {
        let (scene, length) = (phase.scene, section.length * (fractions[1] - fractions[0]));
        let tangents = fractions.map(|fraction| section.tangent(fraction));
        let bends: Vec<f64> = difference(&tangents[0], &tangents[1]).iter().map(|change| change / length).collect();
        let (mut top_speed, mut rows) = (length / BRIEFEST, Vec::with_capacity(4 * scene.joint_count()));
        for (dof, bend) in bends.iter().enumerate().take(scene.joint_count()) {
            let [first, last] = tangents.each_ref().map(|it| it[dof]);
            let velocity = scene.robot.dofs[dof].max_velocity.unwrap_or(f64::INFINITY);
            top_speed = top_speed.min(used * velocity / first.abs().max(last.abs()));
            let [first, last] = [first, last].map(|slope| slope / (2.0 * length));
            for row in [[bend - first, first], [-last, bend + last]] {
                rows.extend([1.0, -1.0].map(|sign| row.map(|it| sign * it / accelerations[dof])));
            }
        }
        if scene.has_torque_limits() {
            rows.extend(torque_rows(phase, &fractions.map(|it| section.position(it)), &tangents, &bends, length));
        }
        if let Some(limit) = scene.rules.max_speed {
            for fraction in [fractions[0], fractions[0].midpoint(fractions[1]), fractions[1]] {
                let poses = scene.robot.poses(&section.position(fraction));
                top_speed =
                    top_speed.min(used * limit / scene.robot.fastest_marker(&poses, &section.tangent(fraction)).1);
            }
        }
        Self {
            section: section.clone(),
            joint_count: scene.joint_count(),
            fractions,
            top_speed,
            acceleration_fraction: USED,
            rows,
        }
    }

    pub fn length(&self) -> f64 {
        self.section.length * (self.fractions[1] - self.fractions[0])
    }

    /// The greatest squared speed that can be held through the cell. Under it, slowing one end never
    /// lets the other be faster, so that two passes find the fastest timing.
    fn ceiling(&self) -> f64 {
        let load = self.rows.iter().map(|row| row[0] + row[1]).fold(0.0, f64::max);
        self.top_speed.powi(2).min(self.acceleration_fraction / load.abs())
    }

    /// The greatest squared speed at one end, 0 or 1, given that at the other.
    pub fn reachable(&self, end: usize, other: f64) -> f64 {
        let opposed = self.rows.iter().filter(|row| row[end] > 0.0 && row[1 - end] <= 0.0);
        opposed.map(|row| (self.acceleration_fraction - row[1 - end] * other) / row[end]).fold(f64::INFINITY, f64::min)
    }

    /// The squared speeds at the far end that can follow this one at the near end, under the ceiling.
    pub fn exits(&self, entry: f64) -> Interval {
        let braking = self.rows.iter().filter(|row| row[0] > 0.0 && row[1] < 0.0);
        let least = braking.map(|row| (self.acceleration_fraction - row[0] * entry) / row[1]);
        Interval::new(least.fold(0.0, f64::max), self.reachable(1, entry))
    }
}

pub struct Grid {
    cells: Vec<Cell>,
}

/// A cell with the parameter's speed at both ends.
pub struct Step<'a> {
    pub cell: &'a Cell,
    pub speeds: [f64; 2],
    /// Seconds at rest before it.
    pub wait: f64,
}

impl Step<'_> {
    /// Without the wait.
    pub fn duration(&self) -> f64 {
        2.0 * self.cell.length() / (self.speeds[0] + self.speeds[1])
    }

    fn acceleration(&self) -> f64 {
        (self.speeds[1] - self.speeds[0]) / self.duration()
    }

    /// The joints' positions and velocities at `offset` seconds from one end, 0 or 1.
    pub fn state(&self, end: usize, offset: f64) -> (Vec<f64>, Vec<f64>) {
        let (Cell { section, joint_count, .. }, speed) = (self.cell, self.speeds[end] + self.acceleration() * offset);
        let fraction = self.cell.fractions[end] + offset * self.speeds[end].midpoint(speed) / section.length;
        let velocities = section.tangent(fraction)[..*joint_count].iter().map(|slope| slope * speed).collect();
        (section.position(fraction)[..*joint_count].to_vec(), velocities)
    }

    /// Whether one cubic covers both steps exactly.
    pub fn runs_into(&self, next: &Self) -> bool {
        let (change, is_straight) = (next.acceleration() - self.acceleration(), self.cell.section.apex.is_none());
        is_straight && self.cell.fractions[1] < 1.0 && change.abs() * self.duration() <= 1e-12 * self.speeds[1]
    }
}

pub fn duration_of(steps: &[Step]) -> f64 {
    steps.iter().map(|step| step.wait + step.duration()).sum()
}

impl Grid {
    /// The accelerations are so low that a moving average over `width` seconds keeps the jerk limits.
    pub fn new(request: &Request, phase: &Phase, curve: &Curve, width: Option<f64>) -> Self {
        let allowed = |dof: &Dof| {
            let by_jerk = dof.max_jerk.zip(width).map(|(jerk, width)| jerk * width / 2.0);
            dof.max_acceleration.into_iter().chain(by_jerk).fold(f64::INFINITY, f64::min)
        };
        let accelerations: Vec<f64> = phase.scene.robot.dofs.iter().map(allowed).collect();
        let used = if request.scene.moves() { SPEED_USED_IN_TRAFFIC } else { USED };
        let total: f64 = curve.sections.iter().map(|section| section.length).sum();
        let spacing = CELL_LENGTH.min(total / CELL_COUNT[0]).max(total / CELL_COUNT[1]);
        let (mut cells, mut is_at_rest) = (Vec::new(), true);
        for section in curve.sections.iter().cloned().map(Rc::new) {
            let fewest = if is_at_rest || section.ends_at_rest { 2.0 } else { 1.0 };
            let count = (section.length / spacing).max(section.turn / CELL_TURN).ceil().max(fewest);
            let fractions = (0..count as usize).map(|index| [index, index + 1].map(|end| end as f64 / count));
            cells.extend(fractions.map(|fractions| Cell::new(phase, &accelerations, used, &section, fractions)));
            is_at_rest = section.ends_at_rest;
        }
        Self { cells }
    }

    pub fn fastest(&self) -> Vec<Step<'_>> {
        let mut squares = vec![f64::INFINITY; self.cells.len() + 1];
        for (at, cell) in self.cells.iter().enumerate().rev() {
            let (ceiling, stops) = (cell.ceiling(), cell.section.ends_at_rest && cell.fractions[1] == 1.0);
            squares[at + 1] = if stops { 0.0 } else { squares[at + 1].min(ceiling) };
            squares[at] = ceiling.min(cell.reachable(0, squares[at + 1]));
        }
        squares[0] = 0.0;
        for (at, cell) in self.cells.iter().enumerate() {
            squares[at + 1] = squares[at + 1].min(cell.reachable(1, squares[at]));
        }
        let ends = self.cells.iter().zip(squares.windows(2));
        ends.map(|(cell, squares)| Step { cell, speeds: [squares[0].sqrt(), squares[1].sqrt()], wait: 0.0 }).collect()
    }

    /// The corners of the outline that these cells round or join.
    pub fn corners_of(&self, cells: &RangeInclusive<usize>) -> RangeInclusive<usize> {
        *self.cells[*cells.start()].section.corners.start()..=*self.cells[*cells.end()].section.corners.end()
    }

    /// Slows the cells at fault, each once, from the speeds that they had.
    pub fn ease(&mut self, excesses: &[(RangeInclusive<usize>, Excess)]) {
        if excesses.is_empty() {
            return;
        }
        let speeds: Vec<f64> = self.fastest().iter().map(|step| step.speeds[0].max(step.speeds[1])).collect();
        let acceleration_fractions: Vec<f64> = self.cells.iter().map(|cell| cell.acceleration_fraction).collect();
        for (cells, excess) in excesses {
            let (speed, acceleration_fraction) = match *excess {
                Excess::Speed => (0.98, 0.98),
                Excess::Acceleration(load) => (1.0, (0.98 / load).max(0.25)),
                Excess::Place => (0.7, 1.0),
            };
            for at in cells.clone() {
                let cell = &mut self.cells[at];
                cell.acceleration_fraction =
                    cell.acceleration_fraction.min(acceleration_fraction * acceleration_fractions[at]);
                cell.top_speed = cell.top_speed.min(speed * speeds[at]);
            }
        }
    }
}
