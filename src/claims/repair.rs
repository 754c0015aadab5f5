//! True statements near a false one. Each is offered only once it has been proved.

use super::refuter::is_evidently_false;
use super::{Decider, Repair, RepairKind};
use crate::algebra::{Expr, Signs, postorder};
use crate::checker::point::{Point, no_oracle};
use crate::checker::proof::Statement;
use crate::checker::statement::{patterns_in, patterns_used};
use crate::checker::verdict::Question;
use crate::model::Prop;
use crate::search::counterexample::{CounterexampleSearch, Objective};

/// The part of a proof's usual budget that a repair may use.
const SHARE: f64 = 0.25;
/// A formula with more nodes than this is no help to a reader.
const LONGEST_FORMULA: usize = 400;
const MOST_FORMULAS: usize = 3;

impl Decider<'_> {
    /// `point` is the counterexample.
    pub(super) fn repairs(&self, statement: &Statement, point: &Point, on_threshold: bool) -> Vec<Repair> {
        if statement.speaks_of_solutions() {
            return Vec::new();
        }
        if let Some(repair) = self.right_bifurcation(statement, point) {
            return vec![repair];
        }
        // A repair within the conditions that stand for a comparison of R0 would be unreadable.
        let has_radius = statement.props().any(|prop| prop.any(&|part| self.model.as_written(part).is_some()));
        if let Some(repair) = (on_threshold && !has_radius).then(|| self.without_threshold(statement, point)).flatten()
        {
            return vec![repair];
        }
        if let Prop::Iff(a, b) = unnamed(&statement.conclusion) {
            let direction = |(from, to): (&Prop, &Prop)| {
                let mut weaker = statement.concluding(to.clone());
                weaker.hypotheses.extend(from.conjuncts().into_iter().cloned());
                self.offer(RepairKind::Direction, &weaker)
            };
            return [(&**a, &**b), (b, a)].into_iter().filter_map(direction).collect();
        }
        let parts = unnamed(&statement.conclusion).conjuncts().into_iter().map(unnamed);
        let failed = parts.filter(|part| !has_radius && point.truth(part, &no_oracle) == Some(false));
        let repair = |part: &Prop| match part {
            Prop::Compare(left, _, right) if uses_counts(point, &(left - right)) => None,
            Prop::Compare(left, Signs::ZERO, right) => self.right_formula(statement, left, right),
            Prop::Compare(left, signs, right) => self.offer(
                RepairKind::Reversed,
                &statement.concluding(Prop::Compare(left.clone(), !*signs, right.clone())),
            ),
            Prop::Local(..) => self.offer(RepairKind::Reversed, &statement.concluding(part.clone().negated())),
            _ => None,
        };
        failed.take(MOST_FORMULAS).filter_map(repair).collect()
    }

    /// The named equilibria that cannot exist under the hypotheses of a false claim of persistence.
    pub(super) fn ruled_out(&self, statement: &Statement) -> Option<Repair> {
        let algebraic = statement.concluding(Prop::FALSE);
        if statement.hypotheses.is_empty() || algebraic.speaks_of_solutions() {
            return None;
        }
        let absences = (0..self.model.equilibria.len()).map(|pattern| Prop::Exists(pattern).negated());
        let absences: Vec<Prop> = absences
            .filter(|absence| !is_evidently_false(self.model, &statement.concluding(absence.clone())))
            .collect();
        (!absences.is_empty())
            .then(|| self.offer(RepairKind::Consequence, &statement.concluding(Prop::And(absences))))?
    }

    pub(super) fn offer(&self, kind: RepairKind, statement: &Statement) -> Option<Repair> {
        let is_false =
            |statement: &Statement| !statement.speaks_of_solutions() && is_evidently_false(self.model, statement);
        if statement.hypotheses.contains(&statement.conclusion) || is_false(statement) {
            return None;
        }
        let question = Question::from(self.as_it_reads(statement));
        let statement = question.statement();
        let notation = self.notation(self.model);
        let can_be_typed = statement.props().flat_map(Prop::exprs).all(|expr| notation.can_be_typed(expr));
        if !can_be_typed || is_false(statement) || self.may_be_vacuous(statement) {
            return None;
        }
        let share =
            if matches!(kind, RepairKind::Kind | RepairKind::Condition | RepairKind::Bound) { 1.0 } else { SHARE };
        let proof = question.derived(self.model, &self.derive(statement, share)?)?;
        Some(Repair { kind, statement: notation.prop(&implication(statement)), difference: None, scope: None, proof })
    }

    /// What the statement means once it is written alone: it keeps only the premises that its text carries, and says
    /// that an equilibrium exists where nothing else does and that is needed.
    fn as_it_reads(&self, statement: &Statement) -> Statement {
        let (model, whole) = (self.model, implication(statement));
        let (text, parts) = (self.notation(model).prop(&whole).to_string(), postorder(whole.exprs()));
        let written = model
            .terms
            .iter()
            .chain(&model.definitions)
            .filter(|named| parts.contains(&&named.value) && has_term(&text, &named.name));
        let defined: Vec<Expr> =
            written.flat_map(|named| &named.defined).filter(|expr| statement.defined.contains(expr)).cloned().collect();
        let mut used = patterns_used(model, &whole);
        used.extend(defined.iter().flat_map(|expr| patterns_in(model, expr)));
        let bare = Statement { defined, equilibria: used.iter().copied().collect(), ..statement.clone() };
        let unsaid =
            statement.equilibria.iter().filter(|pattern| !used.contains(pattern)).map(|&pattern| Prop::Exists(pattern));
        let unsaid: Vec<Prop> = unsaid.filter(|exists| !statement.hypotheses.contains(exists)).collect();
        if unsaid.is_empty() || !is_evidently_false(model, &bare) && self.derive(&bare, SHARE).is_some() {
            return bare;
        }
        Statement { hypotheses: [unsaid, bare.hypotheses].concat(), equilibria: statement.equilibria.clone(), ..bare }
    }

    /// The left side worked out, or else the right side with what it lacks.
    fn right_formula(&self, statement: &Statement, left: &Expr, right: &Expr) -> Option<Repair> {
        let problem = Objective::new(self.model, statement);
        let solved = CounterexampleSearch::new(self.model, statement, &problem).solved_equations(None)?;
        let [worked_out, difference] = [left.clone(), left - right].map(|expr| solved.simplest(&expr.by_formulas(), 1));
        let difference = difference.filter(|difference| {
            difference.size() <= LONGEST_FORMULA && left.as_var().is_none_or(|var| !difference.uses(var))
        });
        let mended = difference.as_ref().map(|difference| right + difference);
        let notation = self.notation(self.model);
        let formulas = worked_out
            .into_iter()
            .chain(mended)
            .filter(|formula| notation.expr(formula).to_string() != notation.expr(left).to_string());
        let formula = formulas
            .filter(|formula| formula.size() <= LONGEST_FORMULA + right.size())
            .min_by_key(|formula| notation.expr(formula).length())?;
        let proved = |conclusion: Prop| self.offer(RepairKind::Formula, &statement.concluding(conclusion));
        let repair = proved(Prop::Compare(left.clone(), Signs::ZERO, formula.clone()))?;
        let difference = difference.filter(|difference| {
            !right.is_zero()
                && (right + difference == formula
                    || proved(Prop::Compare(left - right, Signs::ZERO, difference.clone())).is_some())
        });
        Some(Repair { difference: difference.map(|difference| notation.expr(&difference)), ..repair })
    }

    /// The claim with `<` for `<=` in its hypotheses, or `<=` for `<` in its conclusion, or else with the
    /// threshold ruled out in so many words.
    fn without_threshold(&self, statement: &Statement, point: &Point) -> Option<Repair> {
        let narrow = |prop: &Prop| moved_off_thresholds(prop, true, true);
        let widen = |prop: &Prop| moved_off_thresholds(prop, true, false);
        let mut forms =
            vec![Statement { hypotheses: statement.hypotheses.iter().map(narrow).collect(), ..statement.clone() }];
        match unnamed(&statement.conclusion) {
            Prop::Iff(a, b) => {
                let sides = [
                    (narrow(a), (**b).clone()),
                    ((**a).clone(), narrow(b)),
                    (widen(a), (**b).clone()),
                    ((**a).clone(), widen(b)),
                ];
                forms.extend(sides.map(|(a, b)| statement.concluding(Prop::Iff(a.into(), b.into()))));
            }
            conclusion => forms.push(statement.concluding(widen(conclusion))),
        }
        let mut thresholds = Vec::new();
        statement.props().for_each(|prop| equalities_at(point, prop, &mut thresholds));
        if !thresholds.is_empty() {
            forms.push(Statement {
                hypotheses: [thresholds, statement.hypotheses.clone()].concat(),
                ..statement.clone()
            });
        }
        forms.iter().filter(|form| *form != statement).find_map(|form| self.offer(RepairKind::Threshold, form))
    }
}

