//! The search for a logistic rate below which a state's own does not fall.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, collect, over};
use crate::algebra::{Frac, Monomial, Signs, Var};
use crate::checker::theorems::{InvariantRegion, Logistic, LowerBound};

impl TheoremSearch<'_> {
    /// First with the help of the states that shrink when this one does, and then without.
    pub fn floors(&self, flow: &InvariantRegion, state: Var) -> impl Iterator<Item = LowerBound> {
        let others = flow.region().present(self.model()).into_iter().filter(|&other| other != state);
        let followers: Vec<(Var, Logistic)> =
            others.filter_map(|other| Some((other, self.ratio_ceiling(flow, other, state)?))).collect();
        let choices = Some(followers).filter(|followers| !followers.is_empty()).into_iter().chain([Vec::new()]);
        choices.filter_map(move |followers| {
            let small: Vec<Var> = followers.iter().map(|follower| follower.0).collect();
            Some(LowerBound { state, least: self.least_rate(flow, state, &small)?, followers })
        })
    }

    fn per_head(&self, flow: &InvariantRegion, state: Var) -> Option<Vec<RateTerm>> {
        let terms = self.algebra.terms(&flow.points().reduce(&self.model().rates[state.index()]))?;
        Some(collect(terms.iter().flat_map(|term| self.algebra.split(&over(&term.value(), &Frac::var(state))))))
    }

    /// A polynomial term's greatest value while each state is at most the arbitrary number.
    fn at_the_bound(&self, term: &RateTerm) -> Option<Frac> {
        let is_plain = term.shape.above.powers().all(|(var, _)| self.model().is_state(var));
        let bound = Frac::var(self.premises.arbitrary());
        Some(&term.coefficient * bound.pow(term.shape.above.degree() as i32).filter(|_| is_plain)?)
    }

    /// For a follower whose crowding is its ratio to the leader, as in Leslie's model.
    fn ratio_ceiling(&self, flow: &InvariantRegion, follower: Var, leader: Var) -> Option<Logistic> {
        let algebra = &self.algebra;
        let ratio = algebra.split(&over(&Frac::var(follower), &Frac::var(leader))).pop()?.shape;
        let opposed = self.per_head(flow, leader)?.into_iter().map(|term| term.scaled(&Frac::number(-1)));
        let terms = collect(self.per_head(flow, follower)?.into_iter().chain(opposed));
        let crowding =
            Some(-coefficient_of(&terms, &ratio)).filter(|crowding| algebra.is(crowding, Signs::POSITIVE))?;
        let mut growth = Frac::default();
        for term in terms.iter().filter(|term| !algebra.is(&term.coefficient, Signs::NON_POSITIVE)) {
            let most = algebra.dominating(&term.shape).iter().find_map(|bound| self.at_the_bound(bound))?;
            growth = growth + algebra.positive_part(&term.coefficient) * most;
        }
        Some(Logistic { growth: algebra.expr(&growth), crowding: algebra.expr(&crowding) })
    }

    /// Each loss counts as crowding if it shrinks with the state or a follower, and otherwise against its growth.
    fn least_rate(&self, flow: &InvariantRegion, state: Var, followers: &[Var]) -> Option<Logistic> {
        let (algebra, terms) = (&self.algebra, self.per_head(flow, state)?);
        let (mut growth, mut crowding) = (coefficient_of(&terms, &StateMonomial::default()), Frac::default());
        let as_crowding = |bound: &RateTerm| match bound.shape.above.over(&Monomial::power(state, 1)) {
            Some(above) => {
                self.at_the_bound(&RateTerm { shape: StateMonomial { above, below: Vec::new() }, ..bound.clone() })
            }
            None => self.at_the_bound(bound).filter(|_| followers.iter().any(|&follower| bound.shape.uses(follower))),
        };
        for term in terms.iter().filter(|term| !term.shape.is_one()) {
            if algebra.is(&term.coefficient, Signs::NON_NEGATIVE) {
                continue;
            }
            let (size, bounds) = (algebra.positive_part(&-&term.coefficient), algebra.dominating(&term.shape));
            match bounds.iter().find_map(as_crowding) {
                Some(most) => crowding = crowding + size * most,
                None => growth = growth - size * &bounds.iter().find(|bound| bound.shape.is_one())?.coefficient,
            }
        }
        Some(Logistic { growth: algebra.expr(&growth), crowding: algebra.expr(&crowding) })
    }
}
