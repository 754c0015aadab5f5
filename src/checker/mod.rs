//! The trusted floor. Only what is made here says that something is proved, vacuous, exactly refuted or complete.

pub mod branches;
pub mod confirmed;
pub mod direct;
pub mod equilibria;
pub mod normal;
pub mod point;
pub mod proof;
pub mod reproduction;
mod signature;
pub mod statement;
pub mod theorems;
pub mod verdict;
