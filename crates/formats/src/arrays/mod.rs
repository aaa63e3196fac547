//! Matrices and vectors: tables, workbooks, Matrix Market and NumPy.

pub(crate) mod grid;
pub(crate) mod layout;
mod matrix_market;
mod npy;
mod npz;
mod order;
pub(crate) mod reader;
mod sheets;
pub(crate) mod table;
mod workbook;
