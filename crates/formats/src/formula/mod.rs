//! Operators given by formulas, with parameters and shared sub-expressions.

mod parser;
mod tape;

use std::collections::HashMap;

use self::parser::{Parser, continues_name, starts_name};
use self::tape::Instruction;
pub(crate) use self::tape::Tape;
use crate::error::quoted;

/// Some text with its position in the file, which a fault hands back.
pub(crate) type Placed<'a> = (usize, &'a str);

/// Compiles one formula for each variable. `definitions` may use one another in any order.
pub(crate) fn compile(
    variables: &[Placed<'_>],
    parameters: &[(Placed<'_>, f64)],
    definitions: &[(Placed<'_>, Placed<'_>)],
    components: &[Placed<'_>],
) -> Result<Tape, (usize, String)> {
    let (mut names, mut slots) = (HashMap::new(), Vec::new());
    let unset = variables
        .iter()
        .chain(definitions.iter().map(|definition| &definition.0))
        .map(|&name| (name, 0.0));
    for ((place, name), value) in unset.chain(parameters.iter().copied()) {
        if !name.starts_with(starts_name) || !name.chars().all(continues_name) {
            return Err((
                place,
                format!(
                    "{} is no name for a formula: use a letter, then letters, digits and _",
                    quoted(name)
                ),
            ));
        }
        if names.insert(name, slots.len()).is_some() {
            return Err((place, format!("the name {} is given twice", quoted(name))));
        }
        slots.push(value);
    }
    let outputs: Vec<usize> = (slots.len()..slots.len() + components.len()).collect();
    slots.resize(slots.len() + components.len(), 0.0);

    let mut parse = |&(place, text): &Placed<'_>, to| {
        Parser::compile(text, to, &names, &mut slots).map_err(|cause| (place, cause))
    };
    let bodies = definitions.iter().zip(variables.len()..).map(|((_, text), to)| parse(text, to));
    let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
    let order = in_order(&bodies, variables.len()).map_err(|k| {
        let (place, name) = definitions[k].0;
        (place, format!("the definition of {} goes round in a circle", quoted(name)))
    })?;
    let mut instructions: Vec<_> =
        order.into_iter().flat_map(|k| bodies[k].iter().copied()).collect();
    for (text, &to) in components.iter().zip(&outputs) {
        instructions.extend(parse(text, to)?);
    }
    Ok(Tape { slots, instructions, outputs })
}

/// An order of the definitions in which each comes after those that it uses, or one that has no
/// place in any. Definition k has the slot `first + k`.
fn in_order(bodies: &[Vec<Instruction>], first: usize) -> Result<Vec<usize>, usize> {
    let (mut users, mut waiting) = (vec![Vec::new(); bodies.len()], vec![0; bodies.len()]);
    for (k, body) in bodies.iter().enumerate() {
        let slots = body.iter().flat_map(|instruction| instruction.from);
        for used in
            slots.filter_map(|slot| slot.checked_sub(first)).filter(|&used| used < bodies.len())
        {
            users[used].push(k);
            waiting[k] += 1;
        }
    }
    let (mut order, mut ready) =
        (Vec::new(), (0..bodies.len()).filter(|&k| waiting[k] == 0).collect::<Vec<_>>());
    while let Some(k) = ready.pop() {
        order.push(k);
        for &user in &users[k] {
            waiting[user] -= 1;
            ready.extend((waiting[user] == 0).then_some(user));
        }
    }
    waiting.iter().position(|&count| count > 0).map_or(Ok(order), Err)
}
