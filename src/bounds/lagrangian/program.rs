//! The semidefinite program on a grid of knots, and its Lagrangian.
//!
//! The unknown vectors of all knots are the columns of one matrix `X`, with the world's axes last. Each row is linear in
//! `XᵀX`, but for its winding. At multipliers `y` the Lagrangian is at least `tr(X S Xᵀ) + b·y`, and `S` is block
//! tridiagonal with a border of three.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::action::{Action, Rate, StepAction};
use super::linkage::{Coefficients, Linkage};

/// A combination of the columns of `X`.
pub type Sparse = Vec<(usize, f64)>;

pub struct Program {
    /// For each knot, each column of its `Y`.
    knots: Vec<Vec<Sparse>>,
    /// The first column of `X` for each knot, and then the world's.
    firsts: Vec<usize>,
    /// The knots and joints that have columns in `X`, in order.
    pub unknowns: Vec<(usize, usize)>,
    /// For each column of `X`, a length that it never exceeds.
    pub radii: Vec<f64>,
    /// Rows share these, so that their products are computed once.
    pub vectors: Vec<Sparse>,
    pub rows: Vec<Row>,
}

/// Its products and its winding sum to `right`, or to at least that.
#[derive(Clone, Default)]
pub struct Row {
    pub products: Vec<Product>,
    pub winding: Option<Winding>,
    pub right: f64,
    pub is_inequality: bool,
    /// A multiplier at which the Lagrangian is convex, up to a positive factor that all rows share.
    pub first_multiplier: f64,
}

/// A weight, and the two vectors whose dot product it multiplies.
pub type Product = (f64, usize, usize);

/// How far a joint turns over some steps, times a sign.
#[derive(Clone)]
pub struct Winding {
    pub axis: usize,
    pub steps: Range<usize>,
    pub sign: f64,
}

/// The Lagrangian at given multipliers.
pub struct Lagrangian<'a> {
    program: &'a Program,
    action: &'a Action,
    steps: Vec<StepAction<'a>>,
    /// `S`.
    pub hessian: DMatrix<f64>,
}

impl Program {
    /// `known` gives, for a knot and a joint, the travel from the start if there is just one. There are no rows yet.
    pub fn new(linkage: &Linkage, steps: usize, known: impl Fn(usize, usize) -> Option<f64>) -> Self {
        let places = (0..=steps).flat_map(|knot| (0..linkage.axes.len()).map(move |axis| (knot, axis)));
        let unknowns: Vec<_> = places.filter(|&(knot, axis)| known(knot, axis).is_none()).collect();
        let unknown = unknowns.iter().map(|&(_, axis)| &linkage.axes[axis]);
        let mut radii: Vec<f64> = unknown.flat_map(|it| vec![it.radius(); 1 + usize::from(it.is_revolute)]).collect();
        let world = radii.len();
        radii.extend([1.0; 3]);
        let (mut next, mut firsts) = (0.., Vec::new());
        let knot = |knot: usize| {
            firsts.push(next.start);
            let mut columns = vec![Sparse::new(); linkage.moving];
            columns.extend((world..world + 3).map(|column| vec![(column, 1.0)]));
            for (index, axis) in linkage.axes.iter().enumerate() {
                let travel = known(knot, index);
                for (offset, placed) in axis.columns_at(travel.unwrap_or(0.0)).iter().enumerate() {
                    columns[axis.column + offset] = match travel {
                        Some(_) => combined(&columns, placed),
                        None => next.next().map(|column| (column, 1.0)).into_iter().collect(),
                    };
                }
            }
            columns
        };
        let knots = (0..=steps).map(knot).collect();
        firsts.push(world);
        Self { knots, firsts, unknowns, radii, vectors: Vec::new(), rows: Vec::new() }
    }

    pub fn steps(&self) -> usize {
        self.knots.len() - 1
    }

    pub fn size(&self) -> usize {
        self.radii.len()
    }

    /// Blocks, as rows and columns, that do not overlap and cover every entry of `S`.
    pub fn band(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let first = |knot: usize| self.firsts[knot.min(self.steps() + 1)];
        let (world, size) = (first(self.steps() + 1), self.size());
        let knots =
            (1..=self.steps()).map(move |knot| [first(knot - 1)..first(knot + 2), first(knot)..first(knot + 1)]);
        let blocks = knots.chain([[world..size, 0..world], [0..size, world..size]]);
        blocks.filter(|block| !block.iter().any(Range::is_empty))
    }

    pub fn per_row(&self, value: impl Fn(&Row) -> f64) -> DVector<f64> {
        DVector::from_iterator(self.rows.len(), self.rows.iter().map(value))
    }

    /// The vector `Y c` at a knot.
    pub fn at(&self, knot: usize, coefficients: &Coefficients) -> Sparse {
        combined(&self.knots[knot], coefficients)
    }

    /// The same, as rows refer to it.
    pub fn add_vector(&mut self, knot: usize, coefficients: &Coefficients) -> usize {
        self.vectors.push(self.at(knot, coefficients));
        self.vectors.len() - 1
    }

    /// `Yᵀ Y` between two knots, from `XᵀX`.
    pub fn gram_between(&self, first: usize, second: usize, gram: &DMatrix<f64>) -> DMatrix<f64> {
        let (first, second) = (&self.knots[first], &self.knots[second]);
        DMatrix::from_fn(first.len(), second.len(), |row, column| product(&first[row], gram, &second[column]))
    }

