//! Tests of the program as its users run it.

mod analyze;
mod common;
mod dimensionless;
mod examples;
mod formula;
mod r0;
mod symbolic;
