//! Copies of the arrays that the Python half hands over: contiguous, aligned and of one type.

use numpy::{Element, PyArray1, PyArray2, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyFloat;
use varineq::Matrix;
use varineq::operators::Failure;

#[derive(Clone)]
pub struct Vector<T = f64>(pub Vec<T>);

impl<'py, T: Element> FromPyObject<'_, 'py> for Vector<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(object.cast::<PyArray1<T>>()?.to_vec()?))
    }
}

/// The shape and the entries of an `object` that needs no conversion: an array of `f64`, in rows,
/// and of no subclass.
pub fn plain<const N: usize>(object: &Bound<'_, PyAny>) -> Option<([usize; N], Vec<f64>)> {
    let array = object.cast_exact::<PyArrayDyn<f64>>().ok().filter(|own| own.is_c_contiguous())?;
    Some((array.shape().try_into().ok()?, array.to_vec().ok()?))
}

/// A bound for all entries, or for each.
pub enum Side {
    All(f64),
    Each(Vector),
}

impl<'py> FromPyObject<'_, 'py> for Side {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match object.cast::<PyFloat>() {
            Ok(bound) => Ok(Self::All(bound.value())),
            Err(_) => object.extract().map(Self::Each),
        }
    }
}

impl Side {
    pub fn spread(self, len: usize) -> Vec<f64> {
        match self {
            Self::All(bound) => vec![bound; len],
            Self::Each(Vector(bounds)) => bounds,
        }
    }
}

/// An array of two dimensions, or the tuple of a shape and three arrays of coordinates and values.
pub struct Entries {
    pub shape: (usize, usize),
    /// The row and the column of each value, unless they come row after row.
    places: Option<(Vec<usize>, Vec<usize>)>,
    values: Vec<f64>,
}

impl<'py> FromPyObject<'_, 'py> for Entries {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(array) = object.cast::<PyArray2<f64>>() {
            let shape = (array.shape()[0], array.shape()[1]);
            return Ok(Self { shape, places: None, values: array.to_vec()? });
        }
        let (shape, Vector(rows), Vector(columns), Vector(values)) = object.extract()?;
        Ok(Self { shape, places: Some((rows, columns)), values })
    }
}

impl Entries {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_dense(&self) -> bool {
        self.places.is_none()
    }

    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.values.iter().enumerate().map(|(k, &value)| match &self.places {
            Some((rows, columns)) => (rows[k], columns[k], value),
            None => (k / self.shape.1, k % self.shape.1, value),
        })
    }

    pub fn dense(&self) -> Option<&[f64]> {
        self.is_dense().then_some(&self.values)
    }

    /// An error speaks of the argument with this `name`.
    pub fn into_matrix(self, name: &str) -> Result<Matrix, Failure> {
        let (rows, columns) = self.shape;
        let matrix = match &self.places {
            None => Matrix::from_row_major(rows, columns, self.values),
            Some((i, j)) if i.iter().all(|&i| i < rows) && j.iter().all(|&j| j < columns) => {
                Matrix::from_entries(rows, columns, |put| {
                    i.iter()
                        .zip(j)
                        .zip(&self.values)
                        .for_each(|((&i, &j), &value)| put(i, j, value));
                })
            }
            Some(_) => Matrix::from_triplets(rows, columns, &Vec::from_iter(self.triplets())),
        };
        matrix.map_err(|error| format!("{name}: {error}").into())
    }
}

/// A matrix by rows: its number of columns, the start of each row, and the column and the value of each entry.
#[derive(FromPyObject)]
pub struct Compressed(usize, Vector<i32>, Vector<i32>, Vector);

impl Compressed {
    pub fn shape(&self) -> [usize; 2] {
        [self.1.0.len().saturating_sub(1), self.0]
    }

    pub fn len(&self) -> usize {
        self.3.0.len()
    }

    /// An error speaks of the argument with this `name`.
    pub fn check(&self, name: &str) -> Result<(), String> {
        let Self(width, Vector(starts), Vector(columns), Vector(values)) = self;
        let are_rows = starts.first() == Some(&0)
            && starts.is_sorted()
            && starts.last().map(|&end| end as usize) == Some(values.len());
        let largest = columns.iter().fold(0, |largest, &j| (j as u32).max(largest));
        if !are_rows
            || columns.len() != values.len()
            || !columns.is_empty() && largest as usize >= *width
        {
            return Err(format!("the indices of {name} do not fit its shape"));
        }
        varineq_kernels::vector::first_not_finite(values).map_or(Ok(()), |k| {
            let row = starts.partition_point(|&start| start as usize <= k);
            Err(format!("{name} is {} in row {row}, column {}", values[k], columns[k] + 1))
        })
    }

    /// The `(column, value)` pairs of row `i`, once it has been checked.
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.1.0[i] as usize..self.1.0[i + 1] as usize;
        self.2.0[entries.clone()].iter().map(|&j| j as usize).zip(self.3.0[entries].iter().copied())
    }
}
