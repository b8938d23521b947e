//! Checks on the numbers in a scene.

use crate::formats::document::{Fault, Place};
use crate::geometry::Vec2;
use crate::wording::counted;

/// Within these, no product of a scene's numbers can overflow or vanish.
const LARGEST: f64 = 1e12;
const SMALLEST: f64 = 1e-12;

pub fn bounded(value: f64, place: &Place) -> Result<f64, Fault> {
    if value.abs() <= LARGEST {
        return Ok(value);
    }
    Err(place
        .fault(format!("{value:e} is not a number within the limit of {LARGEST:e}"))
        .with_help("write a smaller number, or choose a larger unit"))
}

pub fn not_negative(value: f64, place: &Place) -> Result<f64, Fault> {
    if value < 0.0 {
        return Err(place.fault(format!("must not be negative, but is {value}")).with_help("write zero or more"));
    }
    if value == 0.0 { Ok(0.0) } else { positive(value, place) }
}

pub fn positive(value: f64, place: &Place) -> Result<f64, Fault> {
    if value <= 0.0 {
        return Err(place.fault(format!("must be positive, but is {value}")).with_help("write a number above zero"));
    }
    if value < SMALLEST {
        return Err(place
            .fault(format!("{value:e} is below the limit of {SMALLEST:e}"))
            .with_help("choose a smaller unit"));
    }
    bounded(value, place)
}

/// Applies `check` to each value.
pub fn each(values: &[f64], place: &Place, check: fn(f64, &Place) -> Result<f64, Fault>) -> Result<Vec<f64>, Fault> {
    values.iter().enumerate().map(|(index, &value)| check(value, &place.index(index))).collect()
}

/// There must be one entry for each of `wanted` things called `noun`.
pub fn one_for_each(found: usize, wanted: usize, noun: &str, place: &Place) -> Result<(), Fault> {
    if found == wanted {
        return Ok(());
    }
    let fault = place.fault(format!("has {}, but needs {wanted}", counted(found, "value")));
    Err(fault.with_help(format!("give one for each of the {}", counted(wanted, noun))))
}

pub fn at_most(found: usize, most: usize, noun: &str, place: &Place) -> Result<(), Fault> {
    if found <= most {
        return Ok(());
    }
    Err(place
        .fault(format!("{} are more than the limit of {most}", counted(found, noun)))
        .with_help("simplify the scene"))
}

pub fn planar_point(values: &[f64], place: &Place) -> Result<Vec2, Fault> {
    one_for_each(values.len(), 2, "coordinate", place)?;
    each(values, place, bounded).map(|values| Vec2::new(values[0], values[1]))
}
