//! Dropping the steps of a certificate that its conclusion does not need.

use crate::algebra::budget;
use crate::checker::proof::{Case, Certificate, Proof, Step, check, translate};
use crate::model::Model;

const WORK: u64 = 600_000;

/// The same statement, checked again with as few of the steps as the budget finds to be enough.
pub fn pruned(model: &Model, proof: &Proof) -> Proof {
    let mut certificate = proof.certificate().clone();
    // Each change leaves a certificate that closes, so running out of work loses nothing.
    budget::limited(WORK, || {
        if let Ok(negation) = translate(model, proof.statement()) {
            prune(Case::start(negation), &mut certificate);
        }
    });
    check(model, proof.statement(), certificate).unwrap_or_else(|_| proof.clone())
}

fn prune(mut case: Case, certificate: &mut Certificate) {
    let mut place = 0;
    while place < certificate.steps.len() {
        let is_last = place + 1 == certificate.steps.len();
        if !is_last {
            let mut rest =
                Certificate { steps: certificate.steps[place + 1..].to_vec(), branches: certificate.branches.clone() };
            if let Step::Choose(index) = certificate.steps[place] {
                keep_choice(&mut rest, index);
            }
            if closes(case.clone(), &rest) {
                certificate.steps.splice(place.., rest.steps);
                certificate.branches = rest.branches;
                continue;
            }
        }
        let Ok(mut cases) = case.apply(&certificate.steps[place]) else { return };
        if is_last {
            return cases.into_iter().zip(&mut certificate.branches).for_each(|(case, branch)| prune(case, branch));
        }
        (case, place) = (cases.remove(0), place + 1);
    }
}

/// Renumbers the later choices, now that the one at `kept` stays pending.
fn keep_choice(certificate: &mut Certificate, mut kept: usize) {
    for step in &mut certificate.steps {
        match step {
            Step::Choose(index) if *index >= kept => *index += 1,
            Step::Choose(_) => kept -= 1,
            Step::Lemma { proof, .. } => keep_choice(proof, kept),
            _ => {}
        }
    }
    certificate.branches.iter_mut().for_each(|branch| keep_choice(branch, kept));
}

fn closes(case: Case, certificate: &Certificate) -> bool {
    let mut cases = vec![case];
    for step in &certificate.steps {
        let Ok(Ok(next)) = <[Case; 1]>::try_from(cases).map(|[case]| case.apply(step)) else { return false };
        cases = next;
    }
    match certificate.branches.len() {
        0 => cases.iter().all(Case::is_contradictory),
        count => {
            count == cases.len()
                && cases.into_iter().zip(&certificate.branches).all(|(case, branch)| closes(case, branch))
        }
    }
}
