//! The search for algebraic proofs. It tries steps on the checker's own cases, and keeps those that close them.

mod cases;
mod counting;
mod descartes;
pub mod direct;
mod equations;
mod existence;
mod exponentials;
mod inequalities;
mod means;
mod path;
mod positivity;
mod prune;
mod radicals;
mod samples;
mod sturm;
#[cfg(test)]
mod tests;

pub use prune::pruned;

use crate::algebra::{Expr, Function, Node, Signs, Sort, budget, matrix, postorder};
use crate::checker::proof::{Case, Proof, SignFormula, Statement, Step, check, translate};
use crate::model::{Model, Prop};
use path::{DeadEnd, PartialProof};

/// The most work that one attempt is given, at effort 1.
const WORK: f64 = 5e6;
/// Every style is first tried with this share of it.
const FIRST_ROUND: u64 = 10;
/// The Hurwitz determinants of a larger block become variables along with its coefficients.
const MAX_EXPANDED_BLOCK: usize = 5;

/// A way of starting. Each makes some proofs short that the others miss.
#[derive(Clone, Copy, PartialEq)]
enum Opening {
    /// The statement speaks of characteristic coefficients, and is first tried with those as variables.
    ByCoefficients,
    /// Stability is first tried on the signs of the Jacobian's entries.
    BySigns,
    /// The equations of the equilibria are set aside.
    Unsolved,
    /// The conclusion bounds a weighted total at an equilibrium, and only the sum of the equations with those weights is kept.
    Summed,
    /// Square roots stay as variables; otherwise their equations are solved for something else.
    KeepRoots,
    /// Equations are solved for variables whose signs then follow.
    Plain,
    /// The members of a set are the roots of a polynomial, and are counted case by case.
    BySturm,
    /// Equations are solved for variables that the hypotheses do not mention.
    Sparing,
    /// Plain, with more left to chance.
    Wandering,
}

/// A checked proof, if one is found within the budget that `effort` scales.
pub fn prove(model: &Model, statement: &Statement, effort: f64) -> Option<Proof> {
    let most = (WORK * effort) as u64;
    let start = budget::limited(most, || translate(model, statement).map(Case::start))?.ok()?;
    let parts = postorder(start.choices().iter().flat_map(|choice| choice.iter()).flat_map(SignFormula::exprs));
    let jacobians = statement.equilibria.iter().flat_map(|&index| model.jacobian_at(index).concat());
    let entries: Vec<Expr> =
        jacobians.filter(|entry| entry.size() > 3 && !entry.vanishes() && parts.contains(&entry)).collect();
    let coefficients = budget::limited(most, || coefficients_in(model, statement)).unwrap_or_default();
    let summed = budget::limited(most / FIRST_ROUND, || equations::weighted_sum(model, statement, &start)).flatten();
    let applies = |style: &Opening| match style {
        Opening::ByCoefficients => !coefficients.is_empty(),
        Opening::BySigns => entries.len() > 2,
        Opening::KeepRoots => parts.iter().any(|expr| matches!(expr.node(), Node::Call(Function::Sqrt, _))),
        Opening::Sparing => !statement.equilibria.is_empty() || !start.sets().is_empty(),
        Opening::BySturm => !start.sets().is_empty(),
        Opening::Unsolved => !statement.equilibria.is_empty(),
        Opening::Summed => summed.is_some(),
        Opening::Plain | Opening::Wandering => true,
    };
    let mut styles: Vec<Opening> = [
        Opening::ByCoefficients,
        Opening::BySigns,
        Opening::KeepRoots,
        Opening::Plain,
        Opening::BySturm,
        Opening::Unsolved,
        Opening::Summed,
        Opening::Sparing,
        Opening::Wandering,
    ]
    .into_iter()
    .filter(applies)
    .collect();
    for work in [most / FIRST_ROUND, most] {
        for style in std::mem::take(&mut styles) {
            let work = if matches!(style, Opening::Plain | Opening::KeepRoots | Opening::BySturm) || work < most {
                work
            } else {
                work / 2
            };

            let noise = if style == Opening::Wandering { 3.0 } else { 0.0 };
            let mut search = ProofSearch {
                model,
                work,
                style,
                entries: &entries,
                prunes: true,
                rng: fastrand::Rng::with_seed(work),
                noise,
            };
            let mut path = PartialProof::new(start.clone());
            summed.iter().filter(|_| style == Opening::Summed).for_each(|sum| _ = path.take(sum.clone()));
            for (equation, _) in start.facts().filter(|(_, signs)| {
                matches!(style, Opening::Unsolved | Opening::ByCoefficients | Opening::Summed) && *signs == Signs::ZERO
            }) {
                path.forget(&equation);
            }
            let attempt = || {
                for coefficient in coefficients.iter().filter(|_| style == Opening::ByCoefficients) {
                    path.take(Step::Abstract(vec![coefficient.clone()]));
                }
                search.close(path)
            };
            match budget::limited(work, attempt) {
                Some(Ok(certificate)) => return check(model, statement, certificate).ok(),
                Some(Err(DeadEnd::Satisfiable)) if style == Opening::Plain && start.sets().is_empty() => return None,
                Some(Err(DeadEnd::Satisfiable)) => {}
                _ if matches!(style, Opening::BySigns | Opening::Unsolved) => {}
                _ => styles.push(style),
            }
        }
    }
    None
}

/// The characteristic coefficients of each block of a Jacobian, without their signs, if the statement speaks of any. The
/// larger come first, since one may hold another.
fn coefficients_in(model: &Model, statement: &Statement) -> Vec<Expr> {
    let written = postorder(statement.props().flat_map(Prop::exprs));
    let is_local = statement.props().any(|prop| prop.any(&|part| matches!(part, Prop::Local(..))));
    let speaks = !written.is_empty() && (is_local || !statement.hypotheses.is_empty());
    let unsigned =
        |coefficient: Expr| if let Node::Neg(size) = coefficient.node() { size.clone() } else { coefficient };
    let mut all = Vec::new();
    for jacobian in statement.equilibria.iter().filter(|_| speaks).map(|&index| model.jacobian_at(index)) {
        for block in matrix::blocks(&jacobian) {
            let coefficients = matrix::characteristic(&matrix::principal(&jacobian, &block));
            let orders = (2..block.len()).filter(|_| block.len() > MAX_EXPANDED_BLOCK);
            all.extend(orders.map(|order| matrix::hurwitz(&coefficients, order)));
            all.extend(coefficients.into_iter().map(unsigned));
        }
    }
    all.retain(|coefficient| coefficient.size() > 3);
    all.order_by_key(|coefficient| std::cmp::Reverse(coefficient.size()));
    if all.iter().any(|coefficient| written.contains(&coefficient)) { all } else { Vec::new() }
}

struct ProofSearch<'a> {
    model: &'a Model,
    work: u64,
    style: Opening,
    /// The entries of Jacobians that the statement uses.
    entries: &'a [Expr],
    /// Whether long facts that seem to play no part are forgotten.
    prunes: bool,
    rng: fastrand::Rng,
    /// How far chance may outweigh the heuristics, so that a second attempt goes another way.
    noise: f64,
}

impl ProofSearch<'_> {
    /// The option with the lowest score, give or take the noise.
    fn pick<T>(&mut self, options: Vec<(f64, T)>) -> Option<T> {
        let noisy = options.into_iter().map(|(score, option)| (score + self.noise * self.rng.f64(), option));
        noisy.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, option)| option)
    }
}