    /// `None` where it has no minimum between the knots.
    pub fn lagrangian<'a>(&'a self, action: &'a Action, multipliers: &DVector<f64>) -> Option<Lagrangian<'a>> {
        let mut hessian = DMatrix::zeros(self.size(), self.size());
        let mut of_windings = vec![vec![0.0; action.rates.len()]; self.steps()];
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            self.add_products(&mut hessian, row, -multiplier);
            if let Some(Winding { axis, steps, sign }) = &row.winding {
                steps.clone().for_each(|step| of_windings[step][*axis] += sign * multiplier);
            }
        }
        let mut steps = Vec::new();
        for (step, multipliers) in of_windings.iter().enumerate() {
            let over_step = action.over_step((self.steps() as f64).recip(), multipliers)?;
            let chord_form = over_step.chord_form();
            let rates = action.rates.iter().zip(multipliers).filter_map(|(rate, it)| Some((rate.as_ref()?, *it)));
            let rate_form = rates.fold(&chord_form * 0.0, |sum, (rate, multiplier)| sum - &rate.form * multiplier);
            self.add_step(&mut hessian, step, &chord_form, &rate_form);
            steps.push(over_step);
        }
        Some(Lagrangian { program: self, action, steps, hessian })
    }

    pub fn add_products(&self, matrix: &mut DMatrix<f64>, row: &Row, factor: f64) {
        for &(weight, first, second) in &row.products {
            add_product(matrix, &self.vectors[first], &self.vectors[second], weight * factor);
        }
    }

    /// Adds the matrix of `tr(ΔY Q ΔYᵀ) + tr(Y₁ Ω Y₀ᵀ)`. The second term is the chord's winding.
    fn add_step(&self, matrix: &mut DMatrix<f64>, step: usize, chord_form: &DMatrix<f64>, rate_form: &DMatrix<f64>) {
        let (before, after) = (&self.knots[step], &self.knots[step + 1]);
        for (i, j) in (0..before.len()).flat_map(|i| (0..before.len()).map(move |j| (i, j))) {
            let weight = chord_form[(i, j)];
            if i <= j && weight != 0.0 {
                let weight = if i < j { 2.0 * weight } else { weight };
                add_product(matrix, &before[i], &before[j], weight);
                add_product(matrix, &after[i], &after[j], weight);
            }
            add_product(matrix, &after[i], &before[j], rate_form[(i, j)] - 2.0 * weight);
        }
    }
}

impl Lagrangian<'_> {
    fn rate(&self, winding: &Winding) -> &Rate {
        self.action.rates[winding.axis].as_ref().expect("only a joint with a rate has a winding")
    }

    pub fn size_of_steps(&self) -> f64 {
        self.steps.iter().map(StepAction::size).sum()
    }

    /// How fast `S` falls as the row's multiplier rises.
    pub fn slope(&self, row: &Row) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(self.program.size(), self.program.size());
        if let Some(winding) = &row.winding {
            let rate = self.rate(winding);
            for step in winding.steps.clone() {
                self.program.add_step(&mut matrix, step, &self.steps[step].slope(rate), &rate.form);
            }
            matrix *= winding.sign;
        }
        self.program.add_products(&mut matrix, row, 1.0);
        matrix
    }

    /// Adds the Hessian of `-tr(S gram)` in the multipliers. Only windings have any.
    pub fn add_curvature(&self, gram: &DMatrix<f64>, matrix: &mut DMatrix<f64>) {
        for (step, over_step) in self.steps.iter().enumerate() {
            let windings =
                self.program.rows.iter().enumerate().filter_map(|(at, row)| Some((at, row.winding.as_ref()?)));
            let windings: Vec<(usize, &Winding)> = windings.filter(|(_, it)| it.steps.contains(&step)).collect();
            let between = |first: usize, second: usize| self.program.gram_between(step + first, step + second, gram);
            let across = between(0, 1);
            let chords = between(0, 0) + between(1, 1) - across.transpose() - across;
            let rates: Vec<&Rate> = windings.iter().map(|(_, winding)| self.rate(winding)).collect();
            let curvature = over_step.curvature(&rates, &chords);
            for (i, (row, first)) in windings.iter().enumerate() {
                for (j, (column, second)) in windings.iter().enumerate() {
                    matrix[(*row, *column)] += first.sign * second.sign * curvature[(i, j)];
                }
            }
        }
    }
}

fn combined(columns: &[Sparse], coefficients: &Coefficients) -> Sparse {
    let used = columns.iter().zip(coefficients).filter(|(_, factor)| **factor != 0.0);
    let mut terms: Sparse =
        used.flat_map(|(terms, factor)| terms.iter().map(move |it| (it.0, it.1 * factor))).collect();
    terms.sort_by_key(|term| term.0);
    terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum())).collect()
}

/// `firstᵀ matrix second`.
pub fn product(first: &Sparse, matrix: &DMatrix<f64>, second: &Sparse) -> f64 {
    second.iter().map(|&(j, b)| b * first.iter().map(|&(i, a)| a * matrix[(i, j)]).sum::<f64>()).sum()
}

/// Adds the symmetric part of `weight first secondᵀ`.
fn add_product(matrix: &mut DMatrix<f64>, first: &Sparse, second: &Sparse, weight: f64) {
    for &(i, a) in first {
        for &(j, b) in second {
            let half = 0.5 * weight * a * b;
            matrix[(i, j)] += half;
            matrix[(j, i)] += half;
        }
    }
}
