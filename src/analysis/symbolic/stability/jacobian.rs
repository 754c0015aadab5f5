//! The Jacobian, in general and at an equilibrium, with each entry in its shortest form.

use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Frac, Poly, Signs, Var, budget};
use crate::analysis::symbolic::equilibria::solution::FaceSolution;
use crate::analysis::symbolic::equilibria::totals::Conserved;
use crate::analysis::symbolic::field::FunctionField;
use crate::analysis::symbolic::writing::Simplifier;
use crate::analysis::symbolic::writing::SumOfProducts;
use crate::checker::equilibria::solved_for_present;
use crate::formula::Formula;
use crate::model::summands;

const ENTRY_WORK: u64 = 60_000;

#[derive(Clone, Default)]
pub struct JacobianEntry {
    /// What it is written as the sum of.
    pub terms: Vec<Frac>,
    /// Its value in the states, and then after each step that removes one, as far as that was affordable.
    pub forms: Vec<Frac>,
    /// The form that `terms` add up to.
    pub value: Frac,
}

impl JacobianEntry {
    /// Terms with the same denominators are added; the others too, if that is shorter.
    fn new(simplifier: &Simplifier, terms: Vec<Frac>) -> JacobianEntry {
        let below = |term: &Frac| -> Vec<Poly> {
            let factors =
                term.factors().iter().filter(|(factor, e)| *e < 0 && !simplifier.field.states_in(factor).is_empty());
            factors.map(|(factor, _)| factor.clone()).collect()
        };
        let mut groups: Vec<(Vec<Poly>, Vec<Frac>)> = Vec::new();
        for term in terms.into_iter().filter(|term| !term.is_zero()) {
            match groups.iter_mut().find(|group| group.0 == below(&term)) {
                Some(group) => group.1.push(term),
                None => groups.push((below(&term), vec![term])),
            }
        }
        let terms: Vec<Frac> = groups.iter().map(|group| Frac::sum_of(&group.1)).collect();
        let value = Frac::sum_of(&terms);
        let apart: Vec<Frac> = terms.iter().flat_map(|term| simplifier.spread(term)).collect();
        let keep =
            apart.len() > 1 && (value.size() > 30 || simplifier.sum(&apart).cost() < simplifier.bounded_cost(&value));
        JacobianEntry { terms: if keep { apart } else { vec![value.clone()] }, forms: vec![value.clone()], value }
    }

    pub fn form(&self, simplifier: &Simplifier) -> SumOfProducts {
        simplifier.sum(&self.terms)
    }

    /// Adds the forms that the solution gives, and takes one of them if it is shorter.
    fn simplify(&mut self, simplifier: &Simplifier, branch: &FaceSolution) {
        if !simplifier.field.has_states(&self.value) {
            return;
        }
        let forms = budget::limited(ENTRY_WORK, || branch.case.forms(simplifier.field, &self.value));
        self.forms = forms.flatten().unwrap_or_else(|| vec![self.value.clone()]);
        let mut least = self.form(simplifier).cost();
        for form in self.forms.iter().skip(1).filter(|form| form.size() <= 30) {
            // At about equal length, the parameters say more than the states.
            let terms = simplifier.spread(form);
            let length = simplifier.sum(&terms).cost() * branch.price_of(form)
                - if simplifier.field.has_states(form) { 0.0 } else { 0.9 };
            if length <= least {
                (least, self.terms, self.value) = (length, terms, form.clone());
            }
        }
    }
}

/// The Jacobian on the states that the conserved totals leave free.
pub struct Linearisation {
    pub states: Vec<Var>,
    pub entries: Matrix<JacobianEntry>,
}

impl Linearisation {
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        let link = |entry: &JacobianEntry| f64::from(!entry.forms.iter().any(Frac::is_zero));
        matrix::blocks(&self.entries.iter().map(|row| row.iter().map(link).collect()).collect::<Matrix<f64>>())
    }
}

/// The derivative of each term of a rate on a face. The error is a part that has no value there.
fn slopes(field: &FunctionField, rate: &Expr, by: Var, face: &[Signs], per_head: bool) -> Result<Vec<Frac>, Expr> {
    let state = Expr::var(by);
    let slope = |term: Expr| {
        let slope = if per_head { (&term / &state).diff(by) * &state } else { term.diff(by) };
        // Where x is zero, the derivative of x*g is g, even if g has none.
        let per_head = || {
            let share =
                field.frac(&term)?.over(&Frac::var(by)).filter(|_| face.get(by.index()) == Some(&Signs::ZERO))?;
            field.on_face(&field.expr(&share), face).ok()
        };
        field.frac(&field.on_face(&slope, face).or_else(|part| per_head().ok_or(part))?).ok_or(slope)
    };
    if !rate.uses(by) && !per_head {
        return Ok(Vec::new());
    }
    summands(rate, &|sum| !sum.uses(by)).iter().map(|term| slope(term.value())).collect()
}

pub fn general(simplifier: &Simplifier) -> Option<Matrix<Formula>> {
    let model = simplifier.field.model;
    let entry = |rate: &Expr, by: Var| {
        Some(
            JacobianEntry::new(simplifier, slopes(simplifier.field, rate, by, &[], false).ok()?)
                .form(simplifier)
                .formula(),
        )
    };
    model.rates.iter().map(|rate| model.states().map(|by| entry(rate, by)).collect()).collect()
}

pub fn linearise(simplifier: &Simplifier, totals: &[Conserved], branch: &FaceSolution) -> Result<Linearisation, Expr> {
    let (field, model, face) = (simplifier.field, simplifier.field.model, &branch.face);
    let (weights, removed) = solved_for_present(totals.iter().map(|total| total.weights.clone()).collect(), face);
    let states: Vec<Var> = model.states().filter(|state| !removed.contains(&state.index())).collect();
    let entry = |of: Var, by: Var, per_head: bool| {
        let rate = &model.rates[of.index()];
        let mut terms = slopes(field, rate, by, face, per_head)?;
        for (row, &other) in weights.iter().zip(&removed).filter(|(row, _)| !row[by.index()].is_zero()) {
            let weight = Frac::number(-&row[by.index()]);
            terms.extend(slopes(field, rate, Var::at(other), face, false)?.iter().map(|slope| slope * &weight));
        }
        let mut entry = JacobianEntry::new(simplifier, terms);
        entry.simplify(simplifier, branch);
        Ok::<JacobianEntry, Expr>(entry)
    };
    // Where x' = 0 and x is not, its derivative by x is x times that of x'/x.
    let best = |of: Var, by: Var| {
        let plain = entry(of, by, false)?;
        if of != by || face[of.index()] != Signs::POSITIVE {
            return Ok(plain);
        }
        let per_head = entry(of, by, true)?;
        let length = |entry: &JacobianEntry| {
            entry.form(simplifier).cost() + if branch.context.evident(&entry.value) == Signs::ANY { 3.0 } else { 0.0 }
        };
        Ok(if length(&per_head) < length(&plain) { per_head } else { plain })
    };
    let entries =
        states.iter().map(|&of| states.iter().map(|&by| best(of, by)).collect()).collect::<Result<_, Expr>>()?;
    Ok(Linearisation { states, entries })
}
