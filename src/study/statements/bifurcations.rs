//! The kind of bifurcation at each threshold, with the conditions under which it is proved to be so.

use super::claim::{StatedClaim, Topic};
use super::confirmer::{Confirmer, Context};
use super::existence::members;
use super::linearisation::NamedJacobian;
use super::subject::Subject;
use crate::algebra::matrix::{blocks, characteristic, determinant, hurwitz, principal};
use crate::algebra::{Expr, Frac, Signs, Sort, Var, budget};
use crate::analysis::symbolic::{BifurcationCase, Family, Threshold, ThresholdBifurcation, ThresholdKind};
use crate::analysis::symbolic::{short_comparison, short_formula};
use crate::checker::normal::Coefficient;
use crate::checker::proof::Statement;
use crate::checker::theorems::region::is_affine;
use crate::claims::{criterion, working};
use crate::formula::Formula;
use crate::model::{Local, Model, Notation, Prop, Role, ZeroKind};
use crate::search::counterexample::{Simplifying, balanced, samples};

/// For finding the conditions of one threshold, and as much again for its working.
const WORK: u64 = 2_500_000;
/// With more families than these, the search at each threshold gets less.
const FAMILIES_AT_FULL_WORK: usize = 3;
/// In letters. Longer conditions are no help to a reader.
const LONGEST: usize = 240;
const PARAMETERS_TRIED: usize = 3;
/// The Lyapunov coefficient of a larger block is never short.
const MAX_HOPF_BLOCK: usize = 3;

type Conditions = Vec<(Frac, Signs)>;

/// One threshold of one family.
struct CriticalPlace<'a> {
    model: &'a Model,
    at: usize,
    block: Vec<usize>,
    statement: Statement,
}

/// What seems to hold there.
struct Guess {
    provided: Conditions,
    cases: Vec<(Local, Conditions)>,
}

/// For a family that is one of so many. Gives the claims.
pub fn classify(subject: &Subject, family: &mut Family, families: usize) -> Vec<StatedClaim> {
    let (at, there, mut confirmer) =
        (subject.face(&family.face), members(subject, family), Confirmer::among(families, subject));
    // With a conserved total there is always a zero eigenvalue, and none of the kinds applies as it stands.
    let Some(result) = family.stability.as_mut().filter(|found| !found.reduced) else { return Vec::new() };
    let found = result.clone();
    let jacobian = NamedJacobian::new(subject, at, &found);
    let work = WORK * FAMILIES_AT_FULL_WORK as u64 / families.max(FAMILIES_AT_FULL_WORK) as u64;
    for threshold in result.thresholds.iter_mut().filter(|threshold| threshold.confirmed.is_confirmed()) {
        let equation = threshold.solved.as_ref().unwrap_or(&threshold.equation);
        let given = [equation].into_iter().chain(&threshold.provided).map(|formula| jacobian.written(formula));
        let there = Context { may_be_empty: true, ..there.with(given) };
        threshold.bifurcation = at_threshold(&mut confirmer, &jacobian, &there, threshold, work);
    }
    confirmer.into_claims()
}

fn at_threshold(
    confirmer: &mut Confirmer,
    jacobian: &NamedJacobian,
    there: &Context,
    threshold: &Threshold,
    work: u64,
) -> Option<ThresholdBifurcation> {
    let (subject, statement) = (confirmer.subject, confirmer.read(there, None)?.0);
    let model = &subject.model;
    let (at, is_critical) =
        (there.at?, |&state: &usize| threshold.block.iter().any(|name| name == model.name(Var::at(state))));
    // On a face with a `*`, the family's own blocks may be smaller than the pattern's.
    let block = blocks(&model.jacobian_at(at)).into_iter().find(|block| block.iter().any(is_critical))?;
    let place = CriticalPlace { model, at, block, statement };
    let solved = threshold.solved.as_ref().and_then(|solved| match solved {
        Formula::Chain(name, _) => subject.names.get(name)?.as_var(),
        _ => None,
    });
    let parameters = match solved {
        None if threshold.kind != ThresholdKind::Hopf => place.parameters().into_iter().map(Some).collect(),
        _ => vec![solved],
    };
    let in_parameter = |parameter: Option<Var>| {
        let simplifying = Simplifying::new(model, &place.statement, parameter)?;
        let guess = place.guess(&simplifying, &threshold.kind, parameter)?;
        Some((simplifying, guess))
    };
    let (simplifying, guess) = budget::limited(work, || parameters.into_iter().find_map(in_parameter))??;
    let written = |conditions: &Conditions| {
        let each = conditions
            .iter()
            .map(|(value, signs)| short_comparison(model, &[], &place.in_states(&value.to_expr()), *signs));
        each.collect::<Option<Vec<Formula>>>().filter(|all| all.iter().map(Formula::length).sum::<usize>() <= LONGEST)
    };
    let (provided, mut cases, mut sealed) = (written(&guess.provided)?, Vec::new(), Vec::new());
    for (local, conditions) in &guess.cases {
        let (when, conclusion) = (written(conditions)?, Notation::expanded(model).prop(&Prop::Local(*local, place.at)));
        let given = there.with(provided.iter().chain(&when).map(|formula| jacobian.written(formula)));
        sealed.push(Some(confirmer.state(&given, Topic::Bifurcation, conclusion)?));
        cases.push(BifurcationCase { kind: local.name(), when });
    }
    let local = guess.cases.first()?.0;
    let worked = budget::limited(WORK, || working(model, &place.statement, &simplifying, local, place.at)).flatten();
    let write = |value: &Expr| {
        let value = place.in_states(value);
        short_formula(model, &[], &value).unwrap_or_else(|| Notation::expanded(model).expr(&value))
    };
    Some(ThresholdBifurcation {
        parameter: local.parameter().map(|var| model.name(var).into()),
        provided,
        cases,
        working: worked.map(|found| found.map(write)),
        confirmed: sealed.into_iter().collect(),
    })
}

