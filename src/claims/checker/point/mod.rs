//! The truth of a proposition at given values.
