//! How an equilibrium moves with the parameters.
//!
//! The unknowns z that their bounds hold move with those bounds, and for the others F(z, p) stays 0. With the values y(z, p),
//!
//! ```text
//! J dz = −Fₚ dp,   dy = y_z dz + yₚ dp.
//! ```
//!
//! The forward form takes one solve for each entry of p. The adjoint form takes one with Jᵀ for each entry of y.

mod inverse;

use varineq::expr::symbolic::Slopes;
use varineq::lowered::{FORWARD, Role, is_pressed};
use varineq::operators::scaling::{Scales, at_point};
use varineq::{Jacobian, Matrix, Operator};
use varineq_kernels::deadline;
use varineq_kernels::vector::{self, scattered};

use self::inverse::Inverse;
use crate::compiled::Posed;
use crate::draft::{Family, Kind};
use crate::error::{Error, check_memory, refuse};
use crate::outcome::Outcome;

/// A value is free if a move along the null space changes it by this fraction of what other moves do.
const FREE: f64 = 1e-6;

/// The derivatives of an [`Outcome`] by the parameters. All come from one factorisation for each of the two forms.
///
/// An entry is NaN where there is none: the equilibrium leaves that value open, or jumps with that parameter. At a
/// degenerate point, where a bound or a constraint is active without a multiplier, the derivative is that for the side on
/// which the variable stays at its bound and the constraint stays idle. Both bring a warning in the log.
#[derive(Debug)]
pub struct Sensitivity {
    outcome: Outcome,
    /// The slopes of the bounds, of the rows and of the values.
    slopes: [Slopes; 3],
    /// For each unknown, the end of its range that holds it.
    pins: Vec<Option<usize>>,
    degenerate: Vec<usize>,
    /// For each parameter, whether some row has an infinite slope by it. That can tear an unknown off any bound.
    is_steep: Vec<bool>,
    /// With 0 for the unknowns that are held.
    scales: Scales,
    /// The scaled J.
    matrix: Matrix,
    inverses: [Option<Inverse>; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Forward,
    Adjoint,
}

impl Outcome {
    /// Prepares for derivatives. The outcome must be solved.
    pub fn sensitivity(&self) -> Result<Sensitivity, Error> {
        if !self.is_solved() {
            refuse!(
                "the status is `{}`, and only an equilibrium has derivatives",
                self.solution.status
            );
        }
        let (programs, z, n) = (&*self.compiled.0, &self.solution.x, self.solution.x.len());
        let stated = self.parameters[..self.compiled.draft().parameters.len()].to_vec();
        let posed = Posed::new(programs, stated, &Vec::from_iter(z.iter().copied().map(Some)))?;
        let (mut tape, mut value) = (posed.operator(&programs.tape), z.clone());
        let Some(mut jacobian) = tape.pattern().map(Jacobian::new) else {
            refuse!("the Jacobian is too large for derivatives")
        };
        tape.evaluate(z, &mut value).and_then(|()| jacobian.evaluate(&mut tape, z))?;
        let entries = |keep: &dyn Fn(usize, usize, f64) -> f64| {
            let finite = |slope: f64| if slope.is_finite() { slope } else { 0.0 };
            Matrix::from_entries(n, n, |put| {
                jacobian.for_each(|i, j, slope| put(i, j, finite(keep(i, j, slope))))
            })
        };
        let Scales { mut rows, mut columns } =
            at_point(entries(&|_, _, slope| slope)?.storage(), &vec![0.0; n], z, &value).0;

        let (near, mut pins, mut degenerate) =
            (FORWARD * self.solution.tolerance, vec![None; n], Vec::new());
        for j in 0..n {
            let ([lower, upper], push) = (posed.range(j), rows[j] * value[j]);
            let is_arbitrary = programs.system.is_idle.get(j) == Some(&true)
                && matches!(programs.roles[j], Role::Choice(_));
            let is_held = push.abs() > near
                && is_pressed(z[j], push, [lower, upper], near * columns[j], [near, 1.0]);
            if is_held || lower == upper && !is_arbitrary {
                pins[j] = Some(usize::from(push < 0.0));
            } else if (z[j] - lower).min(upper - z[j]) <= near * columns[j] && !is_arbitrary {
                pins[j] = Some(usize::from(upper - z[j] < z[j] - lower));
                degenerate.push(j);
            }
            if pins[j].is_some() {
                (rows[j], columns[j]) = (0.0, 0.0);
            }
        }
        let slopes = [&programs.bounds, programs.rows()?, &programs.values]
            .map(|own| own.linearize(z, &posed.parameters));
        let matrix = entries(&|i, j, slope| rows[i] * slope * columns[j])?;
        let (scales, mut by_p) = (Scales { rows, columns }, vec![0.0; posed.parameters.len()]);
        slopes[1].add_transposed(
            &Vec::from_iter((0..n).map(scattered)),
            &mut vec![0.0; n],
            &mut by_p,
        );
        Ok(Sensitivity {
            outcome: self.clone(),
            slopes,
            pins,
            degenerate,
            is_steep: by_p.iter().map(|own| !own.is_finite()).collect(),
            scales,
            matrix,
            inverses: [None, None],
        })
    }
}

impl Sensitivity {
    /// The derivative of each entry `of` a name `by` each entry of a parameter, with a row for each of the former.
    pub fn derivative(&mut self, of: &str, by: &str) -> Result<Vec<f64>, Error> {
        let (of, by) = self.families(of, by)?;
        let (m, n) = (of.entries.len(), by.entries.len());
        check_memory(8.0 * m as f64 * n as f64)?;
        let (mut out, form) =
            (vec![0.0; m * n], if n <= m { Form::Forward } else { Form::Adjoint });
        let (sources, targets) =
            if n <= m { (by.entries.clone(), of.span()) } else { (of.span(), by.entries.clone()) };
        for (k, source) in sources.enumerate().take_while(|_| !deadline::passed()) {
            let found = self.apply(form, &[(source, 1.0)])?;
            for (l, target) in targets.clone().enumerate() {
                out[if n <= m { l * n + k } else { k * n + l }] = found[target];
            }
        }
        Ok(self.reviewed(&of, &by, out))
    }

