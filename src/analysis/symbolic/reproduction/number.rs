//! R0 at each boundary equilibrium, with its next-generation matrix and its sensitivity to each parameter.

use super::hypotheses::{Hypothesis, hypotheses};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Frac, Function, Node, Signs, Var, budget, number};
use crate::analysis::symbolic::analyser::{Analyser, MAX_STATES, with_analyser};
use crate::analysis::symbolic::equilibria::family::{UNREADABLE, family};
use crate::analysis::symbolic::equilibria::solution::{FaceSolution, solutions};
use crate::analysis::symbolic::results::{Abbreviation, Family, NamedTotal};
use crate::analysis::symbolic::signs::{SamplePoint, SignProver, tape};
use crate::formula::Formula;
use crate::model::{Model, NextGeneration, Notation, ReproductionError};
use crate::numeric::linear::eigenvalues;
use nalgebra::DMatrix;
use serde::Serialize;

const WORK: u64 = 20_000_000;
const INDEX_WORK: u64 = 300_000;
/// The step, in the logarithm of a parameter, of the central difference for an index without a formula.
const STEP: f64 = 1e-5;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Reproduction {
    pub totals: Vec<NamedTotal>,
    pub equilibria: Vec<ReproductionNumber>,
    /// The boundary equilibria at which there is no R0.
    pub passed_over: Vec<PassedOver>,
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
    /// `None` if it has no closed form.
    pub r0: Option<Formula>,
    pub names: Vec<Abbreviation>,
    /// At the model's values, if the equilibrium is found there just once.
    pub value: Option<f64>,
    pub hypotheses: Vec<Hypothesis>,
    pub sensitivities: Vec<Sensitivity>,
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
        let value_at = self.valuation(branch, &generation);
        let values = self.values();
        Ok(ReproductionNumber {
            equilibrium,
            infected: generation.infected.iter().map(|&state| model.name(state).into()).collect(),
            new_infections: sources.map(source).collect(),
            r0: r0.as_ref().map(|r0| match &simplifier.spread(r0)[..] {
                [whole] => simplifier.form(whole).formula(),
                terms => simplifier.sum(terms).formula(),
            }),
            value: value_at(&values),
            sensitivities: self.sensitivities(branch, &generation, r0.as_ref(), &value_at),
            f: texts(&generation.f),
            v: texts(&generation.v),
            next_generation: texts(&generation.k),
            hypotheses: hypotheses(self, branch, &generation),
            names: simplifier.take_names(),
        })
    }

    /// The model's values, with the totals of its starting point.
    fn values(&self) -> SamplePoint {
        let model = self.simplifier.field.model;
        let given = |var: usize| model.values.get(Var::at(var)).map_or(f64::NAN, number::to_f64);
        let mut values: SamplePoint = (0..model.symbols.len()).map(given).collect();
        for total in self.totals {
            values[total.var.index()] = total.sum().to_expr().eval(|state| given(state.index()));
        }
        values
    }

    /// The dominant eigenvalue as a function of the parameters. A continuum is taken at the starting point.
    fn valuation(
        &self,
        branch: &FaceSolution<'a>,
        generation: &NextGeneration,
    ) -> impl Fn(&SamplePoint) -> Option<f64> {
        let size = generation.k.len();
        let entries = tape(self.simplifier.field.model, &generation.k.concat());
        move |values: &SamplePoint| {
            let here = self.context.on_face(&branch.face, Some(vec![values.clone()]));
            let found = solutions(&here, &branch.face, &branch.case, &branch.point);
            let here = self.context.on_face(&branch.face, found).assuming(&branch.conditions);
            let [point] = here.samples() else { return None };
            let entries = Some(entries.values(point)).filter(|entries| entries.iter().all(|x| x.is_finite()))?;
            eigenvalues(&DMatrix::from_row_slice(size, size, &entries))?.iter().map(|z| z.re).reduce(f64::max)
        }
    }

    fn sensitivities(
        &self,
        branch: &FaceSolution,
        generation: &NextGeneration,
        r0: Option<&Frac>,
        value_at: &dyn Fn(&SamplePoint) -> Option<f64>,
    ) -> Vec<Sensitivity> {
        let (simplifier, field) = (self.simplifier, self.simplifier.field);
        let r0 = r0.map(|r0| field.expr(r0));
        let mut sources = r0.clone().map_or_else(|| generation.k.concat(), |r0| vec![r0]);
        let implicit =
            !branch.case.equations.is_empty() && sources.iter().flat_map(Expr::vars).any(|x| field.model.is_state(x));
        sources.extend(branch.case.equations.iter().filter(|_| implicit).map(|equation| field.expr(equation)));
        let parameters: std::collections::BTreeSet<Var> = sources.iter().flat_map(Expr::vars).collect();
        let smooth = r0.filter(|r0| !implicit && !r0.calls(|function| function == Function::Max));
        let values = self.values();
        let sensitivity = |var: Var| {
            let index = |r0: &Expr| {
                let (base, power) = as_power(r0);
                field.frac(&(power * base.diff(var) * Expr::var(var) / base))
            };
            let formula = |index: Frac| {
                (simplifier.bounded_cost(&index) <= UNREADABLE / 3.0).then(|| simplifier.form(&index).formula())
            };
            let moved = |factor: f64| {
                let mut values = values.clone();
                values[var.index()] *= libm::exp(factor);
                value_at(&values).map(libm::log)
            };
            // Where two eigenvalues tie for the lead, the slopes on the two sides differ, and there is no index.
            let slopes =
                moved(0.0).and_then(|here| Some([(moved(STEP)? - here) / STEP, (here - moved(-STEP)?) / STEP]));
            let slope = slopes
                .filter(|[up, down]| (up - down).abs() <= 1e-2 * up.abs().max(0.1))
                .map(|[up, down]| (up + down) / 2.0);
            Sensitivity {
                parameter: field.model.name(var).into(),
                formula: smooth.as_ref().and_then(|r0| budget::limited(INDEX_WORK, || formula(index(r0)?))?),
                value: slope.filter(|slope| slope.is_finite()).map(|slope| (slope * 1e7).round() / 1e7 + 0.0),
            }
        };
        parameters.into_iter().filter(|&var| !field.model.is_state(var)).map(sensitivity).collect()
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
