//! The sentences about a claim: its reason, its evidence, and the steps of its proof.

mod argument;
pub mod bifurcation;
mod command;
mod epidemic;
mod evidence;
mod json;
mod proof;
mod proof_names;
mod reasons;

pub use argument::{fact_steps, total_inequality};
pub use command::{command_line, reproducing_command};
pub use evidence::{equilibrium, part, value};
#[cfg(test)]
pub use proof::steps as proof_steps;
pub use proof_names::ProofLine;
pub use reasons::{explanation, note, reason};