    /// The derivative of Σ weight · entry `of` a name, `by` each entry of a parameter. It takes one solve however many
    /// those are, so it suits the gradient of a misfit.
    pub fn gradient(&mut self, of: &str, weights: &[f64], by: &str) -> Result<Vec<f64>, Error> {
        let (of, by) = self.families(of, by)?;
        if weights.len() != of.entries.len() || vector::first_not_finite(weights).is_some() {
            refuse!("`{}` needs {} finite weights", of.name, of.entries.len());
        }
        let found =
            self.apply(Form::Adjoint, &Vec::from_iter(of.span().zip(weights.iter().copied())))?;
        Ok(self.reviewed(&of, &by, found[by.entries.clone()].to_vec()))
    }

    fn families(&self, of: &str, by: &str) -> Result<(Family, Family), Error> {
        let draft = self.outcome.compiled.draft();
        Ok((
            draft.find(of, "name", |_| true)?.clone(),
            draft.find(by, "parameter", |kind| kind == Kind::Parameters)?.clone(),
        ))
    }

    /// The `derivatives` with NaN for a steep parameter, after any warnings about them.
    fn reviewed(&self, of: &Family, by: &Family, mut derivatives: Vec<f64>) -> Vec<f64> {
        let steep = derivatives.iter_mut().zip(self.is_steep[by.entries.clone()].iter().cycle());
        steep.filter(|own| *own.1).for_each(|own| *own.0 = f64::NAN);
        let (programs, z) = (&self.outcome.compiled.0, &self.outcome.solution.x);
        if let Some(&j) = self.degenerate.first() {
            let name = programs.system.unknown_name(j);
            let what = match programs.roles[j] {
                Role::Multiplier(_) => format!(
                    "the constraint `{name}` is active with the multiplier 0, and is taken to be idle"
                ),
                Role::Slope(_) => format!(
                    "{name} is at the end of its range on the kink, and is taken to stay there"
                ),
                _ => format!(
                    "`{name}` is at its bound {} without being pressed on it, and is taken to stay there",
                    crate::draft::shown(z[j])
                ),
            };
            let more = Some(self.degenerate.len() - 1)
                .filter(|&more| more > 0)
                .map_or(String::new(), |more| format!(" (and {more} more)"));
            tracing::warn!(
                "the point is degenerate, so a derivative may hold to one side only: {what}{more}"
            );
        }
        if derivatives.iter().any(|own| own.is_nan()) {
            tracing::warn!(
                "the equilibrium is not unique, or jumps with `{}`: NaN stands where `{}` has no derivative",
                by.name,
                of.name
            );
        }
        derivatives
    }

