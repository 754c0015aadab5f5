//! The global analysis that needs no claim: each theorem is tried, and what it still needs becomes a condition.

mod domain;
mod endemic;
mod epidemic;
mod invasion;
mod local;
mod results;
mod stability;

pub use results::*;

use crate::algebra::budget::Patience;
use crate::algebra::real::{Evaluator, Real, inertia};
use crate::algebra::{Expr, Frac, Int, Poly, Signs, Var, budget, number, postorder};
use crate::analysis::symbolic::{Family, Symbolic, short_comparison, short_formula};
use crate::checker::equilibria::EquilibriumEquations;
use crate::checker::point::all_of;
use crate::checker::proof::Statement;
use crate::checker::theorems::region::{pattern_of, populations};
use crate::checker::theorems::{GlobalFact, Premises, add_equilibrium};
use crate::formula::{Connective, Formula};
use crate::model::{Local, Model, Notation, Prop, Role, Values};
use crate::search::global::TheoremSearch;
use crate::search::global::obligations::ObligationProver;
use crate::study::statements::{StatedClaim, Topic, is_formula_for};
use std::cell::RefCell;

/// The symbolic work for one finding.
const WORK: u64 = 1_200_000;
/// For all the searches that find nothing, and for each search once that is gone.
const FAILING_WORK: u64 = 6_000_000;
const BRIEF_WORK: u64 = 300_000;
const EFFORT: f64 = 0.02;
/// How many times as much a theorem on compartments may take, since it has no candidates to try.
const STRUCTURED: u64 = 5;
/// With more states than this, no Lyapunov function is searched for conditions of its own.
const FEW_STATES: usize = 4;
/// With more states or more equilibria than this, only the domain and the bounds are studied.
pub const MAX_STATES: usize = 16;
/// Beyond this many states, the boundary is not studied face by face if R0 settles persistence.
const MAX_FOR_BOUNDARY: usize = 8;
const MAX_PLACES: usize = 16;
/// A formula with more nodes than this is of no use to a reader.
const MAX_SIZE: usize = 160;
/// A formula of so few characters is not worth rewriting.
const SHORT_TEXT: usize = 16;

pub fn analyse(model: &Model, values: &Values, symbolic: &Symbolic) -> GlobalAnalysis {
    let (families, ratios) = (&symbolic.equilibria, &symbolic.ratio_values);
    let mut analyser = GlobalAnalyser {
        model: model.clone(),
        values,
        ratios,
        places: Vec::new(),
        claims: RefCell::default(),
        patience: Patience::new(FAILING_WORK, BRIEF_WORK),
    };
    let mut found = GlobalAnalysis {
        total_name: Notation::expanded(model).total_letter(),
        lyapunov_name: Notation::expanded(model).lyapunov_letter(),
        ..GlobalAnalysis::default()
    };
    analyser.domain(&mut found);
    if model.dimension() <= MAX_STATES && families.len() <= MAX_PLACES {
        families.iter().for_each(|family| analyser.add_place(family, families));
        found.epidemic = symbolic.totals.is_empty().then(|| analyser.epidemic()).flatten();
        let by_threshold = found.epidemic.as_ref().and_then(|epidemic| epidemic.persistence.clone());
        if by_threshold.is_none() || model.dimension() <= MAX_FOR_BOUNDARY {
            found.planes = analyser.planes();
            analyser.invasions(&mut found);
        }
        found.persistence = found.persistence.take().or(by_threshold);
        if !found.runaway {
            analyser.stabilities(families, &mut found);
        }
    }
    let equilibria = analyser.model.equilibria.into_iter().filter(|named| !named.name.is_empty()).collect();
    GlobalAnalysis { claims: analyser.claims.into_inner(), equilibria, ..found }
}

struct GlobalAnalyser<'a> {
    /// With a named equilibrium for each place.
    model: Model,
    values: &'a Values,
    /// The reproduction numbers that the reader has met.
    ratios: &'a [(String, Expr)],
    places: Vec<FaceEquilibria>,
    claims: RefCell<Vec<StatedClaim>>,
    patience: Patience,
}

/// The equilibria of one face.
struct FaceEquilibria {
    named: usize,
    zero: Vec<Var>,
    /// Each coordinate in the parameters, where it has such a formula.
    formulas: Vec<Option<Expr>>,
    /// Each of them at the file's values.
    points: Vec<Vec<Real>>,
}

