//! The statements about local stability and its thresholds.

use super::claim::Topic;
use super::confirmer::{Confirmer, Context, all, equal, has_signs, of};
use super::existence::{members, polynomial};
use super::linearisation::NamedJacobian;
use super::subject::Subject;
use crate::algebra::defined::switches;
use crate::algebra::{Expr, Signs};
use crate::analysis::symbolic::{
    Condition, Confirmation, Family, LinearStability, Sign, StabilityClass, Threshold, ThresholdKind,
};
use crate::checker::confirmed::Confirmed;
use crate::checker::proof::{HurwitzTerm, lienard_chipart, liu};
use crate::formula::{Connective, Formula};

/// The statements about one family.
struct Statements<'a> {
    jacobian: NamedJacobian<'a>,
    found: &'a LinearStability,
    there: Context,
    /// That of its face.
    name: &'a str,
    absent: Vec<&'a str>,
}

/// Withholds the stability, and says so by `false`, if the equations may have no derivative there.
pub fn confirm_family(confirmer: &mut Confirmer, family: &mut Family) -> bool {
    let Some(mut result) = family.stability.take() else { return true };
    let (subject, found) = (confirmer.subject, result.clone());
    let at = subject.face(&family.face);
    let there = members(subject, family).with(off_switches(subject, at));
    let absent = subject
        .model
        .states()
        .filter(|state| family.face[state.index()] == Signs::ZERO)
        .map(|state| subject.model.name(state))
        .collect();
    let statements = Statements {
        jacobian: NamedJacobian::new(subject, at, &found),
        found: &found,
        there,
        name: subject.name_of(at),
        absent,
    };
    let Statements { jacobian, there, .. } = &statements;

    let mut parts = confirmer.state_each(there, Topic::Jacobian, jacobian.printed_entries());
    if parts.iter().any(Option::is_none) && !subject.model.is_smooth_at(at) {
        return false;
    }
    let entries = parts.clone();
    parts.extend(confirmer.state_each(there, Topic::Spectrum, jacobian.identities.iter().cloned()));
    result.formulas_confirmed = parts.into_iter().collect();
    for quantity in result.factors.iter_mut().flat_map(|factor| factor.quantities_mut()) {
        let Some(signs) = quantity.sign.signs() else { continue };
        let sign = jacobian.written(&has_signs(&quantity.name, signs));
        if confirmer.state_sign(there, sign, || jacobian.steps_to_sign(&quantity.name, signs)).is_none() {
            quantity.sign = Sign::Open;
        }
    }
    // With totals, the criterion is stated for the blocks that the printed entries show, by the theorem that suits each.
    let cooperation =
        confirmer.state_each(there, Topic::Lemma, statements.cooperation().into_iter().filter(|_| found.reduced));
    let entries = entries.into_iter().chain(cooperation).filter(|_| found.reduced);
    result.confirmed = entries.chain(statements.verdict(confirmer)).collect();
    for threshold in &mut result.thresholds {
        threshold.confirmed = statements.threshold(confirmer, threshold);
    }
    result.slope.take_if(|_| statements.slope(confirmer, family).is_none());
    family.stability = Some(result);
    true
}

/// That the equilibrium lies on no kink or jump of the equations, of which the analysis says nothing.
fn off_switches(subject: &Subject, at: usize) -> Vec<Formula> {
    let model = &subject.model;
    let jacobian = model.jacobian().concat();
    let moving = switches(model.rates.iter().chain(&jacobian))
        .into_iter()
        .filter(|switch| switch.vars().iter().any(|&var| model.is_state(var)));
    let mut open: Vec<Expr> = Vec::new();
    for switch in moving.map(|switch| model.at(at, &switch).without_zeros()) {
        let signs = switch.evident_signs(&|var| model.signs_of(var));
        open.extend((signs.meets(Signs::ZERO) && signs != Signs::ZERO && !open.contains(&switch)).then_some(switch));
    }
    open.iter().map(|switch| has_signs(subject.expanded(switch), Signs::NON_ZERO)).collect()
}

