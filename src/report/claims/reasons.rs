//! Why a claim has its verdict, in words.

use super::lines::ProofLine;
use super::{argument, bifurcation, direct, evidence, lines, proof};
use crate::algebra::real::Shown;
use crate::checker::point::InvalidWitness;
use crate::checker::verdict::Derivation;
use crate::claims::{Emptiness, Evidence, Explanation, Finding, Note, Reason};
use crate::formula::Connective;
use crate::formula::Formula;
use crate::model::Model;
use crate::report::{Line, counted, math, say};

pub fn reason(finding: &Finding) -> Option<Line> {
    Some(sentences(finding, finding.decision().reason.as_ref()?))
}

fn sentences(finding: &Finding, reason: &Reason) -> Line {
    let (model, decision) = (&*finding.model, finding.decision());
    let (trials, is_exact) = (decision.trials().unwrap_or(0) as usize, decision.evidence() == Some(Evidence::Exact));
    match reason {
        Reason::Derived(found) if let Some(theorem) = bifurcation::theorem(&found.statement().conclusion) => {
            say!("By {}.", theorem)
        }
        Reason::Derived(Derivation::Algebra(found)) => say!("By {}.", proof::method(&[found])),
        Reason::Derived(Derivation::Theorems(found)) => say!("By {}.", argument::method(found)),
        Reason::Evaluated(seen) if seen.is_empty() => {
            if is_exact {
                say!("By exact evaluation.")
            } else {
                say!("By simulation.")
            }
        }
        Reason::Evaluated(seen) => {
            let mut clauses: Vec<Line> = seen.iter().map(|one| evidence::observation(model, one)).collect();
            clauses.dedup();
            say!("{}: {}.", if is_exact { "At these values" } else { "By simulation" }, Line::join(clauses, "; "))
        }
        Reason::CriticalValues(var) => {
            say!("By exact evaluation at and between the critical values of {}.", math(model.name(*var)))
        }
        Reason::HoldsAt(var, value) => {
            let lead = if is_exact { "It holds at" } else { "No proof was found, but in floating point it holds at" };
            say!("{} {}.", lead, evidence::assignment(model.symbol(*var).written.clone(), value))
        }
        Reason::HoldsNowhere(method) => say!("It holds at no value in the range. {}", sentences(finding, method)),
        Reason::NoneFound(var) => {
            say!(
                "It holds at none of the values of {} that were tried, but others may have been missed.",
                math(model.name(*var))
            )
        }
        Reason::Empty(emptiness, None) => empty_at_values(emptiness, &decision.conflict),
        Reason::Empty(emptiness, Some(method)) => {
            say!("{} {}", empty(emptiness, &decision.conflict, finding), sentences(finding, method))
        }
        Reason::NoCounterexample => {
            say!(
                "No proof was found, and no counterexample in {} that met the hypotheses.",
                counted(trials, "trial", "trials")
            )
        }
        Reason::Sampled { parameter, is_algebraic } => {
            let how = if *is_algebraic { "No proof was found, but it holds" } else { "Simulation bears it out" };
            say!(
                "{} at {} of {} across the range.",
                how,
                counted(trials, "value", "values"),
                math(model.name(*parameter))
            )
        }
        Reason::HypothesesUnmet => {
            say!("No trial met the hypotheses with every expression defined, but it was not proved that none can.")
        }
        Reason::NoValueInRange => say!("No value tried met the hypotheses."),
        Reason::Unconfirmed => say!("It seems to fail in floating point, but that could not be confirmed exactly."),
        Reason::NoTrialSettled => say!("No proof was found, and simulation settled none of the trials."),
        Reason::NoJacobian(at) => say!(
            "It needs the Jacobian at {}, where the rates are not known to have a derivative: its formula has no value at \
             some equilibrium of that pattern.",
            math(&model.equilibria[*at].name)
        ),
        Reason::NoDerivative => say!(
            "The formula of a derivative in it has no value at some point, where the derivative may exist all the same. A \
             hypothesis can leave that point out."
        ),
        Reason::NotSmooth => say!(
            "The kind of a bifurcation needs smooth rates, and at some of these equilibria they may have a kink, a jump or a \
             root of zero. A hypothesis can leave those out."
        ),
        Reason::NoMeaning(why) => say!("With the signs that these values allow, {}.", why.clone()),
        Reason::NoValue => {
            say!("An expression inside `some` has no value at some equilibrium, so its truth is unknown there.")
        }
        Reason::Unsettled(Some(seen)) => say!("It could not be settled: {}.", evidence::observation(model, seen)),
        Reason::Unsettled(None) => say!("Exact evaluation could not settle it."),
    }
}

