//! The rules of inference.

use super::{Case, Certificate, Elimination, InvalidStep, RootInterval, SignFormula, close, require};
use crate::algebra::{Expr, Frac, Poly, Signs, Var};

/// Of a larger expression than this, not even the signs are kept when it becomes a variable.
const MAX_EXPANDED: usize = 400;

#[derive(Clone, Debug)]
pub enum Step {
    /// One case for each alternative of a pending choice.
    Choose(usize),
    /// Two cases: the value has one of these signs, or it has not.
    Split(Frac, Signs),
    /// The value has one of these signs: the certificate closes the case in which it has not.
    Lemma { value: Frac, signs: Signs, proof: Certificate },
    /// In the pending choices, these expressions become new variables, of which only the signs are known.
    Abstract(Vec<Expr>),
    /// Eliminates a variable by an equation that is linear in it.
    Solve { equation: Poly, var: Var },
    /// Names a value by a new variable, and eliminates `var` in its favour.
    Change { value: Frac, var: Var },
    /// An identity: the signs of the terms limit that of the total, and the other way round.
    Sum { total: Frac, terms: Vec<Frac> },
    /// Non-negative terms with weights, and their geometric mean. It is below their arithmetic mean unless they are equal.
    Means { terms: Vec<(Frac, u32)>, geometric: Frac },
    /// The power to which each known exponential is raised in a product.
    Exponential(Vec<i32>),
    /// Drops a fact that is in the way.
    Forget(Frac),
    /// Two cases: a set has fewer members than this, or here are so many distinct ones.
    Count { set: usize, members: u32 },
    /// Unless a set has so many members, one of these points is undefined or outside it, or two are the same.
    Try { set: usize, points: Vec<Vec<Expr>> },
    /// A polynomial in the next new variable changes sign between two ends (`None` is infinite), so it has a root there.
    Root { polynomial: Poly, low: Option<Frac>, high: Option<Frac> },
    /// The same for any continuous function of the next new variable; each hypothesis of the theorem becomes a case.
    Crossing { function: Expr, low: Expr, high: Expr },
    /// Names, in order, as many roots as a polynomial in the next new variable must have in an interval.
    Roots { polynomial: Poly, interval: RootInterval },
    /// Bounds the size of a set.
    Bound { set: usize, by: Elimination },
}

impl Case {
    /// The cases that a step leaves. Every point of this case extends to a point of one of them.
    pub fn apply(mut self, step: &Step) -> Result<Vec<Case>, InvalidStep> {
        match step {
            _ if self.is_contradictory() => {}
            Step::Choose(index) => {
                require(*index < self.choices.len(), InvalidStep::NoSuchChoice)?;
                let alternatives = self.choices.remove(*index);
                return Ok(alternatives.iter().map(|formula| self.with(|case| case.assume(formula))).collect());
            }
            Step::Split(value, signs) => {
                self.admit(value)?;
                return Ok([*signs, !*signs].map(|signs| self.with(|case| case.learn(value, signs))).into());
            }
            Step::Lemma { value, signs, proof } => {
                self.admit(value)?;
                close(self.with(|case| case.learn(value, !*signs)), proof)?;
                self.learn(value, *signs);
            }
            Step::Abstract(exprs) => self.abstract_away(exprs)?,
            Step::Solve { equation, var } => self.solve_known(equation, *var)?,
            Step::Change { value, var } => {
                self.admit(value)?;
                require(value.uses(*var), InvalidStep::VariableNotUsed)?;
                let name = self.fresh(self.signs(value));
                self.solve(&(Poly::var(name) * value.denominator() - value.numerator()), *var)?;
            }
            Step::Sum { total, terms } => self.sum(total, terms)?,
            Step::Means { terms, geometric } => self.means(terms, geometric)?,
            Step::Exponential(powers) => self.combine_exponentials(powers),
            Step::Forget(value) => self.forget(value),
            Step::Count { set, members } => return self.count(*set, *members),
            Step::Try { set, points } => self.try_points(*set, points)?,
            Step::Crossing { function, low, high } => self.crossing(function, low, high)?,
            Step::Root { polynomial, low, high } => self.root(polynomial, low.as_ref(), high.as_ref())?,
            Step::Roots { polynomial, interval } => self.name_roots(polynomial, interval)?,
            Step::Bound { set, by } => self.bound(*set, by)?,
        }
        Ok(vec![self])
    }

