//! Equilibria and their local stability, in symbols.
