//! Statements that are printed as facts. A [`Proof`] is silent where an expression has no value, so a fact needs more:
//! that its conclusion has one wherever its hypotheses hold.

use super::proof::{Proof, Statement};
use super::signature::Signature;
use super::statement::needed;
use super::theorems::GlobalFact;
use crate::algebra::defined::requirements;
use crate::algebra::{Expr, SignFormula};
use crate::model::{Local, Model, Prop};
use std::sync::Arc;

/// Looks for a proof of a statement.
pub type FindProof<'a> = &'a mut dyn FnMut(&Statement) -> Option<Proof>;

/// Wherever the statement's hypotheses have values and hold, its conclusion has a value and holds. Only [`confirm`]
/// and the theorems make one.
#[derive(Clone, Debug)]
pub struct Confirmed {
    signature: Arc<Signature>,
    statement: Arc<Statement>,
    requirements: Vec<Prop>,
}

impl Confirmed {
    /// A theorem shows the rates to be smooth where it speaks of stability.
    pub fn stable_by(fact: &GlobalFact) -> Option<Confirmed> {
        let statement = Arc::new(fact.assumed().concluding(fact.atom().clone()));
        let is_stability = fact.truth() && matches!(fact.atom(), Prop::Local(Local::Stable, _));
        let signature = Arc::new(Signature::of(fact.model()));
        is_stability.then_some(Confirmed { signature, statement, requirements: Vec::new() })
    }

    /// What was proved from the hypotheses, to show that the conclusion has a value.
    pub fn requirements(&self) -> &[Prop] {
        &self.requirements
    }

    fn applies_to(&self, other: &Statement) -> bool {
        let own = &self.statement;
        own.hypotheses.iter().all(|prop| other.hypotheses.contains(prop))
            && own.equilibria.iter().all(|used| other.equilibria.contains(used))
            && own.pinned == other.pinned
    }
}

/// The proof may take the conclusions of the lemmas for granted. They must need no more hypotheses than the statement.
pub fn confirm(model: &Model, statement: &Statement, lemmas: &[Confirmed], find: FindProof) -> Option<Confirmed> {
    (statement.defined.is_empty()
        && lemmas.iter().all(|lemma| lemma.signature.fits(model) && lemma.applies_to(statement)))
    .then_some(())?;
    let mut proves = |wanted: Statement| find(&wanted).is_some_and(|proof| proof.shows(model, &wanted));
    let mut informed = statement.clone();
    informed.hypotheses.extend(lemmas.iter().map(|lemma| lemma.statement.conclusion.clone()));
    // Inner requirements come first, so each has a value by the time that it is asked about.
    let requirements = open_requirements(model, &informed);
    let holds = requirements.iter().all(|prop| proves(statement.concluding(prop.clone()))) && proves(informed);
    holds.then(|| Confirmed {
        signature: Arc::new(Signature::of(model)),
        statement: Arc::new(statement.clone()),
        requirements,
    })
}

/// What the conclusion needs to have a value, less what is evident or is taken for granted.
fn open_requirements(model: &Model, statement: &Statement) -> Vec<Prop> {
    let wanted = requirements(&needed(model, &statement.conclusion));
    let is_evident = |formula: &SignFormula| match formula {
        SignFormula::Sign(value, signs) => value.evident_signs(&|var| model.signs_of(var)).within(*signs),
        _ => false,
    };
    let mut open: Vec<SignFormula> =
        wanted.into_iter().map(|one| one.sufficient).filter(|one| !is_evident(one)).collect();
    if !open.is_empty() {
        let mut valued: Vec<Expr> = statement.hypotheses.iter().flat_map(|prop| needed(model, prop)).collect();
        for &used in &statement.equilibria {
            valued.extend(model.rates.iter().map(|rate| model.at(used, rate)));
            if model.is_smooth_at(used) {
                valued.extend(model.jacobian_at(used).concat());
            }
        }
        let granted = requirements(&valued);
        open.retain(|formula| granted.iter().all(|known| known.necessary != *formula));
    }
    open.iter().map(as_prop).collect()
}

fn as_prop(formula: &SignFormula) -> Prop {
    match formula {
        SignFormula::Sign(value, signs) => Prop::sign(value.clone(), *signs),
        SignFormula::All(parts) => Prop::And(parts.iter().map(as_prop).collect()),
        SignFormula::Any(parts) => Prop::Or(parts.iter().map(as_prop).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Claim;
    use crate::search::proof::prove;

    fn statement_of(claim: &Claim) -> Statement {
        let (hypotheses, conclusion) = claim.prop.as_implication();
        let (hypotheses, conclusion) = (hypotheses.into_iter().cloned().collect(), conclusion.clone());
        Statement { hypotheses, conclusion, equilibria: vec![], defined: vec![], pinned: vec![] }
    }

    /// Confirms each claim, with the earlier ones that were confirmed for its lemmas.
    fn confirmed(claims: &[&str]) -> Vec<bool> {
        let lines = claims.iter().enumerate().map(|(k, claim)| format!("claim \"{k}\": {claim}\n"));
        let model = Model::parse(format!("par a, b\nx' = a - x\n{}", lines.collect::<String>())).unwrap();
        let mut lemmas = Vec::new();
        let each = model.claims.iter().map(|claim| {
            let found = confirm(&model, &statement_of(claim), &lemmas, &mut |asked| prove(&model, asked, 1.0));
            found.map(|found| lemmas.push(found)).is_some()
        });
        each.collect()
    }

    #[test]
    fn a_conclusion_must_have_a_value() {
        assert_eq!(confirmed(&["1/(a - b)^2 > 0"]), [false]);
        assert_eq!(confirmed(&["sqrt(a - b) >= 0"]), [false]);
        assert_eq!(confirmed(&["a > b => sqrt(1/(a - b)) > 0"]), [true]);
    }

    #[test]
    fn a_lemma_brings_no_hypothesis_of_its_own() {
        assert_eq!(confirmed(&["a > 2*b => a > b", "a > b"]), [true, false]);
    }

    #[test]
    fn a_proof_of_something_else_confirms_nothing() {
        let model = Model::parse("par a\nx' = a - x\nclaim \"true\": a > 0\nclaim \"false\": a > 1").unwrap();
        let [easy, wrong] = [0, 1].map(|k| statement_of(&model.claims[k]));
        assert!(confirm(&model, &easy, &[], &mut |_| prove(&model, &easy, 1.0)).is_some());
        assert!(confirm(&model, &wrong, &[], &mut |_| prove(&model, &easy, 1.0)).is_none());
    }
}
