//! The truth of a proposition at a point, by Kleene's rules.

use super::Point;
use crate::algebra::real::{Evaluator, Real};
use crate::algebra::{Expr, Signs, Var};
use crate::checker::branches::{Hopf, hopf_point};
use crate::checker::statement::{needed, patterns_in};
use crate::model::{Local, Prop, Quoted};

/// Judges the statements about solutions. Whoever supplies it answers for it.
pub type Oracle<'a> = &'a dyn Fn(&Point, &Prop) -> Option<bool>;

pub fn no_oracle(_: &Point, _: &Prop) -> Option<bool> {
    None
}

/// Stops at the first that is false.
pub fn all_of(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return truth,
            Some(true) => {}
            None => all = None,
        }
    }
    all
}

pub(super) fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|holds| !holds)
}

pub(super) fn any_of(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    not(all_of(truths.into_iter().map(not)))
}

impl Point<'_> {
    /// Whether all that it uses outside `forall` and `some` has a value here, needed or not.
    pub fn is_defined(&self, prop: &Prop) -> Option<bool> {
        all_of(needed(self.model, prop).iter().map(|expr| self.has_value(expr)))
    }

    /// It means something only where the proposition is defined.
    pub fn truth(&self, prop: &Prop, oracle: Oracle) -> Option<bool> {
        let truth = |part: &Prop| self.truth(part, oracle);
        match prop {
            Prop::Compare(left, signs, right) => self.compare(&(left - right), *signs),
            Prop::Not(inner) => not(truth(inner)),
            Prop::Named(_, inner) => truth(inner),
            Prop::And(parts) => all_of(parts.iter().map(truth)),
            Prop::Or(parts) => any_of(parts.iter().map(truth)),
            Prop::Implies(a, b) => match truth(a) {
                Some(false) => Some(true),
                left => any_of([not(left), truth(b)]),
            },
            Prop::Iff(a, b) => Some(truth(a)? == truth(b)?),
            Prop::ForAll(var, range, body) => self.for_all(*var, range, body, oracle),
            Prop::SomeEquilibrium(pattern, body) => {
                let mut outer = self.clone();
                outer.bound.retain(|other| other != pattern);
                // Where the body has no value, its truth is unknown.
                outer.for_some(&[*pattern], |case| {
                    case.is_defined(body).filter(|&is| is).and_then(|_| case.truth(body, oracle))
                })
            }
            Prop::Exists(pattern) => self.exists(*pattern),
            Prop::Local(local, pattern) => self.local(*local, *pattern),
            Prop::EquilibriumNear(pattern, quoted) => self.for_some(&[*pattern], |case| {
                all_of(self.model.equilibria[*pattern].point.iter().zip(quoted).map(|(x, near)| case.is_near(x, near)))
            }),
            Prop::Near(expr, quoted) => {
                self.for_some(&Vec::from_iter(patterns_in(self.model, expr)), |case| case.is_near(expr, quoted))
            }
            Prop::Global(_) | Prop::Trajectory(_) => oracle(self, prop),
        }
    }

    fn is_near(&self, expr: &Expr, Quoted { value, tolerance }: &Quoted) -> Option<bool> {
        let beyond = |end| expr - Expr::number(end);
        let ends = [(value - tolerance, Signs::NON_NEGATIVE), (value + tolerance, Signs::NON_POSITIVE)];
        all_of(ends.map(|(end, signs)| self.compare(&beyond(end), signs)))
    }

    /// An equilibrium that an enclosing `some` has chosen stays as it is.
    fn for_some(&self, patterns: &[usize], holds: impl Fn(&Point) -> Option<bool>) -> Option<bool> {
        let patterns: Vec<usize> = patterns.iter().copied().filter(|pattern| !self.bound.contains(pattern)).collect();
        let (mut cases, complete) = self.solved_cases(&patterns);
        cases.iter_mut().for_each(|case| case.bound.extend(&patterns));
        any_of(cases.iter().map(holds).chain([complete.then_some(false)]))
    }

    fn local(&self, local: Local, pattern: usize) -> Option<bool> {
        let inertia = self.inertia(pattern)?;
        let is_hopf = inertia.imaginary == 2 && inertia.zero + inertia.positive == 0;
        match local {
            Local::Stable => Some(inertia.is_stable()),
            Local::Unstable => Some(inertia.positive > 0),
            Local::Saddle => Some(inertia.positive > 0 && inertia.negative > 0),
            Local::Zero(..) | Local::BogdanovTakens => {
                let zeros = if local == Local::BogdanovTakens { 2 } else { 1 };
                if (inertia.zero, inertia.imaginary) == (zeros, 0) {
                    self.is_of_kind(local, pattern)
                } else {
                    Some(false)
                }
            }
            _ if !is_hopf => Some(false),
            Local::Hopf => Some(true),
            Local::Transversal(parameter) => Some(self.hopf(pattern, Some(parameter))?.transversality?.sign()?.is_ne()),
            Local::Supercritical => Some(self.hopf(pattern, None)?.lyapunov?.sign()?.is_lt()),
            Local::Subcritical => Some(self.hopf(pattern, None)?.lyapunov?.sign()?.is_gt()),
        }
    }

    fn hopf(&self, pattern: usize, parameter: Option<Var>) -> Option<Hopf<Real>> {
        let point = self.coordinates(pattern)?;
        let mut there = Evaluator::new(|var| point.get(var.index()).or(self.get(var)).cloned());
        (!self.model.may_jump_at(&mut there, parameter)).then(|| hopf_point(self.model, &mut there, parameter))?
    }
}
