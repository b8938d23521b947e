//! A comparison of planners, as a table and as a page.

mod axis;
mod chart;
pub mod page;
mod plots;
pub mod table;
