//! A model as text: its players, and the conditions that follow from their objectives.

use varineq::lowered::{Party, Role};

use crate::draft::{Draft, Duty, Family, Kind, Sense, Sides, Writer};
use crate::lower::System;

/// The most entries of a family that are listed.
const LISTED: usize = 3;

/// The statement, and its conditions or else what it still lacks.
pub fn listing(draft: &Draft) -> String {
    let (writer, mut lines) = (Writer::new(draft), Vec::new());
    let mut section = |title: &str, kind: Kind, line: &dyn Fn(usize, String) -> Option<String>| {
        let families = draft.families().iter().filter(|own| own.kind == kind);
        let own = Vec::from_iter(families.flat_map(|family| first_lines(family, line)));
        lines.extend((!own.is_empty()).then(|| format!("{title}\n  {}", own.join("\n  "))));
    };
    let relation = |sides: Sides| {
        format!(
            "{} {} {}",
            writer.long(sides.left),
            if sides.is_equation { "=" } else { "≤" },
            writer.long(sides.right)
        )
    };
    section("players", Kind::Players, &|k, name| {
        Some(match draft.objectives[k] {
            Some((node, Sense::Maximize)) => format!("{name} maximizes {}", writer.long(node)),
            Some((node, Sense::Minimize)) => format!("{name} minimizes {}", writer.long(node)),
            None => format!("{name} has no objective"),
        })
    });
    section("definitions", Kind::Definitions, &|k, name| {
        Some(format!("{name} = {}", writer.expanded(draft.definitions[k])))
    });
    section("constraints", Kind::Constraints, &|j, name| match &draft.unknowns[j].duty {
        Duty::Multiplier(Some((sides, Party::One(owner)))) => {
            Some(format!("{name}, for {}: {}", draft.player_name(*owner), relation(*sides)))
        }
        Duty::Multiplier(Some((sides, _))) => Some(format!("{name}, shared: {}", relation(*sides))),
        _ => Some(format!("{name} always holds")),
    });
    section("pairs", Kind::Variables, &|j, name| match draft.unknowns[j].duty {
        Duty::Paired(Some(sides)) => Some(format!("{name}: {}", relation(sides))),
        _ => None,
    });
    match System::new(draft.clone()) {
        Ok(system) => {
            let writer = Writer::new(&system.draft);
            section(
                "conditions: each is 0, or positive at the lower bound, or negative at the upper",
                Kind::Variables,
                &|j, name| {
                    let Role::Choice(owner) = system.roles[j] else { return None };
                    let [lower, upper] = draft.unknowns[j].bounds.map(|bound| writer.short(bound));
                    let row = writer.long(system.stated_rows[j]);
                    Some(format!(
                        "{name} in [{lower}, {upper}], for {}: {row}",
                        draft.player_name(owner)
                    ))
                },
            );
        }
        Err(error) => lines.push(format!("not ready to be solved: {error}")),
    }
    lines.join("\n\n")
}

fn first_lines(family: &Family, line: &dyn Fn(usize, String) -> Option<String>) -> Vec<String> {
    let entries = family.entries.clone().enumerate().take(LISTED);
    let mut lines =
        Vec::from_iter(entries.filter_map(|(k, entry)| line(entry, family.entry_name(k))));
    if !lines.is_empty() && family.entries.len() > LISTED {
        lines.push(format!("… and {} more of {}", family.entries.len() - LISTED, family.name));
    }
    lines
}
