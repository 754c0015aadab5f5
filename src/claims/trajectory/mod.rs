//! Claims about the solution from the starting point, judged by simulation.
