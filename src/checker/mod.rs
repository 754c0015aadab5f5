//! The trusted floor. Only what is made here says that something is proved, vacuous, exactly refuted or complete.

pub mod branches;
pub mod equilibria;
pub mod point;
pub mod proof;
pub mod theorems;
