//! Where a program keeps each link at each instant, and the way back from there to joint values.

use std::f64::consts::TAU;

use super::frames::{Frame, Vector};
use super::grid::Grid;
use super::knot::{KnotConstraints, Placed, State};
use super::link_angles::{LinkAngle, link_angles};
use super::rates::Rates;
use crate::geometry::{Pose, Vec3};
use crate::interval::wrap;
use crate::motion::Path;
use crate::program::Program;
use crate::robot::Movement;
use crate::space::planning_scene::PlanningScene;

pub struct Layout {
    pub grid: Grid,
    /// For each instant.
    pub(super) states: Vec<State>,
    pub(super) link_angles: Vec<Option<LinkAngle>>,
}

impl Layout {
    pub(super) fn build(scene: &PlanningScene, grid: &Grid, rates: &Rates, program: &mut Program) -> Self {
        let (robot, link_angles, mut states) = (&scene.robot, link_angles(&scene.robot), Vec::<State>::new());
        let turns = |link: usize| robot.joints_above(link).any(|(_, joint)| joint.movement == Movement::Revolute);
        let with_intervals: Vec<usize> =
            (0..robot.links.len()).filter(|&it| robot.links[it].joint.is_some() && turns(it)).collect();
        program.angle_intervals.resize(with_intervals.len() * (grid.steps() + 1), Default::default());
        for (instant, fraction) in std::iter::once(1.0).chain(grid.fractions()).enumerate() {
            let angle_intervals = (0..robot.links.len()).map(|link| with_intervals.binary_search(&link).ok());
            let angle_intervals = angle_intervals
                .map(|angle_interval| Some(with_intervals.len() * grid.rank(instant) + angle_interval?))
                .collect();
            let (before, is_last) = (states.last(), instant == grid.steps());
            states.push(
                KnotConstraints {
                    scene,
                    link_angles: &link_angles,
                    rates,
                    program,
                    before,
                    instant,
                    is_last,
                    fraction,
                    angle_intervals,
                }
                .place_all(),
            );
        }
        Self { grid: grid.clone(), states, link_angles }
    }

    /// A direction that is fixed in a link, in the world.
    pub fn direction(&self, instant: usize, link: usize, local: &Vec3) -> Vector {
        self.states[instant].frames[link].direction(local)
    }

    /// Whether every angle interval of a coarser layout stands for the same angle here.
    pub fn extends(&self, coarser: &Self) -> bool {
        let are_real = |layout: &Self| -> Vec<bool> {
            let joints = layout.grid.by_rank().into_iter().flat_map(|instant| &layout.states[instant].joints);
            joints.filter_map(Placed::turned).map(|turned| turned.is_real).collect()
        };
        are_real(self).starts_with(&are_real(coarser))
    }

    /// Each link's frame at a fraction of the way through a step. Its axes may have shrunk.
    pub(super) fn poses(&self, values: &[f64], step: usize, fraction: f64) -> Vec<Pose> {
        let blended = |(before, after): (&Frame, &Frame)| {
            let [before, after] = [before, after].map(|frame| frame.at(values));
            let matrix = before * (1.0 - fraction) + after * fraction;
            let axes = nalgebra::Rotation3::from_matrix_unchecked(matrix.fixed_columns::<3>(0).into());
            Pose::from_parts(matrix.column(3).into_owned().into(), axes)
        };
        self.states[step].frames.iter().zip(&self.states[step + 1].frames).map(blended).collect()
    }

    /// The joint values that a solution, or a relaxed one, points to. They need not form a valid path.
    pub fn decode(&self, scene: &PlanningScene, values: &[f64]) -> Path {
        let mut path = vec![scene.start.clone()];
        for State { joints, .. } in &self.states[1..] {
            let mut row = path[path.len() - 1].clone();
            let angle_of = |link: usize| joints[link].turned().map_or(0.0, |turned| turned.direction.angle(values));
            for (index, link) in scene.robot.links[..joints.len()].iter().enumerate().rev() {
                match (&self.link_angles[index], &joints[index], &link.joint) {
                    (Some(link_angle), ..) => {
                        let limits = scene.robot.dofs[link_angle.dof].limits;
                        let near =
                            if limits.width() < TAU { limits.middle() } else { path[path.len() - 1][link_angle.dof] };
                        let turn = angle_of(index) - link_angle.parent.map_or(0.0, angle_of) - link_angle.offset;
                        row[link_angle.dof] =
                            limits.clamp(near + wrap(turn - link_angle.gear * near) / link_angle.gear);
                    }
                    (_, Placed::Slid(amount), Some(joint)) => {
                        row[joint.dof] = scene.robot.dofs[joint.dof].limits.clamp(amount.at(values) / joint.gear);
                    }
                    _ => {}
                }
            }
            path.push(row);
        }
        path
    }
}
