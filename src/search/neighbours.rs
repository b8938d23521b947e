//! Nearest neighbours in joint space, by a scan of eight nodes at once.
//!
//! With seven joints or more and a few thousand nodes, a k-d tree visits most of its leaves anyway.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use crate::geometry::lanes::{Lanes, WIDTH};
use crate::space::planning_scene::PlanningScene;

/// A coordinate that puts a removed or missing node beyond every other.
const FAR: f32 = 1e18;

pub struct Neighbours {
    /// For each coordinate: its value at the start, its unit, and whether it wraps.
    axes: Vec<(f64, f64, bool)>,
    /// For each eight nodes, their coordinates in turn, and then what is added to their distances.
    blocks: Vec<Lanes>,
    count: usize,
}

impl Neighbours {
    pub fn new(scene: &PlanningScene) -> Self {
        let axis = |dof: usize| (scene.start[dof], scene.unit(dof), scene.robot.dofs[dof].wraps);
        Self { axes: (0..scene.start.len()).map(axis).collect(), blocks: Vec::new(), count: 0 }
    }

    fn coordinate(&self, dof: usize, value: f64) -> f32 {
        let (origin, unit, wraps) = self.axes[dof];
        (if wraps { value.rem_euclid(TAU) } else { (value - origin) / unit }) as f32
    }

    /// Nodes are numbered in the order in which they are added.
    pub fn add(&mut self, values: &[f64]) {
        let (width, lane) = (self.axes.len() + 1, self.count % WIDTH);
        if lane == 0 {
            self.blocks.extend(std::iter::repeat_n(Lanes::default(), width - 1).chain([Lanes::all(FAR)]));
        }
        let first = self.blocks.len() - width;
        for (dof, &value) in values.iter().enumerate() {
            self.blocks[first + dof].0[lane] = self.coordinate(dof, value);
        }
        self.blocks[first + width - 1].0[lane] = 0.0;
        self.count += 1;
    }

    pub fn remove(&mut self, node: usize) {
        self.blocks[(node / WIDTH + 1) * (self.axes.len() + 1) - 1].0[node % WIDTH] = FAR;
    }

    pub fn nearest(&self, target: &[f64]) -> usize {
        let period = |dof: usize| if self.axes[dof].2 { TAU as f32 } else { f32::MAX };
        let wanted = |(dof, &value): (usize, &f64)| (Lanes::all(self.coordinate(dof, value)), Lanes::all(period(dof)));
        let target: SmallVec<[(Lanes, Lanes); 16]> = target.iter().enumerate().map(wanted).collect();
        let (mut best, mut least, wraps) = (0, f32::MAX, self.axes.iter().any(|axis| axis.2));
        for (index, block) in self.blocks.chunks_exact(target.len() + 1).enumerate() {
            let mut squares = block[target.len()];
            for (&values, &(wanted, period)) in block.iter().zip(&target) {
                let change = values - wanted;
                let change = if wraps { change.abs().min(period - change.abs()) } else { change };
                squares = squares + change * change;
            }
            if (squares - Lanes::all(least)).any_negative() {
                for (lane, &square) in squares.0.iter().enumerate() {
                    if square < least {
                        (best, least) = (index * WIDTH + lane, square);
                    }
                }
            }
        }
        best
    }
}
