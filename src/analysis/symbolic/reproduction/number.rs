//! R0 at each boundary equilibrium, with its next-generation matrix and its sensitivity to each parameter.

use super::hypotheses::{Hypothesis, hypotheses};
use super::values::Valuation;
use crate::algebra::defined::switches;
use crate::algebra::matrix::Matrix;
use crate::algebra::real::Real;
use crate::algebra::{Expr, Function, Node, Signs, Var, budget, number};
use crate::analysis::symbolic::analyser::{Analyser, MAX_STATES, with_analyser};
use crate::analysis::symbolic::equilibria::family::{UNREADABLE, family};
use crate::analysis::symbolic::equilibria::solution::FaceSolution;
use crate::analysis::symbolic::results::{Abbreviation, Confirmation, Exception, Family, NamedTotal};
use crate::analysis::symbolic::signs::SignProver;
use crate::checker::reproduction::R0Threshold;
use crate::formula::Formula;
use crate::model::{Model, Notation, ReproductionError};
use serde::Serialize;
use std::collections::BTreeSet;

const WORK: u64 = 20_000_000;
const INDEX_WORK: u64 = 300_000;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Reproduction {
    pub totals: Vec<NamedTotal>,
    pub equilibria: Vec<ReproductionNumber>,
    /// The boundary equilibria at which there is no R0.
    pub passed_over: Vec<PassedOver>,
    /// Those of the faces without the infected states.
    pub exceptions: Vec<Exception>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PassedOver {
    pub name: String,
    pub reason: NoNumber,
}

#[derive(Clone, Debug)]
pub enum NoNumber {
    /// The model has this many states.
    TooManyStates(usize),
    Budget,
    NoSplitting(ReproductionError),
}

/// The infected states at one equilibrium that lacks them.
#[derive(Clone, Debug, Serialize)]
pub struct ReproductionNumber {
    pub equilibrium: Family,
    pub infected: Vec<String>,
    /// The rate of new infections in each of them that has any.
    pub new_infections: Vec<Abbreviation>,
    pub f: Matrix<Formula>,
    pub v: Matrix<Formula>,
    /// `F` times the inverse of `V`.
    pub next_generation: Matrix<Formula>,
    /// The spectral radius wherever that matrix has no negative entry. `None` if it has no closed form.
    pub r0: Option<Formula>,
    /// Whether it has one at the model's values, so that `value` need not be that of the formula.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_negative_entry: bool,
    pub names: Vec<Abbreviation>,
    /// At the model's values, if the equilibrium is found there just once.
    pub value: Option<f64>,
    /// Otherwise, at each such equilibrium that is found.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<ValueAtPoint>,
    /// The matrices and the formula.
    pub confirmed: Confirmation,
    pub hypotheses: Vec<Hypothesis>,
    /// That R0 decides stability, wherever the essential hypotheses' conditions hold.
    #[serde(rename = "decides_stability", serialize_with = "is_some")]
    pub threshold: Option<R0Threshold>,
    pub sensitivities: Vec<Sensitivity>,
}

fn is_some<T, S: serde::Serializer>(option: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bool(option.is_some())
}

#[derive(Clone, Debug, Serialize)]
pub struct ValueAtPoint {
    pub point: Vec<f64>,
    pub value: f64,
}

/// `p/R0` times the derivative of R0 by `p`.
#[derive(Clone, Debug, Serialize)]
pub struct Sensitivity {
    pub parameter: String,
    pub formula: Option<Formula>,
    pub value: Option<f64>,
}

pub fn reproduction(model: &Model, infected: &[Var], prover: &dyn SignProver) -> Reproduction {
    let infected = if infected.is_empty() { &model.infection.infected } else { infected };
    let mut result = Reproduction::default();
    if model.dimension() > MAX_STATES {
        let reason = NoNumber::TooManyStates(model.dimension());
        result.passed_over.push(PassedOver { name: String::new(), reason });
        return result;
    }
    with_analyser(model, prover, |analyser| {
        result.totals = analyser.totals.iter().map(|total| analyser.total(total)).collect();
        let found = analyser.equilibria(infected);
        for (name, branch) in found.branches.iter().filter(|(_, branch)| branch.face.contains(&Signs::ZERO)) {
            let invasion = budget::limited(WORK, || analyser.invasion(name, branch, infected));
            match invasion.unwrap_or(Err(NoNumber::Budget)) {
                Ok(invasion) => result.equilibria.push(invasion),
                Err(reason) => result.passed_over.push(PassedOver { name: name.clone(), reason }),
            }
        }
        result.exceptions = analyser.exceptions(&found.special);
        for family in result.equilibria.iter_mut().map(|number| &mut number.equilibrium) {
            family.alone &= result.exceptions.iter().all(|one| one.face != family.face);
        }
        result.exceptions.retain(|one| result.equilibria.iter().any(|number| number.equilibrium.face == one.face));
        result.exceptions.iter_mut().for_each(|one| one.certain = false);
    });
    result
}

impl<'a> Analyser<'a> {
    fn invasion(
        &self,
        name: &str,
        branch: &FaceSolution<'a>,
        infected: &[Var],
    ) -> Result<ReproductionNumber, NoNumber> {
        let (simplifier, field, model) = (self.simplifier, self.simplifier.field, self.simplifier.field.model);
        let point: Vec<Expr> = branch.point.iter().map(|value| field.expr(value)).collect();
        let generation = model.next_generation(&point, infected).map_err(NoNumber::NoSplitting)?;
        let equilibrium = family(simplifier, branch, name.into());
        let notation = Notation::expanded(model);
        let text =
            |expr: &Expr| field.frac(expr).map_or_else(|| notation.expr(expr), |value| simplifier.formula(&value));
        let texts = |matrix: &Matrix<Expr>| matrix.iter().map(|row| row.iter().map(text).collect()).collect();
        let r0 = generation.dominant_eigenvalue().ok().and_then(|r0| field.frac(&r0));
        let own = Notation::new(model);
        let sources = generation.infected.iter().zip(&generation.new).filter(|(_, new)| !new.is_zero());
        let source =
            |(&state, new): (&Var, &Expr)| Abbreviation { name: model.name(state).into(), formula: own.expr(new) };
        let closed = r0.as_ref().map(|r0| field.expr(r0));
        let mut uses = closed.clone().map_or_else(|| generation.k.concat(), |r0| vec![r0]);
        let implicit = !equilibrium.residuals.is_empty() && uses.iter().flat_map(Expr::vars).any(|x| model.is_state(x));
        uses.extend(equilibrium.residuals.iter().filter(|_| implicit).cloned());
        let parameters: BTreeSet<Var> = uses.iter().flat_map(Expr::vars).filter(|&var| !model.is_state(var)).collect();
        let totals: Vec<NamedTotal> = self.totals.iter().map(|total| self.total(total)).collect();
        let valuation = Valuation::new(model, &totals, &equilibrium, &generation.k, closed.as_ref());
        let (points, is_all) = valuation.points();
        let only = points.first().filter(|_| is_all && points.len() == 1);
        let has_negative_entry = points.iter().any(|point| valuation.has_negative_entry(point));
        let smooth = closed.as_ref().filter(|r0| !implicit && !r0.calls(|function| function == Function::Max));
        let smooth = smooth.filter(|_| !has_negative_entry);
        let indices = only.map(|point| valuation.indices(point, &parameters)).unwrap_or_default();
        let sensitivity = |(place, &var): (usize, &Var)| Sensitivity {
            parameter: model.name(var).into(),
            formula: smooth.and_then(|r0| budget::limited(INDEX_WORK, || self.index_formula(r0, var))?),
            value: indices.get(place).copied().flatten(),
        };
        let at_point = |point: &Vec<Real>| {
            Some(ValueAtPoint { point: point.iter().map(Real::to_f64).collect(), value: valuation.value(point)? })
        };
        let (value, values) = (
            only.and_then(|point| valuation.value(point)),
            points.iter().filter(|_| only.is_none()).filter_map(at_point).collect(),
        );
        Ok(ReproductionNumber {
            equilibrium,
            infected: generation.infected.iter().map(|&state| model.name(state).into()).collect(),
            new_infections: sources.map(source).collect(),
            r0: r0.as_ref().map(|r0| match &simplifier.spread(r0)[..] {
                [whole] => simplifier.form(whole).formula(),
                terms => simplifier.sum(terms).formula(),
            }),
            has_negative_entry,
            value,
            values,
            sensitivities: parameters.iter().enumerate().map(sensitivity).collect(),
            f: texts(&generation.f),
            v: texts(&generation.v),
            next_generation: texts(&generation.k),
            hypotheses: hypotheses(self, branch, &generation),
            threshold: None,
            confirmed: Confirmation::default(),
            names: simplifier.take_names(),
        })
    }

    /// An index has a formula where R0 has one in the parameters alone, without `max` or a step in that parameter.
    fn index_formula(&self, r0: &Expr, parameter: Var) -> Option<Formula> {
        switches([r0]).iter().all(|switch| !switch.uses(parameter)).then_some(())?;
        let (simplifier, (base, power)) = (self.simplifier, as_power(r0));
        let index = simplifier.field.frac(&(power * base.diff(parameter) * Expr::var(parameter) / base))?;
        (simplifier.bounded_cost(&index) <= UNREADABLE / 3.0).then(|| simplifier.form(&index).formula())
    }
}

/// A root as its base and its exponent; anything else to the power 1.
fn as_power(expr: &Expr) -> (&Expr, Expr) {
    match expr.node() {
        Node::Call(Function::Sqrt, inside) => (&inside[0], Expr::number(number::ratio(1, 2))),
        Node::Pow(base, exponent) if exponent.as_number().is_some() => (base, exponent.clone()),
        _ => (expr, Expr::one()),
    }
}
