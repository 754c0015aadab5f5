//! One case of a proof: what is known of the signs of polynomials there.
//!
//! Every rational function in a case has a denominator that is not zero at any point of the case.

use super::{InvalidStep, Negation, SignFormula, SolutionSet, require};
use crate::algebra::{Converter, Expr, Frac, Function, Node, Poly, Signs, Var, postorder};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Case {
    contradictory: bool,
    variables: Vec<Signs>,
    /// Polynomials whose signs say more than their terms show.
    polynomials: BTreeMap<Poly, Signs>,
    /// Products of which no single factor's sign follows.
    products: Vec<(Frac, Signs)>,
    /// The variables that were eliminated, in order; each value may use those eliminated later.
    solved: Vec<(Var, Frac)>,
    /// Built from `solved` on first use.
    converter: Rc<RefCell<Option<Converter>>>,
    /// In each list, one formula at least holds.
    pub(super) choices: Vec<Rc<Vec<SignFormula>>>,
    /// Calls and powers, with the variable that stands for each.
    pub(super) applications: Vec<(Expr, Var)>,
    /// Pairs `(u, v)` with `v = exp(u)`.
    pub(super) exponentials: Vec<(Expr, Expr)>,
    pub(super) sets: Rc<Vec<SolutionSet>>,
}

impl Case {
    pub fn start(problem: Negation) -> Case {
        let mut case = Case { variables: problem.variables, sets: Rc::new(problem.sets), ..Case::default() };
        case.assume(&problem.setting);
        // Expanding these can wait until the equations have been used.
        for formula in [problem.defined].into_iter().chain(problem.rest) {
            let parts = if let SignFormula::All(parts) = formula { parts } else { vec![formula] };
            case.choices.extend(
                parts.into_iter().map(|part| Rc::new(if let SignFormula::Any(any) = part { any } else { vec![part] })),
            );
        }
        case
    }

    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    pub fn var_signs(&self, var: Var) -> Signs {
        self.variables.get(var.index()).copied().unwrap_or(Signs::ANY)
    }

