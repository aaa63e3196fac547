//! Coulomb's law at one contact.

use std::array::from_fn;

use varineq::Cone;
use varineq_kernels::Block;

/// A force or a velocity, with its normal entry first.
pub(crate) type Triple = [f64; 3];

/// The length of the tangential part.
#[inline(always)]
pub(crate) fn slip(v: Triple) -> f64 {
    let square = v[1] * v[1] + v[2] * v[2];
    if square.is_normal() || v[1] == 0.0 && v[2] == 0.0 { square.sqrt() } else { v[1].hypot(v[2]) }
}

#[inline(always)]
pub(crate) fn square(v: Triple) -> f64 {
    v[0] * v[0] + v[1] * v[1] + v[2] * v[2]
}

#[inline(always)]
pub(crate) fn minus(a: Triple, b: Triple) -> Triple {
    from_fn(|k| a[k] - b[k])
}

#[inline(always)]
pub(crate) fn times(factor: f64, v: Triple) -> Triple {
    from_fn(|k| factor * v[k])
}

/// De Saxcé's û.
#[inline(always)]
pub(crate) fn modified(cone: &Cone, u: Triple) -> Triple {
    [u[0] + cone.slope() * slip(u), u[1], u[2]]
}

#[inline(always)]
pub(crate) fn project(cone: &Cone, mut z: Triple) -> Triple {
    cone.project_at(slip(z), &mut z);
    z
}

/// r − Π(r − û), which is 0 exactly where the law holds.
#[inline(always)]
pub(crate) fn natural_map(cone: &Cone, r: Triple, modified: Triple) -> Triple {
    minus(r, project(cone, minus(r, modified)))
}

/// The derivatives of the natural map by u and by r. With D for the projection and E for û they are DE and I − D.
#[inline(always)]
pub(crate) fn slopes(cone: &Cone, r: Triple, u: Triple) -> [Block; 2] {
    let (z, mut d) = (minus(r, modified(cone, u)), Block::default());
    cone.slopes_at(slip(z), &z, |i, j, slope| d[(i, j)] = slope);
    let factor = if slip(u) > 0.0 { cone.slope() / slip(u) } else { 0.0 };
    let by_velocity =
        Block::from_fn(
            |i, j| if j == 0 { d[(i, 0)] } else { d[(i, j)] + d[(i, 0)] * factor * u[j] },
        );
    [by_velocity, Block::from_fn(|i, j| f64::from(i == j) - d[(i, j)])]
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;

    use super::*;

    #[test]
    fn the_slopes_are_those_of_differences_in_every_state() {
        for k in 0..300 {
            let cone = Cone::with_slope(3, [0.0, 0.3, 2.0][k % 3]).unwrap();
            let [r, u, dr, du]: [Triple; 4] =
                from_fn(|a| from_fn(|i| scattered(12 * k + 3 * a + i)));
            let at = |t: f64| {
                natural_map(
                    &cone,
                    minus(r, times(-t, dr)),
                    modified(&cone, minus(u, times(-t, du))),
                )
            };
            let ([by_velocity, by_force], difference) =
                (slopes(&cone, r, u), times(5e6, minus(at(1e-7), at(-1e-7))));
            assert!(
                square(minus(minus(difference, by_velocity.times(du)), by_force.times(dr))) < 1e-13,
                "{k}"
            );
        }
    }
}
