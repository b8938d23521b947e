//! The rows of the program: what every valid motion keeps at the knots, and how far its joints turn.

use std::f64::consts::PI;

use super::action::Action;
use super::linkage::{Axis, Coefficients, Linkage};
use super::node::Node;
use super::program::{Product, Program, Row, Winding};
use crate::geometry::Vec3;
use crate::interval::Interval;
use crate::problem::Goal;
use crate::space::planning_scene::PlanningScene;

/// The first multiplier of an inequality, small enough to leave the Lagrangian convex.
const SLIGHT: f64 = 0.05;

/// Its last rows are the node's cuts.
pub fn program_of(scene: &PlanningScene, linkage: &Linkage, action: &Action, node: &Node) -> Program {
    let arc = |knot: usize, axis: &Axis| match knot {
        0 => Interval::point(0.0),
        _ if knot == node.steps => node.end.arc(axis),
        _ if 2 * knot == node.steps => node.halfway.arc(axis),
        _ => axis.travel(axis.limits),
    };
    let known = |knot: usize, axis: &Axis| Some(arc(knot, axis)).filter(|it| it.width() == 0.0).map(|it| it.low);
    let program = Program::new(linkage, node.steps, |knot, axis| known(knot, &linkage.axes[axis]));
    let mut rows = Rows { linkage, action, program };
    rows.add_world();
    for knot in 1..=node.steps {
        let unknown: Vec<&Axis> = linkage.axes.iter().filter(|axis| known(knot, axis).is_none()).collect();
        for (index, axis) in unknown.iter().enumerate() {
            rows.add_joint(knot, axis, arc(knot, axis));
            if let Some(driver) = unknown[..index].iter().find(|other| turn_alike(other, axis)) {
                rows.add_mimic(knot, driver, axis);
            }
        }
    }
    for (index, axis) in linkage.axes.iter().enumerate() {
        rows.add_winding(node.steps, index, axis.travel(node.end.range(axis.dof)));
        if node.halfway.range(axis.dof) != axis.limits {
            rows.add_winding(node.steps / 2, index, axis.travel(node.halfway.range(axis.dof)));
        }
    }
    scene.goals.iter().for_each(|goal| rows.add_goal(scene, goal).unwrap_or_default());
    for cut in &node.cuts {
        let products = cut.products(linkage, &mut rows.program);
        rows.at_least(products, -1.0, SLIGHT / 10.0);
    }
    rows.program
}

struct Rows<'a> {
    linkage: &'a Linkage,
    action: &'a Action,
    program: Program,
}

