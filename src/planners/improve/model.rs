//! The convex model of one round: how to change each waypoint.

use super::measure::{Measured, Timing, feature_gradients, point_gradients};
use crate::planners::goals::demands;
use crate::program::{Affine, Cost, Relation};
use crate::scene::Scene;
use crate::solver::minimise;
use crate::stop::Stop;

/// The relative cost of each unit of overlap or excess speed that the model leaves.
const PENALTY: f64 = 100.0;
/// Joint limits farther than this many units are left to clamping.
const LIMIT_RANGE: f64 = 0.4;
const OVERLAP: usize = 0;
const EXCESS: usize = 1;

pub struct Step {
    /// For each waypoint, for each coordinate.
    pub changes: Vec<Vec<f64>>,
    /// For each segment, prices of overlap and of excess speed at which this step lowers the merit.
    pub prices: Vec<[f64; 2]>,
}

impl Step {
    /// A bound on how far any point of the robot moves, as a share of the scene's size.
    pub fn longest_move(&self, scene: &Scene, path: &[Vec<f64>]) -> f64 {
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

pub fn solve(scene: &Scene, measured: &Measured, timing: &Timing, damping: f64, stop: &Stop) -> Option<Step> {
    let mut model = Model::new(scene, measured);
    model.add_cost(timing, damping);
    model.add_limits();
    model.add_goals();
    model.add_contacts();
    if let Some(allowance) = timing.allowance {
        model.add_speed_limits(timing, allowance);
    }
    let (values, multipliers) = minimise(model.variables, &model.cost, &model.relations, stop)?;
    let change = |(dof, column): (usize, &Option<usize>)| column.map_or(0.0, |column| values[column] * scene.unit(dof));
    let changes = model.columns.iter().map(|columns| columns.iter().enumerate().map(change).collect()).collect();
    let mut prices = vec![[0.0_f64; 2]; timing.shares.len()];
    for &(relation, segment, kind) in &model.priced {
        prices[segment][kind] = (prices[segment][kind] + 1.5 * multipliers[relation]).min(PENALTY);
    }
    Some(Step { changes, prices })
}

struct Model<'a> {
    scene: &'a Scene,
    measured: &'a Measured,
    /// For each waypoint and coordinate, the variable that holds its change in units, unless it is pinned.
    columns: Vec<Vec<Option<usize>>>,
    variables: usize,
    cost: Cost,
    relations: Vec<Relation>,
    /// The relations that may be broken at a price: each with its segment and its kind.
    priced: Vec<(usize, usize, usize)>,
}

impl<'a> Model<'a> {
    fn new(scene: &'a Scene, measured: &'a Measured) -> Self {
        let (last, mut next) = (measured.path.len() - 1, 0..);
        let mut column = |waypoint: usize, dof: usize| {
            let is_pinned = waypoint == 0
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
            relations: Vec::new(),
            priced: Vec::new(),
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

    fn add_cost(&mut self, timing: &Timing, damping: f64) {
        let features = &self.measured.features;
        let gradients: Vec<_> = self.measured.poses.iter().map(|poses| feature_gradients(self.scene, poses)).collect();
        for (from, share) in timing.shares.iter().enumerate() {
            let weight = (share * timing.cost).sqrt().recip();
            for (feature, (before, after)) in gradients[from].iter().zip(&gradients[from + 1]).enumerate() {
                let change = features[from + 1][feature] - features[from][feature];
                self.cost
                    .squares
                    .push(self.linear(weight * change, &[(from, -weight, before), (from + 1, weight, after)]));
            }
        }
        let weight = (damping / timing.shares.len() as f64).sqrt();
        self.cost.squares.extend((0..self.variables).map(|variable| &Affine::variable(variable) * weight));
    }

    fn add_limits(&mut self) {
        for (columns, values) in self.columns.iter().zip(&self.measured.path) {
            for (dof, column) in columns.iter().enumerate().filter_map(|(dof, column)| Some((dof, (*column)?))) {
                let limits = self.scene.robot.dofs[dof].limits;
                let rooms = [(1.0, values[dof] - limits.low), (-1.0, limits.high - values[dof])];
                let near = rooms
                    .into_iter()
                    .map(|(sign, room)| (sign, room / self.scene.unit(dof)))
                    .filter(|it| it.1 < LIMIT_RANGE);
                self.relations
                    .extend(near.map(|(sign, room)| Relation::NonNegative(Affine::new([(column, sign)], room))));
            }
        }
    }

    fn add_goals(&mut self) {
        let last = self.columns.len() - 1;
        for demand in demands(self.scene, &self.measured.poses[last]) {
            let errors = demand
                .errors
                .iter()
                .zip(&demand.gradients)
                .map(|(&error, gradient)| self.linear(error, &[(last, 1.0, gradient)]));
            let errors: Vec<Affine> = errors.filter(|error| !error.is_constant()).collect();
            if demand.tolerance > 0.0 {
                self.relations.push(Relation::within(Affine::constant(demand.tolerance), errors));
            } else {
                self.relations
                    .extend(errors.into_iter().map(|error| Relation::Zero(Affine::new(error.terms().to_vec(), 0.0))));
            }
        }
    }

    /// Only a constraint that is already broken needs a way out.
    fn slack(&mut self, is_broken: bool) -> Affine {
        if !is_broken {
            return Affine::default();
        }
        let slack = Affine::variable(self.variables);
        self.variables += 1;
        self.cost.linear = Affine::combine([(1.0, &self.cost.linear), (PENALTY, &slack)]);
        self.relations.push(Relation::NonNegative(slack.clone()));
        slack
    }

    fn add_contacts(&mut self) {
        for rooms in self.measured.rooms.chunk_by(|a, b| a.segment == b.segment) {
            let (from, slack) = (rooms[0].segment, self.slack(rooms[0].room < 0.0));
            for room in rooms.iter().take(4 + self.scene.start.len()) {
                let row = self.linear(
                    room.room,
                    &[(from, 1.0 - room.share, &room.gradient), (from + 1, room.share, &room.gradient)],
                );
                self.priced.push((self.relations.len(), from, OVERLAP));
                self.relations.push(Relation::NonNegative(&row + &slack));
            }
        }
    }

    fn add_speed_limits(&mut self, timing: &Timing, allowance: f64) {
        let (scene, poses) = (self.scene, &self.measured.poses);
        for (from, share) in timing.shares.iter().enumerate() {
            let allowed = allowance * share / scene.size;
            let strides = scene
                .robot
                .markers
                .iter()
                .map(|it| (it, (it.position(&poses[from + 1]) - it.position(&poses[from])) / scene.size));
            let fast: Vec<_> = strides.filter(|(_, stride)| stride.norm() > 0.7 * allowed).collect();
            let slack = self.slack(fast.iter().any(|(_, stride)| stride.norm() > 0.999 * allowed));
            for (marker, stride) in fast {
                let [before, after] = [from, from + 1].map(|at| {
                    point_gradients(scene, &poses[at], marker.link, marker.position(&poses[at]), scene.size.recip())
                });
                let parts: Vec<_> = (0..3)
                    .map(|axis| {
                        self.linear(stride[axis], &[(from, -1.0, &before[axis]), (from + 1, 1.0, &after[axis])])
                    })
                    .collect();
                self.priced.push((self.relations.len(), from, EXCESS));
                self.relations.push(Relation::within(slack.clone() + allowed, parts));
            }
        }
    }
}