    /// The change of all values for these entries of dp, or in the adjoint form the slopes by all parameters of the values
    /// with these weights.
    fn apply(&mut self, form: Form, entries: &[(usize, f64)]) -> Result<Vec<f64>, Error> {
        let counts = [self.outcome.parameters.len(), self.outcome.values().len()];
        let mut input = vec![0.0; counts[form as usize]];
        entries.iter().for_each(|&(k, value)| input[k] = value);
        if self.inverses[form as usize].is_none() {
            let matrix =
                if form == Form::Forward { &self.matrix } else { self.matrix.transposed() };
            let mut inverse = Inverse::new(matrix, |j| self.pins[j].is_some())?;
            inverse.open = self.open_entries(form, &mut inverse);
            self.inverses[form as usize] = Some(inverse);
        }
        let rhs = self.right_side(form, &input);
        let Some(inverse) = &mut self.inverses[form as usize] else {
            refuse!("the Jacobian has no factors")
        };
        let Some(solved) = inverse.solve(&rhs) else {
            return Ok(vec![f64::NAN; counts[1 - form as usize]]);
        };
        let open = inverse.open.clone();
        let mut output = self.output(form, &input, &solved);
        open.into_iter().for_each(|k| output[k] = f64::NAN);
        output.iter_mut().for_each(|own| *own += 0.0);
        Ok(output)
    }

    /// The entries of the output that a move along the null space changes.
    fn open_entries(&self, form: Form, inverse: &mut Inverse) -> Vec<usize> {
        let (n, sizes) = (self.pins.len(), [self.outcome.values(), &self.outcome.parameters]);
        let (none, mut open) = (vec![0.0; sizes[1 - form as usize].len()], Vec::new());
        let moves = [0, 1].map(|seed| Vec::from_iter((0..n).map(|j| scattered(seed * n + j))));
        let Some(null) = inverse.null_part(&moves[0]) else { return open };
        let [along, first, second] =
            [&null, &moves[0], &moves[1]].map(|own| self.output(form, &none, own));
        for (k, size) in sizes[form as usize].iter().enumerate() {
            // The objective is flat at its optimum, in every direction.
            let own = if form == Form::Forward { size.abs() } else { 0.0 };
            open.extend(
                (along[k].abs() > FREE * (first[k].abs() + second[k].abs() + own)).then_some(k),
            );
        }
        open
    }

    /// How the unknowns that are held move with their bounds.
    fn held(&self, dp: &[f64]) -> Vec<f64> {
        let ends = self.slopes[0].along(&[], dp);
        Vec::from_iter(
            self.pins
                .iter()
                .enumerate()
                .map(|(j, pin)| pin.and_then(|end| ends.get(2 * j + end).copied()).unwrap_or(0.0)),
        )
    }

    /// The right-hand side of the scaled equations.
    fn right_side(&self, form: Form, input: &[f64]) -> Vec<f64> {
        let scaled = |own: Vec<f64>, scales: &[f64]| {
            own.iter()
                .zip(scales)
                .map(|(own, &scale)| if scale == 0.0 { 0.0 } else { -own * scale })
                .collect()
        };
        if form == Form::Forward {
            return scaled(self.slopes[1].along(&self.held(input), input), &self.scales.rows);
        }
        let (mut by_z, mut by_p) =
            (vec![0.0; self.pins.len()], vec![0.0; self.outcome.parameters.len()]);
        self.slopes[2].add_transposed(input, &mut by_z, &mut by_p);
        scaled(by_z, &self.scales.columns)
    }

    /// What [`Sensitivity::apply`] returns, from the solution of the scaled equations.
    fn output(&self, form: Form, input: &[f64], solved: &[f64]) -> Vec<f64> {
        if form == Form::Forward {
            let mut dz = self.held(input);
            vector::update(&mut dz, [solved, &self.scales.columns], |held, [solved, scale]| {
                held + scale * solved
            });
            return self.slopes[2].along(&dz, input);
        }
        let (mut by_z, mut by_p) =
            (vec![0.0; self.pins.len()], vec![0.0; self.outcome.parameters.len()]);
        let weights = Vec::from_iter(
            solved.iter().zip(&self.scales.rows).map(|(solved, scale)| scale * solved),
        );
        self.slopes[2].add_transposed(input, &mut by_z, &mut by_p);
        self.slopes[1].add_transposed(&weights, &mut by_z, &mut by_p);
        let of_ends =
            self.pins.iter().zip(by_z).flat_map(|(&pin, slope)| {
                [0, 1].map(|end| if pin == Some(end) { slope } else { 0.0 })
            });
        self.slopes[0].add_transposed(&Vec::from_iter(of_ends), &mut [], &mut by_p);
        by_p
    }
}