impl Statements<'_> {
    fn written(&self, conditions: &[Condition]) -> Vec<Formula> {
        conditions.iter().map(|condition| self.jacobian.written(&condition.formula)).collect()
    }

    fn criterion(&self) -> Vec<Formula> {
        self.jacobian.blocks().iter().flat_map(|block| self.of_block(block)).collect()
    }

    /// What makes a block stable. The checker knows M-matrices among the absent states.
    fn of_block(&self, block: &[String]) -> Vec<Formula> {
        let factor = self.found.factors.iter().find(|factor| factor.states == block);
        match factor.and_then(|factor| factor.stable_without.as_ref()) {
            Some(last) if self.found.reduced || block.iter().all(|state| self.absent.contains(&state.as_str())) => {
                self.jacobian.m_matrix(block, last)
            }
            _ => self.jacobian.criterion(block),
        }
    }

    fn verdict(&self, confirmer: &mut Confirmer) -> Vec<Option<Confirmed>> {
        let (criterion, conditions) = (self.criterion(), self.written(&self.found.conditions));
        let stable = match self.found.reduced {
            true => all(criterion.iter().cloned()),
            false => Some(of("stable", self.name)),
        };
        let Some(stable) = stable else { return Vec::new() };
        let mut state =
            |conclusion, lemmas: Vec<Formula>| confirmer.state_by(&self.there, Topic::Stability, conclusion, lemmas);
        match &self.found.verdict {
            StabilityClass::Always => vec![state(stable, criterion)],
            StabilityClass::When => vec![state(exactly_when(stable, &conditions), self.equivalence(&criterion))],
            StabilityClass::Never { because: None } => {
                let conflict = all(conditions).map(Formula::negation);
                let lemmas = self.equivalence(&criterion).into_iter().chain(conflict.clone()).collect();
                vec![conflict.and_then(|conflict| state(conflict, Vec::new())), state(stable.negation(), lemmas)]
            }
            StabilityClass::Unstable { because, .. }
            | StabilityClass::Never { because: Some(because) }
            | StabilityClass::Neutral { because } => {
                let whole = self.jacobian.term(&self.found.states, HurwitzTerm::Coefficient(self.found.states.len()));
                let determinant = if self.found.states.len().is_multiple_of(2) { whole } else { -whole };
                let reason = self
                    .jacobian
                    .written(&because.formula)
                    .substituted(&|part| (*part == Formula::call("det", ["J".into()])).then(|| determinant.clone()));
                let is_unstable = matches!(self.found.verdict, StabilityClass::Unstable { .. }) && !self.found.reduced;
                let conclusion = if is_unstable { of("unstable", self.name) } else { stable.negation() };
                let mut parts = vec![state(reason.clone(), Vec::new()), state(conclusion, vec![reason])];
                if matches!(self.found.verdict, StabilityClass::Neutral { .. }) && !conditions.is_empty() {
                    let others = self.beside_the_axis();
                    parts.push(
                        all(others.iter().cloned())
                            .and_then(|all| state(exactly_when(all, &conditions), self.equivalence(&others))),
                    );
                }
                parts
            }
        }
    }

    /// What holds of each cooperative block whatever its determinant, and lets that decide.
    fn cooperation(&self) -> Vec<Formula> {
        let blocks = self
            .found
            .factors
            .iter()
            .filter_map(|factor| Some(self.jacobian.m_matrix(&factor.states, factor.stable_without.as_ref()?)));
        blocks.flat_map(|tests| tests.into_iter().rev().skip(1)).collect()
    }

    /// Small steps from the terms of a criterion to the printed conditions, and back.
    fn equivalence(&self, criterion: &[Formula]) -> Vec<Formula> {
        let conditions = self.written(&self.found.conditions);
        let source =
            |condition: &Condition| self.jacobian.written(condition.source.as_ref().unwrap_or(&condition.formula));
        let sources: Vec<Formula> = self.found.conditions.iter().map(source).collect();
        let known: Vec<Formula> = self
            .found
            .factors
            .iter()
            .flat_map(|factor| factor.quantities())
            .filter_map(|quantity| Some(self.jacobian.written(&has_signs(&quantity.name, quantity.sign.signs()?))))
            .collect();
        let links = sources.iter().zip(&conditions).filter(|(source, condition)| source != condition);
        let links = links.map(|(source, condition)| source.clone().joined(Connective::Iff, condition));
        let minors = self.cooperation();
        let dropped =
            criterion.iter().filter(|test| !sources.contains(test)).map(|test| match all(conditions.iter().cloned()) {
                Some(given) if !known.contains(test) && !minors.contains(test) => {
                    given.negation().joined(Connective::Or, test)
                }
                _ => test.clone(),
            });
        links.chain(dropped).collect()
    }

    /// The criterion for each factor that has no root on the axis for good.
    fn beside_the_axis(&self) -> Vec<Formula> {
        let others =
            self.found.factors.iter().filter(|factor| factor.quantities().all(|quantity| quantity.sign != Sign::Zero));
        let tests = others.flat_map(|factor| match &factor.eigenvalue {
            Some(eigenvalue) => vec![has_signs(&eigenvalue.name, Signs::NEGATIVE)],
            None if factor.stable_without.is_some() => self.jacobian.criterion(&factor.states),
            None => {
                let degree = factor.coefficients.len();
                let quantity = |term| match term {
                    HurwitzTerm::Coefficient(k) => &factor.coefficients[k - 1],
                    HurwitzTerm::Determinant(k) => &factor.hurwitz[factor.hurwitz.len() + k - degree],
                };
                lienard_chipart(degree)
                    .into_iter()
                    .map(|term| has_signs(&quantity(term).name, Signs::POSITIVE))
                    .collect()
            }
        });
        tests.map(|test| self.jacobian.written(&test)).collect()
    }

    fn threshold(&self, confirmer: &mut Confirmer, threshold: &Threshold) -> Confirmation {
        let (jacobian, block) = (&self.jacobian, &threshold.block);
        let equation = (threshold.named || threshold.solved.is_none()).then_some(&threshold.equation);
        let mut confirm = |place: &Formula| {
            let given = [place].into_iter().chain(&threshold.provided).map(|formula| jacobian.written(formula));
            let there = Context { may_be_empty: true, ..self.there.with(given) };
            if threshold.kind != ThresholdKind::Hopf {
                return confirmer.state(
                    &there,
                    Topic::Threshold,
                    jacobian.test(block, HurwitzTerm::Coefficient(block.len()), Signs::ZERO),
                );
            }
            let others = jacobian
                .blocks()
                .into_iter()
                .filter(|other| other != block)
                .flat_map(|other| jacobian.criterion(&other));
            let own = |(term, signs): (HurwitzTerm, Signs)| jacobian.test(block, term, signs);
            let mut tests: Vec<Formula> = liu(block.len()).into_iter().map(own).chain(others).collect();
            let hopf = if self.found.reduced { all(tests.iter().cloned())? } else { of("hopf", self.name) };
            // For a quartic, the second determinant follows from the third coefficient.
            if block.len() == 4 {
                tests[2] = own((HurwitzTerm::Coefficient(3), Signs::POSITIVE));
            }
            tests.retain(|test| !there.given.contains(test));
            confirmer.state_by(&there, Topic::Threshold, hopf, tests)
        };
        equation.into_iter().chain(&threshold.solved).map(&mut confirm).collect()
    }

    /// That a quantity's sign follows the slope of the family's polynomial at its root.
    fn slope(&self, confirmer: &mut Confirmer, family: &Family) -> Option<()> {
        let (subject, slope, last) = (confirmer.subject, self.found.slope.as_ref()?, family.polynomial.as_ref()?);
        let value = subject.anywhere(&polynomial(subject, family, last));
        let (statement, _) = confirmer.read(&Context::default(), Some(&equal(value, Formula::numeral(0))))?;
        let derivative = statement.conclusion.exprs()[0].diff(subject.names[&Formula::name(&last.unknown)].as_var()?);
        let derivative = self.jacobian.written(&subject.expanded(&derivative));
        let is_eigenvalue = self
            .found
            .factors
            .iter()
            .any(|factor| factor.eigenvalue.as_ref().is_some_and(|one| one.name == slope.name));
        let rising = if slope.rising != is_eigenvalue { Signs::POSITIVE } else { Signs::NEGATIVE };
        for side in [Signs::POSITIVE, Signs::NEGATIVE] {
            let there = Context { may_be_empty: true, ..self.there.with([has_signs(&derivative, side)]) };
            confirmer.state(&there, Topic::Sign, self.jacobian.written(&has_signs(&slope.name, side * rising)))?;
        }
        Some(())
    }
}

fn exactly_when(fact: Formula, conditions: &[Formula]) -> Formula {
    match all(conditions.iter().cloned()) {
        Some(conditions) => fact.joined(Connective::Iff, conditions),
        None => fact,
    }
}
