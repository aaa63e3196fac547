//! What a solve leaves behind: reports, histories, and the writing of whole files.

pub(crate) mod by_player;
pub(crate) mod history;
mod of_classes;
pub(crate) mod output;
pub(crate) mod players;
pub(crate) mod report;