    pub(super) fn with(&self, change: impl FnOnce(&mut Case)) -> Case {
        let mut case = self.clone();
        change(&mut case);
        case
    }

    pub(super) fn solve_known(&mut self, equation: &Poly, var: Var) -> Result<(), InvalidStep> {
        self.admit(&Frac::unsplit(equation))?;
        require(self.factor_signs(equation) == Signs::ZERO, InvalidStep::UnknownEquation)?;
        self.solve(equation, var)
    }

    fn abstract_away(&mut self, exprs: &[Expr]) -> Result<(), InvalidStep> {
        self.admit_exprs(exprs)?;
        let mut names = Vec::new();
        for expr in exprs {
            if expr.size() > MAX_EXPANDED {
                names.push(Expr::var(self.fresh(Signs::ANY)));
                continue;
            }
            // Its rational function agrees with it wherever it is defined, and it matters nowhere else.
            let value = self.value(expr).ok_or(InvalidStep::NotRational)?;
            self.admit(&value)?;
            names.push(Expr::var(self.fresh(self.signs(&value))));
        }
        let rename = |expr: &Expr| {
            expr.fold(|part, operands| {
                exprs
                    .iter()
                    .position(|old| old == part)
                    .map_or_else(|| part.with_children(operands), |i| names[i].clone())
            })
        };
        for choice in &mut self.choices {
            *choice = choice.iter().map(|formula| formula.map(&rename)).collect::<Vec<_>>().into();
        }
        Ok(())
    }

    fn sum(&mut self, total: &Frac, terms: &[Frac]) -> Result<(), InvalidStep> {
        let all: Vec<Frac> = [-total].into_iter().chain(terms.iter().cloned()).collect();
        all.iter().try_for_each(|term| self.admit(term))?;
        require(Frac::sum_of(&all).is_zero(), InvalidStep::FalseIdentity)?;
        let signs: Vec<Signs> = all.iter().map(|term| self.signs(term)).collect();
        for (place, term) in all.iter().enumerate() {
            let others =
                signs.iter().enumerate().filter(|(i, _)| *i != place).fold(Signs::ZERO, |sum, (_, signs)| sum + *signs);
            self.learn(term, -others);
        }
        Ok(())
    }

    fn means(&mut self, terms: &[(Frac, u32)], geometric: &Frac) -> Result<(), InvalidStep> {
        require(
            !terms.is_empty() && terms.iter().all(|(_, weight)| (1..=1000).contains(weight)),
            InvalidStep::WeightOutOfRange,
        )?;
        for value in terms.iter().map(|(term, _)| term).chain([geometric]) {
            self.admit(value)?;
            require(self.signs(value).within(Signs::NON_NEGATIVE), InvalidStep::TermMayBeNegative)?;
        }
        let weight: u32 = terms.iter().map(|(_, weight)| weight).sum();
        let product: Option<Frac> = terms.iter().map(|(term, weight)| term.pow(*weight as i32)).product();
        require(product == geometric.pow(weight as i32), InvalidStep::WrongGeometricMean)?;
        let excess: Frac = terms.iter().map(|(term, weight)| (term - geometric) * Frac::number(*weight)).sum();
        let equal = terms.iter().map(|(term, _)| SignFormula::Sign((term - geometric).to_expr(), Signs::ZERO));
        self.learn(&excess, Signs::NON_NEGATIVE);
        self.assume(&SignFormula::any([SignFormula::Sign(excess.to_expr(), Signs::POSITIVE), SignFormula::all(equal)]));
        Ok(())
    }
}
