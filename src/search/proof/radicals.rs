//! Square roots that stay as variables: their squares are replaced, and products of them are recognised.
//!
//! This file and `equations.rs` import each other: a root is defined by an equation, which the solver must leave alone.

use super::equations::equations;
use super::path::{PartialProof, Task};
use super::{Opening, ProofSearch};
use crate::algebra::{Frac, Function, Node, Poly, Signs, Sort, Var};
use crate::checker::proof::{Case, Step};

const MAX_ROOTS: usize = 7;

pub fn is_root(case: &Case, var: Var) -> bool {
    case.applications()
        .iter()
        .any(|(call, named)| *named == var && matches!(call.node(), Node::Call(Function::Sqrt, _)))
}

/// The square root of which this is the defining equation.
pub fn defined_root(case: &Case, equation: &Poly) -> Option<Var> {
    let var = equation.vars().filter(|&var| is_root(case, var)).last()?;
    matches!(&equation.coefficients(var)[..], [_, middle, _] if middle.is_zero()).then_some(var)
}

/// The identity that writes `poly` as multiples of equations and a remainder of lower degree in their variables.
pub fn reduction(case: &Case, poly: &Poly, equations: &[(Poly, Var)]) -> Option<Step> {
    let (mut terms, mut scale, mut remainder) = (Vec::new(), Frac::number(1), poly.clone());
    for (equation, var) in equations {
        let lead = Frac::from(&equation.leading(*var));
        if remainder.degree(*var) < equation.degree(*var) || case.signs(&lead).meets(Signs::ZERO) {
            continue;
        }
        let (steps, quotient, rest) = remainder.pseudo_divide(equation, *var);
        scale = scale.over(&lead.pow(steps as i32)?)?;
        terms.push(Frac::from(&quotient) * Frac::unsplit(equation) * &scale);
        remainder = rest;
    }
    (!terms.is_empty()).then(|| {
        terms.push(Frac::from(&remainder) * scale);
        Step::Sum { total: Frac::from(poly), terms }
    })
}

impl ProofSearch<'_> {
    pub fn relate_radicals(&mut self, path: &mut PartialProof) -> bool {
        let defined = |equation: Poly| defined_root(&path.case, &equation).map(|var| (equation, var));
        let mut roots: Vec<(Poly, Var)> = equations(&path.case).into_iter().filter_map(defined).collect();
        roots.order_by_key(|(_, var)| std::cmp::Reverse(*var));
        if self.style != Opening::KeepRoots
            || roots.is_empty()
            || roots.len() > MAX_ROOTS
            || !path.first_time(Task::Radicals)
        {
            return false;
        }
        let is_definition = |fact: &Frac| roots.iter().any(|(equation, _)| Frac::unsplit(equation) == *fact);
        let facts: Vec<Frac> = path.case.facts().map(|(fact, _)| fact).filter(|fact| !is_definition(fact)).collect();
        for fact in facts {
            if reduction(&path.case, &fact.numerator(), &roots).is_some_and(|step| path.take(step)) {
                path.forget(&fact);
            }
        }
        for (equation, var) in &roots {
            // A root is not zero if its radicand is not.
            let rest = Frac::from(&equation.coefficients(*var)[0]);
            path.take(Step::Sum { total: Frac::unsplit(equation), terms: vec![Frac::unsplit(equation) - &rest, rest] });
        }
        let mut independent = roots.clone();
        while let Some((dependent, relation)) = relation(&independent) {
            reduction(&path.case, &relation, &roots).map(|step| path.take(step));
            independent.remove(dependent);
        }
        roots.iter().for_each(|(equation, _)| path.forget(&Frac::unsplit(equation)));
        true
    }
}

/// `s^2 - (k t u)^2`, where the radicand of `s` is a square times those of some other roots.
fn relation(roots: &[(Poly, Var)]) -> Option<(usize, Poly)> {
    let radicand = |(equation, var): &(Poly, Var)| {
        let coefficients = equation.coefficients(*var);
        (-Frac::from(&coefficients[0])).over(&Frac::from(&coefficients[2]))
    };
    let radicands: Vec<Frac> = roots.iter().map(radicand).collect::<Option<_>>()?;
    let mut subsets: Vec<u32> = (1..1 << roots.len()).collect();
    subsets.order_by_key(|subset| subset.count_ones());
    subsets.into_iter().find_map(|subset| {
        let members: Vec<usize> = (0..roots.len()).filter(|i| subset >> i & 1 == 1).collect();
        let product: Frac = members.iter().map(|&i| radicands[i].clone()).product();
        let unit = Poly::constant(product.unit().numerator() * product.unit().denominator());
        (product.factors().iter().all(|(_, exponent)| exponent % 2 == 0) && unit.sqrt().is_some()).then_some(())?;

        let square = |i: usize| Frac::var(roots[i].1).pow(2)?.over(&radicands[i]);
        let (first, others) = members.split_last()?;
        Some((*first, (square(*first)? - others.iter().map(|&i| square(i)).product::<Option<Frac>>()?).numerator()))
    })
}
