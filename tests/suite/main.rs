//! Tests of the program as its users run it.

mod analyze;
mod bifurcate;
mod common;
mod common;
mod dimensionless;
mod equilibria;
mod examples;
mod formula;
mod r0;
mod symbolic;
mod export;
mod plots;
mod report;
