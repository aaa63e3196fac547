//! The tables `[geometry]`, `[method]` and `[solve]`.

use varineq::{Distance, Parameters, Settings, Solver};

use super::document::{Table, Value};
use crate::error::Fault;
use crate::number::Range;
use crate::read_matrix;

/// The options that a file states.
#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub settings: Settings,
    pub distance: Distance,
    pub parameters: Parameters,
    pub start: Option<Vec<f64>>,
    method: Option<String>,
    length: Option<f64>,
    least_norm: bool,
}

type Setter<T> = (&'static str, fn(T, f64) -> T);

/// Passes each number that `table` has to its setter.
fn apply<T>(table: &mut Table<'_>, target: T, setters: &[Setter<T>]) -> Result<T, Fault> {
    setters.iter().try_fold(target, |target, &(key, set)| {
        match table.optional(key, Value::number)? {
            Some(number) if number < 0.0 => {
                Err(table.require(key)?.fault(format!("{number} is below 0")))
            }
            Some(number) => Ok(set(target, number)),
            None => Ok(target),
        }
    })
}

impl Options {
    pub fn read_geometry(&mut self, table: &mut Table<'_>, n: usize) -> Result<(), Fault> {
        let kind = table.require("kind")?;
        self.distance = match kind.text()? {
            "euclidean" => Distance::Euclidean,
            "entropy" => Distance::Entropy,
            "lp" => Distance::Lp(table.require("p")?.number()?),
            "diagonal" => Distance::Diagonal(table.require("weights")?.vector(n, Range::Finite)?),
            "dense" => {
                let value = table.require("matrix")?;
                let b = value.matrix(read_matrix)?.matrix;
                if (b.rows(), b.columns()) != (n, n) || n > 10_000 {
                    return Err(value.fault(format!(
                        "the matrix is {} × {}, but must be {n} × {n}, and at most 10000 a side",
                        b.rows(),
                        b.columns()
                    )));
                }
                Distance::Dense((0..n * n).map(|k| b.get(k / n, k % n)).collect())
            }
            _ => return Err(kind.unknown("euclidean, entropy, lp, diagonal, dense")),
        };
        Ok(())
    }

    pub fn read_method(&mut self, table: &mut Table<'_>) -> Result<(), Fault> {
        self.method = table.optional("name", |value| {
            let (name, known) = (
                value.text()?,
                varineq::catalog().iter().map(|info| info.name).collect::<Vec<_>>(),
            );
            if known.contains(&name) {
                Ok(name.to_owned())
            } else {
                Err(value.unknown(&known.join(", ")))
            }
        })?;
        self.parameters = apply(
            table,
            self.parameters.clone(),
            &[
                ("step", Parameters::step),
                ("lipschitz", Parameters::lipschitz),
                ("strong_monotonicity", Parameters::strong_monotonicity),
                ("tau", Parameters::tau),
                ("slack", Parameters::slack),
                ("noise", Parameters::noise),
                ("alpha", Parameters::alpha),
                ("alpha_exponent", Parameters::alpha_exponent),
                ("noise_exponent", Parameters::noise_exponent),
            ],
        )?;
        Ok(())
    }

    pub fn read_solve(&mut self, table: &mut Table<'_>, n: usize) -> Result<(), Fault> {
        self.start =
            table.optional("start", |start| start.vector(n, Range::Finite))?.or(self.start.take());
        self.length = table.optional("typical_length", Value::number)?;
        self.least_norm = table.optional("least_norm", Value::flag)?.unwrap_or(false);
        self.settings = apply(
            table,
            self.settings.clone(),
            &[
                ("tolerance", Settings::tolerance),
                ("absolute_tolerance", Settings::absolute_tolerance),
                ("time_limit", Settings::time_limit),
            ],
        )?;
        if let Some(iterations) =
            table.optional("max_iterations", |value| value.whole(0, u64::MAX))?
        {
            self.settings = self.settings.clone().max_iterations(iterations);
        }
        Ok(())
    }

    pub fn solver<'a>(&self) -> Solver<'a> {
        let mut solver = Solver::new()
            .settings(self.settings.clone())
            .distance(self.distance.clone())
            .parameters(self.parameters.clone())
            .least_norm(self.least_norm);
        solver = self.method.iter().fold(solver, |solver, name| solver.method(name));
        solver = self.start.iter().fold(solver, |solver, start| solver.start(start));
        self.length.into_iter().fold(solver, Solver::typical_length)
    }
}
