//! Choosing which products of exponentials to reason about.

use super::Search;
use super::path::{Path, Task};
use crate::algebra::Frac;
use crate::claims::checker::proof::Step;

/// Identities are looked for among this many exponentials, and inequalities among fewer.
const MAX_RELATED: usize = 6;
const MAX_COMPARED: usize = 3;

impl Search<'_> {
    /// First the products that are exactly 1; then, if a fact needs them, each exponential and each quotient of two.
    pub fn relate_exponentials(&mut self, path: &mut Path) -> bool {
        let case = &path.case;
        let pairs: Vec<(Frac, Frac)> = case
            .exponentials()
            .iter()
            .take(MAX_RELATED)
            .filter_map(|(u, v)| case.value(u).zip(case.value(v)))
            .collect();
        let is_new = |powers: &Vec<i32>| !path.done.contains(&Task::Exponential(powers.clone()));
        let is_identity = |powers: &Vec<i32>| {
            let is_one = pairs.iter().zip(powers).map(|((_, v), k)| v.pow(*k)).product::<Option<Frac>>()
                == Some(Frac::number(1));
            is_one != pairs.iter().zip(powers).map(|((u, _), k)| u * Frac::number(*k)).sum::<Frac>().is_zero()
        };
        let is_needed = |i: usize| {
            let mut vars = pairs[i].0.vars();
            vars.append(&mut pairs[i].1.vars());
            let named = case
                .applications()
                .iter()
                .filter(|(_, var)| *var == application_of(case, i))
                .any(|(_, var)| !vars.contains(var));
            named
                || case.facts().any(|(fact, _)| fact.uses(application_of(case, i)))
                || case.var_signs(application_of(case, i)) != default_signs(case, i)
        };
        let needed: Vec<usize> = (0..pairs.len()).filter(|&i| is_needed(i)).take(MAX_COMPARED).collect();
        let is_comparison = |powers: &Vec<i32>| {
            let used: Vec<usize> = (0..powers.len()).filter(|&i| powers[i] != 0).collect();
            used.iter().all(|i| needed.contains(i))
                && (used.len() == 1 && powers[used[0]].abs() == 1
                    || used.len() == 2 && powers[used[0]] == 1 && powers[used[1]] == -1)
        };
        let candidates = products(pairs.len());
        let leads_with_positive = |powers: &&Vec<i32>| powers.iter().find(|k| **k != 0).is_some_and(|k| *k > 0);
        let identity =
            candidates.iter().filter(leads_with_positive).find(|powers| is_new(powers) && is_identity(powers));
        let Some(powers) =
            identity.or_else(|| candidates.iter().find(|powers| is_new(powers) && is_comparison(powers))).cloned()
        else {
            return false;
        };
        path.first_time(Task::Exponential(powers.clone()));
        path.take(Step::Exponential(powers))
    }
}

/// The variable that stands for `exp(u)`, or for `ln(v)`, in a pair.
fn application_of(case: &crate::claims::checker::proof::Case, pair: usize) -> crate::algebra::Var {
    let (u, v) = &case.exponentials()[pair];
    u.as_var().max(v.as_var()).unwrap_or(case.next_var())
}

fn default_signs(case: &crate::claims::checker::proof::Case, pair: usize) -> crate::algebra::Signs {
    let is_exponential = case.exponentials()[pair].1.as_var() == Some(application_of(case, pair));
    if is_exponential { crate::algebra::Signs::POSITIVE } else { crate::algebra::Signs::ANY }
}

/// Small powers for up to three of the exponentials, simplest first.
fn products(count: usize) -> Vec<Vec<i32>> {
    let mut all = vec![vec![]];
    for _ in 0..count {
        let longer = all.iter().flat_map(|powers: &Vec<i32>| [0, 1, -1, 2, -2].map(|k| [&powers[..], &[k]].concat()));
        all = longer.filter(|powers| powers.iter().map(|k| k.abs()).sum::<i32>() <= 3).collect();
    }
    all.retain(|powers| powers.iter().any(|k| *k != 0));
    all.sort_by_key(|powers| powers.iter().map(|k| k.abs()).sum::<i32>());
    all
}