fn empty_at_values(emptiness: &Emptiness, conflict: &[Formula]) -> Line {
    let all = || Formula::join(conflict.iter().cloned(), Connective::And).map(math).unwrap_or_default();
    match emptiness {
        Emptiness::Assumptions => say!("These values do not meet the `assume` lines."),
        Emptiness::Hypotheses { .. } => say!("The hypothesis {} is false at these values.", all()),
        Emptiness::Undefined { operation: Some(operation), .. } => {
            say!("The expression {} has no value at these values.", operation)
        }
        Emptiness::Undefined { .. } => say!("An expression in it has no value at these values."),
    }
}

fn empty(emptiness: &Emptiness, conflict: &[Formula], finding: &Finding) -> Line {
    let listed = Line::series(conflict, "and");
    let scope = if finding.is_scoped { " in its scope" } else { "" };
    match emptiness {
        Emptiness::Assumptions => say!("No values{} meet the `assume` lines, {}.", scope, listed),
        Emptiness::Hypotheses { in_range } => {
            let range = if *in_range { " in the range" } else { "" };
            match conflict {
                [_] => say!("The hypothesis {} never holds{}.", listed, range),
                _ => say!("The hypotheses {} never hold together{}.", listed, range),
            }
        }
        Emptiness::Undefined { operation, has_premises } => {
            let premises = if *has_premises { " where the hypotheses hold" } else { "" };
            match operation {
                Some(operation) => say!("The expression {} never has a value{}{}.", operation, scope, premises),
                None => say!("Its expressions never all have values{}{}.", scope, premises),
            }
        }
    }
}

pub fn note(model: &Model, note: &Note) -> Line {
    match note {
        Note::NoCounterexample(why) => {
            let why = match why {
                InvalidWitness::OutsideDomain => "its values are not among those of which the claim speaks",
                InvalidWitness::NoEquilibrium => "an equilibrium that the claim uses does not exist there",
                InvalidWitness::Undefined => "an expression in the claim is undefined there",
                InvalidWitness::HypothesisFails => "a hypothesis fails there",
                InvalidWitness::ConclusionHolds => "the conclusion holds there",
                InvalidWitness::CannotTell => "it could not be checked",
            };
            say!("The witness given is no counterexample: {}.", why)
        }
        Note::WitnessLacks(var) => {
            say!("The witness given is no counterexample: it has no value for {}.", math(model.name(*var)))
        }
        Note::NearMisses { all, unsettled } => {
            say!(
                "Of {} near misses in floating point, exact arithmetic could not settle {}.",
                all.to_string(),
                unsettled.to_string()
            )
        }
        Note::MayBeVacuous => say!("No values were found that meet the hypotheses, so it may be vacuous."),
        Note::OnlyAlgebraicConditions => say!(
            "Those trials met the algebraic conditions that a hypothesis about all solutions implies, and perhaps not \
             that hypothesis itself."
        ),
        Note::GloballyStable => {
            say!("The equilibrium is globally stable, and this solution is among those that it attracts.")
        }
        Note::WhereEquilibriaExist => say!("It holds wherever its equilibria exist."),
        Note::UnsettledAt(var, values) => {
            let each = values.iter().map(|value| model.symbol(*var).written.clone().equals(evidence::value(value)));
            say!("It could not be settled at {}.", Line::join(each, ", "))
        }
    }
}

/// The argument in full, if it was kept.
pub fn explanation(finding: &Finding) -> Vec<ProofLine> {
    let model = &*finding.model;
    let line = |text: Line| ProofLine::new(0, text);
    let list = |values: &[Shown]| Line::join(values.iter().map(evidence::value), ", ");
    let lines = |explanation: &Explanation| match explanation {
        Explanation::Derivation(found)
            if let Some(lines) = direct::whole(model, found.statement(), &finding.statement) =>
        {
            lines
        }
        Explanation::Derivation(Derivation::Algebra(found)) => proof::steps(model, found),
        Explanation::Derivation(Derivation::Theorems(found)) => argument::steps(model, found),
        Explanation::Working(found) => bifurcation::working(model, found).into_iter().map(line).collect(),
        Explanation::Spectrum { at, zeros, factors } => vec![line(bifurcation::spectrum(model, *at, *zeros, factors))],
        Explanation::Goal(sign) => vec![line(say!("We need {}.", sign))],
        Explanation::Kind(local, at) => vec![line(bifurcation::conclusion(model, *local, *at))],
        Explanation::Equilibrium(shown) => vec![line(evidence::equilibrium(shown))],
        Explanation::Part(part) => vec![line(evidence::part(model, part))],
        Explanation::OfPart(found) => {
            argument::steps(model, found).into_iter().map(|step| ProofLine { depth: step.depth + 1, ..step }).collect()
        }
        Explanation::CriticalValues { parameter, critical, between } => vec![
            line(say!(
                "The equilibria move continuously with {}, and no sign in the claim changes, between the ends of the range \
                 and its critical values: {}.",
                math(model.name(*parameter)),
                list(critical)
            )),
            line(say!(
                "Evaluate the claim exactly at each of those, and at one value between each two: {}.",
                list(between)
            )),
        ],
    };
    lines::with_names(model, finding.decision().explanation.iter().flat_map(lines).collect())
}
