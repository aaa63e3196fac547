//! From a path to bytes, text and numbers, for every format.

pub(crate) mod archive;
pub(crate) mod foreign;
pub(crate) mod number;
pub(crate) mod source;
pub(crate) mod stream;
pub(crate) mod text;
