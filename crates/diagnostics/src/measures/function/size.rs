//! Size: |rᵢ| ≤ tolerance·s, but for rounding. s is the size of F around the central point, or the largest
//! entry of |J||x| if that is less.
//!
//! A row can cross for a reason that has nothing to do with its error. At a huge x its terms are huge. On
//! a curved boundary against which F presses hard, the reaction swings with every probe.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::candidate::{Candidate, RESOLUTION};
use crate::measures::rows::relative;

pub(super) fn test(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    let size =
        candidate.context.size.min(vector::norm_inf(&candidate.variation) / candidate.radius);
    for i in 0..candidate.x.len() {
        let beyond_rounding = candidate.residual[i].abs() - RESOLUTION * candidate.terms(i);
        candidate.errors[i] = candidate.errors[i].max(relative(beyond_rounding, size));
    }
    Ok(())
}
