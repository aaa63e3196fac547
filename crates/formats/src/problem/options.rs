//! The options of a solve, from a file's tables and from flags.

use std::path::Path;

use toml::de::DeTable;
use varineq::diagnostics::duality_gap;
use varineq::experiment::{Merit, Perturbation, Variant};
use varineq::geometry::Geometry as _;
use varineq::{Ball, Parameters, Settings, Solver};

use super::builtin::seed;
use super::document::{Source, Table, Value};
use super::flags::{self, Setting};
use super::geometry::{Geometry, geometries};
use super::method::{Choice, variants};
use super::stated::{Data, Facts};
use crate::error::{Fault, quoted};
use crate::input::number::Range;
use crate::{Layout, Reader};

const ONE_RUN: &str = "a list of values is a sweep, which belongs to one method of a comparison: \
                       in a [[compare]] table, or as compare --method 'NAME:KEY=A|B'";

/// The options for one problem. The errors of flags are plain text, since they have no place.
#[derive(Clone, Debug)]
pub struct Options {
    dim: usize,
    facts: Facts,
    settings: Settings,
    geometry: Geometry,
    parameters: Parameters,
    noise: Option<Perturbation>,
    pub(super) start: Option<Vec<f64>>,
    method: Option<String>,
    variants: Vec<Variant>,
    length: Option<f64>,
    least_norm: bool,
}

impl Options {
    /// The defaults, for `dim` variables.
    pub fn new(dim: usize) -> Self {
        Self::knowing(dim, Facts::default(), None)
    }

    pub(super) fn knowing(dim: usize, facts: Facts, start: Option<Vec<f64>>) -> Self {
        Self {
            dim,
            geometry: Geometry::euclidean(&facts),
            facts,
            settings: Settings::new(),
            parameters: Parameters::new(),
            noise: None,
            start,
            method: None,
            variants: Vec::new(),
            length: None,
            least_norm: false,
        }
    }

    /// Takes the tables of options from the `root` of a file.
    pub(super) fn read(&mut self, root: &mut Table<'_>) -> Result<(), Fault> {
        root.optional("geometry", |value| value.table(|table| self.read_geometry(table)))?;
        root.optional("perturbation", |value| value.table(|table| self.read_noise(table)))?;
        root.optional("method", |value| value.table(|table| self.read_method(table)))?;
        for value in root.optional("compare", Value::tables)?.unwrap_or_default() {
            self.variants.extend(value.table(|table| variants(table, self.dim, &self.facts))?);
        }
        root.optional("solve", |value| value.table(|table| self.read_solve(table))).map(drop)
    }

    fn read_geometry(&mut self, table: &mut Table<'_>) -> Result<(), Fault> {
        let all = geometries(table.require("kind")?, table, self.dim, &self.facts)?;
        [self.geometry] = all.try_into().map_err(|_| table.fault(ONE_RUN))?;
        Ok(())
    }

    fn read_noise(&mut self, table: &mut Table<'_>) -> Result<(), Fault> {
        let (level, seed) = (table.require("level")?.size()?, seed(table)?);
        let exponent = table.optional("exponent", Value::size)?.unwrap_or(0.0);
        self.noise = (level > 0.0).then(|| Perturbation::new(level, seed).decaying(exponent));
        Ok(())
    }

    fn read_method(&mut self, table: &mut Table<'_>) -> Result<(), Fault> {
        let mut choice = Choice::read(table, self.dim, &self.facts)?;
        if choice.runs() > 1 {
            return Err(table.fault(ONE_RUN));
        }
        self.method = choice.name.or(self.method.take());
        self.parameters = choice.parameters.or(&self.parameters);
        if let Some(geometry) = choice.geometries.pop() {
            self.geometry = geometry;
        }
        Ok(())
    }

    fn read_solve(&mut self, table: &mut Table<'_>) -> Result<(), Fault> {
        let start = table.optional("start", |start| start.vector(self.dim, Range::Finite))?;
        self.start = start.or(self.start.take());
        self.length = table.optional("typical_length", Value::number)?.or(self.length);
        self.least_norm = table.optional("least_norm", Value::flag)?.unwrap_or(self.least_norm);
        let mut settings = self.settings();
        for (key, set) in [
            ("tolerance", Settings::tolerance as fn(_, _) -> _),
            ("absolute_tolerance", Settings::absolute_tolerance),
            ("time_limit", Settings::time_limit),
        ] {
            settings = table.optional(key, Value::size)?.into_iter().fold(settings, set);
        }
        let patience = table.optional("patience", |value| value.whole(0, u64::MAX))?;
        settings = patience.into_iter().fold(settings, Settings::patience);
        let iterations = table.optional("max_iterations", |value| value.whole(0, u64::MAX))?;
        self.settings = iterations.into_iter().fold(settings, Settings::max_iterations);
        Ok(())
    }

