//! What holds on compact invariant sets, and so wherever bounded solutions end up.
//!
//! The fluctuation lemma: on such a set a smooth function takes its greatest and least values, and there its
//! derivative along the flow is zero.

use super::StateSet;
use super::inference::{Inference, Inferences};
use crate::algebra::{Expr, Signs, Var};

/// A set that holds every compact invariant set under study.
#[derive(Clone)]
pub struct LimitSet<'a> {
    pub(super) points: StateSet<'a>,
    pub(super) notes: Inferences,
    /// Where the rates are undefined, if limit points may lie there too. An extreme that is taken there need not be at rest.
    pub(super) singular: Vec<StateSet<'a>>,
}

impl<'a> LimitSet<'a> {
    pub(super) fn new(points: StateSet<'a>) -> LimitSet<'a> {
        LimitSet { points, notes: Inferences::default(), singular: Vec::new() }
    }

    pub fn points(&self) -> &StateSet<'a> {
        &self.points
    }

    pub(super) fn after(points: StateSet<'a>, notes: Inferences) -> LimitSet<'a> {
        LimitSet { notes, ..LimitSet::new(points) }
    }

    fn holds_where_singular(&self, expr: &Expr, signs: Signs) -> Option<()> {
        self.singular.iter().all(|points| points.has(expr, signs)).then_some(())
    }

    /// Shows that `measure` is at most `level` there, because the excess falls wherever there is one.
    pub fn confine(&mut self, measure: &Expr, level: &Expr) -> Option<()> {
        let margin = &(level - measure);
        let (premises, points) = (self.points.premises(), &self.points);
        if points.facts().contains(&(points.reduce(margin), Signs::NON_NEGATIVE)) {
            return Some(());
        }
        self.holds_where_singular(margin, Signs::NON_NEGATIVE)?;
        let beyond = points.with(margin, Signs::NEGATIVE)?;
        (points.is_smooth(margin) && beyond.has(&premises.model().ddt(margin), Signs::POSITIVE)).then_some(())?;
        self.notes.add(Inference::Fluctuation { measure: measure.clone(), level: level.clone() });
        self.points = points.with(margin, Signs::NON_NEGATIVE)?;
        Some(())
    }

    /// The same for several at once, because the first of those that have the greatest excess falls.
    pub fn confine_together(&mut self, levels: &[(Expr, Expr)]) -> Option<()> {
        let (model, points) = (self.points.model(), &self.points);
        let excesses: Vec<Expr> = levels.iter().map(|(measure, level)| measure - level).collect();
        let falls = |(place, own): (usize, &Expr)| {
            self.holds_where_singular(own, Signs::NON_POSITIVE)?;
            let mut others = excesses.iter().enumerate().filter(|(other, _)| *other != place);
            let greatest = others.try_fold(points.with(own, Signs::POSITIVE)?, |points, (other, excess)| {
                points.with(&(own - excess), if other < place { Signs::POSITIVE } else { Signs::NON_NEGATIVE })
            })?;
            (points.is_smooth(own) && greatest.has(&model.ddt(own), Signs::NEGATIVE)).then_some(())
        };
        excesses.iter().enumerate().try_for_each(falls)?;
        let mut margins = levels.iter().map(|(measure, level)| level - measure);
        self.points = margins.try_fold(points.clone(), |points, margin| points.with(&margin, Signs::NON_NEGATIVE))?;
        self.notes.add(Inference::JointFluctuation(levels.to_vec()));
        Some(())
    }

    /// Shows that a state has this value there, because it has wherever their difference is at rest.
    pub fn pin(&mut self, state: Var, value: &Expr) -> Option<()> {
        let (premises, gap) = (self.points.premises(), Expr::var(state) - value);
        let drift = premises.model().ddt(&gap);
        self.points.is_smooth(&gap).then_some(())?;
        self.holds_where_singular(&gap, Signs::ZERO)?;
        self.points.with(&drift, Signs::ZERO)?.has(&gap, Signs::ZERO).then_some(())?;
        self.points = self.points.with_value(state, value).with(&drift, Signs::ZERO)?;
        self.notes.add(Inference::Limit { state, value: value.clone() });
        Some(())
    }
}
