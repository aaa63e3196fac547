//! Gambit's strategic game format, for two-player constant-sum games.

use varineq_kernels::memory;

use crate::arrays::grid::Grid;
use crate::error::{Fault, quoted};
use crate::input::number::Range;
use crate::input::text;

pub(crate) fn is_nfg(text: &str) -> bool {
    let mut words = text::trim(text).split_whitespace();
    words.next() == Some("NFG") && words.next().is_some_and(|word| word.parse::<u32>().is_ok())
}

/// The rest of the file, read as braces, quoted strings and words. Commas count as spaces.
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn peek(&mut self) -> Option<char> {
        let rest =
            self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == '\u{1a}');
        if !rest.is_empty() {
            self.advance(self.rest.len() - rest.len());
        }
        rest.chars().next()
    }

    fn fault(&mut self, wanted: &str) -> Fault {
        let found = self.peek().map(|_| self.rest.split_whitespace().next().unwrap_or(""));
        Fault::at(
            self.line,
            format!(
                "expected {wanted}, found {}",
                found.map_or("the end of the file".into(), quoted)
            ),
        )
    }

    fn eat(&mut self, brace: char) -> bool {
        self.peek() == Some(brace) && !self.advance(1).is_empty()
    }

    fn expect(&mut self, brace: char) -> Result<(), Fault> {
        if self.eat(brace) { Ok(()) } else { Err(self.fault(&format!("`{brace}`"))) }
    }

    fn word(&mut self, wanted: &str) -> Result<&'a str, Fault> {
        if self.peek().is_none_or(|c| "{}\"".contains(c)) {
            return Err(self.fault(wanted));
        }
        let end = self.rest.find(|c: char| c.is_whitespace() || "{}\",".contains(c));
        Ok(self.advance(end.unwrap_or(self.rest.len())))
    }

    fn string(&mut self) -> Result<String, Fault> {
        self.expect('"')?;
        let (mut string, mut chars) = (String::new(), self.rest.char_indices().peekable());
        while let Some((at, c)) = chars.next() {
            match c {
                '"' => {
                    self.advance(at + 1);
                    return Ok(string);
                }
                '\\' => string
                    .push(chars.next_if(|next| "\"\\".contains(next.1)).map_or(c, |next| next.1)),
                _ => string.push(c),
            }
        }
        Err(Fault::at(self.line, "a string is not closed"))
    }

    /// Items between braces.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        self.expect('{')?;
        let mut items = Vec::new();
        while !self.eat('}') {
            memory::reserve(&mut items, 1)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn whole(&mut self, wanted: &str, least: usize, most: usize) -> Result<usize, Fault> {
        let word = self.word(wanted)?;
        word.parse().ok().filter(|value| (least..=most).contains(value)).ok_or_else(|| {
            Fault::at(
                self.line,
                format!("expected {wanted} from {least} to {most}, found {}", quoted(word)),
            )
        })
    }

    fn payoffs(&mut self) -> Result<[f64; 2], Fault> {
        let mut payoff = || {
            Range::Finite.read(self.word("a payoff")?).map_err(|cause| Fault::at(self.line, cause))
        };
        Ok([payoff()?, payoff()?])
    }
}

/// The first player's payoffs, with that player's strategies as rows.
pub(crate) fn parse(text: &str) -> Result<Grid, Fault> {
    let mut tokens = Tokens { rest: text.trim_start_matches('\u{feff}'), line: 1 };
    let ["NFG", "1", "R" | "D"] = [tokens.word("NFG")?, tokens.word("1")?, tokens.word("R or D")?]
    else {
        return Err(Fault::at(tokens.line, "the file should start with `NFG 1 R` or `NFG 1 D`"));
    };
    tokens.string()?;
    let players = tokens.list(Tokens::string)?.len();
    if players != 2 {
        let cause = format!(
            "the game has {players} players; only two-player constant-sum games are supported"
        );
        return Err(Fault::at(tokens.line, cause));
    }
    let strategies = tokens.list(|tokens| match tokens.peek() {
        Some('{') => tokens.list(Tokens::string).map(|names| (names.len(), Some(names))),
        _ => Ok((tokens.whole("a number of strategies", 1, text.len())?, None)),
    })?;
    let Ok([(rows @ 1.., row_names), (columns @ 1.., column_names)]) =
        <[_; 2]>::try_from(strategies)
    else {
        return Err(Fault::at(tokens.line, "each of the two players needs at least one strategy"));
    };
    if tokens.peek() == Some('"') {
        tokens.string()?;
    }
    let outcome = |tokens: &mut Tokens<'_>| {
        tokens.expect('{')?;
        tokens.string()?;
        let payoffs = tokens.payoffs()?;
        tokens.expect('}').map(|()| payoffs)
    };
    let outcomes = (tokens.peek() == Some('{')).then(|| tokens.list(outcome)).transpose()?;

    let (mut values, mut first) = (Vec::new(), None);
    for k in 0..rows.saturating_mul(columns) {
        let [a, b] = match &outcomes {
            None => tokens.payoffs()?,
            Some(outcomes) => {
                let index = tokens.whole("the number of an outcome", 0, outcomes.len())?;
                index.checked_sub(1).map_or([0.0; 2], |index| outcomes[index])
            }
        };
        let [a0, b0] = *first.get_or_insert([a, b]);
        let rounding = [a, b, a0, b0].iter().map(|payoff| 4.0 * f64::EPSILON * payoff.abs()).sum();
        if ((a + b) - (a0 + b0)).abs() > rounding {
            let (i, j) = (k % rows + 1, k / rows + 1);
            return Err(Fault::at(
                tokens.line,
                format!(
                    "the game is not constant-sum: the payoffs add up to {} at the strategies (1, 1), but to {} at ({i}, {j})",
                    a0 + b0,
                    a + b
                ),
            ));
        }
        memory::reserve(&mut values, 1)?;
        values.push(a);
    }
    if tokens.peek().is_some() {
        return Err(tokens.fault(&format!("the end of the file after {rows} × {columns} outcomes")));
    }
    Ok(Grid { row_names, column_names, ..Grid::column_major(rows, columns, &values)? })
}