    /// Reads the table that some flags stand for.
    fn read_flags<T>(
        &mut self,
        reader: &Reader,
        entries: Result<DeTable<'_>, Fault>,
        read: impl FnOnce(&mut Self, &mut Table<'_>) -> Result<T, Fault>,
    ) -> Result<T, String> {
        let source = Source { text: "", folder: Path::new(""), reader, layout: &Layout::new() };
        let result = entries.and_then(|entries| {
            let mut table = Table::new(source, 0, &entries);
            read(self, &mut table).and_then(|result| table.finish().map(|()| result))
        });
        result.map_err(Fault::into_cause)
    }

    /// Takes these `tables` of a problem file, on top of what is set.
    pub fn read_settings(
        &mut self,
        reader: &Reader,
        tables: &[(String, Setting)],
    ) -> Result<(), String> {
        self.read_flags(reader, flags::settings(tables), Self::read)
    }

    /// Sets keys of `[method]`, each given as `KEY=VALUE`.
    pub fn set(&mut self, reader: &Reader, pairs: &[String]) -> Result<(), String> {
        self.read_flags(
            reader,
            flags::table(None, pairs.iter().map(String::as_str)),
            Self::read_method,
        )
    }

    /// Chooses the method `NAME:KEY=VALUE:…`.
    pub fn choose(&mut self, reader: &Reader, method: &str) -> Result<(), String> {
        let mut parts = flags::split(method, ':');
        self.read_flags(reader, flags::table(parts.next(), parts), Self::read_method)
    }

    /// Forgets the methods to compare.
    pub fn clear_variants(&mut self) {
        self.variants.clear();
    }

    /// Adds a list of such methods to compare, with commas between them.
    pub fn choose_several(&mut self, reader: &Reader, methods: &str) -> Result<(), String> {
        for method in flags::split(methods, ',') {
            if method.starts_with(|c: char| c.is_ascii_digit()) {
                return Err(format!(
                    "{} is no method; write a list of values as A|B",
                    quoted(method)
                ));
            }
            let mut parts = flags::split(method, ':');
            let more =
                self.read_flags(reader, flags::table(parts.next(), parts), |own, table| {
                    variants(table, own.dim, &own.facts)
                })?;
            self.variants.extend(more);
        }
        Ok(())
    }

    /// The number of variables.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The methods to compare.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The tolerances and limits.
    pub fn settings(&self) -> Settings {
        self.settings.clone()
    }

    /// The measure with this `name`. A distance is to `solution`, or else to the known one.
    pub fn merit(&self, name: &str, solution: Option<Vec<f64>>) -> Result<Merit, String> {
        Ok(match (name, self.facts.data.clone()) {
            ("stopping", _) => Merit::Stopping,
            ("residual", _) => Merit::Residual,
            ("gap", Some(Data::BoxSimplex(game, _))) => Merit::from_fn(move |x| {
                duality_gap(&game.operator, game.geometry.set(), x).unwrap_or(f64::NAN)
            }),
            ("gap", _) => Merit::Gap,
            ("strong-gap", _) => {
                let euclidean = self.geometry.distance == varineq::Distance::Euclidean;
                let mu = |constants: &Parameters| constants.get("strong_monotonicity");
                let stated = mu(&self.parameters).filter(|_| euclidean);
                Merit::StrongGap(stated.or(mu(&self.facts.constants)))
            }
            ("distance", _) => Merit::Distance(
                (solution.or_else(|| self.facts.solution.clone()))
                    .ok_or("the measure `distance` needs a solution, and none is given")?,
            ),
            ("objective", Some(Data::Ridge(ridge))) => {
                let ball = Ball::new(self.dim, 1.0).map_err(|error| error.to_string())?;
                let minimum = Solver::new().tolerance(1e-11).solve(ridge.operator(), ball);
                let least = ridge.objective(&minimum.map_err(|error| error.to_string())?.x);
                Merit::from_fn(move |x| ridge.objective(x) - least)
            }
            _ => return Err(format!("this problem has no measure {}", quoted(name))),
        })
    }

    /// A solver with these options.
    pub fn solver<'a>(&self) -> Solver<'a> {
        let mut solver = Solver::new()
            .settings(self.settings())
            .distance(self.geometry.distance.clone())
            .known(self.geometry.known.clone())
            .parameters(self.parameters.clone())
            .least_norm(self.least_norm);
        solver = self.method.iter().fold(solver, |solver, name| solver.method(name));
        solver = self.start.iter().fold(solver, |solver, start| solver.start(start));
        solver = self.noise.iter().cloned().fold(solver, Solver::perturb);
        self.length.into_iter().fold(solver, Solver::typical_length)
    }
}
