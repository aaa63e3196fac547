//! The header and the segments of an `.nl` file.

use foldhash::HashSet;

use varineq_expr::{Binary, Graph, Node};
use varineq_kernels::memory;
use varineq_model::rows::{Body, FREE, Interval, Relation, Statement};

use super::expression::{self, EXTERNAL};
use super::lines::{Line, Lines};
use crate::error::{Fault, quoted};

/// The bytes that reading and compiling take for each line, as measured.
const LINE: f64 = 200.0;
const DAMAGED: &str = "the file is cut short, or a count is wrong";
const INTEGER: &str = "the model has integer or binary variables, and varineq solves only for continuous ones; \
                       fix or relax them";
const LOGICAL: &str = "the model has logical constraints, which varineq does not solve";
const OBJECTIVE: &str = "the model has an objective that depends on its variables, and varineq does not optimise; \
                         deactivate the objective, or put its optimality conditions in its place, as Pyomo's \
                         TransformationFactory('core.kkt') does";

/// What an `.nl` file holds.
#[derive(Debug, Default)]
pub(super) struct File {
    pub statement: Statement,
    pub objectives: usize,
    /// The kind of each pair, with its row and its variable. It is 1 for a lower bound plus 2 for an upper one.
    pub pairs: Vec<[usize; 3]>,
}

struct Parser<'a> {
    lines: Lines<'a>,
    file: File,
    defined: Vec<Option<Node>>,
    /// The letter and the number of each segment so far.
    seen: HashSet<(char, usize)>,
    /// The linear entries of the rows and of the objectives: as announced, and as read.
    entries: [[usize; 2]; 2],
}

impl File {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let mut parser = Parser::new(Lines::new(text))?;
        while let Some((letter, line)) = parser.lines.lettered() {
            parser.segment(letter, line)?;
        }
        // Otherwise the last number could have lost digits.
        if !text.trim_end_matches([' ', '\t', '\u{1a}']).ends_with('\n') {
            return Err(parser.lines.cut_short("the line break of its last line"));
        }
        parser.finish()
    }
}

impl<'a> Parser<'a> {
    /// Reads the ten lines of the header.
    fn new(mut lines: Lines<'a>) -> Result<Self, Fault> {
        if !matches!(lines.lettered(), Some(('g', _))) {
            return Err(Fault::at(1, "this is not an .nl file, whose first line starts with `g`"));
        }
        let mut header = vec![Vec::new(); 11];
        for (k, least) in (2..).zip([3, 2, 2, 2, 2, 2, 2, 2, 3]) {
            let mut line = lines.plain("the header is complete")?;
            let counts = line.counts()?;
            if counts.len() < least {
                return Err(line.fault(format!("the header needs at least {least} counts here")));
            }
            let any_from = |first| counts.iter().skip(first).any(|&count| count > 0);
            match k {
                2 if any_from(5) => return Err(Fault::new(LOGICAL)),
                6 if counts[1] > 0 => return Err(Fault::new(EXTERNAL)),
                7 if any_from(0) => return Err(Fault::new(INTEGER)),
                2 | 8 | 10 if counts.iter().any(|&count| count > lines.total) => {
                    let cause =
                        format!("the header announces more than {} lines can hold", lines.total);
                    return Err(line.fault(cause).and(DAMAGED));
                }
                _ => {}
            }
            header[k] = counts;
        }
        memory::check(LINE * lines.total as f64)?;
        let (n, m, objectives) = (header[2][0], header[2][1], header[2][2]);
        let statement = Statement {
            bodies: vec![Body::default(); m],
            start: vec![None; n],
            nonlinear: vec![false; n],
            ..Statement::default()
        };
        let file = File { statement, objectives, pairs: Vec::new() };
        let defined = vec![None; header[10].iter().take(5).sum()];
        let entries = [[header[8][0], 0], [header[8][1], 0]];
        Ok(Self { lines, file, defined, seen: HashSet::default(), entries })
    }

