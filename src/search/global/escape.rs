//! The search for a region in which something grows for ever.

use super::TheoremSearch;
use super::terms::{StateMonomial, coefficient_of, over};
use super::totals::{Rates, weighted};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::checker::theorems::region::{Region, populations};
use crate::checker::theorems::{GlobalFact, escape};
use crate::model::Global;

impl TheoremSearch<'_> {
    /// The region holds each state above the level that its own supply or growth keeps up. What grows is a state, or a
    /// total in which transfers cancel.
    pub fn escape(&self, atom: &Global) -> Option<GlobalFact> {
        let (model, algebra) = (self.model(), &self.algebra);
        let rates = self.rates_on(&self.premises.domain(), &populations(model))?;
        let floors = self.own_floors(&rates);
        let wall = |(state, level): &(Var, Frac)| (Expr::var(*state) - algebra.expr(level), Signs::NON_NEGATIVE);
        let flow = self.flow(&Region { zero: Vec::new(), walls: floors.iter().map(wall).collect() })?;
        let above = |state: Var| {
            let level = floors.iter().find(|floor| floor.0 == state).map(|floor| algebra.positive_part(&floor.1));
            algebra.expr(&(level.unwrap_or_default() + Frac::number(1)))
        };
        let start: Vec<Expr> = model.states().map(above).collect();
        let totals = self.linked(&rates).into_iter().filter(|group| group.len() > 1).flat_map(|group| {
            let total = |weights: Vec<Frac>| {
                let gains = weighted(&group, &weights)
                    .iter()
                    .any(|term| !algebra.evident(&term.coefficient).within(Signs::NON_POSITIVE));
                gains.then(|| {
                    group.iter().zip(&weights).map(|(rate, weight)| algebra.expr(weight) * Expr::var(rate.0)).sum()
                })
            };
            self.weightings(&group).into_iter().filter_map(total).collect::<Vec<Expr>>()
        });
        model.states().map(Expr::var).chain(totals).find_map(|measure| escape(&flow, atom, &measure, &start))
    }

    /// For each state whose losses are its own, and that has a supply or is logistic: where those two terms balance.
    /// Gains from the states that have floors count towards the supply.
    fn own_floors(&self, rates: &Rates) -> Vec<(Var, Frac)> {
        let (algebra, mut floors) = (&self.algebra, Vec::<(Var, Frac)>::new());
        loop {
            let floor = |(state, terms): &(Var, Vec<_>)| {
                let own = [0, 1, 2].map(|power| StateMonomial::power(*state, power));
                let [mut supply, growth, crowding] = own.each_ref().map(|shape| coefficient_of(terms, shape));
                for (other, level) in &floors {
                    supply = supply + coefficient_of(terms, &StateMonomial::power(*other, 1)) * level;
                }
                let level = if crowding.is_zero() { over(&supply, &-growth) } else { over(&growth, &-crowding) };
                let mut others = terms.iter().filter(|term| !own.contains(&term.shape));
                let holds = others.all(|term| algebra.is(&term.coefficient, Signs::NON_NEGATIVE));
                (holds && algebra.is(&level, Signs::POSITIVE)).then_some((*state, level))
            };
            let next = rates.iter().filter(|rate| floors.iter().all(|known| known.0 != rate.0)).find_map(floor);
            let Some(next) = next else { return floors };
            floors.push(next);
        }
    }
}
