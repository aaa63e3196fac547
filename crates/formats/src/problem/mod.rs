//! Problem files: format 1, Gambit's games, and models in `.nl` files.

mod builtin;
mod document;
mod flags;
mod geometry;
mod method;
mod operator;
mod options;
mod parameters;
mod players;
mod set;
mod stated;
mod term;

use std::collections::BTreeMap;
use std::path::Path;

use toml::de::DeTable;
use varineq::{Constraints, Operator, Settings, Solution, Solver};

use self::document::{Source, Table};
pub use self::flags::Setting;
pub use self::options::Options;
pub use self::parameters::assignment;
use self::parameters::{Replacements, replace};
use self::set::AnySet;
use self::stated::{Facts, Model};
use crate::error::{Fault, quoted};
use crate::input::source::with_bytes;
use crate::input::text;
use crate::results::players::Players;
use crate::{Error, FiniteGame, Layout, Part, Reader, Report, nl};

const FORMAT: u64 = 1;
/// The largest problem file, in bytes. Large matrices belong in files of their own.
const LARGEST: usize = 64 << 20;
/// The bytes that parsing takes for each value and each table, as measured.
const ITEM: f64 = 220.0;

/// A variational inequality and its options, as a TOML file states them; a game in one of Gambit's formats; or a model in AMPL's `.nl` format.
///
/// Of such a model, [`Problem::dim`] and [`Problem::operator`] show what is left once the variables that
/// only stand for an expression are substituted. A result has all the variables of the file. Of a file with players they
/// show the optimality conditions, whose first unknowns are the variables.
pub struct Problem {
    operator: Box<dyn Operator + Send>,
    constraints: Constraints,
    options: Options,
    class: Class,
}

/// How a problem is solved and reported.
enum Class {
    /// The operator on a `set`, under the constraints.
    General {
        set: AnySet,
        names: Option<Vec<String>>,
        constraint_names: Vec<String>,
    },
    Game(FiniteGame),
    Nl(Box<varineq_model::rows::Square>),
    Players(Players),
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Problem {
    /// Reads the file, and the matrices and vectors that it points to.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with_parameters(path, &[])
    }

    /// The same with other values for some of the file's `parameters`.
    pub fn read_with_parameters(
        path: impl AsRef<Path>,
        parameters: &[(&str, f64)],
    ) -> Result<Self, Error> {
        Self::read_with(&Reader::default(), path.as_ref(), parameters)
    }

    /// The same with a `reader` for those files.
    #[doc(hidden)]
    pub fn read_with(
        reader: &Reader,
        path: &Path,
        parameters: &[(&str, f64)],
    ) -> Result<Self, Error> {
        with_bytes(path, |bytes| match nl::is_nl(path, bytes) {
            true => replace(&mut [], parameters)
                .and_then(|()| nl::Content::parse(reader, path, bytes))
                .and_then(Self::from_nl),
            false => {
                let text = &text::decode(bytes)?;
                let Some(game) = FiniteGame::parse(text) else {
                    return Self::parse(reader, path, text, parameters);
                };
                let game = replace(&mut [], parameters).and(game)?;
                reader.note(path, game.summary());
                let (operator, constraints) = (game.operator(), Constraints::new());
                Ok(Self {
                    options: Options::new(operator.dim()),
                    operator,
                    constraints,
                    class: Class::Game(game),
                })
            }
        })
    }

    fn from_nl(content: nl::Content) -> Result<Self, Fault> {
        let model = content.model.map_err(Fault::new)?;
        Ok(Self {
            operator: Box::new(model.square().0.clone()),
            constraints: Constraints::new(),
            options: Options::knowing(model.kept().len(), Facts::default(), None),
            class: Class::Nl(Box::new(model)),
        })
    }

    fn parse(
        reader: &Reader,
        path: &Path,
        text: &str,
        replacements: Replacements<'_>,
    ) -> Result<Self, Fault> {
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
        let problem = Self::from_table(&mut root, replacements)?;
        reader.note(path, problem.summary());
        root.finish().map(|()| problem)
    }

