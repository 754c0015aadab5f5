//! Where the solutions of a model go.
