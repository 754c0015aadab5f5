//! A claim to a verdict.
