//! Road networks and trips, their assignment, and its flows and skims.

pub(crate) mod assigned;
pub(crate) mod flows;
pub(crate) mod tntp;