impl Rows<'_> {
    fn equate(&mut self, products: &[Product], right: f64) {
        self.program.rows.push(Row { products: products.to_vec(), right, ..Row::default() });
    }

    fn at_least(&mut self, products: Vec<Product>, right: f64, first_multiplier: f64) {
        self.program.rows.push(Row { products, right, is_inequality: true, first_multiplier, winding: None });
    }

    fn add_unit_length(&mut self, vector: usize) {
        let products = vec![(1.0, vector, vector)];
        self.program.rows.push(Row { products, right: 1.0, first_multiplier: -1.0, ..Row::default() });
    }

    fn add_world(&mut self) {
        let axes = [0, 1, 2].map(|axis| self.program.add_vector(0, &self.linkage.unit(self.linkage.moving + axis)));
        for (index, axis) in axes.into_iter().enumerate() {
            let (products, first_multiplier) = (vec![(1.0, axis, axis)], -(self.program.steps() as f64));
            self.program.rows.push(Row { products, right: 1.0, first_multiplier, ..Row::default() });
            self.equate(&[(1.0, axis, axes[(index + 1) % 3])], 0.0);
        }
    }

    fn add_joint(&mut self, knot: usize, axis: &Axis, range: Interval) {
        let [a0, b0, z] = axis.basis.each_ref().map(|vector| self.program.add_vector(knot, vector));
        let a = self.program.add_vector(knot, &self.linkage.unit(axis.column));
        if !axis.is_revolute {
            self.equate(&[(1.0, a, a0)], 0.0);
            self.equate(&[(1.0, a, b0)], 0.0);
            // (travel - low) (high - travel) ≥ 0.
            let scale = range.magnitude().max(1.0).powi(-2);
            let products = vec![(-scale, a, a), (scale * (range.low + range.high), a, z)];
            return self.at_least(products, scale * range.low * range.high, SLIGHT);
        }
        let b = self.program.add_vector(knot, &self.linkage.unit(axis.column + 1));
        self.add_unit_length(a);
        self.add_unit_length(b);
        [(a, b), (a, z), (b, z)].into_iter().for_each(|(first, second)| self.equate(&[(1.0, first, second)], 0.0));
        self.equate(&[(1.0, a, a0), (-1.0, b, b0)], 0.0);
        self.equate(&[(1.0, a, b0), (1.0, b, a0)], 0.0);
        if range.width() < 2.0 * PI {
            let (sin, cos) = range.middle().sin_cos();
            self.at_least(vec![(cos, a, a0), (sin, a, b0)], (range.width() / 2.0).cos(), SLIGHT);
        }
    }

    /// The two have the same cosine, and the same sine up to its sign.
    fn add_mimic(&mut self, knot: usize, driver: &Axis, axis: &Axis) {
        let [ours, theirs] = [axis, driver].map(|axis| {
            [&self.linkage.unit(axis.column), &axis.basis[0], &axis.basis[1]]
                .map(|it| self.program.add_vector(knot, it))
        });
        self.equate(&[(1.0, ours[0], ours[1]), (-1.0, theirs[0], theirs[1])], 0.0);
        self.equate(&[(1.0, ours[0], ours[2]), (-axis.gear() / driver.gear(), theirs[0], theirs[2])], 0.0);
    }

    /// By the knot, the joint has turned by an amount within the range.
    fn add_winding(&mut self, knot: usize, index: usize, range: Interval) {
        if self.action.rates[index].is_none() {
            return;
        }
        let winding = |sign: f64| Some(Winding { axis: index, steps: 0..knot, sign });
        if range.width() == 0.0 {
            return self.program.rows.push(Row { winding: winding(1.0), right: range.low, ..Row::default() });
        }
        // x - sin x rises with x, and near the middle of the range it ties the turn to the knot's angle to third order.
        let (axis, half) = (&self.linkage.axes[index], range.width() / 2.0);
        let sine = (half < PI / 2.0).then(|| {
            [&self.linkage.unit(axis.column), &axis.columns_at(range.middle())[1]]
                .map(|it| self.program.add_vector(knot, it))
        });
        for (sign, end) in [(1.0, range.low), (-1.0, range.high)].into_iter().filter(|(_, end)| end.is_finite()) {
            self.program.rows.push(Row {
                products: sine.map(|[a, across]| (-sign, a, across)).into_iter().collect(),
                winding: winding(sign),
                right: sign * end + sine.map_or(0.0, |_| half.sin()),
                is_inequality: true,
                first_multiplier: if range.width().is_finite() { SLIGHT } else { 1e-6 },
            });
        }
    }

    /// `None` for a goal that is for no link of this tree.
    fn add_goal(&mut self, scene: &PlanningScene, goal: &Goal) -> Option<()> {
        let linkage = self.linkage;
        let (misses, allowed): (Vec<Coefficients>, f64) = match goal {
            Goal::Tip { marker, target, tolerance, .. } => {
                let miss = linkage.vector(marker.link, &marker.point, true)? - linkage.fixed(target);
                (vec![miss / scene.size], (tolerance + scene.goal_tolerance(goal) + scene.scale.rounding) / scene.size)
            }
            Goal::Orientation { link, target, tolerance, .. } => {
                let miss = |axis: Vec3| Some(linkage.vector(*link, &axis, false)? - linkage.fixed(&(target * axis)));
                let angle = (tolerance + scene.goal_tolerance(goal)).min(PI);
                let misses = [Vec3::x(), Vec3::y(), Vec3::z()].map(miss).into_iter().collect::<Option<_>>()?;
                (misses, 8.0_f64.sqrt() * (angle / 2.0).sin())
            }
            Goal::Joint { .. } | Goal::JointRange { .. } => return None,
        };
        let vectors = misses.iter().map(|miss| self.program.add_vector(self.program.steps(), miss));
        let products = vectors.map(|vector| (-1.0, vector, vector)).collect();
        self.at_least(products, -allowed * allowed, SLIGHT);
        Some(())
    }
}

fn turn_alike(first: &Axis, second: &Axis) -> bool {
    first.dof == second.dof && first.is_revolute && second.is_revolute && first.gear().abs() == second.gear().abs()
}
