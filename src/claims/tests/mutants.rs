//! A true claim with one slip in it is never proved once exact evaluation has falsified it.

use super::{model, pick, scaled};
use crate::algebra::{Expr, Node, Signs, Sort, number, postorder};
use crate::checker::point::{Witness, free_variables, no_oracle, refute};
use crate::checker::proof::Statement;
use crate::checker::verdict::Question;
use crate::claims::refuter::{Budget, Refuter};
use crate::model::{Local, Model, Prop};
use crate::search::counterexample::Objective;
use crate::search::proof::prove;
use fastrand::Rng;
use rayon::prelude::*;

/// Most true claims are proved well within this, and a failure is quick.
const EFFORT: f64 = 0.02;

/// A sign flipped, or a coefficient changed.
fn slip_in(expr: &Expr, rng: &mut Rng) -> Expr {
    let target = pick(rng, &postorder([expr])).clone();
    let wrong = match target.node() {
        Node::Add(a, b) => a - b,
        Node::Sub(a, b) => a + b,
        _ => &target * Expr::number(pick(rng, &[number::ratio(2, 1), number::ratio(1, 2), number::ratio(101, 100)])),
    };
    expr.fold(|part, operands| if *part == target { wrong.clone() } else { part.with_children(operands) })
}

fn mutated(prop: &Prop, rng: &mut Rng) -> Prop {
    let one_changed = |parts: &[Prop], rng: &mut Rng| {
        let (mut parts, place) = (parts.to_vec(), rng.u32(..parts.len() as u32) as usize);
        match rng.u32(..4) {
            0 => drop(parts.remove(place)),
            _ => parts[place] = mutated(&parts[place], rng),
        }
        parts
    };
    match prop {
        Prop::Compare(left, signs, right) => match rng.u32(..4) {
            0 if *signs != Signs::ZERO && *signs != Signs::NON_ZERO => {
                let toggled = if signs.meets(Signs::ZERO) { *signs & Signs::NON_ZERO } else { *signs | Signs::ZERO };
                Prop::Compare(left.clone(), toggled, right.clone())
            }
            1 if *signs != -*signs => Prop::Compare(left.clone(), -*signs, right.clone()),
            2 => Prop::Compare(slip_in(left, rng), *signs, right.clone()),
            _ => Prop::Compare(left.clone(), *signs, slip_in(right, rng)),
        },
        Prop::And(parts) if !parts.is_empty() => Prop::And(one_changed(parts, rng)),
        Prop::Or(parts) if !parts.is_empty() => Prop::Or(one_changed(parts, rng)),
        Prop::Named(_, inner) => mutated(inner, rng),
        Prop::Not(inner) => mutated(inner, rng).negated(),
        Prop::Implies(a, b) if rng.bool() => mutated(a, rng).implies((**b).clone()),
        Prop::Implies(a, b) => (**a).clone().implies(mutated(b, rng)),
        Prop::Iff(a, b) if rng.bool() => Prop::Iff(mutated(a, rng).into(), b.clone()),
        Prop::Iff(a, b) => Prop::Iff(a.clone(), mutated(b, rng).into()),
        Prop::Local(Local::Stable, at) => Prop::Local(Local::Unstable, *at).negated(),
        Prop::Local(_, at) => Prop::Local(Local::Stable, *at).negated(),
        _ => prop.clone().negated(),
    }
}

/// By blind sampling of small values, which often meet thresholds, or by the search.
pub fn is_falsified(model: &Model, statement: &Statement, rng: &mut Rng) -> bool {
    let values = [(1, 1), (2, 1), (1, 2), (3, 1), (1, 10), (0, 1), (-1, 1)].map(|(p, q)| number::ratio(p, q));
    let mut blind = || {
        let mut draw = |var| {
            let allowed = values.iter().filter(|value| model.symbol(var).signs.contains(number::sign(value)));
            (var, pick(rng, &allowed.collect::<Vec<_>>()).clone().into())
        };
        let witness = Witness(free_variables(model, statement).into_iter().map(&mut draw).collect());
        refute(model, statement, &witness, &no_oracle).is_ok()
    };
    let problem = Objective::new(model, statement);
    Refuter::new(model, statement, &problem).run(Budget::GLANCE, None).is_some() || (0..6).any(|_| blind())
}

#[test]
fn a_falsified_mutant_is_never_proved() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ode"));
    paths.order();
    let models: Vec<Model> = paths.iter().map(|path| model(&std::fs::read_to_string(path).unwrap())).collect();
    let mut originals = Vec::new();
    for model in &models {
        let claims = model.claims.iter().filter(|claim| claim.scope.is_none() && claim.expect.is_none());
        originals.extend(
            claims
                .filter(|claim| !Question::of(model, claim).statement().clone().speaks_of_solutions())
                .map(|claim| (model, claim)),
        );
    }
    let is_false = |seed: &usize| {
        let rng = &mut Rng::with_seed(*seed as u64);
        let (model, original) = pick(rng, &originals);
        let mut claim = original.clone();
        claim.prop = mutated(&claim.prop, rng);
        let statement = Question::of(model, &claim).statement().clone();
        let is_false = is_falsified(model, &statement, rng);
        assert!(!is_false || prove(model, &statement, EFFORT).is_none(), "mutant {seed} of \"{}\"", claim.label);
        is_false
    };
    let cases = scaled(120);
    let falsified = (0..cases).into_par_iter().filter(is_false).count();
    assert!(falsified > cases / 2, "only {falsified} of {cases} mutants were falsified");
}
