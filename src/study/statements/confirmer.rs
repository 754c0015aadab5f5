//! Puts statements to the prover and the checker, and keeps the claims of those that pass.

use super::claim::{StatedClaim, Topic};
use super::reading::Reader;
use super::subject::Subject;
use crate::algebra::Signs;
use crate::algebra::budget::{self, Patience};
use crate::checker::confirmed::{Confirmed, FindProof, confirm};
use crate::checker::proof::{Proof, Statement};
use crate::formula::{Connective, Formula};
use crate::model::{Model, Notation, Prop};
use crate::search::proof::prove;
use rustc_hash::FxHashMap;

/// For each proof. It is what `check` tries first.
const EFFORT: f64 = 0.05;
/// For a proof in one piece, where there is another way.
const BRIEF_EFFORT: f64 = 0.01;
/// For a sign that is known to be true, or long formulas that only need multiplying out.
const GREATER_EFFORT: f64 = 0.2;
/// For all the statements about one equilibrium.
const WORK: u64 = 12_000_000;
/// For those about all equilibria together, unless that leaves each less than a tenth of its own.
const SHARED_WORK: u64 = 30_000_000;
/// One part in so many of that may go to proofs that are not found. After that, each is only tried briefly.
const FAILING_SHARE: u64 = 3;
const BRIEF_WORK: u64 = 100_000;

/// What a statement takes for granted.
#[derive(Clone, Default)]
pub struct Context {
    /// The equilibrium or the state that its claim is filed under.
    pub label: Option<String>,
    /// It speaks of each equilibrium with this name.
    pub at: Option<usize>,
    pub given: Vec<Formula>,
    /// Whether it may never be met. Its claims are then written without hypotheses, so that none is vacuous.
    pub may_be_empty: bool,
}

/// The equilibria, the hypotheses and the conclusion.
type StatementKey = (Vec<usize>, Vec<Prop>, Prop);

pub struct Confirmer<'a> {
    pub subject: &'a Subject,
    model: Model,
    claims: Vec<StatedClaim>,
    /// A failure is kept with the effort that it had.
    proofs: FxHashMap<StatementKey, Result<Proof, f64>>,
    /// Each conclusion that was confirmed, with what was given.
    known: Vec<(Formula, Vec<Formula>, Confirmed)>,
    work_left: u64,
    patience: Patience,
}

impl Context {
    pub fn about(label: &str) -> Context {
        Context { label: Some(label.into()), ..Context::default() }
    }

    #[must_use]
    pub fn with(&self, more: impl IntoIterator<Item = Formula>) -> Context {
        Context { given: self.given.iter().cloned().chain(more).collect(), ..self.clone() }
    }
}