    fn segment(&mut self, letter: char, mut line: Line<'_>) -> Result<(), Fault> {
        let (n, m) = (self.file.statement.start.len(), self.file.statement.bodies.len());
        let number = match letter {
            'C' | 'J' => line.index("the number of a row", m)?,
            'O' | 'G' => line.index("the number of an objective", self.file.objectives)?,
            'V' => line.index("the number of a defined variable", n + self.defined.len())?,
            _ => 0,
        };
        if letter != 'S' && !self.seen.insert((letter, number)) {
            return Err(line.fault(format!("this `{letter}` segment comes for the second time")));
        }
        match letter {
            'C' => {
                let node = self.expression()?;
                self.file.statement.bodies[number].set_expression(&self.file.statement.graph, node);
            }
            'J' => self.file.statement.bodies[number].terms = self.linear_part(0, line)?,
            'O' => {
                let node = self.expression()?;
                self.file.statement.graph.as_constant(node).ok_or(Fault::new(OBJECTIVE))?;
            }
            'G' => {
                self.linear_part(1, line)?.is_empty().then_some(()).ok_or(Fault::new(OBJECTIVE))?
            }
            'V' if number >= n => self.definition(number - n, line)?,
            'V' => {
                return Err(line.fault(format!(
                    "variable {number} is defined, but is one of the model's own"
                )));
            }
            'x' => {
                for (j, value) in self.pairs(line.whole("a count")?, n)? {
                    self.file.statement.start[j] = Some(value);
                }
            }
            'r' => {
                self.file.statement.relations =
                    (0..m).map(|i| self.relation(i, n)).collect::<Result<_, _>>()?
            }
            'b' => {
                self.file.statement.bounds =
                    (0..n).map(|_| self.bounds()).collect::<Result<_, _>>()?
            }
            'k' | 'd' => self.skip(line.whole("a count")?)?,
            'S' => {
                let (_, count) = (line.whole("the kind of a suffix")?, line.whole("a count")?);
                if matches!(line.word("the name of a suffix")?, "sosno" | "sos") && count > 0 {
                    return Err(Fault::new(
                        "the model has special ordered sets (SOS), which varineq does not solve",
                    ));
                }
                self.skip(count)?;
            }
            'F' => return Err(Fault::new(EXTERNAL)),
            'L' => return Err(Fault::new(LOGICAL)),
            _ => {
                let letter = quoted(&letter.to_string());
                return Err(line.fault(format!(
                    "no segment starts with {letter}; a count before this line may be wrong"
                )));
            }
        }
        Ok(())
    }

    fn expression(&mut self) -> Result<Node, Fault> {
        let Self {
            lines,
            file: File { statement: Statement { graph, nonlinear, .. }, .. },
            defined,
            ..
        } = self;
        expression::read(lines, graph, |graph, line| {
            let j = line.index("the number of a variable", nonlinear.len() + defined.len())?;
            variable(graph, nonlinear, defined, j).map_err(|cause| line.fault(cause))
        })
    }

    /// The `k`th defined variable: a linear part, and then an expression.
    fn definition(&mut self, k: usize, mut line: Line<'_>) -> Result<(), Fault> {
        let terms = self
            .pairs(line.whole("a count")?, self.file.statement.start.len() + self.defined.len())?;
        let mut sum = self.expression()?;
        let Statement { graph, nonlinear, .. } = &mut self.file.statement;
        for (j, coefficient) in terms {
            let node =
                variable(graph, nonlinear, &self.defined, j).map_err(|cause| line.fault(cause))?;
            let term =
                Body { expression: Some((node, coefficient)), ..Body::default() }.node(graph);
            sum = graph.binary(Binary::Add, sum, term);
        }
        self.defined[k] = Some(sum);
        Ok(())
    }

