//! Text to a tree with spans, in either dialect.