pub(super) fn implication(statement: &Statement) -> Prop {
    match &statement.hypotheses[..] {
        [] => statement.conclusion.clone(),
        hypotheses => Prop::And(hypotheses.to_vec()).implies(statement.conclusion.clone()),
    }
}

/// Whether the term stands in the text, and not just as a part of a longer name.
fn has_term(text: &str, term: &str) -> bool {
    let is_in_name =
        |letter: Option<char>| letter.is_some_and(|letter| letter.is_alphanumeric() || "_.".contains(letter));
    text.match_indices(term).any(|(at, _)| {
        !is_in_name(text[..at].chars().next_back()) && !is_in_name(text[at + term.len()..].chars().next())
    })
}

fn uses_counts(point: &Point, expr: &Expr) -> bool {
    expr.vars().into_iter().any(|var| point.count_of(var).is_some())
}

pub(super) fn unnamed(prop: &Prop) -> &Prop {
    match prop {
        Prop::Named(_, inner) => unnamed(inner),
        _ => prop,
    }
}

/// The proposition, or its negation, with each inequality made strict, or each made loose. What does not change
/// keeps its name.
fn moved_off_thresholds(prop: &Prop, wanted: bool, strict: bool) -> Prop {
    let moved = |signs: Signs| match if wanted { signs } else { !signs } {
        signs @ (Signs::ZERO | Signs::NON_ZERO) => signs,
        signs if strict => signs & Signs::NON_ZERO,
        signs => signs | Signs::ZERO,
    };
    let joined = |every: bool, parts: Vec<Prop>| if every { Prop::And(parts) } else { Prop::Or(parts) };
    let each = |parts: &[Prop]| parts.iter().map(|part| moved_off_thresholds(part, wanted, strict)).collect();
    let as_it_is = |prop: &Prop, wanted: bool| if wanted { prop.clone() } else { prop.clone().negated() };
    match prop {
        Prop::Compare(left, signs, right) => Prop::Compare(left.clone(), moved(*signs), right.clone()),
        Prop::Not(inner) => moved_off_thresholds(inner, !wanted, strict),
        Prop::And(parts) => joined(wanted, each(parts)),
        Prop::Or(parts) => joined(!wanted, each(parts)),
        Prop::Named(_, inner) => match moved_off_thresholds(inner, wanted, strict) {
            same if same == as_it_is(inner, wanted) => as_it_is(prop, wanted),
            changed => changed,
        },
        _ => as_it_is(prop, wanted),
    }
}

/// For each inequality whose sides are equal at the point, that they differ.
fn equalities_at(point: &Point, prop: &Prop, found: &mut Vec<Prop>) {
    match prop {
        Prop::Compare(left, signs, right) if !matches!(*signs, Signs::ZERO | Signs::NON_ZERO) => {
            let differ = Prop::Compare(left.clone(), Signs::NON_ZERO, right.clone());
            if !uses_counts(point, &(left - right))
                && point.truth(&differ, &no_oracle) == Some(false)
                && !found.contains(&differ)
            {
                found.push(differ);
            }
        }
        Prop::ForAll(..) | Prop::SomeEquilibrium(..) => {}
        _ => prop.parts().into_iter().for_each(|part| equalities_at(point, part, found)),
    }
}
