//! The bounds of the papers' theorems, as functions.
//!
//! L is the Lipschitz or relative smoothness constant, μ the modulus of strong monotonicity, σ
//! that of the geometry, and k the number of steps.

/// The projection method with the step μ/L²: the factor exp(−kμ²/L²) on ‖x₀ − x\*‖².
pub fn projection(mu: f64, lipschitz: f64, k: u64) -> f64 {
    (-(k as f64) * (mu / lipschitz).powi(2)).exp()
}

/// Nesterov's methods: the factor exp(−k/(1 + β̂/μ)) on Δ₀ that bounds Δ_k/S_k, and with it f at
/// the mean. For the fixed method β̂ = L.
pub fn nesterov(mu: f64, beta_hat: f64, k: u64) -> f64 {
    (-(k as f64) / (1.0 + beta_hat / mu)).exp()
}

/// Nesterov's methods: f(y₀) + μ(γ² − 1)‖y₀ − x\*‖²/2 with γ = L/μ. It bounds Δ₀, and is itself
/// at most γ²f(y₀).
pub fn nesterov_start(mu: f64, lipschitz: f64, f0: f64, distance: f64) -> f64 {
    f0 + 0.5 * mu * ((lipschitz / mu).powi(2) - 1.0) * distance * distance
}

/// `nesterov-adaptive` takes fewer trials in k steps than 2k + log₂(2L/β₀), if β₀ ≤ 2L.
pub fn nesterov_trials(lipschitz: f64, beta0: f64, k: u64) -> f64 {
    2.0 * k as f64 + (2.0 * lipschitz / beta0).log2()
}

/// `nesterov-nondecreasing` repeats at most ⌈log₂(2L/β₀)⌉ trials in all.
pub fn nesterov_repeats(lipschitz: f64, beta0: f64) -> f64 {
    (2.0 * lipschitz / beta0).log2().ceil().max(0.0)
}

/// No step of the Bregman extragradient method is below min(λ₁, τ/L).
pub fn bregman_step(first_step: f64, tau: f64, lipschitz: f64) -> f64 {
    first_step.min(tau / lipschitz)
}

/// The factor 1 − τλ/(σλ⁺) on V(y, x) + V(x⁺, y), by which one Bregman extragradient step lowers
/// the divergence from every solution.
pub fn bregman_descent(tau: f64, sigma: f64, step: f64, next_step: f64) -> f64 {
    1.0 - tau * step / (sigma * next_step)
}

/// The longest step of `tseng`: σ/L.
pub fn tseng_step(sigma: f64, lipschitz: f64) -> f64 {
    sigma / lipschitz
}

/// The longest step of `past-extrapolation`, and the limit for `reflected-gradient`: (√2 − 1)σ/L.
pub fn past_extrapolation_step(sigma: f64, lipschitz: f64) -> f64 {
    (std::f64::consts::SQRT_2 - 1.0) * sigma / lipschitz
}

/// The longest step of `operator-extrapolation`: σ/(2L).
pub fn operator_extrapolation_step(sigma: f64, lipschitz: f64) -> f64 {
    0.5 * sigma / lipschitz
}

/// Those three methods with a fixed `step`: Gap at the average is at most the `divergence`
/// sup V(y, x₁) over the sum of the steps.
pub fn averaged_gap(divergence: f64, step: f64, k: u64) -> f64 {
    divergence / (step * k as f64)
}

/// One mirror-prox step at its own L: V⁺ ≤ (LV + slack)/(L + μ), with V = V(x\*, z). The `slack`
/// is 0, δ or Lδ, as in the method's test.
pub fn mirror_prox_step(mu: f64, lipschitz: f64, slack: f64, divergence: f64) -> f64 {
    (lipschitz * divergence + slack) / (lipschitz + mu)
}

/// `mirror-prox-adaptive` with L₀ ≤ 2L: the factor (1 + μ/(2L))^−k on V₀.
pub fn mirror_prox(mu: f64, lipschitz: f64, k: u64) -> f64 {
    (-(k as f64) * (0.5 * mu / lipschitz).ln_1p()).exp()
}

/// `mirror-prox-scaled-slack` with L₀ ≤ 2L′, where L′ = max(L, 1):
/// V_k ≤ (1 + μ/(2L′))^−k V₀ + δ(1 + 2L′/μ).
pub fn mirror_prox_scaled_slack(
    mu: f64,
    lipschitz: f64,
    delta: f64,
    divergence: f64,
    k: u64,
) -> f64 {
    let lipschitz = lipschitz.max(1.0);
    mirror_prox(mu, lipschitz, k) * divergence + delta * (1.0 + 2.0 * lipschitz / mu)
}
