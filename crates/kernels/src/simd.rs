//! Run-time choice of the instruction set, and hints to the processor.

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

/// [`dispatch`] for a closure marked `#[inline(always)]`. The bound makes the compiler infer
/// `FnOnce` for it. One inferred as `Fn` or `FnMut` would be called through a shim that is not inlined,
/// and so be compiled without the wider instructions.
#[inline(always)]
pub(crate) fn vectorized<T>(op: impl FnOnce() -> T) -> T {
    ARCH.dispatch(op)
}

/// Asks the cache for what lies 2 KiB after `place`. That is only a hint, so any address will do.
#[inline(always)]
pub(crate) fn prefetch<T>(place: &T) {
    let ahead = std::ptr::from_ref(place).wrapping_byte_add(2048);
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(ahead.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = ahead;
}
