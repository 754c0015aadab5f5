//! The whole analysis of a model: what is computed, with what can be proved about it unaided.
