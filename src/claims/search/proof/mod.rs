//! The search for algebraic proofs. It tries steps on the checker's own cases, and keeps those that close them.

mod cases;
mod counting;
mod equations;
mod exponentials;
mod inequalities;
mod means;
mod path;
mod positivity;
mod radicals;
mod samples;
#[cfg(test)]
mod tests;

use crate::algebra::{Function, Node, budget};
use crate::claims::checker::proof::{Case, Proof, Statement, check, translate};
use crate::model::Model;
use path::{Failure, Path};

/// The work given to each way of starting, at effort 1.
const WORK: f64 = 4e6;

/// A checked proof, if one is found within the budget that `effort` scales.
pub fn prove(model: &Model, statement: &Statement, effort: f64) -> Option<Proof> {
    let work = (WORK * effort) as u64;
    let start = budget::limited(work, || translate(model, statement).map(Case::start))?.ok()?;
    let is_root = |node: &Node| matches!(node, Node::Call(Function::Sqrt, _));
    let has_roots = start.choices().iter().flat_map(|choice| choice.iter()).flat_map(|formula| formula.exprs());
    let has_roots = crate::algebra::postorder(has_roots).iter().any(|expr| is_root(expr.node()));
    for attempt in 0..3 {
        let keeps_roots = has_roots && attempt == 0;
        let mut search = Search { model, work, keeps_roots, rng: fastrand::Rng::with_seed(attempt), noise: 0.0 };
        search.noise = if attempt > u64::from(has_roots) { 2.0 } else { 0.0 };
        match budget::limited(work, || search.close(Path::new(start.clone()))) {
            Some(Ok(certificate)) => return check(model, statement, certificate).ok(),
            Some(Err(Failure::Satisfiable)) if !keeps_roots && attempt > 0 => return None,
            Some(Err(Failure::Satisfiable)) if !keeps_roots && start.sets().is_empty() => return None,
            _ => {}
        }
    }
    None
}

struct Search<'a> {
    model: &'a Model,
    work: u64,
    /// Whether square roots stay as variables, or the equations that define them are solved for something else.
    keeps_roots: bool,
    rng: fastrand::Rng,
    /// How far chance may outweigh the heuristics, so that a second attempt goes another way.
    noise: f64,
}

impl Search<'_> {
    /// The option with the lowest score, give or take the noise.
    fn pick<T>(&mut self, options: Vec<(f64, T)>) -> Option<T> {
        let noisy = options.into_iter().map(|(score, option)| (score + self.noise * self.rng.f64(), option));
        noisy.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, option)| option)
    }
}