impl CriticalPlace<'_> {
    fn guess(&self, simplifying: &Simplifying, kind: &ThresholdKind, parameter: Option<Var>) -> Option<Guess> {
        use ZeroKind::*;
        if *kind == ThresholdKind::Hopf {
            (self.block.len() <= MAX_HOPF_BLOCK).then_some(())?;
            return self.cases(simplifying, &[Local::Supercritical, Local::Subcritical]);
        }
        let beside = self.beside_the_zero(simplifying, matches!(kind, ThresholdKind::Invasion(_)))?;
        let groups: &[&[ZeroKind]] = match kind {
            ThresholdKind::Invasion(_) => &[&[Forward, Backward], &[Transcritical], &[Pitchfork]],
            _ => &[&[Fold], &[Transcritical], &[Pitchfork]],
        };
        let kinds = |group: &[ZeroKind]| {
            group.iter().map(|&kind| Some(Local::Zero(kind, parameter?))).collect::<Option<Vec<_>>>()
        };
        let mut guess = groups.iter().find_map(|group| self.cases(simplifying, &kinds(group)?))?;
        for condition in beside {
            guess.provided.extend((!guess.provided.contains(&condition)).then_some(condition));
        }
        Some(guess)
    }

    /// Kinds that differ in the sign of one coefficient at most. `None` if none of them can occur.
    fn cases(&self, simplifying: &Simplifying, kinds: &[Local]) -> Option<Guess> {
        let tests = criterion(self.model, &self.statement, kinds[0], self.at, &self.block)?.tests;
        let mut guess = Guess { provided: Vec::new(), cases: vec![(kinds[0], Vec::new())] };
        for test in tests {
            let value = simplifying.of(&test.value)?;
            if matches!(test.coefficient, Coefficient::Direction | Coefficient::Lyapunov) {
                let sides = kinds.iter().zip([test.signs, -test.signs]);
                guess.cases = sides.filter_map(|(kind, signs)| Some((*kind, value.has(signs)?))).collect();
            } else {
                let needed = value.has(test.signs)?;
                guess.provided.extend(Vec::from_iter(needed.into_iter().filter(|one| !guess.provided.contains(one))));
            }
        }
        // A case that no point meets would be true, and misleading. If just one is left, what is provided settles it.
        guess.cases.retain(|(_, when)| {
            let more = guess.provided.iter().chain(when).map(balanced);
            let hypotheses = self.statement.hypotheses.iter().cloned().chain(more).collect();
            !samples(self.model, &Statement { hypotheses, ..self.statement.clone() }, 1).is_empty()
        });
        if let ([(_, when)], true) = (&mut guess.cases[..], kinds.len() > 1 && !guess.provided.is_empty()) {
            when.retain(|(_, signs)| *signs == Signs::NON_ZERO);
        }
        (!guess.cases.is_empty()).then_some(guess)
    }

    /// What keeps the other eigenvalues off the axis. In a block of invaders, Perron and Frobenius see to that.
    fn beside_the_zero(&self, simplifying: &Simplifying, is_invasion: bool) -> Option<Conditions> {
        let (jacobian, mut conditions) = (self.model.jacobian_at(self.at), Vec::new());
        for block in blocks(&jacobian).into_iter().filter(|block| !is_invasion || *block != self.block) {
            let entries = principal(&jacobian, &block);
            let mut a = characteristic(&entries);
            a.truncate(a.len() - usize::from(block == self.block));
            let last = if block == self.block { a[a.len() - 1].clone() } else { determinant(&entries) };
            let last = simplifying.of(&last)?;
            let is_saddle = a.len() == 3 && last.has(Signs::NEGATIVE).is_some_and(|needed| needed.is_empty());
            conditions.extend(last.has(Signs::NON_ZERO)?);
            if a.len() > 2 && !is_saddle {
                conditions.extend(simplifying.of(&hurwitz(&a, a.len() - 2))?.has(Signs::NON_ZERO)?);
            }
        }
        Some(conditions)
    }

    /// Those of the block's own equations; first rates of contact, and then the ones that the fewest equations use.
    fn parameters(&self) -> Vec<Var> {
        let (model, rates) = (self.model, &self.model.rates);
        let mut own: Vec<Var> =
            model.parameters().filter(|&var| self.block.iter().any(|&state| rates[state].uses(var))).collect();
        let is_contact =
            |var: Var| self.block.iter().any(|&state| !is_affine(model, &rates[state].diff(var).without_zeros()));
        own.order_by_key(|&var| (!is_contact(var), rates.iter().filter(|rate| rate.uses(var)).count()));
        own.truncate(PARAMETERS_TRIED);
        own
    }

    /// Under its equilibrium, a coordinate is written as the state.
    fn in_states(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| match self.model.symbol(var).role {
            Role::Coordinate { state, .. } => Some(Var::at(state).into()),
            _ => None,
        })
    }
}
