//! The checker gives no answer for evidence that is about something else.

use super::*;
use crate::algebra::Rat;
use crate::checker::point::{Counterexample, InvalidWitness, Witness, no_oracle, refute};
use crate::model::{Model, Prop};
use crate::search::{global, proof};
use std::sync::Arc;

const LOGISTIC: &str = "par a=2, b=1\nx' = x*(a - b - x)\nequilibrium E = (+)";

/// A model with these claims, each written after its label, and their questions.
fn asked<const N: usize>(equations: &str, claims: [&str; N]) -> (Model, [Question; N]) {
    let lines: String = claims.iter().enumerate().map(|(k, claim)| format!("\nclaim \"{k}\" {claim}")).collect();
    let model = Model::parse(format!("{equations}{lines}")).unwrap();
    let questions = std::array::from_fn(|k| Question::of(&model, &model.claims[k]));
    (model, questions)
}

fn derivation(model: &Model, question: &Question) -> Derivation {
    Derivation::Algebra(proof::prove(model, &question.whole(), 1.0).unwrap())
}

fn witness(model: &Model, values: &[i32]) -> Witness {
    Witness(model.parameters().zip(values).map(|(var, &value)| (var, Rat::from(value).into())).collect())
}

fn counterexample<'m>(model: &'m Model, question: &Question, values: &[i32]) -> Counterexample<'m> {
    refute(model, &question.whole(), &witness(model, values), &no_oracle).unwrap()
}

#[test]
fn a_proof_answers_only_what_it_implies() {
    let claims = [
        ": a > 2*b => a > b",
        ": b > 1 and a > 2*b => a > b",
        ": a > b",
        ": a > 2*b => a > 3*b",
        "at {}: a > 2*b => a > b",
    ];
    let (model, questions) = asked(LOGISTIC, claims);
    let proof = derivation(&model, &questions[0]);
    assert_eq!(questions.map(|question| question.derived(&model, &proof).is_some()), [true, true, false, false, false]);
}

#[test]
fn a_proof_keeps_its_equilibria_and_its_expressions() {
    let claims = [": E.x > 0 => a > b", ": diff(ln(a - b), x) == 0 => a > b"];
    let (model, [with_equilibrium, with_logarithm]) = asked(LOGISTIC, claims);
    for question in [with_equilibrium, with_logarithm] {
        let proof = derivation(&model, &question);
        let mut bare = question.whole();
        (bare.equilibria, bare.defined) = (Vec::new(), Vec::new());
        assert!(question.derived(&model, &proof).is_some());
        assert!(Question::from(bare).derived(&model, &proof).is_none());
    }
}

#[test]
fn a_proof_is_about_one_model() {
    let (model, [question]) = asked(LOGISTIC, [": stable(E)"]);
    let proof = derivation(&model, &question);
    for other in [LOGISTIC.replace("- x", "+ x"), format!("{LOGISTIC}\nreal a"), format!("{LOGISTIC}\nassume a > 1")] {
        let (other, [same]) = asked(&other, [": stable(E)"]);
        assert_eq!(same, question);
        assert!(same.derived(&other, &proof).is_none());
    }
}

#[test]
fn in_a_scope_the_equilibria_must_be_shown_to_exist() {
    let (model, [question, other]) = asked(LOGISTIC, ["for a in 2..3: stable(E)", "for a in 4..5: stable(E)"]);
    let answer = |question: Question| question.derived(&model, &derivation(&model, &question)).unwrap();
    let given = answer(question.where_they_exist());
    assert!(question.derived(&model, &derivation(&model, &question)).is_none());
    assert!(question.combined(Some(&given), None).is_none());
    assert!(question.combined(Some(&given), Some(&answer(other.existence().unwrap()))).is_none());
    let whole = question.combined(Some(&given), Some(&answer(question.existence().unwrap()))).unwrap();
    assert_eq!((whole.verdict(), whole.question()), (ExactVerdict::Proved, &question));
}

#[test]
fn a_counterexample_refutes_only_what_fails_there() {
    let claims = [": a < b", ": a < 5*b", "for a in 4..5: a < b", "at {}: a < b", ": unstable(E)"];
    let (model, questions) = asked(LOGISTIC, claims);
    let found = counterexample(&model, &questions[0], &[3, 1]);
    let refuted = questions.map(|question| question.refuted(&model, &found, &|_, _| None).is_some());
    assert_eq!(refuted, [true, false, false, false, false]);
}

#[test]
fn each_reason_turns_a_witness_down() {
    use InvalidWitness::*;
    for why in [OutsideDomain, NoEquilibrium, Undefined, HypothesisFails, ConclusionHolds, CannotTell] {
        let (claim, values) = match why {
            OutsideDomain => (": a > 0", [-1, 1]),
            NoEquilibrium => (": E.x < 0", [1, 2]),
            Undefined => (": 1/(a - b) > 0", [1, 1]),
            HypothesisFails => (": a > b => a > 5", [1, 2]),
            ConclusionHolds => (": a > b", [2, 1]),
            CannotTell => (": lgamma(a) > b", [1, 1]),
        };
        let (model, [question]) = asked(LOGISTIC, [claim]);
        assert_eq!(refute(&model, &question.whole(), &witness(&model, &values), &no_oracle).err(), Some(why));
    }
}

#[test]
fn neither_an_oracle_nor_a_theorem_for_other_values_makes_a_refutation_exact() {
    let (model, [question, here, there]) =
        asked(LOGISTIC, [": persistent", "at {a=1, b=2}: not persistent", "at {a=1, b=3}: not persistent"]);
    let found = refute(&model, &question.whole(), &witness(&model, &[1, 2]), &|_, _: &Prop| Some(false)).unwrap();
    let with = |about: &Question| {
        let argument = Arc::new(global::prove(&model, about.statement(), 1.0).unwrap());
        question.refuted(&model, &found, &|_, _| Some(argument.clone())).is_some()
    };
    assert!(question.refuted(&model, &found, &|_, _| None).is_none());
    assert_eq!([with(&here), with(&there)], [true, false]);
}

#[test]
fn a_range_is_not_answered_from_the_values_that_are_offered() {
    let (model, [question]) = asked(LOGISTIC, ["for a in 1..3: (a - 2)^2 > 1e-30"]);
    let scan = question.scanned(&model, &|_, _| None, &|low, _, _| vec![low.clone(), 7.into()]).unwrap();
    assert!(scan.answer.is_none());
    assert_eq!(scan.holds_on.unwrap().ranges().len(), 2);
}

#[test]
fn a_threshold_is_not_excused_by_a_proof_of_something_else() {
    let (model, [question, loose, other]) = asked(LOGISTIC, [": (a - b)^2 > 0", ": (a - b)^2 >= 0", ": a > 0"]);
    let found = counterexample(&model, &question, &[1, 1]);
    let extent = |proved: &Question| {
        let answer = proved.derived(&model, &derivation(&model, proved));
        CheckedExtent::threshold(question.statement(), &found, answer.as_ref()).map(CheckedExtent::get)
    };
    assert_eq!([extent(&loose), extent(&other)], [Some(Extent::ThresholdOnly), Some(Extent::Threshold)]);
    assert!(CheckedExtent::open(question.statement(), &found).is_none());
}
