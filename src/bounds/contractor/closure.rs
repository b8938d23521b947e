//! The loop from the base through the joints to a body, which the body's goals close, and its equations.

use nalgebra::Rotation3;

use super::equation::{Equation, Kind, ROUNDING};
use super::pivots::{Pivot, pivots};
use crate::bounds::joint_box::{PlacedBox, is_placed};
use crate::geometry::{Pose, Vec3, place, unplace};
use crate::interval::Interval;
use crate::problem::{Goal, PositionBox};
use crate::robot::Movement;
use crate::space::planning_scene::PlanningScene;

/// Added to every slack for rounding: in radians, or as a fraction of the scene's extent.
const MARGIN: f64 = 1e-9;
/// The first and the last joint follow from the others by contraction, so they count less in the choice of a split.
const END_WEIGHT: f64 = 0.4;
/// Points on so many of the last axes are linearised. At a wrist they have the least remainder.
const WRIST: usize = 3;

pub struct Closure {
    /// The links with a joint, from the base.
    links: Vec<usize>,
    /// The link of the body in whose frame its vectors are given.
    pub frame: usize,
    position: Option<Position>,
    orientation: Option<Orientation>,
    pivots: Vec<Pivot>,
}

struct Position {
    point: Vec3,
    target: Vec3,
    /// The goal's own tolerance, and what the verifier and rounding add to it.
    tolerance: f64,
    forgiven: f64,
    within: Option<PositionBox>,
    /// For each joint, the farthest that the point can be from its origin.
    reaches: Vec<f64>,
}

struct Orientation {
    target: Rotation3<f64>,
    tolerance: f64,
    forgiven: f64,
    /// The tolerances about the frame's axes.
    halves: Option<Vec3>,
}

impl Closure {
    /// One for each goal for a point, with the body's orientation if that has a goal, and one for each other orientation.
    pub fn all(scene: &PlanningScene, goals: &[Goal]) -> Vec<Self> {
        let body = |goal: &Goal| goal.link().map(|link| scene.robot.body_of(link));
        let tips = || goals.iter().filter(|goal| matches!(goal, Goal::Tip { .. }));
        let turns = || goals.iter().filter(|goal| matches!(goal, Goal::Orientation { .. }));
        let turn_of = |tip: &Goal| turns().find(|turn| body(turn) == body(tip));
        let is_paired = |turn: &Goal| tips().filter_map(turn_of).any(|paired| std::ptr::eq(paired, turn));
        let placed = tips().map(|tip| (Some(tip), turn_of(tip)));
        let turned = turns().filter(|turn| !is_paired(turn)).map(|turn| (None, Some(turn)));
        placed.chain(turned).filter_map(|(tip, turn)| Self::new(scene, tip, turn)).collect()
    }

    fn new(scene: &PlanningScene, tip: Option<&Goal>, turn: Option<&Goal>) -> Option<Self> {
        let (robot, frame) = (&scene.robot, turn.or(tip)?.link()?);
        is_placed(scene, frame).then_some(())?;
        let poses = robot.poses(&scene.start);
        let mut links: Vec<usize> = robot.joints_above(frame).map(|(link, _)| link).collect();
        links.reverse();
        let position = match tip {
            Some(goal @ Goal::Tip { marker, target, tolerance, within }) => Some(Position {
                point: unplace(&poses[frame], &marker.position(&poses)),
                target: *target,
                tolerance: *tolerance,
                forgiven: scene.goal_tolerance(goal) + MARGIN * scene.scale.extent + 100.0 * scene.scale.rounding,
                within: within.clone(),
                reaches: reaches(scene, &poses, &links, marker.position(&poses)),
            }),
            _ => None,
        };
        let orientation = match turn {
            Some(goal @ Goal::Orientation { target, tolerance, within, .. }) => Some(Orientation {
                target: *target,
                tolerance: *tolerance,
                forgiven: scene.goal_tolerance(goal) + MARGIN,
                halves: within.as_ref().map(|it| it.half),
            }),
            _ => None,
        };
        let is_wanted = |pivot: &Pivot| orientation.is_some() && (pivot.kind == Kind::Direction || position.is_some());
        let pivots = pivots(robot, &poses, &links).into_iter().filter(is_wanted).collect();
        Some(Self { links, frame, position, orientation, pivots })
    }

