//! The uniform B-spline that is nearest to a curve, among those that keep the joints' limits and two end states.
//!
//! A derivative of a B-spline lies within the differences of its control points. So for each joint this is the projection
//! of the unconstrained fit onto a polyhedron: a banded quadratic program.

use super::clock::seconds;
use super::request::Request;
use super::smoothing::spline;
use crate::interval::Interval;
use crate::motion::{Motion, Path};
use crate::program::{Affine, ConeConstraint, Cost};
use crate::robot::{Derivative, Dof};
use crate::solver::minimise;
use crate::stop::Stop;

/// The weights of the control points in the differences of each order.
const DIFFERENCES: [&[f64]; 4] = [&[1.0], &[-1.0, 1.0], &[1.0, -2.0, 1.0], &[-1.0, 3.0, -3.0, 1.0]];
/// The fraction of each limit, times the number of ticks, that is left for rounding. One added tick frees several times as much.
const SPARED: f64 = 0.05;

/// Each end has its positions and velocities, for a quadratic spline, and its accelerations too for a cubic one.
pub fn nearest_spline(
    request: &Request,
    target: &dyn Fn(f64) -> Vec<f64>,
    ends: [&[Vec<f64>]; 2],
    tick: u64,
    ticks: usize,
) -> Option<Motion> {
    let (degree, step) = (ends[0].len(), seconds(tick));
    // A spline lies off its control points by this multiple of their second difference.
    let sag = (degree + 1) as f64 / 24.0;
    let time_of = |control: usize| (control as f64 - (degree - 1) as f64 / 2.0) * step;
    let samples: Path = (degree - 1..=ticks).map(|control| target(time_of(control))).collect();
    let fitted = samples.windows(3).map(|around| {
        let value = |dof: usize| around[1][dof] - sag * (around[0][dof] - 2.0 * around[1][dof] + around[2][dof]);
        (0..around[1].len()).map(value).collect()
    });
    let mut controls: Path = end_controls(ends[0], step).into_iter().chain(fitted).collect();
    controls.extend(end_controls(ends[1], step));

    for (index, dof) in request.scene.robot.dofs.iter().enumerate().take(ends[0][0].len()) {
        let values: Vec<f64> = controls.iter().map(|point| point[index]).collect();
        let shifts = shifts(dof, &values, degree, step, request.stop)?;
        controls[degree..].iter_mut().zip(shifts).for_each(|(point, shift)| point[index] += shift);
    }
    let mut motion = spline(&controls, degree, tick);
    for (knot, state) in [0, ticks].into_iter().zip(ends) {
        let tables = [&mut motion.positions, &mut motion.velocities, &mut motion.accelerations];
        tables.into_iter().zip(state).for_each(|(rows, exact)| rows[knot].clone_from(exact));
    }
    Some(motion)
}

/// The control points that give a knot this state.
fn end_controls(state: &[Vec<f64>], step: f64) -> Path {
    let control = |ticks_later: f64, bend: f64| {
        let acceleration = |dof: usize| state.get(2).map_or(0.0, |row| row[dof]);
        let value =
            |dof: usize| state[0][dof] + ticks_later * step * state[1][dof] + bend * step * step * acceleration(dof);
        (0..state[0].len()).map(value).collect()
    };
    match state.len() {
        2 => vec![control(-0.5, 0.0), control(0.5, 0.0)],
        _ => vec![control(-1.0, 1.0 / 3.0), control(0.0, -1.0 / 6.0), control(1.0, 1.0 / 3.0)],
    }
}

/// The least changes of one joint's control values, but for `degree` at each end, that keep its limits.
fn shifts(dof: &Dof, values: &[f64], degree: usize, step: f64, stop: &Stop) -> Option<Vec<f64>> {
    let (free, used) = (degree..values.len() - degree, 1.0 - SPARED / values.len() as f64);
    let reach = |it: Derivative| Some((it.order(), used * dof.limit_of(it)? * step.powi(it.order() as i32)));
    let reaches: Vec<(usize, f64)> = Derivative::ALL.into_iter().filter_map(reach).collect();
    let unit = reaches.iter().map(|it| it.1).reduce(f64::min).unwrap_or(1.0);
    let of_derivatives = reaches.iter().map(|&(order, reach)| (order, Interval::around(0.0, reach), reach));

    let mut rows = Vec::new();
    for (order, allowed, scale) in of_derivatives.chain([(0, dof.limits, unit)]) {
        for (first, window) in values.windows(order + 1).enumerate() {
            let weights = || DIFFERENCES[order].iter().zip(first..);
            let value: f64 = weights().zip(window).map(|((weight, _), value)| weight * value).sum();
            for (sign, room) in [(1.0, value - allowed.low), (-1.0, allowed.high - value)] {
                let movable = weights().filter(|(_, control)| free.contains(control));
                let terms = movable.map(|(weight, control)| (control - degree, sign * weight * unit / scale));
                let row = Affine::new(terms, room / scale);
                rows.extend((room.is_finite() && !row.is_constant()).then_some(ConeConstraint::NonNegative(row)));
            }
        }
    }
    if rows.iter().all(|row| row.rows()[0].constant >= 0.0) {
        return Some(Vec::new());
    }
    let cost = Cost { squares: (0..free.len()).map(Affine::variable).collect(), ..Cost::default() };
    Some(minimise(free.len(), &cost, &rows, &[], stop)?.values.iter().map(|shift| shift * unit).collect())
}