impl<'a> Confirmer<'a> {
    pub fn new(subject: &'a Subject) -> Confirmer<'a> {
        Confirmer::among(1, subject)
    }

    /// For one of so many equilibria.
    pub fn among(count: usize, subject: &'a Subject) -> Confirmer<'a> {
        let work_left = (SHARED_WORK / count as u64).clamp(WORK / 10, WORK);
        Confirmer {
            subject,
            model: subject.model.clone(),
            claims: Vec::new(),
            known: Vec::new(),
            proofs: FxHashMap::default(),
            work_left,
            patience: Patience::new(work_left / FAILING_SHARE, BRIEF_WORK),
        }
    }

    pub fn into_claims(self) -> Vec<StatedClaim> {
        self.claims
    }

    /// That the conclusion has a value and holds, throughout the context.
    pub fn state(&mut self, context: &Context, topic: Topic, conclusion: Formula) -> Option<Confirmed> {
        let is_identity = matches!(topic, Topic::Coordinates | Topic::Sufficient | Topic::Bifurcation);
        let mut efforts = [EFFORT].into_iter().chain(is_identity.then_some(GREATER_EFFORT));
        efforts.find_map(|effort| self.attempt(context, topic, conclusion.clone(), &[], effort))
    }

    /// Each of them. After a failure the others are still stated.
    pub fn state_each(
        &mut self,
        context: &Context,
        topic: Topic,
        conclusions: impl IntoIterator<Item = Formula>,
    ) -> Vec<Option<Confirmed>> {
        conclusions.into_iter().map(|conclusion| self.state(context, topic, conclusion)).collect()
    }

    /// The same, by way of these lemmas if it is not soon proved without them.
    pub fn state_by(
        &mut self,
        context: &Context,
        topic: Topic,
        conclusion: Formula,
        lemmas: Vec<Formula>,
    ) -> Option<Confirmed> {
        let direct = |this: &mut Self, effort| this.attempt(context, topic, conclusion.clone(), &[], effort);
        direct(self, BRIEF_EFFORT)
            .or_else(|| self.by_lemmas(context, topic, conclusion.clone(), lemmas))
            .or_else(|| direct(self, EFFORT))
    }

    /// The same for a sign that the analysis has proved in another form, and so is worth more effort.
    pub fn state_sign(
        &mut self,
        context: &Context,
        sign: Formula,
        lemmas: impl FnOnce() -> Vec<Formula>,
    ) -> Option<Confirmed> {
        let direct = self.attempt(context, Topic::Sign, sign.clone(), &[], GREATER_EFFORT);
        direct.or_else(|| self.by_lemmas(context, Topic::Sign, sign, lemmas()))
    }

    fn by_lemmas(
        &mut self,
        context: &Context,
        topic: Topic,
        conclusion: Formula,
        lemmas: Vec<Formula>,
    ) -> Option<Confirmed> {
        let confirmed = |lemma: Formula| {
            let known = self.known.iter().find(|known| known.0 == lemma && context.given.starts_with(&known.1));
            let known = known.map(|known| known.2.clone());
            Some((lemma.clone(), known.or_else(|| self.state(context, Topic::Lemma, lemma))?))
        };
        let lemmas: Vec<_> = lemmas.into_iter().map(confirmed).collect::<Option<_>>()?;
        self.attempt(context, topic, conclusion, &lemmas, EFFORT)
    }

    /// That it holds at every point of the domain where it has a value.
    pub fn state_where_defined(&mut self, context: &Context, topic: Topic, formula: Formula) -> Option<Confirmed> {
        let denied = self.read(&context.with([formula.clone().negation()]), None)?.0;
        let confirmed = self.with_prover(EFFORT, |model, find| confirm(model, &denied, &[], find))?;
        self.record(context, topic, formula, true);
        Some(confirmed)
    }

    /// The statement, and whether its text names its equilibrium. Without a conclusion, the hypotheses conflict.
    pub fn read(&mut self, context: &Context, conclusion: Option<&Formula>) -> Option<(Statement, bool)> {
        let mut reader = Reader::new(&mut self.model, &self.subject.names);
        let mut read = || {
            let hypotheses = context.given.iter().map(|formula| reader.prop(formula)).collect::<Option<_>>()?;
            Some((hypotheses, conclusion.map_or(Some(Prop::FALSE), |formula| reader.prop(formula))?))
        };
        let read = budget::limited(self.work_left, || (read(), budget::left()));
        self.work_left = read.as_ref().map_or(0, |read| read.1);
        let (hypotheses, conclusion) = read?.0?;
        reader.used.iter().all(|&used| context.at == Some(used)).then_some(())?;
        let statement = Statement {
            hypotheses,
            conclusion,
            equilibria: Vec::from_iter(context.at),
            defined: vec![],
            pinned: vec![],
        };
        Some((statement, context.at.is_none() || !reader.used.is_empty()))
    }

    /// Runs a job of the checker's, within what is left of the budget.
    pub fn check<T>(&mut self, job: impl FnOnce(&Model, FindProof) -> Option<T>) -> Option<T> {
        self.with_prover(EFFORT, job)
    }

    fn with_prover<T>(&mut self, effort: f64, job: impl FnOnce(&Model, FindProof) -> Option<T>) -> Option<T> {
        let Confirmer { model, proofs, work_left, patience, .. } = self;
        let mut find = |statement: &Statement| {
            // Each proof holds a copy of what the model says.
            budget::spend(20 * model.symbols.len());
            let key = (statement.equilibria.clone(), statement.hypotheses.clone(), statement.conclusion.clone());
            let known = proofs.entry(key).or_insert(Err(0.0));
            if known.as_ref().is_err_and(|tried| *tried < effort) {
                *known = patience.attempt(WORK, || prove(model, statement, effort)).ok_or(effort);
            }
            known.clone().ok()
        };
        let found = budget::limited(*work_left, || (job(model, &mut find), budget::left()));
        *work_left = found.as_ref().map_or(0, |found| found.1);
        found?.0
    }

    fn attempt(
        &mut self,
        context: &Context,
        topic: Topic,
        conclusion: Formula,
        lemmas: &[(Formula, Confirmed)],
        effort: f64,
    ) -> Option<Confirmed> {
        let (statement, names_it) = self.read(context, Some(&conclusion))?;
        let (texts, sealed): (Vec<Formula>, Vec<Confirmed>) = lemmas.iter().cloned().unzip();
        let confirmed = self.with_prover(effort, |model, find| confirm(model, &statement, &sealed, find))?;
        for requirement in confirmed.requirements() {
            let formula = Notation::expanded(&self.model).prop(requirement);
            let names_it = context.at.is_none() || formula.any(&|part| matches!(part, Formula::At(..)));
            self.record(context, Topic::Defined, formula, names_it);
        }
        self.known.push((conclusion.clone(), context.given.clone(), confirmed.clone()));
        self.record(&context.with(texts), topic, conclusion, names_it);
        Some(confirmed)
    }

    fn record(&mut self, context: &Context, topic: Topic, conclusion: Formula, names_it: bool) {
        let exists = context.at.filter(|_| !names_it).map(|at| of("exists", self.subject.name_of(at)));
        let formula = match all(exists.into_iter().chain(context.given.iter().cloned())) {
            None => conclusion,
            Some(given) if context.may_be_empty => given.negation().joined(Connective::Or, conclusion),
            Some(given) => given.joined(Connective::Implies, conclusion),
        };
        if self.claims.iter().all(|known| known.formula != formula) {
            self.claims.push(StatedClaim { subject: context.label.clone(), topic, formula });
        }
    }
}

/// `exists(E)` and the like.
pub fn of(name: &str, equilibrium: &str) -> Formula {
    Formula::call(name, [equilibrium.into()])
}

/// `None` if there are no parts.
pub fn all(parts: impl IntoIterator<Item = Formula>) -> Option<Formula> {
    Formula::join(parts, Connective::And)
}

pub fn has_signs(value: impl Into<Formula>, signs: Signs) -> Formula {
    value.into().compared(signs, Formula::numeral(0))
}

pub fn equal(left: impl Into<Formula>, right: impl Into<Formula>) -> Formula {
    left.into().compared(Signs::ZERO, right)
}
