//! Every equilibrium at given values, with its stability.
