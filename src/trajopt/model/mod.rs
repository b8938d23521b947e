//! The convex model of one round: how to change each waypoint.

mod constraints;
mod speeds;

use nalgebra::{DMatrix, DVector};

use super::anchors::Anchor;
use super::measure::Measured;
use super::rows::{add_slack, residual_rows};
use super::timing::Timing;
use crate::collision::PartPair;
use crate::problem::{Objective, Residual};
use crate::program::{Affine, ConeConstraint, Cost};
use crate::solver::{Minimum, minimise};
use crate::space::features::{feature_gradients, joint_weights};
use crate::space::planning_scene::PlanningScene;
use crate::space::residuals::{mode_residuals, nearest_goal_residuals};
use crate::stop::Stop;

/// The relative cost of each unit of overlap or excess speed that the model leaves.
const PENALTY: f64 = 100.0;
/// Joint limits farther than this many units are left to clamping.
const LIMIT_RANGE: f64 = 0.4;
pub const OVERLAP: usize = 0;
pub const EXCESS: usize = 1;

pub struct Step {
    /// For each waypoint, for each coordinate.
    pub changes: Vec<Vec<f64>>,
    /// For each segment, penalty weights of overlap and of excess speed at which this step lowers the merit.
    pub penalties: Vec<[f64; 2]>,
    /// The contacts that bind, each with its segment. They start the next round's solver.
    pub binding: Vec<(usize, PartPair)>,
}

impl Step {
    /// A bound on how far any point of the robot moves, as a fraction of the scene's size.
    pub fn longest_move(&self, scene: &PlanningScene, path: &[Vec<f64>]) -> f64 {
        let moves = path.iter().zip(&self.changes).flat_map(|(values, changes)| {
            let poses = scene.robot.poses(values);
            let twists = scene.robot.twists(&poses, changes);
            let links = scene.robot.links.iter().zip(twists);
            links.map(|(link, twist)| {
                twist.linear.norm() / scene.size + twist.angular.norm() * (link.extent() / scene.size).max(0.4)
            })
        });
        moves.fold(0.0, f64::max)
    }
}

pub fn solve(
    scene: &PlanningScene,
    measured: &Measured,
    anchors: &[Anchor],
    timing: &Timing,
    damping: f64,
    was_binding: &[(usize, PartPair)],
    stop: &Stop,
) -> Option<Step> {
    let mut model = Model::new(scene, measured, anchors);
    model.add_cost(timing, damping);
    model.add_limits();
    model.add_goals();
    model.add_object_modes(anchors);
    model.add_kinematic_constraints(anchors);
    let contacts = model.add_contacts();
    model.add_torque_limits(anchors);
    if let Some(allowances) = &timing.allowances {
        model.add_speed_limits(allowances);
    }
    if scene.rules.objective == Objective::Time {
        model.add_durations(timing);
    }
    let warm_start: Vec<usize> =
        contacts.iter().filter(|(_, contact)| was_binding.contains(contact)).map(|&(row, _)| row).collect();
    let Minimum { values, multipliers } = minimise(model.variables, &model.cost, &model.rows, &warm_start, stop)?;
    let binding = contacts.into_iter().filter(|&(row, _)| multipliers[row] > 0.0).map(|(_, contact)| contact).collect();
    let change = |(dof, column): (usize, &Option<usize>)| column.map_or(0.0, |column| values[column] * scene.unit(dof));
    let changes = model.columns.iter().map(|columns| columns.iter().enumerate().map(change).collect()).collect();
    let mut penalties = vec![[0.0_f64; 2]; timing.fractions.len()];
    for &(row, segment, kind) in &model.penalised {
        penalties[segment][kind] = (penalties[segment][kind] + 1.5 * multipliers[row]).min(PENALTY);
    }
    Some(Step { changes, penalties, binding })
}

pub struct Model<'a> {
    scene: &'a PlanningScene,
    measured: &'a Measured,
    /// For each waypoint and coordinate, the variable that holds its change in units, unless it is pinned.
    columns: Vec<Vec<Option<usize>>>,
    variables: usize,
    cost: Cost,
    rows: Vec<ConeConstraint>,
    /// The rows that may be broken at a penalty weight: each with its segment and its kind.
    penalised: Vec<(usize, usize, usize)>,
}

impl<'a> Model<'a> {
    fn new(scene: &'a PlanningScene, measured: &'a Measured, anchors: &[Anchor]) -> Self {
        let (last, mut next) = (measured.path.len() - 1, 0..);
        let mut column = |waypoint: usize, dof: usize| {
            let is_pinned = waypoint == 0
                || anchors[waypoint].pinned.contains(&dof)
                || (waypoint == last && scene.goal_value(dof).is_some())
                || scene.robot.dofs[dof].limits.width() == 0.0;
            if is_pinned { None } else { next.next() }
        };
        let columns =
            (0..=last).map(|waypoint| (0..scene.start.len()).map(|dof| column(waypoint, dof)).collect()).collect();
        Self {
            scene,
            measured,
            columns,
            variables: next.start,
            cost: Cost::default(),
            rows: Vec::new(),
            penalised: Vec::new(),
        }
    }

    /// `constant` plus, for each part, its factor times its gradient times the change at its waypoint.
    fn linear(&self, constant: f64, parts: &[(usize, f64, &[f64])]) -> Affine {
        let terms = parts.iter().flat_map(|&(waypoint, factor, gradient)| {
            let columns = self.columns[waypoint].iter().enumerate();
            columns.filter_map(move |(dof, column)| Some(((*column)?, factor * gradient[dof] * self.scene.unit(dof))))
        });
        Affine::new(terms, constant)
    }

