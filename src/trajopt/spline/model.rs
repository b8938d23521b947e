//! The quadratic program of one round: how to change the control points and the duration.
//!
//! With T = T₀ (1 + τ), a derivative of order k may reach its limit times T₀ᵏ (1 + k τ). That is the tangent of Tᵏ, which
//! lies below it, so the program's solutions keep the limits.

use super::curve::{Blend, Spline};
use super::measure::Measured;
use crate::program::{Affine, ConeConstraint, Cost};
use crate::solver::{Minimum, minimise};
use crate::space::planning_scene::PlanningScene;
use crate::space::residuals::nearest_goal_residuals;
use crate::stop::Stop;
use crate::trajopt::rows::{add_slack, residual_rows};

/// The cost of each unit of overlap, and of haste, that the program leaves, relative to the duration.
pub const PENALTY: f64 = 100.0;
const HASTE_PENALTY: f64 = 1e4;
/// The weight of the squared accelerations, in their limits. It keeps the joints that have time to spare calm.
const CALMING: f64 = 1e-3;
/// The variable that holds τ.
const STRETCH: usize = 0;
/// The fraction of the duration over which the dynamic obstacles' rates are taken.
const DIFFERENCE_STEP: f64 = 1e-6;

pub struct Step {
    /// Where the whole step leads.
    pub spline: Spline,
    /// For each span, the sum of its rooms' multipliers.
    pub multipliers: Vec<f64>,
    /// The rows of limits that bind. They start the next round's solver.
    pub binding: Vec<usize>,
}

/// What a round is solved with.
pub struct Settings {
    /// T₀.
    pub duration: f64,
    /// No duration below this is sought.
    pub floor: f64,
    pub damping: f64,
    pub binding: Vec<usize>,
}

pub fn solve(scene: &PlanningScene, measured: &Measured, settings: &Settings, stop: &Stop) -> Option<Step> {
    let mut model = Model::new(scene, measured, settings.duration);
    model.add_cost(settings.damping);
    model
        .rows
        .push(ConeConstraint::NonNegative(Affine::variable(STRETCH) + (1.0 - settings.floor / settings.duration)));
    model.add_rates();
    let limits = model.rows.len();
    model.add_position_limits();
    model.add_goals();
    let rooms = model.add_rooms();
    let warm_start: Vec<usize> = settings.binding.iter().copied().filter(|&row| row < limits).collect();
    let Minimum { values, multipliers } = minimise(model.variables, &model.cost, &model.rows, &warm_start, stop)?;
    let mut spline = Spline { duration: settings.duration * (1.0 + values[STRETCH]), ..measured.spline.clone() };
    for (point, changes) in spline.controls.iter_mut().zip(&model.changes) {
        point.iter_mut().zip(changes).for_each(|(value, change)| *value += change.at(&values));
    }
    let mut by_span = vec![0.0; spline.spans()];
    rooms.into_iter().for_each(|(row, span)| by_span[span] += multipliers[row]);
    Some(Step { spline, multipliers: by_span, binding: (0..limits).filter(|&row| multipliers[row] > 0.0).collect() })
}

struct Model<'a> {
    scene: &'a PlanningScene,
    measured: &'a Measured,
    duration: f64,
    /// The relative change of the spline's own duration.
    lengthening: Affine,
    /// For each control point and joint.
    changes: Vec<Vec<Affine>>,
    variables: usize,
    cost: Cost,
    rows: Vec<ConeConstraint>,
}

impl<'a> Model<'a> {
    fn new(scene: &'a PlanningScene, measured: &'a Measured, duration: f64) -> Self {
        let (spline, mut next) = (&measured.spline, STRETCH + 1..);
        let ratio = duration / spline.duration;
        let (lengthening, end) = (Affine::new([(STRETCH, ratio)], ratio - 1.0), spline.controls.len() - spline.degree);
        let mut change = |control: usize, dof: usize| {
            if control < spline.degree {
                let [by_velocity, by_acceleration] = spline.start_offsets(scene, control, dof);
                return &lengthening * (by_velocity + 2.0 * by_acceleration);
            }
            let is_pinned =
                scene.robot.dofs[dof].limits.width() == 0.0 || (control == end && scene.goal_value(dof).is_some());
            Affine::new(next.by_ref().take(usize::from(!is_pinned)).map(|column| (column, scene.unit(dof))), 0.0)
        };
        let mut changes: Vec<Vec<Affine>> =
            (0..=end).map(|control| (0..scene.joint_count()).map(|dof| change(control, dof)).collect()).collect();
        changes.resize(spline.controls.len(), changes[end].clone());
        let (cost, rows) = (Cost::default(), Vec::new());
        Self { scene, measured, duration, lengthening, changes, variables: next.start, cost, rows }
    }

