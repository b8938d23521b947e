//! The program's variables and kinematic constraints, and the way back from them to joint values.

use std::f64::consts::{PI, TAU};

use super::frames::{Frame, dot};
use super::grid::Grid;
use super::pivots::{Pivot, pivots};
use crate::geometry::{Pose, wrap};
use crate::interval::Interval;
use crate::motion::Path;
use crate::program::{Affine, Arc, Coupling, Program, Relation};
use crate::robot::Joint;
use crate::scene::Scene;

/// An angle with more room than this is kept modulo a turn, since splitting would take too long to tell.
const WIDEST_REAL_ANGLE: f64 = 16.0 * PI;

pub struct Layout {
    pub grid: Grid,
    /// For each instant, for each link.
    pub(super) frames: Vec<Vec<Frame>>,
    pub(super) joints: Vec<Vec<Placed>>,
    pub(super) pivots: Vec<Option<Pivot>>,
}

/// What stands for a link's joint at one instant.
#[derive(Clone, Debug)]
pub(super) enum Placed {
    Rigid,
    Turned(Turned),
    Slid(Affine),
}

#[derive(Clone, Debug)]
pub(super) struct Turned {
    pub arc: usize,
    /// The real angle's range, which the arc's own range is unless that is modulo a turn.
    range: Interval,
    is_real: bool,
    known: Option<f64>,
}

/// What is known of the coordinates at one instant.
struct Instant {
    limits: Vec<Interval>,
    /// Modulo a turn where the joint wraps.
    known: Vec<Option<f64>>,
}

impl Instant {
    fn new(scene: &Scene, step: usize, steps: usize) -> Self {
        let known: Vec<Option<f64>> = (0..scene.start.len())
            .map(|dof| if step == 0 { Some(scene.start[dof]) } else { scene.goal_value(dof).filter(|_| step == steps) })
            .collect();
        let limits = scene.robot.dofs.iter().zip(&known);
        let limits =
            limits.map(|(dof, known)| known.filter(|_| step == 0 || !dof.wraps).map_or(dof.limits, Interval::point));
        Self { limits: limits.collect(), known }
    }
}

impl Layout {
    /// `rate_limits` says, for each link, how fast its absolute angle or its slide can change.
    pub(super) fn build(scene: &Scene, grid: &Grid, rate_limits: &[f64], program: &mut Program) -> Self {
        let mut layout =
            Self { grid: grid.clone(), frames: Vec::new(), joints: Vec::new(), pivots: pivots(&scene.robot) };
        let pivots = layout.pivots.iter().flatten().count();
        program.arcs = vec![Arc::default(); pivots * (grid.steps() + 1)];
        for (step, share) in std::iter::once(1.0).chain(grid.shares()).enumerate() {
            let instant = Instant::new(scene, step, grid.steps());
            let mut next_arc = pivots * grid.rank(step);
            let (mut frames, mut joints): (Vec<Frame>, Vec<Placed>) = (Vec::new(), Vec::new());
            for (index, link) in scene.robot.links.iter().enumerate() {
                let mut frame = link.parent.map_or(&Frame::world(), |parent| &frames[parent]).then(&link.origin);
                let mut placing =
                    Placing { instant: &instant, frame: &mut frame, program, step_limit: rate_limits[index] * share };
                let before = layout.joints.last().map(|joints| &joints[index]);
                joints.push(match (&layout.pivots[index], &link.joint) {
                    (Some(pivot), _) => {
                        let parent = pivot.parent.and_then(|parent| joints[parent].turned());
                        next_arc += 1;
                        Placed::Turned(placing.turn(next_arc - 1, pivot, parent, before.and_then(Placed::turned)))
                    }
                    (None, Some(joint)) => Placed::Slid(placing.slide(joint, before)),
                    (None, None) => Placed::Rigid,
                });
                frames.push(frame);
            }
            layout.frames.push(frames);
            layout.joints.push(joints);
        }
        layout
    }

    pub fn steps(&self) -> usize {
        self.frames.len() - 1
    }

    /// Whether every arc of a coarser layout stands for the same angle here.
    pub fn extends(&self, coarser: &Self) -> bool {
        let are_real = |layout: &Self| -> Vec<bool> {
            let joints = layout.grid.by_rank().into_iter().flat_map(|instant| &layout.joints[instant]);
            joints.filter_map(Placed::turned).map(|turned| turned.is_real).collect()
        };
        are_real(self).starts_with(&are_real(coarser))
    }

    /// Each link's frame at a share of the way through a step. Its axes may have shrunk.
    pub(super) fn poses(&self, values: &[f64], step: usize, share: f64) -> Vec<Pose> {
        let blended = |(before, after): (&Frame, &Frame)| {
            let [before, after] = [before, after].map(|frame| frame.at(values));
            let matrix = before * (1.0 - share) + after * share;
            let axes = nalgebra::Rotation3::from_matrix_unchecked(matrix.fixed_columns::<3>(0).into());
            Pose::from_parts(matrix.column(3).into_owned().into(), axes)
        };
        self.frames[step].iter().zip(&self.frames[step + 1]).map(blended).collect()
    }

