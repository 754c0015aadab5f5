//! Tests of the program as its users run it.

#![allow(clippy::disallowed_methods, reason = "tests may check against the platform's own functions")]

mod analyze;
mod bifurcate;
mod check;
mod common;
mod dimensionless;
mod equilibria;
mod examples;
mod explain;
mod export;
mod findings;
mod formula;
mod import;
mod input;
mod layout;
mod library;
mod manual;
mod meaning;
mod output;
mod plots;
mod r0;
mod released;
mod report;
mod sbml;
mod simulate;
mod sweep;
mod symbolic;
