//! The document that each command makes of its result.

pub mod model;