    /// The joint values that a solution, or a relaxed one, points to. They need not form a valid path.
    pub fn decode(&self, scene: &Scene, program: &Program, values: &[f64]) -> Path {
        let mut path = vec![scene.start.clone()];
        for joints in &self.joints[1..] {
            let mut row = path[path.len() - 1].clone();
            let angle_of = |link: usize| {
                let arc = joints[link].turned().map(|turned| &program.arcs[turned.arc]);
                arc.map_or(0.0, |arc| arc.sin.at(values).atan2(arc.cos.at(values)))
            };
            for (index, link) in scene.robot.links.iter().enumerate().rev() {
                match (&self.pivots[index], &joints[index], &link.joint) {
                    (Some(pivot), ..) => {
                        let limits = scene.robot.dofs[pivot.dof].limits;
                        let near = if limits.width() < TAU { limits.middle() } else { path[path.len() - 1][pivot.dof] };
                        let turn = angle_of(index) - pivot.parent.map_or(0.0, angle_of) - pivot.offset;
                        row[pivot.dof] = limits.clamp(near + wrap(turn - pivot.gear * near) / pivot.gear);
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

impl Placed {
    pub fn turned(&self) -> Option<&Turned> {
        if let Self::Turned(turned) = self { Some(turned) } else { None }
    }
}

/// Adds one link at one instant to the program.
struct Placing<'a> {
    instant: &'a Instant,
    frame: &'a mut Frame,
    program: &'a mut Program,
    step_limit: f64,
}

impl Placing<'_> {
    fn slide(&mut self, joint: &Joint, before: Option<&Placed>) -> Affine {
        let amount = match (self.instant.known[joint.dof], before) {
            (None, Some(Placed::Slid(before))) => {
                let reachable = self.program.range(before).widened(self.step_limit);
                self.program.add_variable(reachable.meet(self.instant.limits[joint.dof] * joint.gear))
            }
            (known, _) => Affine::constant(joint.gear * known.unwrap_or_default()),
        };
        self.frame.slide(&joint.axis, &amount);
        amount
    }

    fn turn(&mut self, arc: usize, pivot: &Pivot, parent: Option<&Turned>, before: Option<&Turned>) -> Turned {
        let bend = self.instant.limits[pivot.dof] * pivot.gear + Interval::point(pivot.offset);
        let reachable = before.map_or(Interval::ALL, |before| before.range.widened(self.step_limit));
        let range = reachable.meet(parent.map_or(bend, |parent| parent.range + bend).widened(1e-12));
        let known_bend = self.instant.known[pivot.dof].map(|value| pivot.gear * value + pivot.offset);
        let known = known_bend.and_then(|bend| parent.map_or(Some(bend), |parent| Some(parent.known? + bend)));
        let [cos, sin] = match known {
            Some(angle) => [angle.cos(), angle.sin()].map(Affine::constant),
            None => [0, 1].map(|column| self.joint_coordinate(pivot, column)),
        };
        self.frame.turn(pivot, &cos, &sin);
        let is_real = range.width() <= WIDEST_REAL_ANGLE;
        let held = if is_real { range } else { Interval::new(-PI, PI) };
        self.program.arcs[arc] = Arc { cos, sin, range: held, weight: pivot.arm };
        let turned = Turned { arc, range, is_real, known };
        for (other, range) in [(parent, bend), (before, Interval::around(0.0, self.step_limit))] {
            if let Some(other) = other.filter(|other| is_real && other.is_real && range != Interval::ALL) {
                self.program.couplings.push(Coupling { terms: vec![(turned.arc, 1.0), (other.arc, -1.0)], range });
            }
        }
        if let Some(parent) = parent.filter(|_| known.is_none()) {
            self.limit_bend(parent.arc, turned.arc, known_bend.map_or(bend, Interval::point));
        }
        turned
    }

    /// Adds one workspace coordinate of the link's far end, and returns that component of its direction.
    fn joint_coordinate(&mut self, pivot: &Pivot, column: usize) -> Affine {
        let origin = dot(&self.frame.origin, &pivot.plane.column(column).into());
        let end = self.program.add_variable(self.program.range(&origin).widened(pivot.arm));
        &(&end - &origin) * pivot.arm.recip()
    }

    /// The paper's bound on the dot product of two links, in the convex form that unit lengths allow.
    fn limit_bend(&mut self, parent: usize, child: usize, bend: Interval) {
        if bend.width() < TAU {
            let (parent, child) = (&self.program.arcs[parent], &self.program.arcs[child]);
            let parts =
                [&child.along(bend.middle()) - &parent.cos, &child.along(bend.middle() + PI / 2.0) - &parent.sin];
            self.program.require_lazily(Relation::within(Affine::constant(2.0 * (bend.width() / 4.0).sin()), parts));
        }
    }
}
