//! The domains.

use std::sync::{Arc, Once, OnceLock};

use numpy::PyArray1;
use pyo3::prelude::*;
use varineq::operators::Failure;
use varineq::{Ball, BoxSet, Cone, HalfSpace, LpBall, Product, Proximal, Set, Simplex, WholeSpace};

use crate::arrays::{Entries, Vector};
use crate::function::Map;
use crate::host::Host;

pub type AnySet = Arc<dyn Set + Send + Sync>;

/// A factor of the set: its kind, its dimension, the numbers, vectors or function of that kind, and any derivative of that function.
#[derive(FromPyObject)]
pub struct Factor(String, usize, Vec<f64>, Vec<Vector>, Option<Map>, Option<Py<PyAny>>);

struct Projection {
    host: Host,
    dim: usize,
    map: Arc<Map>,
    slopes: Option<Arc<Py<PyAny>>>,
    /// Its first value, which is a point of the set.
    first: OnceLock<Vec<f64>>,
    warned: Once,
}

/// The cosine, and the length beside that of the points, above which an error is beyond doubt.
const PLAIN: f64 = 1e-2;

/// Whether `inside`, a point of the set, shows that `nearest` is not nearest to `x`: the angle
/// between the two at a true projection is never acute.
fn refutes(inside: &[f64], x: &[f64], nearest: &[f64]) -> bool {
    let dot = |a: &[f64], b: &[f64]| {
        (0..x.len()).map(|i| (a[i] - nearest[i]) * (b[i] - nearest[i])).sum::<f64>()
    };
    let (out, along) = (dot(x, x), dot(inside, inside));
    let least =
        PLAIN * PLAIN * nearest.iter().chain(inside).map(|entry| entry * entry).sum::<f64>();
    dot(x, inside) > PLAIN * (out * along).sqrt() && out.min(along) > least
}

impl Set for Projection {
    fn dim(&self) -> usize {
        self.dim
    }

    /// After an exception the solve ends at its next evaluation.
    fn project(&self, x: &mut [f64]) {
        // A method may try a step that overflows, and back off.
        if x.iter().all(|x| x.is_finite())
            && let Some(nearest) = self.map.apply(&self.host, x)
        {
            if refutes(self.first.get_or_init(|| nearest.clone()), x, &nearest) {
                self.warned.call_once(|| tracing::warn!("the projection does not give the nearest point of a convex set, so the result may be wrong"));
            }
            x.copy_from_slice(&nearest);
        }
    }

    fn projection_slopes(&self, z: &[f64], put: &mut dyn FnMut(usize, usize, f64)) -> bool {
        let Some((slopes, z)) = self.slopes.clone().map(|own| (own, z.to_vec())) else {
            return false;
        };
        let entries = self.host.call(move |py| {
            slopes.bind(py).call1((PyArray1::from_vec(py, z),))?.extract::<Entries>()
        });
        entries.iter().flat_map(Entries::triplets).for_each(|(i, j, slope)| put(i, j, slope));
        true
    }
}

fn factor(
    Factor(kind, dim, numbers, vectors, map, slopes): Factor,
    host: &Host,
) -> Result<AnySet, Failure> {
    Ok(match (&kind[..], &numbers[..], &vectors[..], map) {
        ("free", ..) => Arc::new(WholeSpace::new(dim)),
        ("box", _, [lower, upper], _) => Arc::new(BoxSet::new(&lower.0[..], &upper.0[..])?),
        ("simplex", &[total], ..) => Arc::new(Simplex::with_total(dim, total)?),
        ("ball", &[radius], [center], _) => Arc::new(Ball::around(&center.0[..], radius)?),
        ("cone", &[slope], ..) => Arc::new(Cone::with_slope(dim, slope)?),
        ("lp-ball", &[p, radius], ..) => Arc::new(LpBall::new(dim, p, radius)?),
        ("half-space", &[bound], [normal], _) => Arc::new(HalfSpace::new(&normal.0[..], bound)?),
        ("prox", .., Some(map)) => {
            let (host, map) = (host.clone(), Arc::new(map));
            Arc::new(Proximal::new(dim, move |z: &mut [f64], step| {
                let is_finite = z.iter().all(|z| z.is_finite());
                if let Some(image) =
                    is_finite.then(|| map.apply_with(&host, z, Some(step))).flatten()
                {
                    z.copy_from_slice(&image);
                }
            }))
        }
        (.., Some(map)) => Arc::new(Projection {
            host: host.clone(),
            dim,
            map: map.into(),
            slopes: slopes.map(Arc::new),
            first: OnceLock::new(),
            warned: Once::new(),
        }),
        _ => return Err(format!("there is no domain `{kind}`").into()),
    })
}

pub fn product(factors: Vec<Factor>, host: &Host) -> Result<AnySet, Failure> {
    let sets: Vec<_> =
        factors.into_iter().map(|own| factor(own, host)).collect::<Result<_, _>>()?;
    Ok(match &sets[..] {
        [only] => only.clone(),
        _ => Arc::new(sets.into_iter().fold(Product::new(), Product::with)),
    })
}
