//! The sentences about a claim: its reason, its evidence, and the steps of its proof.

mod advice;
mod argument;
pub mod bifurcation;
mod command;
mod direct;
mod epidemic;
mod evidence;
mod json;
mod lines;
mod proof;
mod proof_names;
mod quantities;
mod reasons;
mod script;
mod side_conditions;

pub use advice::advice;
pub use argument::{fact_steps, total_inequality};
pub use command::{command_line, reproducing_command};
pub use evidence::{equilibrium, part, rounded_if_long, value};
pub use lines::ProofLine;
#[cfg(test)]
pub use proof::steps as proof_steps;
pub use reasons::{explanation, note, reason};
pub use script::sympy_script;