    /// The terms of a row (`kind` 0) or of an objective (1).
    fn linear_part(&mut self, kind: usize, mut line: Line<'_>) -> Result<Vec<(usize, f64)>, Fault> {
        let mut terms = self.pairs(line.whole("a count")?, self.file.statement.start.len())?;
        self.entries[kind][1] += terms.len();
        terms.sort_unstable_by_key(|term| term.0);
        if let Some(twice) = terms.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(line.fault(format!("the segment lists variable {} twice", twice[0].0)));
        }
        terms.retain(|term| term.1 != 0.0);
        Ok(terms)
    }

    /// `count` lines, each with one of so many `variables` and a number.
    fn pairs(&mut self, count: usize, variables: usize) -> Result<Vec<(usize, f64)>, Fault> {
        let pair = |_| {
            let mut line = self.lines.plain("a segment is complete")?;
            let pair = (line.index("the number of a variable", variables)?, line.finite()?);
            line.end().map(|()| pair)
        };
        (0..count).map(pair).collect()
    }

    fn skip(&mut self, count: usize) -> Result<(), Fault> {
        (0..count).try_for_each(|_| self.lines.plain("a segment is complete")?.number().map(drop))
    }

    fn relation(&mut self, row: usize, n: usize) -> Result<Relation, Fault> {
        let mut line = self.lines.plain("each row has its bounds")?;
        let relation = match line.whole("the kind of a row")? {
            5 => match (line.whole("the kind of a pair")?, line.whole("the number of a variable")?)
            {
                (kind, j) if (1..=n).contains(&j) => {
                    self.file.pairs.push([kind, row, j - 1]);
                    Relation::Paired { variable: j - 1, is_at_most_zero: kind == 2 }
                }
                (_, j) => {
                    return Err(line.fault(format!(
                        "a row is paired with variable {j}, but they run from 1 to {n}"
                    )));
                }
            },
            kind => Relation::Within(interval(kind, &mut line)?),
        };
        line.end().map(|()| relation)
    }

    fn bounds(&mut self) -> Result<Interval, Fault> {
        let mut line = self.lines.plain("each variable has its bounds")?;
        let bounds = interval(line.whole("the kind of a bound")?, &mut line)?;
        line.end().map(|()| bounds)
    }

    /// Checks that all has come which the header announced.
    fn finish(self) -> Result<File, Fault> {
        let Self { file, seen, entries, .. } = self;
        let (n, m) = (file.statement.start.len(), file.statement.bodies.len());
        for (letter, count) in [('C', m), ('O', file.objectives), ('r', m.min(1)), ('b', n.min(1))]
        {
            if let Some(k) = (0..count).find(|&k| !seen.contains(&(letter, k))) {
                let number = if letter.is_uppercase() { k.to_string() } else { String::new() };
                return Err(Fault::new(format!(
                    "the segment `{letter}{number}` is missing; {DAMAGED}"
                )));
            }
        }
        match "JG".chars().zip(entries).find(|(_, [announced, read])| announced != read) {
            Some((letter, [announced, read])) => Err(Fault::new(format!(
                "the `{letter}` segments have {read} entries, but the header announces {announced}; {DAMAGED}"
            ))),
            None => Ok(file),
        }
    }
}

/// Variable `j` of an expression, which is one of the model's or a `defined` one.
fn variable(
    graph: &mut Graph,
    nonlinear: &mut [bool],
    defined: &[Option<Node>],
    j: usize,
) -> Result<Node, String> {
    match j.checked_sub(nonlinear.len()) {
        Some(k) => defined[k].ok_or_else(|| format!("variable {j} is used before it is defined")),
        None => {
            nonlinear[j] = true;
            Ok(graph.variable(j))
        }
    }
}

fn interval(kind: usize, line: &mut Line<'_>) -> Result<Interval, Fault> {
    Ok(match kind {
        0 => [line.number()?, line.number()?],
        1 => [FREE[0], line.number()?],
        2 => [line.number()?, FREE[1]],
        3 => FREE,
        4 => [line.finite()?; 2],
        _ => return Err(line.fault(format!("{kind} is no kind of bound"))),
    })
}
