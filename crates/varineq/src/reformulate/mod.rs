//! The second stage of a solve: other problems with the same solutions, or with nearby ones.
//!
//! A reformulation maps a [`Instance`](crate::model::Model) to a model, so any two compose.

mod feasibility;
mod method;
mod multipliers;
mod normal_map;
mod normalization;
mod on_box;
mod outer;
mod reformulation;
mod scaling;
mod sides;
mod slope;
mod subgame;
mod tikhonov;

pub(crate) use feasibility::Feasibility;
pub(crate) use method::Reformulated;
pub(crate) use multipliers::Multipliers;
pub(crate) use normal_map::NormalMap;
pub(crate) use normalization::Normalization;
pub(crate) use on_box::OnBox;
pub(crate) use outer::{Outer, through};
pub(crate) use reformulation::{Derivative, Inner, Reformulation};
pub(crate) use scaling::Scaling;
pub(crate) use sides::{Relaxed, Whole};
pub(crate) use slope::{local_slope, typical_slope};
pub(crate) use subgame::Subgame;
pub(crate) use tikhonov::Tikhonov;
