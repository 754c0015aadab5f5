//! The trusted part. Nothing here imports from `search`.

pub mod point;
pub mod proof;
pub mod theorems;