impl GlobalAnalyser<'_> {
    fn add_place(&mut self, family: &Family, all: &[Family]) {
        let zero: Vec<Var> =
            populations(&self.model).into_iter().filter(|state| family.face[state.index()] == Signs::ZERO).collect();
        if family.dimension > 0 || self.places.iter().any(|place| place.zero == zero) {
            return;
        }
        let pattern = pattern_of(&self.model, &zero);
        let alone = all
            .iter()
            .filter(|other| {
                zero.iter().all(|state| other.face[state.index()] == Signs::ZERO) && other.face == family.face
            })
            .count()
            == 1;
        // The family has the user's name only if it is all that the pattern holds, so the pattern can be made exact.
        for named in self.model.equilibria.iter_mut().filter(|named| alone && named.pattern != pattern) {
            if named.name == family.name {
                named.name.clear();
            }
        }
        let own_name = Some(family.name.as_str())
            .filter(|name| alone && self.model.equilibria.iter().all(|named| named.name != *name));
        let named = self.model.equilibria.iter().position(|named| named.pattern == pattern);
        let named = named.unwrap_or_else(|| add_equilibrium(&mut self.model, &zero, own_name));
        if self.model.symbols.iter().all(|symbol| symbol.role != Role::Count { equilibrium: named }) {
            let count = Formula::call("count", [Formula::name(&self.model.equilibria[named].name)]);
            self.model.add_symbol(count, Role::Count { equilibrium: named }, Signs::NON_NEGATIVE);
        }
        let is_explicit =
            |value: &&Expr| alone && value.vars().iter().all(|var| self.model.parameters().any(|known| known == *var));
        let formulas =
            family.coordinates.iter().map(|coordinate| Some(&coordinate.value).filter(is_explicit).cloned()).collect();
        let has_values = self.model.used_parameters().into_iter().all(|var| self.values.get(var).is_some());
        let briefly = || {
            let problem = EquilibriumEquations::new(&self.model, self.values, &pattern);
            EquilibriumEquations { work: problem.work / 10, ..problem }.solve()
        };
        let points = has_values.then(briefly).unwrap_or_default().points;
        self.places.push(FaceEquilibria { named, zero, formulas, points });
    }

    /// Runs one search within its budget.
    fn within<T>(&self, assumed: Statement, job: impl for<'s> FnOnce(&TheoremSearch<'s>) -> Option<T>) -> Option<T> {
        self.within_times(if self.model.dimension() > FEW_STATES { STRUCTURED } else { 1 }, assumed, job)
    }

    fn within_times<T>(
        &self,
        times: u64,
        assumed: Statement,
        job: impl for<'s> FnOnce(&TheoremSearch<'s>) -> Option<T>,
    ) -> Option<T> {
        let oracle = ObligationProver::new(EFFORT * times as f64);
        let prover = |model: &Model, statement: &Statement| oracle.prove(model, statement);
        self.patience.attempt(WORK * times, || {
            let premises = Premises::new(&self.model, &assumed, &prover)?;
            job(&TheoremSearch::new(&premises, &oracle))
        })
    }

    /// Of the names that involve states, the reader of an analysis has met only those in the equations.
    fn show(&self, expr: &Expr) -> Formula {
        let (model, in_rates) = (&self.model, postorder(&self.model.rates));
        let is_met =
            |name: &str| model.definitions.iter().any(|known| known.name == name && in_rates.contains(&&known.value));
        let mut notation = Notation::expanded(model);
        for known in &model.definitions {
            let is_constant = known.value.vars().iter().all(|&var| !model.is_state(var) && var < model.time());
            if is_constant && !known.name.contains('.') || known.name.rsplit('.').next().is_some_and(is_met) {
                notation.name(&known.value, &known.written);
            }
        }
        notation.expr(expr)
    }

    /// In the shortest form found.
    fn show_short(&self, expr: &Expr) -> Formula {
        shorter(self.show(expr), || short_formula(&self.model, self.ratios, expr))
    }

    /// The shortest form found of a rational expression, once it has been read back and found equal.
    fn checked(&self, expr: &Expr, ratios: &[(String, Expr)]) -> Option<Formula> {
        let short =
            short_formula(&self.model, ratios, expr).filter(|short| is_formula_for(&self.model, ratios, short, expr));
        short.or_else(|| Some(self.show(expr)).filter(|_| expr.size() <= MAX_SIZE))
    }

    fn show_condition(&self, condition: &Prop) -> Formula {
        match condition {
            Prop::And(parts)
                if let Some(all) =
                    Formula::join(parts.iter().map(|part| self.show_condition(part)), Connective::And) =>
            {
                all
            }
            Prop::Compare(left, signs, right) => shorter(Notation::new(&self.model).prop(condition), || {
                short_comparison(&self.model, self.ratios, &(left - right), *signs)
            }),
            _ => Notation::new(&self.model).prop(condition),
        }
    }

    /// Keeps a statement that is proved under these conditions, as a claim.
    fn claim(&self, subject: Option<&str>, topic: Topic, conditions: &[Prop], conclusion: Prop) {
        let whole = if conditions.is_empty() { conclusion } else { Prop::And(conditions.to_vec()).implies(conclusion) };
        let formula = Notation::expanded(&self.model).prop(&whole);
        self.claims.borrow_mut().push(StatedClaim { subject: subject.map(String::from), topic, formula });
    }

    /// At the file's values, with this point for the equilibrium that an expression uses.
    fn evaluator<'p>(&'p self, point: &'p [Real]) -> Evaluator<'p> {
        Evaluator::new(move |var: Var| match self.model.symbols.get(var.index())?.role {
            Role::Coordinate { state, .. } => point.get(state).cloned(),
            _ => self.values.get(var).cloned().map(Real::from),
        })
    }

    /// Whether a condition holds there.
    fn holds(&self, condition: &Prop, point: &[Real]) -> Option<bool> {
        match condition {
            Prop::And(parts) => all_of(parts.iter().map(|part| self.holds(part, point))),
            Prop::Compare(left, signs, right) => {
                Some(signs.contains(self.evaluator(point).sign(&(left - right)).ok()?))
            }
            Prop::Local(Local::Stable, at) => {
                let jacobian = self.model.jacobian_at(*at);
                Some(inertia(&self.evaluator(point).matrix(&jacobian).ok()?)?.negative == jacobian.len())
            }
            _ => None,
        }
    }

    /// The conditions are tried at the equilibria of `place`, if they speak of one.
    fn conditional(&self, fact: &GlobalFact, conditions: &[Prop], place: Option<&FaceEquilibria>) -> Conditional {
        self.conditional_as(fact, conditions, conditions.iter().map(|one| self.show_condition(one)).collect(), place)
    }

    fn conditional_as(
        &self,
        fact: &GlobalFact,
        conditions: &[Prop],
        shown: Vec<Formula>,
        place: Option<&FaceEquilibria>,
    ) -> Conditional {
        let notation = Notation::new(&self.model);
        let all = Prop::And(conditions.to_vec());
        let points = place.map_or_else(|| vec![Vec::new()], |place| place.points.clone());
        let truths: Vec<Option<bool>> =
            points.iter().map(|point| budget::limited(WORK, || self.holds(&all, point))?).collect();
        Conditional {
            statement: if fact.truth() { notation.prop(fact.atom()) } else { notation.prop(fact.atom()).negation() },
            conditions: shown,
            met: if truths.contains(&Some(true)) {
                Some(true)
            } else {
                (!truths.is_empty() && !truths.contains(&None)).then_some(false)
            },
            proof: fact.clone(),
        }
    }

    /// With the formulas of a place for its coordinates.
    fn in_parameters(&self, place: &FaceEquilibria, expr: &Expr) -> Expr {
        let point = &self.model.equilibria[place.named].point;
        expr.substitute(|var| place.formulas[point.iter().position(|known| known.as_var() == Some(var))?].clone())
    }
}

