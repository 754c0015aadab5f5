//! Linear stability from a Lyapunov function: LaSalle's principle for the linearisation.
//!
//! Let `v` be an eigenvector whose eigenvalue has no negative real part. Along it the function's Hessian, which is
//! positive semi-definite, cannot fall. So each loss vanishes to second order, and whatever is zero where the losses are
//! has a gradient `g` with `g*v = 0`. Then `g*J*v = 0` too. These equations make `v` zero on some states, and the block
//! of the others must be stable by itself.

use super::inference::{Inference, Inferences, Theorem};
use super::obstacles::stability_signs;
use super::region::{absent_at, has_states, is_affine, is_invariant_face, is_population};
use super::{GlobalFact, LyapunovSum, LyapunovTerm, Premises, StateSet};
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::model::{Local, Prop};
use std::collections::VecDeque;

/// The eigenvectors within an equilibrium's face that do not decay.
#[derive(Clone)]
pub struct LastingModes<'a> {
    target: usize,
    /// An invariant affine space to which they are tangent, near the equilibrium.
    points: StateSet<'a>,
    /// Functions that vanish at the equilibrium, and along them.
    level: Vec<Expr>,
    notes: Inferences,
}

impl<'a> LastingModes<'a> {
    pub fn new(premises: &'a Premises<'a>, target: usize) -> Option<LastingModes<'a>> {
        let (model, zero) = (premises.model(), absent_at(premises.model(), target));
        let present: Vec<Var> = model.states().filter(|x| is_population(model, *x) && !zero.contains(x)).collect();
        let holds = premises.assumed().equilibria.contains(&target)
            && present.iter().all(|state| model.equilibria[target].pattern[state.index()] == Signs::POSITIVE)
            && is_invariant_face(model, &zero)
            && model.rates.iter().all(|rate| StateSet::at(premises, target).is_smooth(rate));
        let points = premises.domain().with_zero(&zero).with_positive(&present);
        holds.then(|| LastingModes { target, points, level: Vec::new(), notes: Inferences::default() })
    }

    pub fn points(&self) -> &StateSet<'a> {
        &self.points
    }

    /// An affine `state - value` that decays at a constant rate is zero at the equilibrium, and along these modes.
    pub fn hold(&mut self, state: Var, value: &Expr, decay: &Expr) -> Option<()> {
        let (model, gap) = (self.points.model(), Expr::var(state) - value);
        let holds = is_affine(model, &gap)
            && self.points.has_constant(decay, Signs::POSITIVE)
            && self.points.free().contains(&state)
            && !self.points.reduce(value).uses(state)
            && self.points.has(&(model.ddt(&gap) + decay * &gap), Signs::ZERO);
        holds.then_some(())?;
        self.points = self.points.with_value(state, value);
        self.notes.add(Inference::Relaxes { gap: gap.clone(), decay: decay.clone() });
        self.level.push(gap);
        Some(())
    }

    pub fn stable(&self, lyapunov: &LyapunovSum) -> Option<GlobalFact> {
        let (premises, model, mut notes) = (self.points.premises(), self.points.model(), self.notes.clone());
        let there = StateSet::at(premises, self.target);
        let is_centred = |(weight, term): &(Expr, LyapunovTerm)| {
            let is_least = match term {
                LyapunovTerm::Volterra { state, centre } | LyapunovTerm::Reciprocal { state, centre } => {
                    *centre == model.equilibria[self.target].point[state.index()]
                }
                LyapunovTerm::Linear(state) => self.points.reduce(&Expr::var(*state)).is_zero(),
                LyapunovTerm::Square(form) => there.has(form, Signs::ZERO),
            };
            is_least && term.is_sound(&self.points) && self.points.has_constant(weight, Signs::POSITIVE)
        };
        (lyapunov
            .0
            .iter()
            .all(|part| part.function.function.is_none() && part.function.summands.iter().all(is_centred)))
        .then_some(())?;
        let vanishing = lyapunov.vanishing(&self.points, &mut notes)?.into_iter().map(|(expr, _)| expr);
        let level = self.level.iter().cloned().chain(vanishing.filter(|expr| there.is_smooth(expr)));
        let still = self.still_states(&there, level)?;
        let others: Vec<usize> = model.states().filter(|state| !still.contains(state)).map(Var::index).collect();
        let jacobian = principal(&model.jacobian_at(self.target), &others);
        let is_stable = |block: &Vec<usize>| {
            let states: Vec<Var> = block.iter().map(|&k| Var::at(others[k])).collect();
            there.of_cooperative(&principal(&jacobian, block), |matrix| matrix.stable()).is_some()
                || stability_signs(model, self.target, &states).iter().all(|sign| there.has(sign, Signs::POSITIVE))
        };
        blocks(&jacobian).iter().all(is_stable).then_some(())?;
        notes.add(Inference::NoLastingMode { at: self.target, others: others.into_iter().map(Var::at).collect() });
        Some(premises.fact(Prop::Local(Local::Stable, self.target), true, Theorem::Lyapunov, notes))
    }

    /// The states on which each mode is zero, by Gaussian elimination. A state stands for the mode's entry there.
    fn still_states(&self, there: &StateSet, level: impl Iterator<Item = Expr>) -> Option<Vec<Var>> {
        let (model, zero) = (there.model(), absent_at(there.model(), self.target));
        let free: Vec<Var> = model.states().filter(|state| !zero.contains(state)).collect();
        let gradient = |expr: &Expr| {
            let slope =
                |&state: &Var| Some(model.at(self.target, &expr.diff(state)).to_frac().ok()? * Frac::var(state));
            Some(free.iter().map(slope).collect::<Option<Vec<Frac>>>()?.into_iter().sum::<Frac>())
        };
        let rows: Vec<Frac> = free.iter().map(|state| gradient(&model.rates[state.index()])).collect::<Option<_>>()?;
        let mut forms: VecDeque<Frac> =
            level.filter(|expr| has_states(model, expr)).filter_map(|expr| gradient(&expr)).collect();
        let mut mode: Vec<Frac> = free.iter().map(|&state| Frac::var(state)).collect();
        let applied = |form: &Frac, to: &[Frac]| {
            free.iter().zip(to).map(|(&state, entry)| form.diff(state) * entry).sum::<Frac>()
        };
        let mut passed_over = 0;
        while passed_over < forms.len()
            && let Some(form) = forms.pop_front()
        {
            let equation = applied(&form, &mode);
            let is_pivot = |&&state: &&Var| there.evidently_has(&equation.diff(state).to_expr(), Signs::NON_ZERO);
            let Some(&pivot) = free.iter().find(is_pivot) else {
                forms.push_back(form);
                passed_over += 1;
                continue;
            };
            let change = equation.over(&equation.diff(pivot))?;
            mode = mode.iter().map(|entry| entry - entry.diff(pivot) * &change).collect();
            forms.push_back(applied(&form, &rows));
            passed_over = 0;
        }
        Some(free.iter().zip(&mode).filter(|(_, entry)| entry.is_zero()).map(|(state, _)| *state).collect())
    }
}
