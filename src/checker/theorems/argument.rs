//! From facts about single atoms to a whole statement.

use super::counts::Counts;
use super::region::absent_at;
use super::squaring::{roots, without_root};
use super::{GlobalFact, Premises, Prover};
use crate::algebra::{Expr, Signs};
use crate::checker::proof::{Proof, Statement};
use crate::checker::signature::Signature;
use crate::model::{Global, Local, Model, Prop};

const MAX_CASES: usize = 64;

/// How [`argue`] has proved a statement, case by case.
#[derive(Clone, Debug)]
pub struct Argument {
    signature: Signature,
    statement: Statement,
    cases: Vec<ClosedCase>,
}

/// Why the statement cannot fail in one way.
#[derive(Clone, Debug)]
pub enum ClosedCase {
    AmongHypotheses,
    /// This equilibrium attracts every positive start, which settles persistence.
    Attractor(usize),
    Fact(Box<GlobalFact>),
    Algebra(Proof),
}

/// What the search offers for a case, in the order in which it is asked.
pub struct Tactics<'a> {
    pub quick_algebra: Prover<'a>,
    /// Looks for a fact that gives an atom this truth value.
    pub theorems: &'a dyn for<'p> Fn(&'p Premises<'p>, &Prop, bool) -> Option<GlobalFact>,
    /// For the hypotheses of those theorems.
    pub obligations: Prover<'a>,
    pub algebra: Prover<'a>,
}

impl Argument {
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// Whether it is about this model, and proves that statement.
    pub fn shows(&self, model: &Model, wanted: &Statement) -> bool {
        self.signature.fits(model) && self.statement.implies(model, wanted)
    }

    pub fn cases(&self) -> &[ClosedCase] {
        &self.cases
    }
}

/// Propositions that are all true in one way for the statement to fail.
type Conjunction = Vec<(Prop, bool)>;

/// Splits the ways in which the statement could fail by the parts of its conclusion and the truth of its atoms, and
/// closes each: by a fact that gives one atom the other value, or by algebra alone.
pub fn argue(model: &Model, statement: &Statement, tactics: &Tactics) -> Option<Argument> {
    let is_global = |part: &Prop| matches!(part, Prop::Global(_));
    let split = |is_part: &dyn Fn(&Prop) -> bool| {
        let mut given = statement.hypotheses.iter().map(|prop| cases(prop, true, &is_global));
        let given = given.try_fold(vec![Conjunction::new()], |sofar, more| product(&sofar, &more?))?;
        product(&given, &cases(&statement.conclusion, false, is_part)?)
    };
    let closed = |case: &Conjunction| close(model, statement, case, tactics);
    let cases = split(&|_| true).or_else(|| split(&is_global))?.iter().map(closed).collect::<Option<_>>()?;
    Some(Argument { signature: Signature::of(model), statement: statement.clone(), cases })
}

fn close(model: &Model, statement: &Statement, case: &Conjunction, tactics: &Tactics) -> Option<ClosedCase> {
    let globals: Vec<(&Global, bool)> = case
        .iter()
        .filter_map(|(prop, truth)| if let Prop::Global(atom) = prop { Some((atom, *truth)) } else { None })
        .collect();
    let assuming = |parts: &[(Prop, bool)]| {
        let hypotheses = parts.iter().cloned().map(|(prop, truth)| if truth { prop } else { prop.negated() });
        let hypotheses = hypotheses.flat_map(|prop| Vec::from_iter(prop.conjuncts().into_iter().cloned())).collect();
        Statement { hypotheses, conclusion: Prop::FALSE, ..statement.clone() }
    };
    // A root that other parts use too is what links them, and stays.
    let squared = |(prop, truth): &(Prop, bool)| {
        let is_own = |root: &Expr| case.iter().filter(|(other, _)| roots(other).contains(root)).count() == 1;
        let Prop::Compare(left, signs, right) = prop else { return None };
        let stated = Prop::Compare(left.clone(), if *truth { *signs } else { !*signs }, right.clone());
        Some((without_root(model, &stated).filter(|_| roots(prop).iter().all(is_own))?, true))
    };
    let (written, case) =
        (case, &Vec::from_iter(case.iter().map(|part| squared(part).unwrap_or_else(|| part.clone()))));
    let by_algebra = |prover: Prover, case: &Conjunction| {
        // The last part is stated as a conclusion, which is what a reader expects.
        let ((last, truth), earlier) = case.split_last()?;
        let defined = statement.needed(model).into_iter().filter(|expr| !expr.is_total()).collect();
        let conclusion = if *truth { last.clone().negated() } else { last.clone() };
        let wanted = Statement { conclusion, defined, ..assuming(earlier) };
        prover(model, &wanted).filter(|proof| proof.shows(model, &wanted)).map(ClosedCase::Algebra)
    };
    let contradicted = |(atom, truth): &(Prop, bool)| {
        let counted = |prop: &Prop| Counts::wanted(model, prop, true).map(|(named, _)| named);
        let has_theorems = matches!((atom, truth), (Prop::Global(_), _) | (Prop::Local(Local::Stable, _), false));
        (has_theorems || counted(atom).is_some()).then_some(())?;
        let is_apart = |other: &Prop| other != atom && (counted(atom).is_none() || counted(other) != counted(atom));
        let others: Conjunction = case.iter().filter(|(other, _)| is_apart(other)).cloned().collect();
        let premises = Premises::new(model, &assuming(&others), tactics.obligations)?;
        let closes =
            |fact: &GlobalFact| fact.atom == *atom && fact.truth != *truth && fact.assumed == *premises.assumed();
        (tactics.theorems)(&premises, atom, !truth).filter(closes).map(|fact| ClosedCase::Fact(Box::new(fact)))
    };
    clash(model, &globals)
        .or_else(|| by_algebra(Some(tactics.quick_algebra).filter(|_| globals.is_empty())?, written))
        .or_else(|| case.iter().rev().find_map(contradicted))
        .or_else(|| by_algebra(tactics.algebra, case))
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

fn product(first: &[Conjunction], second: &[Conjunction]) -> Option<Vec<Conjunction>> {
    let pairs = first.iter().flat_map(|start| second.iter().map(move |end| [&start[..], end].concat()));
    (first.len() * second.len() <= MAX_CASES).then(|| pairs.collect())
}

/// A disjunctive normal form in which a part without atoms stays whole.
fn cases(prop: &Prop, truth: bool, is_atom: &dyn Fn(&Prop) -> bool) -> Option<Vec<Conjunction>> {
    let all = |parts: &[(&Prop, bool)]| {
        parts
            .iter()
            .try_fold(vec![Conjunction::new()], |sofar, &(part, truth)| product(&sofar, &cases(part, truth, is_atom)?))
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