fn shorter(formula: Formula, other: impl FnOnce() -> Option<Formula>) -> Formula {
    let length = formula.length();
    (length > SHORT_TEXT).then(other).flatten().filter(|other| other.length() < length).unwrap_or(formula)
}

fn premises(hypotheses: &[Prop], equilibria: &[usize]) -> Statement {
    let (hypotheses, equilibria) = (hypotheses.to_vec(), equilibria.to_vec());
    Statement { hypotheses, conclusion: Prop::FALSE, equilibria, defined: Vec::new(), pinned: Vec::new() }
}

impl TheoremSearch<'_> {
    /// The value without its factors of known sign. It has the same sign.
    fn deciding_part(&self, value: &Frac) -> Frac {
        let part = |factor: &Poly| {
            let factor = Frac::unsplit(factor);
            let fixed = [(Signs::POSITIVE, 1), (Signs::NEGATIVE, -1)]
                .into_iter()
                .find(|(signs, _)| self.algebra.is(&factor, *signs));
            fixed.map_or(factor, |(_, sign)| Frac::number(sign))
        };
        let sign = Frac::number(number::sign(value.unit()) as i32);
        value.select(|_, _| true).map_factors(part).unwrap_or_default() * sign
    }

    /// That the value has these signs, with its gains on the left and its losses on the right.
    fn condition(&self, value: &Frac, signs: Signs) -> Prop {
        let value = self.deciding_part(value);
        if !matches!(value.factors(), [(_, 1)]) {
            return Prop::sign(self.algebra.expr(&value), signs);
        }
        let side = |positive: bool| {
            let terms =
                value.numerator().terms().iter().filter(|term| (term.1 > Int::ZERO) == positive).cloned().collect();
            self.algebra.expr(&(Frac::from(&Poly::from_terms(terms)) * Frac::number(if positive { 1 } else { -1 })))
        };
        Prop::Compare(side(true), signs, side(false))
    }
}
