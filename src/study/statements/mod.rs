//! What the analysis prints, put to the checker.
//!
//! Each statement is built from the very formulas that are printed, as a claim in the model language. What the checker
//! confirms is kept, with its claim; the rest is withheld, or stays marked as derived.

mod bifurcations;
mod claim;
mod confirmer;
mod domain;
mod existence;
mod linearisation;
mod reading;
mod reproduction;
mod stability;
mod subject;

pub use claim::{StatedClaim, StatedClaims, Topic};
pub use reproduction::confirm_reproduction;
pub use subject::is_formula_for;

use crate::analysis::symbolic::{Family, NoStability, Omission, Symbolic};
use crate::model::Model;
use confirmer::Confirmer;
use rayon::prelude::*;
use subject::Subject;

/// Seals, marks or withholds each statement of the analysis, and gives the claims of those that are confirmed.
pub fn confirm_analysis(model: &Model, symbolic: &mut Symbolic) -> StatedClaims {
    let subject = Subject::of_analysis(model, symbolic);
    let mut families = std::mem::take(&mut symbolic.equilibria);
    let (written, exceptions) = (families.clone(), symbolic.exceptions.clone());
    let of_family = |family: &mut Family| {
        let mut confirmer = Confirmer::among(written.len(), &subject);
        let covers = existence::confirm_family(&mut confirmer, family, &exceptions);
        let is_withheld = !stability::confirm_family(&mut confirmer, family);
        let omission = is_withheld.then(|| Omission::Stability(family.name.clone(), NoStability::NotDifferentiable));
        let kinds = bifurcations::classify(&subject, family, written.len());
        ([confirmer.into_claims(), kinds].concat(), covers, omission)
    };
    let of_whole = || {
        let mut confirmer = Confirmer::new(&subject);
        domain::confirm(&mut confirmer, symbolic);
        let no_others = existence::confirm_completeness(&mut confirmer, symbolic, &written);
        (confirmer.into_claims(), no_others)
    };
    let ((mut claims, mut no_others), each): (_, Vec<_>) =
        rayon::join(of_whole, || families.par_iter_mut().with_max_len(1).map(of_family).collect());
    for (more, covers, omission) in each {
        claims.extend(more);
        no_others.extend(covers);
        symbolic.left_out.extend(omission);
    }
    (symbolic.equilibria, symbolic.complete) = (families, no_others.into_iter().collect());
    StatedClaims { model: subject.model, totals: subject.totals.iter().map(|total| total.var).collect(), claims }
}
