//! What Pyomo 6.11 leaves out of a file, where the file shows it.

use varineq_model::rows::Names;

use super::file::File;
use crate::error::Fault;

/// A range on a pair's function loses its upper end. The pair is then of kind 0, and its row is a variable that
/// Pyomo has added. JuMP writes that kind for any free variable, but gives every variable a start.
pub(super) fn check_ranges(file: &File, names: &Names) -> Result<(), Fault> {
    let statement = &file.statement;
    for &[_, row, _] in file.pairs.iter().filter(|pair| pair[0] == 0) {
        let body = &statement.bodies[row];
        if let (None, &[(j, 1.0)], 0.0) = (body.expression, &body.terms[..], body.constant)
            && statement.start[j].is_none()
        {
            return Err(Fault::new(format!(
                "{} has a range on its function, and Pyomo leaves the range's upper end out of the file; \
                 state two conditions, each with a multiplier ≥ 0",
                names.row(row)
            )));
        }
    }
    Ok(())
}

/// A pair's upper limit is lost if its variable has declared a higher one. The pair is then of kind 2, and the
/// variable has two bounds unless it has declared no lower one.
pub(super) fn doubtful_limits(file: &File, names: &Names) -> Option<String> {
    let has_two =
        |[lower, upper]: [f64; 2]| lower < upper && lower.is_finite() && upper.is_finite();
    let mut pairs =
        file.pairs.iter().filter(|&&[kind, _, j]| kind == 2 && has_two(file.statement.bounds[j]));
    let &[_, _, j] = pairs.next()?;
    let others = match pairs.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    Some(format!(
        "the upper limit of a pair may be lost, for {}{others}: the file has {}, and Pyomo writes a declared bound \
         in place of a tighter one of the pair; to be safe, state the pair on an expression, as in `cap - q >= 0`",
        names.variable(j),
        file.statement.bounds[j][1]
    ))
}
