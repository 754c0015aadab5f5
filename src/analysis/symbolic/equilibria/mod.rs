//! The equilibria, face by face: `solve` splits a face into cases, `solution` says when each lies in the domain, and
//! `family` and `exceptions` write them down.

pub mod descartes;
pub mod exceptions;
pub mod faces;
pub mod family;
pub mod solution;
pub mod solve;
pub mod totals;
