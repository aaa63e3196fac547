//! The result of a solve as a file: format 1.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};
use varineq::Status;
use varineq_traffic::Trips;

use crate::Error;
use crate::arrays::table::escaped;
use crate::error::{Fault, is_control};
use crate::input::text::{trim, with_text};
use crate::results::by_player::{ByPlayer, entry_names};
use crate::results::output::{is_csv, write_csv};

pub(super) const FORMAT: u32 = 1;

/// A stretch of a point: its label in a saved table, its length and its names.
pub type Part<'a> = (&'static str, usize, Option<&'a [String]>);

/// A result as it is saved. The fields are those of the JSON object; one that a command does not
/// fill is left out of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub(super) format: u32,
    /// Why the solve ended.
    pub status: Status,
    /// The same in words.
    pub message: String,
    /// The method that produced the point.
    pub method: String,
    /// In a comparison, what tells this run from the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The measure, if it is finite.
    pub measure: Option<f64>,
    /// What the measure was compared with.
    pub tolerance: f64,
    /// The measure before any scaling, if it is finite.
    pub residual: Option<f64>,
    /// The steps taken.
    pub iterations: u64,
    /// The evaluations of F.
    pub evaluations: u64,
    /// Those that the method itself made, without the set-up and the checks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_evaluations: Option<u64>,
    /// The evaluations of its Jacobian.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jacobians: Option<u64>,
    /// The time of the solve, without reading and writing files.
    pub seconds: f64,
    /// The point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<Vec<f64>>,
    /// The names of its entries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub names: Option<Vec<String>>,
    /// The multipliers of the shared constraints.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Vec<f64>>,
    /// The names of those constraints.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constraint_names: Option<Vec<String>>,
    /// The values of the definitions in a file with players. One that is not finite is `null` in JSON.
    #[serde(skip_serializing_if = "Option::is_none", default, deserialize_with = "values")]
    pub definitions: Option<Vec<f64>>,
    /// Their names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub definition_names: Option<Vec<String>>,
    /// The objectives of those players, likewise.
    #[serde(skip_serializing_if = "Option::is_none", default, deserialize_with = "values")]
    pub objectives: Option<Vec<f64>>,
    /// The names of the players.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub player_names: Option<Vec<String>>,
    /// With `infeasible`, the [vector that proves it](varineq::Solution::certificate).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Vec<f64>>,
    /// The value of a game.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    /// The row player's probabilities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row_strategy: Option<Vec<f64>>,
    /// The column player's probabilities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column_strategy: Option<Vec<f64>>,
    /// The names of the row player's strategies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row_names: Option<Vec<String>>,
    /// The names of the column player's strategies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column_names: Option<Vec<String>>,
    /// Each player's probabilities in a game. In a tree they come for each information set, in the order of their numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strategies: Option<ByPlayer<f64>>,
    /// Each player's expected payoff under them.
    #[serde(skip_serializing_if = "Option::is_none", default, deserialize_with = "values")]
    pub payoffs: Option<Vec<f64>>,
    /// The names of those moves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub move_names: Option<ByPlayer<String>>,
    /// The names of each player's information sets, or else their numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set_names: Option<Vec<Vec<String>>>,
    /// For contacts, Wr + q.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub velocities: Option<Vec<f64>>,
    /// The objective, where the problem has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    /// The flow on each link, in the order of the network file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link_flows: Option<Vec<f64>>,
    /// The cost of each link at those flows. That of a closed one is infinite, and `null` in JSON.
    #[serde(skip_serializing_if = "Option::is_none", default, deserialize_with = "costs")]
    pub link_costs: Option<Vec<f64>>,
    /// For each class of user, its flow on each link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class_flows: Option<Vec<Vec<f64>>>,
    /// For a system optimum, the toll on each link that brings it about, in units of time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link_tolls: Option<Vec<f64>>,
    /// If any trips were left out because no route serves them, those of each class.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped: Option<Vec<Vec<Trips>>>,
    /// What a trip costs above its shortest route, on average.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub average_excess_cost: Option<f64>,
    /// The sum of flow × travel time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_travel_time: Option<f64>,
    /// The rounds of communication of a fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounds: Option<u64>,
}

impl Report {
    /// With the names of the `parts` of its point.
    #[doc(hidden)]
    #[must_use]
    pub fn named(mut self, parts: &[Part<'_>]) -> Self {
        for &(label, _, names) in parts.iter().filter(|part| part.1 > 0) {
            *match label {
                "row" => &mut self.row_names,
                "column" => &mut self.column_names,
                "multiplier" => &mut self.constraint_names,
                _ => &mut self.names,
            } = names.map(<[String]>::to_vec);
        }
        self
    }

    /// Reads a saved result.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        with_text(path.as_ref(), Self::parse)
    }

