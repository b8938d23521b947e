//! The Newton system of the interior-point method: the rows' matrices, and their Schur complement.

use nalgebra::{DMatrix, DVector};

use super::program::{Lagrangian, Program, Sparse, product};
use crate::solver::add_scaled;

/// Columns to a panel of the dense factorisation.
const PANEL: usize = 16;

/// The matrices `Aᵢ = -∂S/∂yᵢ`.
pub struct Slopes<'a> {
    program: &'a Program,
    /// For each row with a winding, the entries that are not zero. The other rows are just their products.
    entries: Vec<Option<Sparse>>,
}

impl<'a> Slopes<'a> {
    pub fn new(program: &'a Program, lagrangian: &Lagrangian) -> Self {
        let entries =
            |matrix: DMatrix<f64>| matrix.as_slice().iter().copied().enumerate().filter(|it| it.1 != 0.0).collect();
        let entries = program.rows.iter().map(|row| row.winding.as_ref().map(|_| entries(lagrangian.slope(row))));
        Self { program, entries: entries.collect() }
    }

    /// Each `tr(Aᵢ matrix)`, for a symmetric matrix.
    pub fn measure(&self, matrix: &DMatrix<f64>) -> DVector<f64> {
        let Program { vectors, rows, .. } = self.program;
        DVector::from_fn(rows.len(), |index, _| match &self.entries[index] {
            Some(entries) => entries.iter().map(|&(at, entry)| entry * matrix.as_slice()[at]).sum(),
            None => rows[index].products.iter().map(|it| it.0 * product(&vectors[it.1], matrix, &vectors[it.2])).sum(),
        })
    }

    /// `Σ weightᵢ Aᵢ`.
    pub fn combine(&self, weights: &DVector<f64>) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(self.program.size(), self.program.size());
        for ((row, entries), &weight) in self.program.rows.iter().zip(&self.entries).zip(weights) {
            match entries {
                Some(entries) => entries.iter().for_each(|&(at, entry)| sum.as_mut_slice()[at] += weight * entry),
                None => self.program.add_products(&mut sum, row, weight),
            }
        }
        sum
    }

    /// Writes the lower triangle of `tr(Aᵢ gram Aⱼ inverse)`.
    pub fn schur_complement(&self, gram: &DMatrix<f64>, inverse: &DMatrix<f64>, schur: &mut DMatrix<f64>) {
        let Program { vectors, rows, .. } = self.program;
        let [of_gram, of_inverse] = [gram, inverse].map(|matrix| {
            let entry =
                |at: usize, column: usize| vectors[at].iter().map(|it| it.1 * matrix[(it.0, column)]).sum::<f64>();
            DMatrix::from_fn(vectors.len(), matrix.ncols(), entry)
        });
        let products = rows.iter().enumerate().flat_map(|(at, row)| row.products.iter().map(move |&it| (at, it)));
        let products: Vec<_> = products.collect();
        schur.fill(0.0);
        for &(column, (weight, u, v)) in &products {
            let [gram_u, gram_v] = [u, v].map(|at| times(&of_gram, &vectors[at]));
            let [inverse_u, inverse_v] = [u, v].map(|at| times(&of_inverse, &vectors[at]));
            let entries = &mut schur.as_mut_slice()[column * rows.len()..][..rows.len()];
            for &(row, (other, p, q)) in &products[products.partition_point(|it| it.0 < column)..] {
                let with_u = gram_u[p] * inverse_v[q] + gram_u[q] * inverse_v[p];
                let with_v = gram_v[p] * inverse_u[q] + gram_v[q] * inverse_u[p];
                entries[row] += 0.25 * weight * other * (with_u + with_v);
            }
        }
        for index in (0..rows.len()).filter(|&index| self.entries[index].is_some()) {
            let mut slope = gram * 0.0;
            self.entries[index].iter().flatten().for_each(|&(at, entry)| slope.as_mut_slice()[at] = entry);
            let entries = self.measure(&self.within_band(&self.times_banded(gram, &slope), inverse));
            schur.set_column(index, &entries);
            schur.set_row(index, &entries.transpose());
        }
    }

    /// `matrix banded`, where the second has the shape of `S`.
    fn times_banded(&self, matrix: &DMatrix<f64>, banded: &DMatrix<f64>) -> DMatrix<f64> {
        let mut result = matrix * 0.0;
        for [rows, columns] in self.program.band() {
            let (left, right) = (matrix.columns_range(rows.clone()), banded.view_range(rows, columns.clone()));
            result.columns_range_mut(columns).gemm(1.0, &left, &right, 1.0);
        }
        result
    }

    /// The symmetric part of `first second`, only where `S` has entries.
    fn within_band(&self, first: &DMatrix<f64>, second: &DMatrix<f64>) -> DMatrix<f64> {
        let mut result = first * 0.0;
        for [rows, columns] in self.program.band() {
            let (left, right) = (first.rows_range(rows.clone()), second.columns_range(columns.clone()));
            result.view_range_mut(rows, columns).gemm(1.0, &left, &right, 0.0);
        }
        result.symmetric_part()
    }
}

fn times(matrix: &DMatrix<f64>, vector: &Sparse) -> Vec<f64> {
    let mut result = vec![0.0; matrix.nrows()];
    vector.iter().for_each(|&(at, weight)| add_scaled(&mut result, weight, matrix.column(at).as_slice()));
    result
}

/// Replaces the lower triangle by the Cholesky factor. `None` unless the matrix is positive definite.
///
/// It works by panels, so that nearly all of the work is in matrix products. nalgebra's own goes by columns.
pub fn dense_cholesky(matrix: &mut DMatrix<f64>) -> Option<()> {
    let size = matrix.nrows();
    for first in (0..size).step_by(PANEL) {
        let end = size.min(first + PANEL);
        let (done, mut panel) = matrix.columns_range_pair_mut(..first, first..end);
        if first > 0 {
            let across = done.rows_range(first..end).transpose();
            panel.rows_range_mut(first..).gemm(-1.0, &done.rows_range(first..), &across, 1.0);
        }
        for column in first..end {
            let (done, rest) = matrix.as_mut_slice().split_at_mut(column * size);
            let own = &mut rest[column..size];
            for other in done[first * size..].chunks_exact(size).map(|other| &other[column..]) {
                add_scaled(own, -other[0], other);
            }
            let scale = (own[0] > 0.0).then(|| own[0].sqrt().recip())?;
            own.iter_mut().for_each(|entry| *entry *= scale);
        }
    }
    Some(())
}