    fn from_table(root: &mut Table<'_>, replacements: Replacements<'_>) -> Result<Self, Fault> {
        root.optional("format", |value| match value.whole(0, u64::MAX)? {
            FORMAT => Ok(()),
            format => Err(value
                .fault(format!("the file has format {format}, and this version reads {FORMAT}"))),
        })?;
        let mut problem = match !root.has("operator") && (root.has("players") || root.has("pairs"))
        {
            true => Self::from_players(Players::new(players::read(root, replacements)?)),
            false => Self::from_operator(root, replacements)?,
        };
        problem.options.read(root).map(|()| problem)
    }

    fn from_players(players: Players) -> Self {
        let variables = players.parts()[0].1;
        Self {
            operator: Box::new(players.model.operator()),
            constraints: Constraints::new(),
            options: Options::knowing(variables, Facts::default(), None),
            class: Class::Players(players),
        }
    }

    fn from_operator(root: &mut Table<'_>, replacements: Replacements<'_>) -> Result<Self, Fault> {
        let model = root.require("operator")?;
        let Model { operator, names, mut game, set, mut constraints, start, mut facts } =
            model.table(|table| Model::read(table, replacements))?;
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

        let class = game.map_or(Class::General { set, names, constraint_names }, |game| {
            Class::Game(game.into())
        });
        Ok(Self { operator, constraints, options: Options::knowing(n, facts, start), class })
    }

    fn summary(&self) -> String {
        let has_names = self.parts().iter().any(|part| part.0 != "multiplier" && part.2.is_some());
        let names = if has_names { "with" } else { "without" };
        match &self.class {
            Class::Players(players) => players.summary(),
            Class::Game(game) => game.summary(),
            _ => format!(
                "variables: {}, {names} names; constraints: {}",
                self.dim(),
                self.constraints.rows()
            ),
        }
    }

    /// What a point of the problem consists of.
    #[doc(hidden)]
    pub fn parts(&self) -> [Part<'_>; 2] {
        match &self.class {
            Class::General { names, constraint_names, .. } => [
                ("x", self.dim(), names.as_deref()),
                ("multiplier", self.constraints.rows(), Some(constraint_names)),
            ],
            Class::Game(game) => game.parts(),
            Class::Nl(model) => nl::parts(model),
            Class::Players(players) => players.parts(),
        }
    }

    /// Starts some variables at `values` that are given by name. Without players, the others need a start in the file.
    #[doc(hidden)]
    pub fn start_by_name(&mut self, values: Vec<(String, f64)>) -> Result<(), String> {
        let names = self.parts()[0].2.filter(|_| !matches!(self.class, Class::Game(_)));
        let names = names
            .ok_or("the problem has no variables with names, so its start is a vector")?
            .to_vec();
        let all =
            names.iter().cloned().zip(self.options.start.take().unwrap_or_default()).chain(values);
        if let Class::Players(players) = &mut self.class {
            players.starts = all.collect();
            return Ok(());
        }
        let mut all = BTreeMap::from_iter(all);
        let start =
            Vec::from_iter(names.iter().map(|name| {
                all.remove(name).ok_or_else(|| format!("{} has no start", quoted(name)))
            }));
        if let Some(name) = all.keys().next() {
            return Err(format!("{} is no variable of the problem", quoted(name)));
        }
        self.options.start = Some(start.into_iter().collect::<Result<_, _>>()?);
        Ok(())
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
        match &mut self.class {
            Class::Nl(model) => nl::solve(model, solver),
            Class::Players(players) => players.solve(solver),
            Class::Game(game) => game.solve(solver),
            Class::General { set, .. } => {
                let found =
                    solver.solve_constrained(&mut self.operator, set.clone(), &self.constraints)?;
                let report = Report::from(&found).named(&self.parts());
                Ok((found.solution, report))
            }
        }
    }
}