    pub(crate) fn parse(text: &str) -> Result<Self, Fault> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let fault = |error: serde_json::Error| {
            Fault::new(format!("the file is not a saved result: {error}"))
        };
        varineq_kernels::memory::check(8.0 * text.len() as f64)?;
        match serde_json::from_str(trim(text)).map_err(fault)? {
            Version { format: FORMAT } => serde_json::from_str(trim(text)).map_err(fault),
            Version { format } => Err(Fault::new(format!(
                "the result has format {format}, and this version reads {FORMAT}"
            ))),
        }
    }

    /// The JSON object for a comparison: the `results`, and the label, the method and the reason
    /// of each run that was `skipped`.
    #[doc(hidden)]
    pub fn comparison_to_json(results: &[Self], skipped: &[[String; 3]]) -> String {
        let skipped: Vec<_> = skipped
            .iter()
            .map(|[label, method, reason]| serde_json::json!({ "label": label, "method": method, "reason": reason }))
            .collect();
        harmless(
            serde_json::json!({ "format": FORMAT, "results": results, "skipped": skipped })
                .to_string(),
        )
    }

    /// Saves that object, or a row for each run if `path` ends in `.csv`.
    #[doc(hidden)]
    pub fn write_comparison(
        path: &Path,
        results: &[Self],
        skipped: &[[String; 3]],
    ) -> Result<(), Error> {
        if !is_csv(path) {
            return crate::write_whole(
                path,
                (Self::comparison_to_json(results, skipped) + "\n").as_bytes(),
            );
        }
        let run = results.iter().map(|own| {
            let counts = (
                own.measure,
                Some(own.iterations),
                Some(own.evaluations),
                own.own_evaluations,
                Some(own.seconds),
            );
            (
                escaped(own.label.as_ref().unwrap_or(&own.method)),
                &own.method,
                own.status.to_string(),
                counts,
                escaped(&own.message),
            )
        });
        let skipped = skipped.iter().map(|[label, method, reason]| {
            (escaped(label), method, "skipped".into(), Default::default(), escaped(reason))
        });
        let header = [
            "label",
            "method",
            "status",
            "measure",
            "iterations",
            "evaluations",
            "own_evaluations",
            "seconds",
            "message",
        ];
        write_csv(path, &header, run.chain(skipped))
    }

    /// One line of JSON, whose numbers read back to the same bits.
    pub fn to_json(&self) -> String {
        harmless(serde_json::to_string(self).expect("a report has only strings for keys"))
    }

    /// The vectors that make up the point, each with a label and the names of its entries.
    fn parts(&self) -> impl Iterator<Item = (&str, &[f64], Option<&[String]>)> {
        let parts = [
            ("x", &self.x, &self.names),
            ("multiplier", &self.multipliers, &self.constraint_names),
            ("link", &self.link_flows, &None),
            ("row", &self.row_strategy, &self.row_names),
            ("column", &self.column_strategy, &self.column_names),
        ];
        parts.into_iter().filter_map(|(label, values, names)| {
            Some((label, values.as_deref()?, names.as_deref()))
        })
    }

    /// The strategies, unless those vectors have them already.
    fn further_strategies(&self) -> Option<&ByPlayer<f64>> {
        self.strategies.as_ref().filter(|_| self.row_strategy.is_none())
    }

    /// The point, in the form of a start.
    pub fn point(&self) -> Vec<f64> {
        let strategies = self.further_strategies().into_iter().flat_map(ByPlayer::items);
        self.parts().flat_map(|part| part.1).chain(strategies).copied().collect()
    }

    /// The name of each entry of the point in a saved table.
    fn entry_names(&self) -> impl Iterator<Item = String> {
        let moves = self
            .further_strategies()
            .map(|own| self.move_names.clone().unwrap_or_else(|| own.numbered()));
        let moves = moves.map(|moves| {
            entry_names(self.player_names.as_deref(), self.set_names.as_deref(), &moves)
        });
        let vectors = self.parts().flat_map(|(label, values, names)| {
            (0..values.len()).map(move |i| match names.and_then(|names| names.get(i)) {
                Some(name) if label == "x" => name.clone(),
                Some(name) => format!("{label} {name}"),
                None => format!("{label} {}", i + 1),
            })
        });
        vectors.chain(moves.unwrap_or_default())
    }

    /// The same, if any entry has a name of its own.
    pub(crate) fn point_names(&self) -> Option<Vec<String>> {
        (self.parts().any(|part| part.2.is_some()) || self.further_strategies().is_some())
            .then(|| self.entry_names().collect())
    }

    /// Saves the point as a table of names and values if `path` ends in `.csv`, and otherwise the
    /// whole result as JSON.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if !is_csv(path) {
            return crate::write_whole(path, (self.to_json() + "\n").as_bytes());
        }
        let values = self.point();
        write_csv(
            path,
            &["name", "value"],
            self.entry_names().map(|name| escaped(&name)).zip(values),
        )
    }
}

fn costs<'de, D: Deserializer<'de>>(json: D) -> Result<Option<Vec<f64>>, D::Error> {
    with_null_as(f64::INFINITY, json)
}

fn values<'de, D: Deserializer<'de>>(json: D) -> Result<Option<Vec<f64>>, D::Error> {
    with_null_as(f64::NAN, json)
}

fn with_null_as<'de, D: Deserializer<'de>>(
    null: f64,
    json: D,
) -> Result<Option<Vec<f64>>, D::Error> {
    let list = Option::<Vec<Option<f64>>>::deserialize(json)?;
    Ok(list.map(|list| list.into_iter().map(|entry| entry.unwrap_or(null)).collect()))
}

/// JSON with escapes for those control characters too that it need not escape.
fn harmless(json: String) -> String {
    if !json.contains(is_control) {
        return json;
    }
    json.chars()
        .map(|c| if is_control(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() })
        .collect()
}
