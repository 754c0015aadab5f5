//! Signs that can be read from the factors of an expression, without a proof of their own.

use super::region::is_pointwise;
use crate::algebra::{Converter, Expr, Frac, Poly, Signs, Var, budget};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop, Values};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};

/// For one conversion. What needs more is left to the prover.
const WORK: u64 = 400_000;

pub(super) struct GivenSigns {
    pinned: Values,
    /// The comparisons among the `assume` lines and the hypotheses.
    comparisons: Vec<(Expr, Signs)>,
    /// Each comparison that leaves the sign of just one factor open gives that sign, as `p < 1` does for `p - 1`.
    factors: OnceCell<FxHashMap<Poly, Signs>>,
    converter: RefCell<Converter>,
}

impl GivenSigns {
    pub fn new(model: &Model, assumed: &Statement) -> GivenSigns {
        let mut pending: Vec<&Prop> = model.assumptions.iter().chain(&assumed.hypotheses).rev().collect();
        let mut comparisons = Vec::new();
        while let Some(prop) = pending.pop() {
            match prop {
                Prop::And(_) | Prop::Named(..) => pending.extend(prop.parts().into_iter().rev()),
                Prop::Compare(left, signs, right) => comparisons.push((left - right, *signs)),
                Prop::Not(inner) if let Prop::Compare(left, signs, right) = &**inner => {
                    comparisons.push((left - right, !*signs))
                }
                _ => {}
            }
        }
        comparisons.retain(|(expr, _)| !is_pointwise(model, expr));
        let pinned = Values::default().with(&assumed.pinned);
        GivenSigns { pinned, comparisons, factors: OnceCell::new(), converter: RefCell::default() }
    }

    pub fn signs(&self, expr: &Expr, of_var: &dyn Fn(Var) -> Signs) -> Signs {
        let Some(value) = self.frac(expr) else { return Signs::ANY };
        match value.evident_signs(of_var) {
            Signs::ANY => value.signs(|factor| of_factor(self.factors(of_var), factor, of_var)),
            evident => evident,
        }
    }

    fn factors(&self, of_var: &dyn Fn(Var) -> Signs) -> &FxHashMap<Poly, Signs> {
        self.factors.get_or_init(|| {
            let mut known = FxHashMap::default();
            for (value, signs) in self.comparisons.iter().filter_map(|(expr, signs)| Some((self.frac(expr)?, *signs))) {
                let sign = |factor: &Poly| of_factor(&known, factor, of_var);
                let is_open = |factor: &Poly| ![Signs::POSITIVE, Signs::NEGATIVE].contains(&sign(factor));
                if let [(factor, 1)] = value.select(|factor, _| is_open(factor)).factors() {
                    let rest = value.signs(|other| if other == factor { Signs::POSITIVE } else { sign(other) });
                    known.insert(factor.clone(), sign(factor) & (signs * rest));
                }
            }
            known
        })
    }

    fn frac(&self, expr: &Expr) -> Option<Frac> {
        let pinned = expr.substitute(|var| self.pinned.get(var).cloned().map(Expr::number));
        budget::limited(WORK, || self.converter.borrow_mut().convert(&pinned).ok())?
    }
}

fn of_factor(known: &FxHashMap<Poly, Signs>, factor: &Poly, of_var: &dyn Fn(Var) -> Signs) -> Signs {
    known.get(factor).copied().unwrap_or_else(|| factor.evident_signs(of_var))
}
