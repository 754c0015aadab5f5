//! What a statement means does not depend on how it is written, or on the command that makes it.

mod analysis;
mod claims;
mod diagrams;
mod families;
mod statements;
