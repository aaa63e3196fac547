//! Size: |rᵢ| ≤ tolerance·s, but for rounding, where s is the size of F around the central point.
//!
//! The terms of a row grow with x. So a huge point may cross within the tolerance of itself, although its
//! rows are as wrong as they are anywhere.

use varineq_operators::Failure;

use super::candidate::{Candidate, RESOLUTION};

pub(super) fn test(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    for i in 0..candidate.x.len() {
        let beyond_rounding = candidate.residual[i].abs() - RESOLUTION * candidate.terms(i);
        candidate.errors[i] = candidate.errors[i].max(beyond_rounding / candidate.landmarks.size);
    }
    Ok(())
}
