//! From facts about single atoms to a whole statement.

use super::inference::{Inference, Theorem};
use super::premises::is_proved;
use super::region::absent_at;
use super::{GlobalFact, Premises, Prover};
use crate::algebra::Signs;
use crate::checker::proof::Statement;
use crate::checker::signature::Signature;
use crate::model::{Global, Model, Prop};

const MAX_CASES: usize = 64;

/// How [`argue`] has proved a statement with global atoms.
#[derive(Clone, Debug)]
pub struct Argument {
    signature: Signature,
    statement: Statement,
    is_split: bool,
    cases: Vec<ClosedCase>,
}

/// Why the statement cannot fail in one way. The cases that algebra alone closes are not listed.
#[derive(Clone, Debug)]
pub enum ClosedCase {
    AmongHypotheses,
    /// This equilibrium attracts every positive start, which settles persistence.
    Attractor(usize),
    Fact(Box<GlobalFact>),
}

impl Argument {
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// Whether it is about this model, and proves that statement.
    pub fn shows(&self, model: &Model, wanted: &Statement) -> bool {
        self.signature.fits(model) && self.statement.implies(model, wanted)
    }

    /// Whether the statement could fail in more ways than one.
    pub fn is_split(&self) -> bool {
        self.is_split
    }

    pub fn cases(&self) -> &[ClosedCase] {
        &self.cases
    }
}

/// Propositions that are all true in one way for the statement to fail.
type Conjunction = Vec<(Prop, bool)>;

/// Splits the ways in which the statement could fail by the truth of its global atoms, and closes each: by a fact
/// that gives one atom the other value, which `find` is asked for, or by algebra alone. A statement without such
/// atoms is split by the existence of a positive equilibrium, which persistence can show.
pub fn argue(
    model: &Model,
    statement: &Statement,
    prover: Prover,
    find: &dyn for<'a> Fn(&'a Premises<'a>, &Global, bool) -> Option<GlobalFact>,
) -> Option<Argument> {
    let failure = Prop::And([statement.hypotheses.clone(), vec![statement.conclusion.clone().negated()]].concat());
    let is_global = |part: &Prop| matches!(part, Prop::Global(_));
    let is_algebraic = !failure.any(&is_global);
    let cases = cases(&failure, true, &|part| is_global(part) || is_algebraic && is_coexistence(model, part))?;
    let denies_coexistence = |(prop, truth): &(Prop, bool)| !truth && is_coexistence(model, prop);
    (!is_algebraic || cases.iter().flatten().any(denies_coexistence)).then_some(())?;
    let mut closed = Vec::new();
    for case in &cases {
        let hypotheses = case.iter().cloned().map(|(prop, truth)| if truth { prop } else { prop.negated() }).collect();
        let assumed = Statement { hypotheses, conclusion: Prop::FALSE, ..statement.clone() };
        let atoms: Vec<(&Global, bool)> = case
            .iter()
            .filter_map(|(prop, truth)| if let Prop::Global(atom) = prop { Some((atom, *truth)) } else { None })
            .collect();
        if let Some(clash) = clash(model, &atoms) {
            closed.push(clash);
            continue;
        }
        let contradict = |assumed: &Statement, atoms: &[(&Global, bool)]| {
            let premises = Premises::new(model, assumed, prover)?;
            atoms.iter().rev().find_map(|&(atom, truth)| {
                let closes = |fact: &GlobalFact| {
                    fact.atom == *atom && fact.truth != truth && fact.assumed == *premises.assumed()
                };
                find(&premises, atom, !truth).filter(closes)
            })
        };
        // Every theorem that gives persistence also gives a common upper bound.
        let by_persistence = || {
            let mut others = assumed.clone();
            others.hypotheses.remove(case.iter().position(denies_coexistence)?);
            let fact = contradict(&others, &[(&Global::Persistent, false)])?;
            Some(GlobalFact {
                method: Theorem::Persistence,
                notes: fact.notes.then(Inference::HutsonSchmitt { is_absent: false }),
                ..fact
            })
        };
        let Some(fact) = contradict(&assumed, &atoms).or_else(by_persistence) else {
            is_proved(model, &assumed, prover).then_some(())?;
            continue;
        };
        closed.push(ClosedCase::Fact(Box::new(fact)));
    }
    Some(Argument {
        signature: Signature::of(model),
        statement: statement.clone(),
        is_split: cases.len() > 1,
        cases: closed,
    })
}

/// Whether it is the existence of an equilibrium whose pattern any positive point fits.
fn is_coexistence(model: &Model, prop: &Prop) -> bool {
    matches!(prop, Prop::Exists(named) if model.equilibria[*named].pattern.iter().all(|signs| signs.meets(Signs::POSITIVE)))
}

/// Why these truth values cannot go together, whatever the equations.
fn clash(model: &Model, atoms: &[(&Global, bool)]) -> Option<ClosedCase> {
    let has = |atom: &Global, truth: bool| atoms.contains(&(atom, truth));
    atoms.iter().find_map(|&(atom, truth)| match atom {
        _ if has(atom, !truth) => Some(ClosedCase::AmongHypotheses),
        Global::GloballyStable(target) if truth => {
            let named = &model.equilibria[*target];
            let clashes = has(&Global::Persistent, true) && !absent_at(model, *target).is_empty()
                || has(&Global::Persistent, false) && named.pattern.iter().all(|&signs| signs == Signs::POSITIVE);
            clashes.then_some(ClosedCase::Attractor(*target))
        }
        _ => None,
    })
}

/// A disjunctive normal form in which a part without atoms stays whole.
fn cases(prop: &Prop, truth: bool, is_atom: &dyn Fn(&Prop) -> bool) -> Option<Vec<Conjunction>> {
    let all = |parts: &[(&Prop, bool)]| {
        parts.iter().try_fold(vec![Conjunction::new()], |sofar, &(part, truth)| {
            let more = cases(part, truth, is_atom)?;
            let product = sofar.iter().flat_map(|first| more.iter().map(move |second| [&first[..], second].concat()));
            (sofar.len() * more.len() <= MAX_CASES).then(|| product.collect::<Vec<Conjunction>>())
        })
    };
    let any = |choices: &[&[(&Prop, bool)]]| {
        Some(choices.iter().map(|choice| all(choice)).collect::<Option<Vec<_>>>()?.concat())
    };
    match prop {
        _ if !prop.any(&is_atom) => Some(vec![vec![(prop.clone(), truth)]]),
        Prop::Named(_, inner) => cases(inner, truth, is_atom),
        Prop::Not(inner) => cases(inner, !truth, is_atom),
        Prop::And(parts) | Prop::Or(parts) => {
            let parts: Vec<(&Prop, bool)> = parts.iter().map(|part| (part, truth)).collect();
            if truth == matches!(prop, Prop::And(_)) { all(&parts) } else { any(&parts.chunks(1).collect::<Vec<_>>()) }
        }
        Prop::Implies(a, b) if truth => any(&[&[(a, false)], &[(b, true)]]),
        Prop::Implies(a, b) => all(&[(a, true), (b, false)]),
        Prop::Iff(a, b) => any(&[&[(a, true), (b, truth)], &[(a, false), (b, !truth)]]),
        _ => Some(vec![vec![(prop.clone(), truth)]]),
    }
}
