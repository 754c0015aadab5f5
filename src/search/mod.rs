//! The untrusted part: it finds certificates and witnesses for the checker.

pub mod counterexample;
pub mod global;
pub mod proof;