    /// `constant`, plus the change of a blend of the control points, summed over joints with their factors.
    fn linear(&self, constant: f64, blend: &Blend, factors: impl Iterator<Item = (usize, f64)> + Clone) -> Affine {
        let parts = blend.terms().flat_map(|(control, weight)| {
            factors.clone().map(move |(dof, factor)| (weight * factor, &self.changes[control][dof]))
        });
        Affine::combine(parts) + constant
    }

    fn add_cost(&mut self, damping: f64) {
        let spline = &self.measured.spline;
        self.cost.linear = Affine::variable(STRETCH);
        self.cost.squares.push(Affine::new([(STRETCH, 0.5)], 0.0));
        let weight = (damping / spline.spans() as f64).sqrt();
        self.cost.squares.extend((STRETCH + 1..self.variables).map(|column| Affine::new([(column, weight)], 0.0)));
        for index in 0..spline.controls.len() - spline.degree {
            let blend = spline.derivative_control(2, index);
            let width = (spline.place_of(index + 2) - spline.place_of(index)) / 2.0;
            for (dof, joint) in self.scene.robot.dofs[..self.scene.joint_count()].iter().enumerate() {
                let factor =
                    (CALMING * width).sqrt() / (joint.max_acceleration.unwrap_or(f64::MAX) * self.duration.powi(2));
                let square =
                    self.linear(factor * blend.rate(&spline.controls, dof), &blend, [(dof, factor)].into_iter());
                self.cost.squares.push(square);
            }
        }
    }

    fn add_rates(&mut self) {
        // From a start in motion no duration may do, until the knots fit it.
        let slack = self.slack(self.scene.starts_moving(), HASTE_PENALTY);
        for rate in &self.measured.rates {
            let scale = self.duration.powi(-(rate.order as i32));
            let used =
                self.linear(scale * rate.value, &rate.blend, rate.factors.iter().map(|&(dof, it)| (dof, scale * it)));
            let allowed = &Affine::new([(STRETCH, rate.order as f64)], 1.0) + &slack;
            self.rows.extend([&allowed - &used, &allowed + &used].map(ConeConstraint::NonNegative));
        }
    }

    fn add_position_limits(&mut self) {
        let spline = &self.measured.spline;
        for control in spline.degree..=spline.controls.len() - spline.degree {
            for (dof, change) in self.changes[control].iter().enumerate().filter(|(_, it)| !it.is_constant()) {
                let (limits, value) = (self.scene.robot.dofs[dof].planning_limits(), spline.controls[control][dof]);
                let sides = [change.clone() + (value - limits.low), -change + (limits.high - value)];
                let sides = sides.into_iter().filter(|side| side.constant.is_finite());
                self.rows.extend(sides.map(|side| ConeConstraint::NonNegative(&side * self.scene.unit(dof).recip())));
            }
        }
    }

    fn add_goals(&mut self) {
        let (scene, spline) = (self.scene, &self.measured.spline);
        let (end, blend) = (scene.configuration_at(spline.duration, &spline.at(1.0)), spline.blend_at(0, 1.0));
        for residual in nearest_goal_residuals(scene, &end, &scene.robot.poses(&end)) {
            let rows = residual_rows(&residual, |error, gradient| {
                self.linear(error, &blend, gradient[..scene.joint_count()].iter().copied().enumerate())
            });
            self.rows.extend(rows);
        }
    }

    /// Returns the row and the span of each room.
    fn add_rooms(&mut self) -> Vec<(usize, usize)> {
        let (scene, measured, spline) = (self.scene, self.measured, &self.measured.spline);
        let slacks: Vec<Affine> = measured
            .overlaps
            .iter()
            .map(|&overlap| self.slack(overlap > 0.0 || measured.haste() > 0.0, PENALTY))
            .collect();
        let mut added = Vec::new();
        for room in &measured.rooms {
            let (gradient, span) = (measured.gradient(scene, room), spline.span_at(room.fraction));
            let joints = gradient[..scene.joint_count()].iter().copied().enumerate().filter(|it| it.1 != 0.0);
            let mut row = &self.linear(room.room, &spline.blend_at(0, room.fraction), joints) + &slacks[span];
            if scene.moves() {
                let [now, later] = [1.0, 1.0 + DIFFERENCE_STEP]
                    .map(|it| scene.configuration_at(it * room.fraction * spline.duration, &[]));
                let gained: f64 = gradient
                    .iter()
                    .zip(later.iter().zip(&now))
                    .map(|(slope, (later, now))| slope * (later - now))
                    .sum();
                row = &row + &(&self.lengthening * (gained / DIFFERENCE_STEP));
            }
            added.push((self.rows.len(), span));
            self.rows.push(ConeConstraint::NonNegative(row));
        }
        added
    }

    fn slack(&mut self, is_needed: bool, penalty: f64) -> Affine {
        if is_needed {
            add_slack(&mut self.variables, &mut self.cost, &mut self.rows, penalty)
        } else {
            Affine::default()
        }
    }
}
