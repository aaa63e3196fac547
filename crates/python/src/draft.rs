//! A model while Python states it. An array of expressions is an array of the numbers of its nodes.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use varineq::expr::{Binary, Node, Unary};
use varineq_model::draft::{self, Axis, Relations, Sense, Whose};

use crate::arrays::Vector;
use crate::host::{Place, exception, run};
use crate::model::Compiled;

type Numbers = Vector<u32>;
type Nodes<'py> = PyResult<Bound<'py, PyArray1<u32>>>;
/// The length and any labels of each axis.
type Axes = Vec<(usize, Option<Vec<String>>)>;

/// By their names in NumPy.
const UNARY: [(&str, Unary); 21] = [
    ("negative", Unary::Negate),
    ("absolute", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("expm1", Unary::ExpM1),
    ("log", Unary::Ln),
    ("log1p", Unary::Ln1p),
    ("log2", Unary::Log2),
    ("log10", Unary::Log10),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("arcsin", Unary::Asin),
    ("arccos", Unary::Acos),
    ("arctan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("arcsinh", Unary::Asinh),
    ("arccosh", Unary::Acosh),
    ("arctanh", Unary::Atanh),
];
const BINARY: [(&str, Binary); 9] = [
    ("add", Binary::Add),
    ("subtract", Binary::Subtract),
    ("multiply", Binary::Multiply),
    ("divide", Binary::Divide),
    ("power", Binary::Power),
    ("minimum", Binary::Min),
    ("maximum", Binary::Max),
    ("arctan2", Binary::Atan2),
    ("logaddexp", Binary::LogAddExp),
];

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> PyResult<T> {
    let found = table.iter().find(|own| own.0 == name).map(|own| own.1);
    found.ok_or_else(|| PyValueError::new_err(format!("there is no function `{name}`")))
}

fn axes(axes: Axes) -> Vec<Axis> {
    axes.into_iter().map(|(len, labels)| Axis { len, labels }).collect()
}

fn numbers(py: Python<'_>, nodes: impl IntoIterator<Item = Node>) -> Nodes<'_> {
    Ok(PyArray1::from_iter(py, nodes.into_iter().map(|node| node.number() as u32)))
}

#[derive(Debug, Default)]
#[pyclass(module = "varineq._native")]
pub struct Draft(draft::Draft);

impl Draft {
    /// Also makes room for as many new ones.
    fn nodes(&mut self, Vector(numbers): Numbers) -> PyResult<Vec<Node>> {
        self.reserve(numbers.len())?;
        let nodes = numbers.into_iter().map(|number| self.0.algebra.graph.node(number as usize));
        nodes
            .collect::<Option<_>>()
            .ok_or_else(|| PyValueError::new_err("an expression belongs to another model"))
    }
}

#[pymethods]
impl Draft {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn reserve(&mut self, more: usize) -> PyResult<()> {
        self.0.algebra.reserve(more).map_err(exception)
    }

    fn constants<'py>(&mut self, py: Python<'py>, values: Vector) -> Nodes<'py> {
        self.reserve(values.0.len())?;
        numbers(py, values.0.into_iter().map(|value| self.0.algebra.graph.constant(value)))
    }

    fn unary<'py>(&mut self, py: Python<'py>, name: &str, a: Numbers) -> Nodes<'py> {
        let (function, a) =
            ((name != "given").then(|| named(&UNARY, name)).transpose()?, self.nodes(a)?);
        let graph = &mut self.0.algebra.graph;
        numbers(
            py,
            a.into_iter().map(|a| match function {
                Some(function) => graph.unary(function, a),
                None => graph.given(a),
            }),
        )
    }

    fn binary<'py>(&mut self, py: Python<'py>, name: &str, a: Numbers, b: Numbers) -> Nodes<'py> {
        let (function, a, b) = (named(&BINARY, name)?, self.nodes(a)?, self.nodes(b)?);
        numbers(py, a.into_iter().zip(b).map(|(a, b)| self.0.algebra.binary(function, a, b)))
    }

    /// Joins the terms in runs of these `lengths`. An empty run gives the value `empty`.
    fn reduce<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        terms: Numbers,
        lengths: Vector<usize>,
        empty: f64,
    ) -> Nodes<'py> {
        let (function, terms) = (named(&BINARY, name)?, self.nodes(terms)?);
        let (mut rest, algebra) = (&terms[..], &mut self.0.algebra);
        numbers(
            py,
            lengths.0.into_iter().map(|len| {
                let run = rest.split_off(..len).unwrap_or_default();
                algebra.reduce(function, run).unwrap_or_else(|| algebra.graph.constant(empty))
            }),
        )
    }

    /// The running results along each run of `len` terms.
    fn accumulate<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        terms: Numbers,
        len: usize,
    ) -> Nodes<'py> {
        let (function, mut terms) = (named(&BINARY, name)?, self.nodes(terms)?);
        for run in terms.chunks_mut(len.max(1)) {
            (1..run.len())
                .for_each(|k| run[k] = self.0.algebra.binary(function, run[k - 1], run[k]));
        }
        numbers(py, terms)
    }

    fn players(&mut self, name: &str, shape: Axes) -> PyResult<u32> {
        self.0.players(name, axes(shape)).map_err(exception)
    }

    fn parameters<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        shape: Axes,
        values: Vector,
    ) -> Nodes<'py> {
        numbers(py, self.0.parameters(name, axes(shape), &values.0).map_err(exception)?)
    }

    fn define(&mut self, name: &str, shape: Axes, nodes: Numbers) -> PyResult<()> {
        let nodes = self.nodes(nodes)?;
        self.0.define(name, axes(shape), &nodes).map_err(exception)
    }

    fn variables<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        shape: Axes,
        owners: Option<Numbers>,
        bounds: (Numbers, Numbers),
        starts: Vector,
    ) -> Nodes<'py> {
        let (lower, upper, owners) =
            (self.nodes(bounds.0)?, self.nodes(bounds.1)?, owners.as_ref().map(|own| &own.0[..]));
        numbers(
            py,
            self.0
                .variables(name, axes(shape), owners, [&lower, &upper], &starts.0)
                .map_err(exception)?,
        )
    }

    fn objectives(&mut self, players: Numbers, nodes: Numbers, maximize: bool) -> PyResult<()> {
        let (nodes, sense) =
            (self.nodes(nodes)?, if maximize { Sense::Maximize } else { Sense::Minimize });
        self.0.objectives(&players.0, &nodes, sense).map_err(exception)
    }

    /// The `players` are the owners, or those who share it.
    fn constraints<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        shape: Axes,
        relations: (Numbers, Numbers, bool),
        players: Option<Numbers>,
        is_shared: bool,
    ) -> Nodes<'py> {
        let (left, right, is_equation) =
            (&self.nodes(relations.0)?, &self.nodes(relations.1)?, relations.2);
        let whose = match players.as_ref().map(|own| &own.0[..]) {
            players if is_shared => Whose::Shared(players),
            players => players.map_or(Whose::Evident, Whose::Owners),
        };
        numbers(
            py,
            self.0
                .constraints(name, axes(shape), Relations { left, right, is_equation }, whose)
                .map_err(exception)?,
        )
    }

    fn pairs(&mut self, variables: Numbers, relations: (Numbers, Numbers, bool)) -> PyResult<()> {
        let (variables, left, right) =
            (self.nodes(variables)?, &self.nodes(relations.0)?, &self.nodes(relations.1)?);
        self.0
            .pairs(&variables, Relations { left, right, is_equation: relations.2 })
            .map_err(exception)
    }

    fn formulas(&mut self, nodes: Numbers) -> PyResult<Vec<String>> {
        let nodes = self.nodes(nodes)?;
        let writer = draft::Writer::new(&self.0);
        Ok(nodes.into_iter().map(|node| varineq_formats::printable(&writer.long(node))).collect())
    }

    fn listing(&self) -> String {
        varineq_formats::printable(&varineq_model::listing(&self.0))
    }

    fn compile(&self, py: Python<'_>) -> PyResult<Compiled> {
        // In a pool, Ctrl-C need not wait for it.
        let (draft, place) = (
            self.0.clone(),
            if self.0.algebra.graph.size() < 1 << 14 { Place::Here } else { Place::Pool(1) },
        );
        run(py, place, |_| Ok(Compiled(varineq_model::Compiled::new(draft)?)))
    }
}
