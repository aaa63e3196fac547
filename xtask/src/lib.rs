//! The Rust examples of the manual, which run as this crate's doctests.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/operators.md")]
struct Operators;

#[cfg(doctest)]
#[doc = include_str!("../../docs/methods.md")]
struct Methods;

#[cfg(doctest)]
#[doc = include_str!("../../docs/modelling.md")]
struct Modelling;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Library;
