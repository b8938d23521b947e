//! Turns multipliers into a bound, however they were found. See `docs/theory/energy.md`.

use nalgebra::DVector;

use super::action::{Action, RATE_RESIDUAL};
use super::program::{Program, Row, Sparse};
use crate::motion::TURN_LIMIT;
use crate::solver::BandedCholesky;

/// The relative error allowed for each term of `S` and `b·y`: that of some thousands of operations.
const ROUNDING: f64 = 1e-12;

/// No path that keeps the rows has less action. `None` unless the multipliers make the Lagrangian convex.
pub fn certified(program: &Program, action: &Action, multipliers: &DVector<f64>) -> Option<f64> {
    let rows = || program.rows.iter().zip(multipliers.iter().copied());
    if rows().any(|(row, multiplier)| row.is_inequality && multiplier < 0.0) {
        return None;
    }
    let lagrangian = program.lagrangian(action, multipliers)?;
    BandedCholesky::of_matrix(&lagrangian.hessian)?;

    // A factorisation that succeeds is exact for some S + E with |Eᵢⱼ| ≤ (n + 1) ε √(Sᵢᵢ Sⱼⱼ).
    let diagonal = lagrangian.hessian.diagonal();
    let weighted: f64 = diagonal.iter().zip(&program.radii).map(|(entry, radius)| entry.sqrt() * radius).sum();
    let of_factor = (program.size() + 1) as f64 * f64::EPSILON * weighted * weighted;

    let longest = program.radii.iter().copied().fold(1.0, f64::max);
    let length = |vector: &Sparse| vector.iter().map(|&(column, it)| it.abs() * program.radii[column]).sum::<f64>();
    let error = |row: &Row| {
        let products = row.products.iter();
        let terms = products.map(|&(it, u, v)| it.abs() * length(&program.vectors[u]) * length(&program.vectors[v]));
        // The part of a rate form that moves no mass is bounded only by how far the joints may turn in all.
        // It counts once along the path and once along the chords.
        let of_winding =
            row.winding.as_ref().map_or(0.0, |_| 2.0 * RATE_RESIDUAL * action.columns().pow(2) as f64 * TURN_LIMIT);
        ROUNDING * (terms.sum::<f64>() + row.right.abs()) + of_winding
    };
    let of_rows: f64 = rows().map(|(row, multiplier)| multiplier.abs() * error(row)).sum();
    let of_steps = ROUNDING * lagrangian.size_of_steps() * (2.0 * longest).powi(2);

    let value: f64 = rows().map(|(row, multiplier)| row.right * multiplier).sum();
    Some(value - of_factor - of_rows - of_steps).filter(|bound| bound.is_finite())
}
