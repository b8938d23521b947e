//! The Cholesky factor `H = L Lᵀ` of a cost's Hessian, stored by its envelope.
//!
//! Each row is kept from its first entry to the diagonal, and the factor fills nothing outside that. A cost that ties
//! only neighbouring waypoints is block tridiagonal, so the work is linear in their number.

use nalgebra::DMatrix;

use crate::program::Cost;

/// A pivot under this fraction of its diagonal entry is rounding.
const MIN_PIVOT: f64 = 1e-13;

pub struct BandedCholesky {
    /// Row `i` lies between `starts[i]` and `starts[i + 1]`, and ends at its diagonal.
    starts: Vec<usize>,
    entries: Vec<f64>,
}

impl BandedCholesky {
    /// `None` unless the cost is strictly convex.
    pub fn new(variables: usize, cost: &Cost) -> Option<Self> {
        Self::factored(Self::hessian(variables, cost))
    }

    /// `None` unless the symmetric matrix is positive definite.
    pub fn of_matrix(matrix: &DMatrix<f64>) -> Option<Self> {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for (row, column) in matrix.as_slice().chunks_exact(matrix.nrows()).enumerate() {
            let first = column[..row].iter().take_while(|&&entry| entry == 0.0).count();
            entries.extend_from_slice(&column[first..=row]);
            starts.push(entries.len());
        }
        Self::factored(Self { starts, entries })
    }

    /// `H⁻¹`.
    pub fn inverse(&self) -> DMatrix<f64> {
        let size = self.starts.len() - 1;
        let mut inverse = DMatrix::identity(size, size);
        inverse.as_mut_slice().chunks_exact_mut(size).for_each(|column| self.solve_lower(column));
        inverse.transpose() * inverse
    }

    fn factored(mut factor: Self) -> Option<Self> {
        for row in 0..factor.starts.len() - 1 {
            let first = factor.first_column(row);
            let (above, rest) = factor.entries.split_at_mut(factor.starts[row]);
            let own = &mut rest[..=row - first];
            for column in first..row {
                let other = &above[factor.starts[column]..factor.starts[column + 1]];
                let (at, diagonal) = (column - first, other.len() - 1);
                let shared = at.min(diagonal);
                own[at] = (own[at] - dot(&own[at - shared..at], &other[diagonal - shared..diagonal])) / other[diagonal];
            }
            let (diagonal, left) = own.split_last_mut()?;
            let pivot = *diagonal - dot(left, left);
            if pivot.is_nan() || pivot <= MIN_PIVOT * *diagonal {
                return None;
            }
            *diagonal = pivot.sqrt();
        }
        Some(factor)
    }

    fn hessian(variables: usize, cost: &Cost) -> Self {
        let mut firsts: Vec<usize> = (0..variables).collect();
        for terms in cost.squares.iter().map(|square| square.terms()) {
            terms.iter().for_each(|&(row, _)| firsts[row] = firsts[row].min(terms[0].0));
        }
        let mut starts = vec![0];
        for (row, first) in firsts.iter().enumerate() {
            starts.push(starts[row] + row + 1 - first);
        }
        let mut entries = vec![0.0; starts[variables]];
        for terms in cost.squares.iter().map(|square| square.terms()) {
            for (count, &(row, coefficient)) in terms.iter().enumerate() {
                for &(column, other) in &terms[..=count] {
                    entries[starts[row] + column - firsts[row]] += 2.0 * coefficient * other;
                }
            }
        }
        Self { starts, entries }
    }

    fn first_column(&self, row: usize) -> usize {
        row + 1 - (self.starts[row + 1] - self.starts[row])
    }

    /// The entries left of the diagonal, and the diagonal.
    fn row(&self, row: usize) -> (&[f64], f64) {
        let last = self.starts[row + 1] - 1;
        (&self.entries[self.starts[row]..last], self.entries[last])
    }

    /// Replaces `vector` by `L⁻¹ vector`.
    pub fn solve_lower(&self, vector: &mut [f64]) {
        let zeros = vector.iter().take_while(|&&value| value == 0.0).count();
        for row in zeros..vector.len() {
            let (left, diagonal) = self.row(row);
            vector[row] = (vector[row] - dot(left, &vector[row - left.len()..row])) / diagonal;
        }
    }

    /// Replaces `vector` by `L⁻ᵀ vector`.
    pub fn solve_upper(&self, vector: &mut [f64]) {
        for row in (0..vector.len()).rev() {
            let (left, diagonal) = self.row(row);
            vector[row] /= diagonal;
            let value = vector[row];
            add_scaled(&mut vector[row - left.len()..row], -value, left);
        }
    }
}

/// Four sums side by side, which the compiler can keep in vector registers.
#[inline]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in first.iter().zip(second) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline]
pub fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Affine;

    #[test]
    fn it_inverts_a_chain_of_springs_and_refuses_a_loose_one() {
        let springs = (0..3).map(|at| Affine::new([(at, 1.0), (at + 1, -1.0)], 0.0));
        let mut cost = Cost { squares: springs.collect(), linear: Affine::default() };
        assert!(BandedCholesky::new(4, &cost).is_none());
        cost.squares.push(Affine::variable(0));
        let (factor, mut pull) = (BandedCholesky::new(4, &cost).unwrap(), [0.0, 0.0, 0.0, 2.0]);
        factor.solve_lower(&mut pull);
        factor.solve_upper(&mut pull);
        assert!(pull.iter().zip([1.0, 2.0, 3.0, 4.0]).all(|(found, right)| (found - right).abs() < 1e-12));
    }
}
