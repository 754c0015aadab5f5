//! The search for bounds, Lyapunov functions and other global arguments.
