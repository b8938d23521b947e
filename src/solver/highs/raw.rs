//! Safe wrappers for the parts of HiGHS's C interface that the `highs` crate leaves out.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs::{Model, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut, HighsInt};

use crate::interval::Interval;
use crate::program::Affine;
use crate::solver::conic::Claim;
use crate::stop::Stop;

pub const AT_LOWER: u8 = 0;
pub const BASIC: u8 = 1;

/// Each row's function is at least zero, or exactly zero.
pub struct Rows {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    values: Vec<f64>,
}

impl Rows {
    pub fn new<'a>(functions: impl Iterator<Item = (&'a Affine, bool)>) -> Self {
        let mut rows = Self { lower: vec![], upper: vec![], starts: vec![], columns: vec![], values: vec![] };
        for (function, is_equation) in functions {
            rows.lower.push(-function.constant);
            rows.upper.push(if is_equation { -function.constant } else { f64::INFINITY });
            rows.starts.push(rows.columns.len() as HighsInt);
            rows.columns.extend(function.terms().iter().map(|term| term.0 as HighsInt));
            rows.values.extend(function.terms().iter().map(|term| term.1));
        }
        rows
    }
}

/// A linear program that is solved again and again by the dual simplex method.
pub struct Simplex(Model);

impl Simplex {
    pub fn new() -> Option<Self> {
        let mut model = RowProblem::default().try_optimise(Sense::Minimise).ok()?;
        model.make_quiet();
        model.try_set_option("threads", 1).ok()?;
        // A ray is there for free only without presolve, and problems arrive scaled.
        model.try_set_option("presolve", "off").ok()?;
        model.try_set_option("simplex_scale_strategy", 0).ok()?;
        model.try_set_option("simplex_dual_edge_weight_strategy", 1).ok()?;
        model.try_set_option("simplex_iteration_limit", 20_000).ok()?;
        Some(Self(model))
    }

    /// Replaces the whole problem with columns that have these costs and bounds.
    pub fn reset(&mut self, costs: &[f64], bounds: impl Fn(usize) -> Interval) -> Option<()> {
        let (lower, upper): (Vec<f64>, Vec<f64>) = (0..costs.len()).map(bounds).map(|it| (it.low, it.high)).unzip();
        let none = std::ptr::null();
        // SAFETY: the three arrays have one entry for each column, and with no entries the rest are not read.
        succeeded(unsafe {
            highs_sys::Highs_clearModel(self.0.as_mut_ptr());
            highs_sys::Highs_addCols(
                self.0.as_mut_ptr(),
                costs.len() as HighsInt,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                0,
                none,
                none,
                std::ptr::null(),
            )
        })
    }

    pub fn add(&mut self, rows: &Rows) -> Option<()> {
        // SAFETY: `Rows::new` keeps the arrays' lengths as the counts say, and HiGHS checks the column numbers.
        succeeded(unsafe {
            highs_sys::Highs_addRows(
                self.0.as_mut_ptr(),
                rows.lower.len() as HighsInt,
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                rows.values.len() as HighsInt,
                rows.starts.as_ptr(),
                rows.columns.as_ptr(),
                rows.values.as_ptr(),
            )
        })
    }

    /// HiGHS mends a basis that does not quite fit.
    pub fn set_basis(&mut self, columns: &[u8], rows: &[u8]) -> Option<()> {
        let [columns, rows] =
            [columns, rows].map(|it| it.iter().map(|&status| status.into()).collect::<Vec<HighsInt>>());
        (columns.len() == self.0.num_cols() && rows.len() == self.0.num_rows()).then_some(())?;
        // SAFETY: both lengths were just checked.
        succeeded(unsafe { highs_sys::Highs_setBasis(self.0.as_mut_ptr(), columns.as_ptr(), rows.as_ptr()) })
    }

    /// The status of each column, and of each row.
    pub fn basis(&self) -> [Vec<u8>; 2] {
        let [mut columns, mut rows] = [self.0.num_cols(), self.0.num_rows()].map(|count| vec![0; count]);
        // SAFETY: a solved model's basis has no more entries than it has columns and rows.
        unsafe { highs_sys::Highs_getBasis(self.0.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr()) };
        [columns, rows].map(|statuses| statuses.into_iter().map(|status| status as u8).collect())
    }

    /// The columns' values, and the rows' multipliers: a dual ray if the problem is infeasible.
    pub fn solve(&mut self) -> Option<(Claim, Vec<f64>, Vec<f64>)> {
        let [mut values, mut duals] = [self.0.num_cols(), self.0.num_rows()].map(|count| vec![0.0; count]);
        let (highs, mut has_ray) = (self.0.as_mut_ptr(), 0);
        // SAFETY: the model is alive, the arrays have one entry for each column and row, and null outputs are skipped.
        let claim = unsafe {
            succeeded(highs_sys::Highs_run(highs))?;
            match highs_sys::Highs_getModelStatus(highs) {
                highs_sys::MODEL_STATUS_OPTIMAL => {
                    succeeded(highs_sys::Highs_getSolution(
                        highs,
                        values.as_mut_ptr(),
                        null_mut(),
                        null_mut(),
                        duals.as_mut_ptr(),
                    ))?;
                    Claim::Solved
                }
                highs_sys::MODEL_STATUS_INFEASIBLE => {
                    succeeded(highs_sys::Highs_getDualRay(highs, &raw mut has_ray, duals.as_mut_ptr()))?;
                    Claim::Infeasible
                }
                _ => return None,
            }
        };
        Some((claim, values, duals))
    }
}

fn succeeded(status: HighsInt) -> Option<()> {
    (status != highs_sys::STATUS_ERROR).then_some(())
}

/// Solves a mixed-integer model until `stop` is due.
pub fn solve_until(mut model: Model, stop: &Stop) -> Option<highs::SolvedModel> {
    unsafe extern "C" fn ask(
        _: c_int,
        _: *const c_char,
        _: *const HighsCallbackDataOut,
        answer: *mut HighsCallbackDataIn,
        stop: *mut c_void,
    ) {
        // SAFETY: `stop` is the reference given below, and HiGHS passes its own answer or none.
        if let (Some(answer), Some(stop)) = unsafe { (answer.as_mut(), stop.cast::<Stop>().as_ref()) } {
            answer.user_interrupt = stop.is_due().into();
        }
    }
    // SAFETY: HiGHS calls back only during the solve, which `stop` outlives, and never writes through the pointer.
    unsafe {
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(ask), std::ptr::from_ref(stop).cast_mut().cast());
        highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackMipInterrupt);
    }
    model.try_solve().ok()
}
