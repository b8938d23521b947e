//! Solves an equation for each joint in turn, with the others' effects bounded by lever arms.
//!
//! With `X` the joint's motion from the centre, `|X here - there|` is at most the slack, plus the displacements of
//! `there` by the earlier joints and of `here` by the later ones. For a turn this is Paden and Kahan's first subproblem.

use smallvec::{SmallVec, smallvec};

use super::equation::{Equation, Kind};
use crate::bounds::joint_box::Swing;
use crate::interval::Interval;
use crate::robot::Movement;

/// Covers the rounding of sums of displacements.
const INFLATION: f64 = 1.0 + 1e-9;

/// Narrows `changes`, the coordinates' ranges about the centre. `None` if nothing in them solves the equation.
pub fn contract(equation: &Equation, swings: &[&Swing], changes: &mut [Interval]) -> Option<()> {
    let Equation { kind, here, there, unknowns, .. } = equation;
    if equation.within.is_some() {
        return Some(());
    }
    let swings = &swings[..equation.joints];
    let mut later: SmallVec<[f64; 16]> = smallvec![0.0; swings.len() + 1];
    for (joint, swing) in swings.iter().enumerate().skip(unknowns.start).rev() {
        later[joint] = later[joint + 1] + kind.displacement(swing, here);
    }
    if swings.is_empty() && (here - there).norm() > equation.slack {
        return None;
    }
    let mut earlier = equation.slack;
    for (joint, swing) in swings.iter().enumerate().take(unknowns.end) {
        if joint >= unknowns.start && swing.gear != 0.0 {
            let radius = INFLATION * (earlier + later[joint + 1]);
            let range = changes[swing.dof] * swing.gear;
            let solved = match swing.movement {
                Movement::Revolute => turns(equation, swing, radius, range)?,
                Movement::Prismatic => slides(equation, swing, radius, range)?,
            };
            if solved != range {
                changes[swing.dof] = changes[swing.dof].meet((solved * swing.gear.recip()).widened(1e-14));
            }
        }
        earlier += kind.displacement(swing, there);
    }
    Some(())
}

/// The hull of the angles in `range` that bring `here` within `radius` of `there`.
fn turns(equation: &Equation, swing: &Swing, radius: f64, range: Interval) -> Option<Interval> {
    let (from, to) = (equation.kind.arm(swing, &equation.here), equation.kind.arm(swing, &equation.there));
    let (from_across, to_across) = (swing.axis.cross(&from), swing.axis.cross(&to));
    let (from_radius, to_radius) = (from_across.norm(), to_across.norm());
    if (to - from).norm() + from_radius * range.magnitude() <= radius {
        return Some(range);
    }
    // The squared distance is `least` + 4 from_radius to_radius sin²((angle - best) / 2).
    let least = swing.axis.dot(&(to - from)).powi(2) + (to_radius - from_radius).powi(2);
    if least > radius * radius {
        return None;
    }
    let squared_sine = (radius * radius - least) / (4.0 * from_radius * to_radius);
    if squared_sine >= 1.0 || squared_sine.is_nan() {
        return Some(range);
    }
    let best = swing.axis.dot(&from_across.cross(&to_across)).atan2(from_across.dot(&to_across));
    let arc = Interval::around(best, 2.0 * squared_sine.sqrt().asin());
    Some(range.meet_turns(arc)).filter(|it| !it.is_empty())
}

/// The same for a slide.
fn slides(equation: &Equation, swing: &Swing, radius: f64, range: Interval) -> Option<Interval> {
    let offset = equation.there - equation.here;
    let aside = if equation.kind == Kind::Point { swing.axis.cross(&offset).norm() } else { offset.norm() };
    if aside > radius {
        return None;
    }
    if equation.kind == Kind::Direction {
        return Some(range);
    }
    let along = Interval::around(swing.axis.dot(&offset), ((radius - aside) * (radius + aside)).sqrt());
    Some(range.meet(along)).filter(|it| !it.is_empty())
}