    /// The two waypoints between which a sample lies, each with its weight.
    fn blend(&self, segment: usize, piece: usize) -> [(usize, f64); 2] {
        let fraction = piece as f64 / self.measured.pieces as f64;
        [(segment, 1.0 - fraction), (segment + 1, fraction)]
    }

    fn add_cost(&mut self, timing: &Timing, damping: f64) {
        match joint_weights(self.scene) {
            Some(weights) => self.add_joint_lengths(timing, &weights),
            None => self.add_feature_lengths(timing),
        }
        let weight = (damping / timing.fractions.len() as f64).sqrt();
        let changes = self.columns.iter().flatten().flatten();
        self.cost.squares.extend(changes.map(|&column| Affine::new([(column, weight)], 0.0)));
    }

    /// Joints move evenly along a segment, so its pieces add up to one square for each.
    fn add_joint_lengths(&mut self, timing: &Timing, weights: &[f64]) {
        for (segment, (ends, fraction)) in self.measured.path.windows(2).zip(&timing.fractions).enumerate() {
            for (dof, weight) in weights.iter().enumerate() {
                let weight = weight / (fraction * timing.cost).sqrt();
                let term = |waypoint: usize, sign: f64| {
                    Some((self.columns[waypoint][dof]?, sign * weight * self.scene.unit(dof)))
                };
                let terms = [term(segment, -1.0), term(segment + 1, 1.0)].into_iter().flatten();
                self.cost.squares.push(Affine::new(terms, weight * (ends[1][dof] - ends[0][dof])));
            }
        }
    }

    /// A segment's many squares are folded into one for each of its variables.
    fn add_feature_lengths(&mut self, timing: &Timing) {
        let (Measured { features, poses, pieces, .. }, count) = (self.measured, self.scene.start.len());
        let gradients: Vec<_> = poses.iter().map(|poses| feature_gradients(self.scene, poses)).collect();
        for (segment, fraction) in timing.fractions.iter().enumerate() {
            let (height, weight) = (features[0].len(), (*pieces as f64 / (fraction * timing.cost)).sqrt());
            let mut rows = DMatrix::zeros(pieces * height, 2 * count + 1);
            for (piece, (end, sign)) in (0..*pieces).flat_map(|piece| [(piece, (0, -weight)), (piece, (1, weight))]) {
                let sample = segment * pieces + piece + end;
                for (side, (_, factor)) in self.blend(segment, piece + end).into_iter().enumerate() {
                    let mut block = rows.view_mut((piece * height, side * count), (height, count));
                    block += &gradients[sample] * (sign * factor);
                }
                let mut constants = rows.view_mut((piece * height, 2 * count), (height, 1));
                constants += DVector::from_column_slice(&features[sample]) * sign;
            }
            for row in rows.qr().r().transpose().column_iter() {
                let (before, after) = row.as_slice().split_at(count);
                self.cost.squares.push(self.linear(after[count], &[(segment, 1.0, before), (segment + 1, 1.0, after)]));
            }
        }
    }

    fn add_limits(&mut self) {
        for (columns, values) in self.columns.iter().zip(&self.measured.path) {
            for (dof, column) in columns.iter().enumerate().filter_map(|(dof, column)| Some((dof, (*column)?))) {
                let limits = self.scene.robot.dofs[dof].limits_from(values[dof]);
                let rooms = [(1.0, values[dof] - limits.low), (-1.0, limits.high - values[dof])];
                let near = rooms
                    .into_iter()
                    .map(|(sign, room)| (sign, room / self.scene.unit(dof)))
                    .filter(|it| it.1 < LIMIT_RANGE);
                self.rows
                    .extend(near.map(|(sign, room)| ConeConstraint::NonNegative(Affine::new([(column, sign)], room))));
            }
        }
    }

    fn add_goals(&mut self) {
        let last = self.columns.len() - 1;
        self.add_residuals(
            last,
            nearest_goal_residuals(
                self.scene,
                &self.measured.path[last],
                &self.measured.poses[last * self.measured.pieces],
            ),
        );
    }

    fn add_object_modes(&mut self, anchors: &[Anchor]) {
        for (waypoint, anchor) in anchors.iter().enumerate() {
            self.add_residuals(
                waypoint,
                mode_residuals(self.scene, &anchor.grasps, &self.measured.poses[waypoint * self.measured.pieces]),
            );
        }
    }

    fn add_residuals(&mut self, waypoint: usize, residuals: Vec<Residual>) {
        for residual in residuals {
            let rows = residual_rows(&residual, |error, gradient| self.linear(error, &[(waypoint, 1.0, gradient)]));
            self.rows.extend(rows);
        }
    }

    /// Only a constraint that is already broken needs a way out.
    fn slack(&mut self, is_broken: bool) -> Affine {
        if is_broken {
            add_slack(&mut self.variables, &mut self.cost, &mut self.rows, PENALTY)
        } else {
            Affine::default()
        }
    }

    /// Returns the row of each contact that it adds, with the contact's segment and parts.
    fn add_contacts(&mut self) -> Vec<(usize, (usize, PartPair))> {
        let mut added = Vec::new();
        for rooms in self.measured.rooms.chunk_by(|a, b| a.approach.segment == b.approach.segment) {
            let (from, slack) = (rooms[0].approach.segment, self.slack(rooms[0].room < 0.0));
            for room in rooms.iter().take(4 + self.scene.start.len()) {
                let (fraction, gradient) = (room.approach.fraction, room.gradient(self.scene, &self.measured.path));
                let row = self.linear(room.room, &[(from, 1.0 - fraction, &gradient), (from + 1, fraction, &gradient)]);
                added.push((self.rows.len(), (from, room.approach.contact.between)));
                self.penalised.push((self.rows.len(), from, OVERLAP));
                self.rows.push(ConeConstraint::NonNegative(&row + &slack));
            }
        }
        added
    }
}
