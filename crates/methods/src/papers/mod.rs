//! The published methods, one module for each family. Nothing here is accelerated or tuned.

mod anchored;
mod banach;
mod bregman;
mod extragradient;
mod fast;
mod golden_ratio;
mod mirror_descent;
mod mirror_prox;
mod nesterov;
mod parts;
mod reflected;
mod regularized;
mod schedule;

pub use anchored::AnchoredExtragradient;
pub use banach::{OperatorExtrapolation, PastExtrapolation, Tseng};
pub use bregman::BregmanExtragradient;
pub use extragradient::Extragradient;
pub use fast::FastExtragradient;
pub use golden_ratio::GoldenRatio;
pub use mirror_descent::MirrorDescent;
pub use mirror_prox::{MirrorProx, Smoothness};
pub use nesterov::{Beta, Nesterov};
pub use reflected::ReflectedGradient;
pub use regularized::RegularizedExtragradient;
pub use schedule::Schedule;
