//! Run-time choice of the instruction set.

use std::sync::LazyLock;

use pulp::{Arch, WithSimd};

static ARCH: LazyLock<Arch> = LazyLock::new(|| match std::env::var_os("VARINEQ_SIMD") {
    Some(choice) if choice == "scalar" => Arch::Scalar,
    _ => Arch::new(),
});

/// Runs `op` compiled for the best instruction set. Only code inlined into `op` benefits.
#[inline(always)]
pub(crate) fn dispatch<Op: WithSimd>(op: Op) -> Op::Output {
    ARCH.dispatch(op)
}
