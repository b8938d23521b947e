//! What is convex of the pose constraints: the box on a point, and how far the link's axes can tilt.
//!
//! Each row is widened by the verifier's tolerance. Torque limits and sliding are left out.

use std::f64::consts::{FRAC_PI_2, PI};

use super::frames::{Frame, dot, turned, without_rounding};
use super::layout::Layout;
use super::names::numbered;
use crate::interval::Interval;
use crate::program::{Affine, Program, Relation};
use crate::scene::{AXES, Attitude, PoseConstraint, Scene};

pub fn add_pose_constraints(scene: &Scene, layout: &Layout, program: &mut Program) {
    for (index, constraint) in scene.constraints.iter().enumerate() {
        let attitude = constraint.binds_orientation().then(|| Attitude::new(constraint));
        for (instant, state) in layout.states.iter().enumerate().skip(1) {
            let name = format!("t{instant}_{}", numbered('c', index, &constraint.name));
            let mut rows = Rows { scene, constraint, frame: &state.frames[constraint.link], name, program };
            rows.add_box();
            attitude.iter().for_each(|attitude| rows.add_tilts(attitude));
        }
    }
}

/// Those of one constraint at one instant.
struct Rows<'a> {
    scene: &'a Scene,
    constraint: &'a PoseConstraint,
    frame: &'a Frame,
    name: String,
    program: &'a mut Program,
}

impl Rows<'_> {
    /// The program pins joints at their goals, which a motion may miss by their tolerances.
    fn give(&self, of_slide: f64, of_turn: f64) -> f64 {
        let Self { scene, constraint, .. } = self;
        let gives = scene.robot.joints_above(constraint.link).map(|(_, joint)| {
            let lever = if scene.robot.dofs[joint.dof].is_angle { of_turn } else { of_slide };
            2.0 * joint.gear.abs() * scene.end_tolerance(joint.dof) * lever
        });
        gives.sum()
    }

    fn add_box(&mut self) {
        let PoseConstraint { on_link, frame, positions, tolerances, .. } = self.constraint;
        let point = self.frame.point(&on_link.translation.vector);
        let give = self.give(1.0, self.scene.size + on_link.translation.vector.norm()) + self.scene.rounding;
        for (axis, direction) in frame.rotation.matrix().map(without_rounding).column_iter().enumerate() {
            let along = dot(&point, &direction.into()) - direction.dot(&frame.translation.vector);
            self.add_range(&format!("keep_{}", AXES[axis]), along, positions[axis].widened(tolerances[0] + give), give);
        }
    }

    /// Turning a link by an angle changes the angle between two axes by no more.
    fn add_tilts(&mut self, attitude: &Attitude) {
        let (axes, give) = (turned(&self.frame.axes, attitude.on_link.matrix()), self.give(0.0, 1.0));
        let (in_world, tolerance) = (attitude.in_world.matrix().map(without_rounding), self.constraint.tolerances[1]);
        let cosine = |row: usize, column: usize| dot(&axes[column], &in_world.column(row).into());
        let angles = |row: usize, column: usize| attitude.angles[row][column].widened(tolerance + give);
        for (row, column) in (0..9).map(|entry| (entry / 3, entry % 3)) {
            let Interval { low, high } = angles(row, column);
            let least = if high < PI { high.cos() } else { f64::NEG_INFINITY };
            let range = Interval::new(least, if low > 0.0 { low.cos() } else { f64::INFINITY });
            self.add_range(&format!("tilt_{}{}", AXES[row], AXES[column]), cosine(row, column), range, give);
        }
        // The link's z axis stays in a cone, which the rows above only box in.
        let (tilt, across) = (angles(2, 2).high, [0, 1].map(|row| cosine(row, 2)));
        if (2.0 * tolerance..FRAC_PI_2).contains(&tilt) && across.iter().all(|it| self.varies(it, give)) {
            let cone = Relation::within(Affine::constant(tilt.sin()), across);
            self.program.require_lazily(format!("tilt_{}", self.name), cone);
        }
    }

    /// A function that the joints can hardly change is mostly rounding, which scaling would blow up.
    fn varies(&self, function: &Affine, give: f64) -> bool {
        self.program.range(function).width() > give
    }

    fn add_range(&mut self, kind: &str, function: Affine, range: Interval, give: f64) {
        let (reach, varies) = (self.program.range(&function), self.varies(&function, give));
        if varies && range.low > reach.low {
            self.program
                .require(format!("{kind}_{}_low", self.name), Relation::NonNegative(function.clone() - range.low));
        }
        if varies && range.high < reach.high {
            self.program.require(format!("{kind}_{}_high", self.name), Relation::NonNegative(-&function + range.high));
        }
    }
}