    /// Adds to each coordinate's spread how far its range moves what has a goal: in radians, or in units of `length`.
    pub fn add_spreads(&self, placed: &PlacedBox, length: f64, spreads: &mut [f64]) {
        let point = self.position.as_ref().map(|it| place(&placed.poses[self.frame], &it.point));
        for (joint, swing) in placed.swings(self.frame).into_iter().enumerate() {
            let moves = point.map_or(0.0, |point| Kind::Point.velocity(swing, &point).norm() / length);
            let speed = if self.orientation.is_none() || swing.movement == Movement::Prismatic {
                moves
            } else if joint == 0 || joint + 1 == self.links.len() {
                END_WEIGHT
            } else {
                1.0
            };
            spreads[swing.dof] += speed * swing.half;
        }
    }

    /// `poses` are those at the centre of the box.
    pub fn equations(&self, poses: &[Pose]) -> Vec<Equation<'_>> {
        let (count, body) = (self.links.len(), &poses[self.frame]);
        let mut equations = Vec::with_capacity(2 * self.pivots.len() + count + 5);
        if let Some(position) = &self.position {
            let (here, slack) = (place(body, &position.point), position.tolerance + position.forgiven);
            let tip = || Equation::new(Kind::Point, here, position.target, slack, count);
            equations.push(Equation { is_linearised: true, ..tip() });
            if let within @ Some(_) = position.within.as_ref() {
                let slack = position.forgiven + ROUNDING * here.amax();
                equations.push(Equation { slack, within, unknowns: 0..0, is_linearised: true, ..tip() });
            }
            for (joint, reach) in position.reaches.iter().enumerate() {
                let origin = poses[self.links[joint]].translation.vector;
                equations.push(Equation::new(Kind::Point, origin, position.target, slack + reach, joint + 1));
            }
        }
        let Some(orientation) = &self.orientation else { return equations };
        let (point, target) = self.position.as_ref().map_or_else(Default::default, |it| (it.point, it.target));
        let goal = Pose::from_parts((target - orientation.target * point).into(), orientation.target);
        let shift = self.position.as_ref().map_or(0.0, |it| it.tolerance + it.forgiven);
        let of = |kind: Kind, local: Vec3| {
            let slack = match kind {
                Kind::Point => shift + orientation.displacement(&(local - point)),
                Kind::Direction => orientation.displacement(&local),
            };
            Equation::new(kind, kind.placed(body, &local), kind.placed(&goal, &local), slack, count)
        };
        equations
            .extend((0..3).map(|axis| Equation { is_linearised: true, ..of(Kind::Direction, Vec3::ith(axis, 1.0)) }));
        for &Pivot { kind, joint, local } in &self.pivots {
            // The body's vector that is on the axis now, and the one that is there when the body is at its goal.
            let pivot = kind.placed(&poses[self.links[joint]], &local);
            let is_linearised = kind == Kind::Point && joint + WRIST >= count;
            equations.push(Equation { unknowns: 0..joint, is_linearised, ..of(kind, kind.unplaced(body, &pivot)) });
            equations.push(Equation { unknowns: joint + 1..count, ..of(kind, kind.unplaced(&goal, &pivot)) });
        }
        equations
    }
}

impl Orientation {
    /// The farthest that a turn within the tolerance moves a vector of the body.
    fn displacement(&self, vector: &Vec3) -> f64 {
        let about = |halves: Vec3| (0..3).map(|axis| halves[axis] * Vec3::ith(axis, 1.0).cross(vector).norm()).sum();
        let by_axes: f64 = self.halves.map_or(f64::INFINITY, about);
        by_axes.min(self.tolerance.min(2.0) * vector.norm()) + 3.0 * self.forgiven * vector.norm()
    }
}

/// For each joint, the lengths from its link's origin through those of the later joints to `point`, with their slides.
fn reaches(scene: &PlanningScene, poses: &[Pose], links: &[usize], mut point: Vec3) -> Vec<f64> {
    let (mut reaches, mut reach) = (vec![0.0; links.len()], 0.0);
    for (index, &link) in links.iter().enumerate().rev() {
        reach += (point - poses[link].translation.vector).norm();
        (reaches[index], point) = (reach, poses[link].translation.vector);
        if let Some(slide) = scene.robot.links[link].joint.as_ref().filter(|it| it.movement == Movement::Prismatic) {
            let limits = scene.robot.dofs[slide.dof].limits;
            reach += slide.gear.abs() * (limits - Interval::point(scene.start[slide.dof])).magnitude();
        }
    }
    reaches
}
