//! The third stage of a solve: which methods to try, in which form, and when to leave each.

mod costs;
mod form;
pub(crate) mod least_norm;
mod outlook;
mod planner;
mod rescaling;
mod table;

pub(crate) use planner::Planner;
