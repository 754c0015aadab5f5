//! Compiled evaluators, integrators, attractors and sweeps.
