//! Entry-by-entry work on vectors. A closure states the formula; one pass evaluates it.

use std::ops::Range;

use crate::simd::vectorized;
use crate::threads::Shards;

/// Entries handled together. The compiler turns each such block into SIMD instructions.
const LANES: usize = 8;
/// Entries in a shard.
const SHARD: usize = 1 << 13;

#[inline(always)]
fn entries<const N: usize>(inputs: &[&[f64]; N], i: usize) -> [f64; N] {
    let mut values = [0.0; N];
    for k in 0..N {
        values[k] = inputs[k][i];
    }
    values
}

/// The entries `i..i + LANES` of each input, as `block[input][lane]`.
#[inline(always)]
fn block<const N: usize>(inputs: &[&[f64]; N], i: usize) -> [[f64; LANES]; N] {
    let mut values = [[0.0; LANES]; N];
    for k in 0..N {
        values[k].copy_from_slice(&inputs[k][i..i + LANES]);
    }
    values
}

#[inline(always)]
fn lane<const N: usize>(block: &[[f64; LANES]; N], lane: usize) -> [f64; N] {
    let mut values = [0.0; N];
    for k in 0..N {
        values[k] = block[k][lane];
    }
    values
}

/// Sets `out[i] = f(out[i], [a[i], b[i], …])`.
#[inline]
pub fn update<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    f: impl Fn(f64, [f64; N]) -> f64 + Sync + Copy,
) {
    assert!(inputs.iter().all(|input| input.len() == out.len()));
    let leaf = |start: usize, out: &mut [f64]| {
        vectorized(
            #[inline(always)]
            move || {
                // Local copies, which the stores below cannot alias.
                let (f, mut inputs) = (f, inputs);
                for input in &mut inputs {
                    *input = &input[start..][..out.len()];
                }
                for (i, out) in out.iter_mut().enumerate() {
                    *out = f(*out, entries(&inputs, i));
                }
            },
        );
    };
    if out.len() <= SHARD {
        leaf(0, out)
    } else {
        Shards::new(SHARD, out.len()).fill(0, out, &leaf)
    }
}

/// Sets `out[i] = f([a[i], b[i], …])`.
#[inline]
pub fn map<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    f: impl Fn([f64; N]) -> f64 + Sync + Copy,
) {
    update(out, inputs, move |_, values| f(values));
}

#[inline(always)]
fn fold<const N: usize, const K: usize>(
    inputs: [&[f64]; N],
    neutral: f64,
    f: impl Fn([f64; N]) -> [f64; K] + Sync + Copy,
    op: impl Fn(f64, f64) -> f64 + Sync + Copy,
) -> [f64; K] {
    let len = inputs[0].len();
    assert!(inputs.iter().all(|input| input.len() == len));
    let combine = |a: [f64; K], b: [f64; K]| std::array::from_fn(|k| op(a[k], b[k]));
    let leaf = |range: Range<usize>| {
        let (first, tail) = (range.start, range.end - range.len() % LANES);
        let rest = |total| {
            (tail..range.end).fold(total, |total, i| combine(total, f(entries(&inputs, i))))
        };
        let mut total = [neutral; K];
        if tail == first {
            return rest(total);
        }
        let lanes = vectorized(
            #[inline(always)]
            move || {
                let mut lanes = [[neutral; LANES]; K];
                let mut i = first;
                while i < tail {
                    let block = block(&inputs, i);
                    for l in 0..LANES {
                        let terms = f(lane(&block, l));
                        for (lanes, term) in lanes.iter_mut().zip(terms) {
                            lanes[l] = op(lanes[l], term);
                        }
                    }
                    i += LANES;
                }
                lanes
            },
        );
        for (total, lanes) in total.iter_mut().zip(&lanes) {
            let [a, b, c, d, e, f, g, h] = *lanes;
            *total = op(op(op(a, e), op(c, g)), op(op(b, f), op(d, h)));
        }
        rest(total)
    };
    if len <= SHARD {
        leaf(0..len)
    } else {
        Shards::new(SHARD, len).reduce(0..len, &leaf, &combine)
    }
}

/// Several sums over the same inputs in one pass.
#[inline]
pub fn sums<const N: usize, const K: usize>(
    inputs: [&[f64]; N],
    f: impl Fn([f64; N]) -> [f64; K] + Sync + Copy,
) -> [f64; K] {
    fold(inputs, 0.0, f, |a, b| a + b)
}

