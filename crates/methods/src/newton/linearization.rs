//! Newton's equation for Φ, and the two directions that it gives.

use varineq_diagnostics::Slopes;
use varineq_geometry::BoxSet;
use varineq_kernels::Storage;
use varineq_kernels::linear::{Factors, Kind, System};
use varineq_kernels::vector::{self, clip};

use super::model::Scales;

/// A row of H whose part from F is below this share of its diagonal only moves its variable to a
/// bound. Taking such rows out keeps a symmetric Jacobian's system symmetric.
const HELD: f64 = 1e-14;
/// The share of Φ that a solve aims to leave, and the most that it may.
const ACCURACY: [f64; 2] = [1e-12, 1e-3];
/// The range of Levenberg and Marquardt's ν = ‖Φ‖². Without the cap the steps crawl.
const DAMPING: (f64, f64) = (1e-14, 1e-2);

/// Φ, and its Jacobian H = diag(`rows`)·J·C + diag(`diagonal`) in the scaled variables.
pub(super) struct Linearization<'a> {
    slopes: &'a Slopes,
    columns: &'a [f64],
    rows: Vec<f64>,
    diagonal: Vec<f64>,
    pub phi: Vec<f64>,
    /// HᵀΦ, the gradient of the merit ½‖Φ‖².
    pub gradient: Vec<f64>,
}

impl<'a> Linearization<'a> {
    /// At `x`, for an operator that is `fx` there and whose Jacobian has `pull` added to its diagonal.
    pub fn new(
        slopes: &'a Slopes,
        scales: &'a Scales,
        bounds: &BoxSet,
        pull: &[f64],
        (x, fx): (&[f64], &[f64]),
    ) -> Self {
        let [mut rows, mut diagonal, mut phi, mut gradient] = [(); 4].map(|()| vec![0.0; x.len()]);
        let columns = &scales.columns[..];
        for i in 0..x.len() {
            let [value, by_x, by_f] = scales.phi(bounds, i, x[i], fx[i]);
            (phi[i], rows[i]) = (value, by_f / scales.rows[i]);
            diagonal[i] = by_x + rows[i] * pull[i] * columns[i];
            let weight = rows[i] * value;
            match &slopes.matrix {
                Storage::Dense(dense) => {
                    vector::add_multiple(&mut gradient, weight, dense.view().row(i))
                }
                sparse => sparse.for_each_in_row(i, |j, slope| gradient[j] += weight * slope),
            }
        }
        vector::update(&mut gradient, [columns, &diagonal, &phi], |sum, [c, d, phi]| {
            sum * c + d * phi
        });
        Self { slopes, columns, rows, diagonal, phi, gradient }
    }

    /// The d with Hd = −Φ, unless H is singular.
    pub fn newton(&self, factors: &mut Factors, scales: &Scales) -> Option<Vec<f64>> {
        let (matrix, columns, n) = (&self.slopes.matrix, self.columns, self.phi.len());
        let [mut known, mut rows, mut diagonal, mut rhs] = [(); 4].map(|()| vec![0.0; n]);
        for i in 0..n {
            (known[i], rows[i], diagonal[i]) =
                match self.rows[i] * scales.rows[i] > HELD * self.diagonal[i] {
                    true => (0.0, self.rows[i], self.diagonal[i]),
                    false => (-self.phi[i] / self.diagonal[i], 1.0, f64::INFINITY),
                };
        }
        matrix.mul(&Vec::from_iter(known.iter().zip(columns).map(|(d, c)| d * c)), &mut rhs);
        vector::update(&mut rhs, [&self.phi, &rows], |moved, [phi, r]| -phi - r * moved);
        let (system, size) =
            (System { matrix, rows: &rows, columns, diagonal: &diagonal }, vector::norm(&self.phi));
        factors.factorize(system, factors.least_shift()).then_some(())?;
        let mut solved = factors.solve(system, &rhs, ACCURACY[0] * size);
        vector::add_multiple(&mut solved.x, 1.0, &known);
        (solved.error <= ACCURACY[1] * size).then_some(solved.x)
    }

    /// The d with (HᵀH + ν)d = −HᵀΦ.
    pub fn damped(&self, factors: &mut Factors) -> Option<Vec<f64>> {
        let Self { slopes, columns, rows, diagonal, phi, .. } = self;
        let system = System { matrix: &slopes.matrix, rows, columns, diagonal };
        factors
            .factorize(system, clip(vector::dot(phi, phi), DAMPING.0, DAMPING.1).sqrt())
            .then_some(())?;
        let mut direction: Vec<f64> = phi.iter().map(|phi| -phi).collect();
        factors.apply(system, &mut direction);
        Some(direction)
    }
}

/// The factors for one kind of system, whose pattern is analysed when they are first needed.
#[derive(Debug)]
pub(super) struct Lazy {
    kind: Kind,
    memory: usize,
    factors: Option<Option<Factors>>,
}

impl Lazy {
    pub fn new(kind: Kind, memory: usize) -> Self {
        Self { kind, memory, factors: None }
    }

    /// `None` if they do not fit.
    pub fn get(&mut self, slopes: &Slopes) -> Option<&mut Factors> {
        self.factors
            .get_or_insert_with(|| Factors::analyze(&slopes.matrix, self.kind, self.memory))
            .as_mut()
    }
}
