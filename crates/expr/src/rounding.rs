//! A running bound on the rounding error of each value of a program.

use crate::operation::Operation;
use crate::program::Program;
use crate::{Binary, Unary};

/// The bound for each slot, given its value. Variables and constants are exact.
///
/// An operation passes on the errors δ of its operands and adds its own:
/// max |f(a ± δa, b ± δb) − f(a, b)| + ε|f(a, b)|. One that has underflowed adds the least normal number.
pub(crate) fn error_bounds(program: &Program, values: &[f64]) -> Vec<f64> {
    let mut errors = vec![0.0; values.len()];
    program.for_each(
        #[inline(always)]
        |slot, operation, operands| {
            let (value, [(a, da), (b, db)]) =
                (values[slot], operands.map(|from| (values[from], errors[from])));
            // A corner outside the function's domain gives NaN, which `max` passes over.
            let change = |da: f64, db: f64| (operation.value(a + da, b + db) - value).abs();
            let mut passed_on = 0.0_f64;
            if da != 0.0 || db != 0.0 {
                passed_on = passed_on.max(change(-da, -db)).max(change(da, db));
            }
            if da != 0.0 && db != 0.0 && operation.arity() == 2 {
                passed_on = passed_on.max(change(-da, db)).max(change(da, -db));
            }
            let exactly_zero = [a == 0.0 && da == 0.0, b == 0.0 && db == 0.0];
            let underflow =
                value.abs() < f64::MIN_POSITIVE && cannot_vanish(operation, exactly_zero);
            let own = if underflow { f64::MIN_POSITIVE } else { f64::EPSILON * value.abs() };
            errors[slot] = passed_on + own;
        },
    );
    errors
}

/// Whether the true result is not 0, given which operands are.
fn cannot_vanish(operation: Operation, [a_is_zero, b_is_zero]: [bool; 2]) -> bool {
    match operation {
        Operation::Unary(Unary::Exp) => true,
        Operation::Binary(Binary::Multiply) | Operation::Chain => !a_is_zero && !b_is_zero,
        Operation::Binary(Binary::Divide | Binary::Power) => !a_is_zero,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use varineq_operators::Operator;

    use crate::Formulas;

    fn bound(formula: &str, x: f64) -> f64 {
        let mut out = [f64::NAN];
        Formulas::new(["x"], [formula]).compile().unwrap().rounding_errors(&[x], &mut out);
        out[0]
    }

    #[test]
    fn a_flat_row_is_exact_and_an_underflow_is_not() {
        for flat in ["max(2 - x, 0)", "0*exp(x/7)", "max(1 - x/3, 0)^30", "x - 800"] {
            assert_eq!(bound(flat, 800.0), 0.0, "{flat}");
        }
        for lost in ["exp(-x)", "1e-30*exp(-x)^2", "1/(1 + exp(x))", "max(exp(-x), 0)", "x^-200"] {
            assert!((f64::MIN_POSITIVE..1e-300).contains(&bound(lost, 800.0)), "{lost}");
        }
    }

    #[test]
    fn the_bound_covers_a_cancellation() {
        for x in [1e-17_f64, 3e-13, 1e-5] {
            let (error, bound) = ((x.exp() - 1.0 - x.exp_m1()).abs(), bound("exp(x) - 1", x));
            assert!(error <= bound && bound < 1e-15);
        }
    }
}
