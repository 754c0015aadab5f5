//! Claims to verdicts.
//!
//! `search` may be as clever and as inexact as it likes. It hands a certificate or a witness to `checker`,
//! which uses exact arithmetic alone, and only what the checker accepts is proved, refuted or vacuous.

pub mod checker;
pub mod decide;
pub mod explain;
pub mod search;
pub mod trajectory;
