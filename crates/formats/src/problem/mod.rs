//! Problem files: format 1, and models in `.nl` files.

mod builtin;
mod document;
mod flags;
mod geometry;
mod method;
mod operator;
mod options;
mod set;
mod stated;
mod term;

use std::path::Path;
use std::sync::Arc;

use toml::de::DeTable;
use varineq::{Constraints, Game, Operator, Settings, Solution, Solver};

use self::document::{Source, Table};
pub use self::flags::Setting;
pub use self::options::Options;
use self::set::AnySet;
use self::stated::{Facts, Model};
use crate::error::Fault;
use crate::input::source::with_bytes;
use crate::input::text;
use crate::{Error, Layout, NamedMatrix, Part, Reader, Report, nl};

const FORMAT: u64 = 1;
/// The largest problem file, in bytes. Large matrices belong in files of their own.
const LARGEST: usize = 64 << 20;
/// The bytes that parsing takes for each value and each table, as measured.
const ITEM: f64 = 220.0;

/// A variational inequality and its options, as a TOML file states them, or a model in AMPL's `.nl` format.
///
/// Of such a model, [`Problem::dim`] and [`Problem::operator`] show what is left once the variables that
/// only stand for an expression are substituted. A result has all the variables of the file.
pub struct Problem {
    operator: Box<dyn Operator + Send>,
    names: Option<Vec<String>>,
    /// The payoffs, if the problem is a matrix game and nothing more.
    game: Option<NamedMatrix>,
    set: AnySet,
    constraints: Constraints,
    constraint_names: Vec<String>,
    options: Options,
    nl: Option<Box<varineq_model::rows::Square>>,
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Problem {
    /// Reads the file, and the matrices and vectors that it points to.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(&Reader::default(), path.as_ref())
    }

    /// The same with a `reader` for those files.
    #[doc(hidden)]
    pub fn read_with(reader: &Reader, path: &Path) -> Result<Self, Error> {
        with_bytes(path, |bytes| match nl::is_nl(path, bytes) {
            true => nl::Content::parse(reader, path, bytes).and_then(Self::from_nl),
            false => Self::parse(reader, path, &text::decode(bytes)?),
        })
    }

    fn from_nl(content: nl::Content) -> Result<Self, Fault> {
        let model = content.model.map_err(Fault::new)?;
        let (operator, set) = model.square().clone();
        let facts = Facts { kept: Some(model.kept().into()), ..Facts::default() };
        Ok(Self {
            operator: Box::new(operator),
            names: None,
            game: None,
            set: Arc::new(set),
            constraints: Constraints::new(),
            constraint_names: Vec::new(),
            options: Options::knowing(model.kept().len(), facts, None),
            nl: Some(Box::new(model)),
        })
    }

    fn parse(reader: &Reader, path: &Path, text: &str) -> Result<Self, Fault> {
        if text.len() > LARGEST {
            return Err(Fault::new(
                "the file is larger than the limit of 64 MiB; give matrices as paths",
            ));
        }
        let items = text.bytes().filter(|byte| b",=[{\n".contains(byte)).count();
        varineq_kernels::memory::check(ITEM * items as f64 + 4.0 * text.len() as f64)?;
        let layout = &Layout::new();
        let source = Source { text, folder: path.parent().unwrap_or(path), reader, layout };
        let document = DeTable::parse(text).map_err(|error| {
            let cause = format!("this is not valid TOML: {}", error.message());
            error.span().map_or(Fault::new(&cause), |span| source.fault(span.start, &cause))
        })?;
        let mut root = Table::new(source, 0, document.get_ref());
        let problem = Self::from_table(&mut root)?;
        reader.note(path, problem.summary());
        root.finish().map(|()| problem)
    }

    fn from_table(root: &mut Table<'_>) -> Result<Self, Fault> {
        root.optional("format", |value| match value.whole(0, u64::MAX)? {
            FORMAT => Ok(()),
            format => Err(value
                .fault(format!("the file has format {format}, and this version reads {FORMAT}"))),
        })?;
        let model = root.require("operator")?;
        let Model { operator, names, mut game, set, mut constraints, start, mut facts } =
            model.table(Model::read)?;
        let n = operator.dim();
        if game.is_none() {
            model.in_order(names.as_deref())?;
        }
        let mut set = match (root.get("set"), set) {
            (None, Some(set)) => set,
            (value, _) => {
                (game, facts) = (None, Facts::default());
                value.map_or_else(|| root.require("set"), Ok)?.table(|table| set::set(table, n))?
            }
        };
        if let Some(value) = root.get("term") {
            (game, facts) = (None, Facts::default());
            set = value.table(|table| term::term(table, &set, names.as_deref()))?;
        }
        let mut constraint_names = (1..=constraints.rows()).map(|k| k.to_string()).collect();
        for value in root.optional("constraints", |value| value.tables())?.unwrap_or_default() {
            (game, facts) = (None, Facts::default());
            constraints = value.table(|table| {
                table.with_layout(|table| {
                    set::constraints(table, n, constraints, &mut constraint_names)
                })
            })?;
        }

        let mut options = Options::knowing(n, facts, start);
        options.read(root)?;
        Ok(Self { operator, names, game, set, constraints, constraint_names, options, nl: None })
    }

    fn summary(&self) -> String {
        let names = if self.parts().iter().any(|part| part.0 != "multiplier" && part.2.is_some()) {
            "with"
        } else {
            "without"
        };
        match (&self.game, self.constraints.rows()) {
            (Some(game), _) => format!(
                "a game of {} × {}, {names} names",
                game.matrix.rows(),
                game.matrix.columns()
            ),
            (None, rows) => {
                format!("variables: {}, {names} names; constraints: {rows}", self.dim())
            }
        }
    }

    /// What a point of the problem consists of.
    #[doc(hidden)]
    pub fn parts(&self) -> [Part<'_>; 2] {
        if let Some(model) = &self.nl {
            return nl::parts(model);
        }
        let multipliers = ("multiplier", self.constraints.rows(), Some(&self.constraint_names[..]));
        let plain = [("x", self.dim(), self.names.as_deref()), multipliers];
        self.game.as_ref().map_or(plain, NamedMatrix::strategies)
    }

    /// The options that the file states.
    #[doc(hidden)]
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The number of variables.
    pub fn dim(&self) -> usize {
        self.operator.dim()
    }

    /// The shared constraints.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The operator.
    pub fn operator(&mut self) -> &mut dyn Operator {
        &mut self.operator
    }

    /// The tolerances and limits that the file states.
    pub fn settings(&self) -> Settings {
        self.options.settings()
    }

    /// A solver with all the options that the file states.
    pub fn solver<'a>(&self) -> Solver<'a> {
        self.options.solver()
    }

    /// Solves with `solver`. The report has the names, and the multipliers or the game's value.
    pub fn solve(&mut self, solver: &mut Solver<'_>) -> Result<(Solution, Report), varineq::Error> {
        if let Some(model) = &mut self.nl {
            return nl::solve(model, solver);
        }
        if let Some(game) = &self.game {
            let equilibrium = solver.solve_game(&Game::new(game.matrix.clone()))?;
            let report = Report::from(&equilibrium).named(&self.parts());
            return Ok((equilibrium.solution, report));
        }
        let found =
            solver.solve_constrained(&mut self.operator, self.set.clone(), &self.constraints)?;
        let report = Report::from(&found).named(&self.parts());
        Ok((found.solution, report))
    }
}