/// The sum of `f([a[i], b[i], …])`.
#[inline]
pub fn sum<const N: usize>(inputs: [&[f64]; N], f: impl Fn([f64; N]) -> f64 + Sync + Copy) -> f64 {
    sums(inputs, move |values| [f(values)])[0]
}

/// The larger of two numbers, or NaN if either is. `f64::max` would hide the NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    // The first choice is one instruction, and the second a branch that is hardly ever taken.
    let larger = if b > a { b } else { a };
    if b.is_nan() { b } else { larger }
}

/// `x` moved into `[lower, upper]`. NaN stays NaN, and unlike `f64::clamp` this never panics.
#[inline(always)]
pub fn clip(x: f64, lower: f64, upper: f64) -> f64 {
    let x = if x < lower { lower } else { x };
    if x > upper { upper } else { x }
}

/// The largest `f([a[i], b[i], …])`: NaN if any is, and −∞ if there is none.
#[inline]
pub fn max<const N: usize>(inputs: [&[f64]; N], f: impl Fn([f64; N]) -> f64 + Sync + Copy) -> f64 {
    fold(inputs, f64::NEG_INFINITY, move |values| [f(values)], larger)[0]
}

/// The least and the greatest entry, in one pass.
pub fn extremes(x: &[f64]) -> (f64, f64) {
    let [below, above] = fold([x], f64::NEG_INFINITY, |[x]| [-x, x], larger);
    (-below, above)
}

/// The Euclidean norm of the vector with entries `f([a[i], b[i], …])`, safe from overflow and
/// underflow of the squares.
#[inline]
pub fn norm_of<const N: usize>(
    inputs: [&[f64]; N],
    f: impl Fn([f64; N]) -> f64 + Sync + Copy,
) -> f64 {
    let squares = sum(inputs, move |values| f(values).powi(2));
    if (1e-280..1e280).contains(&squares) {
        return squares.sqrt();
    }
    let largest = larger(max(inputs, move |values| f(values).abs()), 0.0);
    if largest == 0.0 || !largest.is_finite() {
        return largest;
    }
    largest * sum(inputs, move |values| (f(values) / largest).powi(2)).sqrt()
}

/// ⟨a, b⟩.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum([a, b], |[a, b]| a * b)
}

/// ‖x‖₂.
pub fn norm(x: &[f64]) -> f64 {
    norm_of([x], |[x]| x)
}

/// ‖x‖∞, or NaN if an entry is.
pub fn norm_inf(x: &[f64]) -> f64 {
    larger(max([x], |[x]| x.abs()), 0.0)
}

/// ‖a − b‖₂.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    norm_of([a, b], |[a, b]| a - b)
}

/// `x += amount * y`.
pub fn add_multiple(x: &mut [f64], amount: f64, y: &[f64]) {
    update(x, [y], move |x, [y]| x + amount * y);
}

/// Copies `from` to `out`, in the same shards as the other kernels.
pub fn copy(out: &mut [f64], from: &[f64]) {
    map(out, [from], |[x]| x);
}

/// The index of the first entry that is infinite or NaN.
pub fn first_not_finite(x: &[f64]) -> Option<usize> {
    if sum([x], |[x]| x * 0.0) == 0.0 { None } else { x.iter().position(|x| !x.is_finite()) }
}

/// Entry `i` of a fixed sequence in (−1, 1) that looks random: a probe with no special direction.
pub fn scattered(i: usize) -> f64 {
    let mut z = (i as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((z >> 12) as f64 + 0.5) / (1u64 << 51) as f64 - 1.0
}

/// Copies `weights` to `out`, with 0 for each that is at most `least`. Returns whether that changed any.
#[inline]
pub fn drop_small(out: &mut [f64], weights: &[f64], least: f64) -> bool {
    map(out, [weights], move |[p]| if p <= least { 0.0 } else { p });
    out != weights
}

/// Divides `weights` by their sum. One below 0 counts as 0, and if all do they become equal.
#[inline]
pub fn normalize_weights(weights: &mut [f64]) {
    let total: f64 = weights.iter().map(|own| own.max(0.0)).sum();
    let uniform = (weights.len() as f64).recip();
    weights
        .iter_mut()
        .for_each(|own| *own = if total > 0.0 { own.max(0.0) / total } else { uniform });
}