    /// All that is known, apart from the signs of variables.
    pub fn facts(&self) -> impl Iterator<Item = (Frac, Signs)> + '_ {
        self.polynomials.iter().map(|(poly, signs)| (Frac::unsplit(poly), *signs)).chain(self.products.iter().cloned())
    }

    pub fn choices(&self) -> &[Rc<Vec<SignFormula>>] {
        &self.choices
    }

    pub fn applications(&self) -> &[(Expr, Var)] {
        &self.applications
    }

    pub fn exponentials(&self) -> &[(Expr, Expr)] {
        &self.exponentials
    }

    pub fn sets(&self) -> &[SolutionSet] {
        &self.sets
    }

    pub fn solved(&self) -> &[(Var, Frac)] {
        &self.solved
    }

    /// The next variable that will be made.
    pub fn next_var(&self) -> Var {
        Var::at(self.variables.len())
    }

    pub fn factor_signs(&self, factor: &Poly) -> Signs {
        let evident = factor.evident_signs(|var| self.var_signs(var));
        self.polynomials.get(factor).map_or(evident, |known| *known & evident)
    }

    /// The signs that a value can have here, read from its factors.
    pub fn signs(&self, value: &Frac) -> Signs {
        let plain = |value: &Frac| value.signs(|factor| self.factor_signs(factor));
        let holds =
            |(factor, power): &(Poly, i32)| value.factors().iter().any(|(f, e)| f == factor && (e >= power || *e < 0));
        let shared = self.products.iter().filter(|(product, _)| product.factors().iter().all(holds));
        shared.fold(plain(value), |signs, (product, known)| {
            signs & value.over(product).map_or(Signs::ANY, |rest| *known * plain(&rest))
        })
    }

    /// The value of a rational expression in the variables that remain. `None` if it divides by zero here.
    pub fn value(&self, expr: &Expr) -> Option<Frac> {
        let mut converter = self.converter.borrow_mut();
        if converter.is_none() {
            let mut resolved = Converter::default();
            for (place, (var, value)) in self.solved.iter().enumerate() {
                let value = self.solved[place + 1..]
                    .iter()
                    .try_fold(value.clone(), |value, (later, by)| value.substitute(*later, by))?;
                resolved.known.insert(Expr::var(*var), value);
            }
            *converter = Some(resolved);
        }
        converter.as_mut()?.convert(expr).ok()
    }

    /// Rejects a value from a certificate unless it means something throughout the case.
    pub(super) fn admit(&self, value: &Frac) -> Result<(), InvalidStep> {
        let live = |var: Var| var < self.next_var() && self.solved.iter().all(|(solved, _)| *solved != var);
        require(value.vars().into_iter().all(live), InvalidStep::UnknownVariable)?;
        let nonzero = |(factor, e): &(Poly, i32)| *e > 0 || !self.factor_signs(factor).meets(Signs::ZERO);
        require(value.factors().iter().all(nonzero), InvalidStep::DivisorMayVanish)
    }

    pub(super) fn admit_exprs(&self, exprs: &[Expr]) -> Result<(), InvalidStep> {
        require(exprs.iter().flat_map(Expr::vars).all(|var| var < self.next_var()), InvalidStep::UnknownVariable)
    }

    pub(super) fn fresh(&mut self, signs: Signs) -> Var {
        self.variables.push(signs);
        Var::at(self.variables.len() - 1)
    }

    pub(super) fn assume(&mut self, formula: &SignFormula) {
        match formula {
            _ if self.contradictory => {}
            SignFormula::All(parts) => parts.iter().for_each(|part| self.assume(part)),
            SignFormula::Any(parts) if parts.is_empty() => self.contradictory = true,
            SignFormula::Any(parts) => self.choices.push(Rc::new(parts.clone())),
            // What is known of a branch holds only where it is taken, so the outermost `if` goes first.
            SignFormula::Sign(expr, signs) if let Some((call, [test, branches @ ..])) = outermost_if(expr) => {
                let taken = |(branch, when): (&Expr, Signs)| {
                    let value = expr.fold(
                        |part, operands| if *part == call { branch.clone() } else { part.with_children(operands) },
                    );
                    SignFormula::all([SignFormula::Sign(test.clone(), when), SignFormula::Sign(value, *signs)])
                };
                self.assume(&SignFormula::any(branches.iter().zip([Signs::NON_ZERO, Signs::ZERO]).map(taken)));
            }
            SignFormula::Sign(expr, signs) => {
                let rational = self.name_applications(expr);
                // The expression is defined throughout the case, so if it divides by zero the case is empty.
                match self.value(&rational) {
                    Some(value) => self.learn(&value, *signs),
                    None => self.contradictory = true,
                }
            }
        }
    }

    pub(super) fn learn(&mut self, value: &Frac, signs: Signs) {
        if self.record(value, signs) {
            self.settle();
        }
    }

    pub(super) fn forget(&mut self, value: &Frac) {
        self.polynomials.retain(|poly, _| Frac::unsplit(poly) != *value);
        self.products.retain(|(product, _)| product != value);
    }

    /// Replaces `var` everywhere by its value from `equation`, which is zero here and linear in it.
    pub(super) fn solve(&mut self, equation: &Poly, var: Var) -> Result<(), InvalidStep> {
        let [constant, slope] = &equation.coefficients(var)[..] else {
            return Err(InvalidStep::NotLinear);
        };
        let (constant, slope) = (Frac::from(constant), Frac::from(slope));
        // A zero slope would make the constant zero too.
        require(!(self.signs(&slope) & self.signs(&constant)).meets(Signs::ZERO), InvalidStep::SlopeMayVanish)?;
        let value = (-constant).over(&slope).ok_or(InvalidStep::SlopeMayVanish)?;
        let mut facts = vec![(slope, Signs::NON_ZERO), (Frac::var(var), self.var_signs(var))];
        facts.extend(
            self.polynomials
                .extract_if(.., |poly, _| poly.uses(var))
                .map(|(poly, signs)| (Frac::unsplit(&poly), signs)),
        );
        facts.extend(self.products.extract_if(.., |(product, _)| product.uses(var)));
        for (fact, signs) in facts {
            match fact.substitute(var, &value) {
                Some(fact) => _ = self.record(&fact, signs),
                None => self.contradictory = true,
            }
        }
        self.solved.push((var, value));
        self.converter = Rc::default();
        self.settle();
        Ok(())
    }

    /// Notes that a value has one of these signs, and says whether that is news about any one factor.
    fn record(&mut self, value: &Frac, signs: Signs) -> bool {
        let mut news = false;
        for (factor, _) in value.factors().iter().filter(|(_, e)| *e < 0 || !signs.meets(Signs::ZERO)) {
            news |= self.restrict(factor, Signs::NON_ZERO);
        }
        let possible = self.signs(value);
        self.contradictory |= !possible.meets(signs);
        if self.contradictory || possible.within(signs) {
            return news;
        }
        let is_strict =
            |factor: &Poly, e: i32| matches!(self.factor_signs(factor).pow(e), Signs::POSITIVE | Signs::NEGATIVE);
        let open = value.select(|factor, e| !is_strict(factor, e));
        let signs =
            signs * value.over(&open).map_or(Signs::ANY, |strict| strict.signs(|factor| self.factor_signs(factor)));
        // Each factor keeps only the signs that some choice for the others allows.
        for (factor, e) in open.factors() {
            let others = open.select(|other, _| other != factor).signs(|other| self.factor_signs(other));
            let allowed = Signs::ANY.each().filter(|sign| (sign.pow(*e) * others).meets(signs));
            news |= self.restrict(factor, allowed.fold(Signs::NONE, |all, sign| all | sign));
        }
        if !self.signs(&open).within(signs) {
            // Only the parity of an exponent matters, and a divisor has the sign of a factor.
            let reduced =
                open.factors().iter().filter_map(|(factor, e)| Frac::unsplit(factor).pow(2 - e.rem_euclid(2)));
            self.products.push((reduced.product(), signs));
        }
        news
    }

    fn restrict(&mut self, factor: &Poly, signs: Signs) -> bool {
        let before = self.factor_signs(factor);
        let after = before & signs;
        self.contradictory |= after == Signs::NONE;
        match factor.as_var() {
            _ if after == before => return false,
            Some(var) => self.variables[var.index()] = after,
            None => _ = self.polynomials.insert(factor.clone(), after),
        }
        true
    }

    /// Reads every fact again in the light of the others.
    fn settle(&mut self) {
        let mut news = true;
        while news && !self.contradictory {
            let variables = &self.variables;
            self.polynomials.retain(|poly, signs| {
                let evident = poly.evident_signs(|var| variables[var.index()]);
                self.contradictory |= !evident.meets(*signs);
                !evident.within(*signs)
            });
            news = false;
            for (product, signs) in std::mem::take(&mut self.products) {
                news |= self.record(&product, signs);
            }
        }
    }
}

/// An `if` that lies inside no other, with its condition and its two branches.
fn outermost_if(expr: &Expr) -> Option<(Expr, [Expr; 3])> {
    postorder([expr]).into_iter().rev().find_map(|part| match part.node() {
        Node::Call(Function::If, operands) => Some((part.clone(), operands.clone().try_into().ok()?)),
        _ => None,
    })
}
