//! The search for a linear system that lies above the infected states, once the susceptibles are bounded.

use super::TheoremSearch;
use super::linear::in_order_of_flow;
use super::terms::{RateTerm, StateMonomial, coefficient_of, over};
use super::totals::{Rates, weighted};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Frac, Monomial, Signs, Var};
use crate::checker::theorems::{LimitSet, LinearBound, StateSet};

/// How a sum of susceptible classes is bounded. Each way falls back on the others.
#[derive(Clone, Copy, PartialEq)]
enum Estimate {
    /// Together they are at most the total that divides them.
    Share,
    /// Each has its own ceiling, and the total that divides them has a floor.
    Ceilings,
    /// Together they are at most the ceiling of their total.
    Total,
}

const ESTIMATES: [Estimate; 3] = [Estimate::Share, Estimate::Ceilings, Estimate::Total];

/// States between which individuals move, with the rate of their sum.
struct Population {
    states: Vec<Var>,
    supply: Frac,
    /// The rate at which each state's members leave it.
    decays: Vec<Frac>,
    is_linear: bool,
}

/// Bounds that are proved as they are needed.
struct Bounding<'s, 'a, 'b> {
    search: &'s TheoremSearch<'a>,
    rates: &'s Rates,
    populations: &'s [Population],
    estimate: Estimate,
    limits: LimitSet<'b>,
    ceilings: Vec<(Var, Frac)>,
}

impl Population {
    fn sum(&self) -> Frac {
        self.states.iter().map(|&state| Frac::var(state)).sum()
    }

    fn written(&self) -> Expr {
        self.states.iter().map(|&state| Expr::var(state)).sum()
    }
}

impl TheoremSearch<'_> {
    /// Shows as many of these states to die out as it can, block by block. Says whether any did.
    pub fn extinguish(&self, limits: &mut LimitSet, states: &[Var]) -> bool {
        let before = limits.points().free().len();
        for block in self.feeding_blocks(limits.points(), states) {
            let Some(rates) = self.rates_on(limits.points(), &limits.points().free()) else { break };
            let (populations, mut tried) = (self.populations(&rates), Vec::new());
            let narrowed = ESTIMATES.into_iter().find_map(|estimate| {
                let (rates, populations, limits) = (&rates, &populations[..], limits.clone());
                let mut bounding =
                    Bounding { search: self, rates, populations, estimate, limits, ceilings: Vec::new() };
                let bound = bounding.above(&block).filter(|bound| !tried.contains(&bound.matrix))?;
                tried.push(bound.matrix.clone());
                bounding.limits.compare(&bound).map(|()| bounding.limits)
            });
            if let Some(narrowed) = narrowed {
                *limits = narrowed;
            }
        }
        limits.points().free().len() < before
    }

    /// The matrices of the linear systems that lie above a block.
    pub fn bounding_matrices(&self, limits: &LimitSet, block: &[Var]) -> Vec<Matrix<Expr>> {
        let rates = &self.rates_on(limits.points(), &limits.points().free()).unwrap_or_default();
        let populations = &self.populations(rates);
        let above = |estimate| {
            let limits = limits.clone();
            Bounding { search: self, rates, populations, estimate, limits, ceilings: Vec::new() }.above(block)
        };
        let mut matrices: Vec<Matrix<Expr>> =
            ESTIMATES.into_iter().filter_map(above).map(|bound| bound.matrix).collect();
        matrices.dedup();
        matrices
    }

    /// Those of the states that are still free, in groups that feed one another.
    pub(super) fn feeding_blocks(&self, points: &StateSet, states: &[Var]) -> Vec<Vec<Var>> {
        let free: Vec<Var> = points.free().into_iter().filter(|state| states.contains(state)).collect();
        let feeds = |term: &RateTerm, from: Var| {
            term.shape.above.exponent(from) > 0 && !self.algebra.evident(&term.coefficient).within(Signs::NON_POSITIVE)
        };
        in_order_of_flow(&self.rates_on(points, &free).unwrap_or_default(), &feeds)
    }

    fn populations(&self, rates: &Rates) -> Vec<Population> {
        let population = |group: Rates| {
            let terms = weighted(&group, &vec![Frac::number(1); group.len()]);
            let states: Vec<Var> = group.iter().map(|rate| rate.0).collect();
            let shapes: Vec<StateMonomial> = states.iter().map(|&state| StateMonomial::power(state, 1)).collect();
            let others = || terms.iter().filter(|term| !term.shape.is_one() && !shapes.contains(&term.shape));
            others().all(|term| self.algebra.is(&term.coefficient, Signs::NON_POSITIVE)).then(|| Population {
                supply: coefficient_of(&terms, &StateMonomial::default()),
                decays: shapes.iter().map(|shape| -coefficient_of(&terms, shape)).collect(),
                is_linear: others().next().is_none(),
                states,
            })
        };
        self.linked(rates).into_iter().filter_map(population).collect()
    }

    /// One of the values that is at least every other.
    fn largest(&self, values: &[Frac]) -> Option<Frac> {
        let beats =
            |test: &dyn Fn(&Frac) -> bool| values.iter().find(|&top| values.iter().all(|other| test(&(top - other))));
        let evident = beats(&|gap| self.algebra.evident(gap).within(Signs::NON_NEGATIVE));
        evident.or_else(|| beats(&|gap| self.algebra.is(gap, Signs::NON_NEGATIVE))).cloned()
    }
}

impl Bounding<'_, '_, '_> {
    fn above(&mut self, block: &[Var]) -> Option<LinearBound> {
        let (search, algebra) = (self.search, &self.search.algebra);
        let (mut matrix, mut slack) = (Vec::new(), Vec::new());
        for &own in block {
            let (mut row, mut lost) = (vec![Frac::default(); block.len()], Vec::new());
            // The gains for each head of a state in the block, by that state and their divisor.
            let mut gains: Vec<(usize, Vec<RateTerm>)> = Vec::new();
            for term in &self.rates.iter().find(|rate| rate.0 == own)?.1 {
                if term.shape != StateMonomial::power(own, 1) && algebra.is(&term.coefficient, Signs::NON_POSITIVE) {
                    lost.push(search.lost(term));
                    continue;
                }
                let from = block.iter().position(|&state| term.shape.above.exponent(state) > 0)?;
                let above = term.shape.above.over(&Monomial::power(block[from], 1))?;
                let gain = RateTerm { shape: StateMonomial { above, ..term.shape.clone() }, ..term.clone() };
                match gains.iter_mut().find(|known| known.0 == from && known.1[0].shape.below == gain.shape.below) {
                    _ if gain.shape.is_one() => row[from] = &row[from] + gain.coefficient,
                    Some(known) => known.1.push(gain),
                    None => gains.push((from, vec![gain])),
                }
            }
            for (from, terms) in gains {
                let bound = self.at_most(&terms)?;
                let gap = &bound - terms.iter().map(RateTerm::value).sum::<Frac>();
                lost.push((algebra.expr(&gap), block[from].into()));
                row[from] = &row[from] + bound;
            }
            matrix.push(row);
            slack.push(lost);
        }
        let levels = block.iter().map(|&state| (state, Expr::zero())).collect();
        Some(LinearBound { levels, matrix: search.written(&matrix), slack })
    }

    /// A constant above a sum of terms with one divisor.
    fn at_most(&mut self, terms: &[RateTerm]) -> Option<Frac> {
        let divisor = terms[0].shape.denominator();
        match self.estimate {
            Estimate::Ceilings => self.by_ceilings(terms).or_else(|| self.as_share(terms, &divisor)),
            Estimate::Share => self.as_share(terms, &divisor).or_else(|| self.by_ceilings(terms)),
            Estimate::Total => {
                self.as_share(terms, &divisor).or_else(|| self.by_total(terms)).or_else(|| self.by_ceilings(terms))
            }
        }
    }

    /// The least multiple of a sum that is at least the numerator, term by term.
    fn as_share(&self, terms: &[RateTerm], whole: &Frac) -> Option<Frac> {
        let parts = self.search.algebra.split(whole);
        let ratio = |term: &RateTerm| {
            let shape = StateMonomial { below: Vec::new(), ..term.shape.clone() };
            term.coefficient.over(&coefficient_of(&parts, &shape))
        };
        self.search.largest(&terms.iter().map(ratio).collect::<Option<Vec<_>>>()?)
    }

    fn by_total(&mut self, terms: &[RateTerm]) -> Option<Frac> {
        let (population, share) =
            self.populations.iter().find_map(|one| Some((one, self.as_share(terms, &one.sum())?)))?;
        let least = self.least_divisor(&terms[0].shape)?;
        Some(over(&(share * self.total_ceiling(population)?), &least))
    }

    fn by_ceilings(&mut self, terms: &[RateTerm]) -> Option<Frac> {
        let algebra = &self.search.algebra;
        let mut bounded = |term: &RateTerm| {
            let states = term.shape.above.powers().map(|(state, _)| state);
            let ceilings: Vec<(Var, Frac)> = states.filter_map(|state| Some((state, self.ceiling(state)?))).collect();
            let ceiling = |state: Var| Some(ceilings.iter().find(|known| known.0 == state)?.1.clone());
            let term = RateTerm { coefficient: algebra.positive_part(&term.coefficient), shape: term.shape.clone() };
            let floor = self.floor_of(&term.shape.denominator());
            let term = match floor {
                Some(floor) => RateTerm {
                    coefficient: over(&term.coefficient, &floor),
                    shape: StateMonomial { below: Vec::new(), ..term.shape },
                },
                None => term,
            };
            let raised = algebra.raised(&term, &ceiling)?;
            let constant = algebra.dominating(&raised.shape).into_iter().find(|above| above.shape.is_one())?;
            Some(raised.coefficient * constant.coefficient)
        };
        terms.iter().map(&mut bounded).sum()
    }

    fn least_divisor(&mut self, shape: &StateMonomial) -> Option<Frac> {
        let reciprocal = StateMonomial { below: shape.below.clone(), ..StateMonomial::default() };
        self.floor_of(&shape.denominator())
            .or_else(|| self.search.algebra.dominating(&reciprocal).first()?.coefficient.pow(-1))
    }

    /// For a divisor that is a whole population.
    fn floor_of(&mut self, divisor: &Frac) -> Option<Frac> {
        let population = self.populations.iter().find(|one| one.is_linear && (one.sum() - divisor).is_zero())?;
        let fastest = self.search.largest(&population.decays).or_else(|| {
            let slowest = self.slowest(population)?;
            let mut extras: Vec<Frac> = Vec::new();
            for extra in population.decays.iter().map(|decay| decay - &slowest) {
                extras.extend(Some(extra).filter(|extra| !extras.contains(extra)));
            }
            Some(slowest + Frac::sum_of(&extras))
        })?;
        let floor = population.supply.over(&fastest)?;
        self.limits.confine(&self.search.algebra.expr(&floor), &population.written()).map(|()| floor)
    }

    fn slowest(&self, population: &Population) -> Option<Frac> {
        Some(-self.search.largest(&Vec::from_iter(population.decays.iter().map(|decay| -decay)))?)
    }

    fn total_ceiling(&mut self, population: &Population) -> Option<Frac> {
        let level = population.supply.over(&self.slowest(population)?)?;
        self.limits.confine(&population.written(), &self.search.algebra.expr(&level)).map(|()| level)
    }

    /// Of a state by itself, with those that feed it, or within its population.
    fn ceiling(&mut self, state: Var) -> Option<Frac> {
        if self.ceilings.iter().all(|known| known.0 != state) {
            let level = self.own_ceiling(state).or_else(|| self.joint_ceiling(state)).or_else(|| {
                let population = self.populations.iter().find(|one| one.states.contains(&state))?;
                self.total_ceiling(population).map(|total| self.refilled(state, population, total))
            })?;
            self.ceilings.push((state, level));
        }
        Some(self.ceilings.iter().find(|known| known.0 == state)?.1.clone())
    }

    fn terms(&self, state: Var) -> &[RateTerm] {
        self.rates.iter().find(|rate| rate.0 == state).map_or(&[], |rate| &rate.1)
    }

    fn own_ceiling(&mut self, state: Var) -> Option<Frac> {
        let ceiling = self.search.logistic_ceiling(&self.limits, state, self.terms(state), &|_| None)?;
        self.limits.confine(&ceiling.of, &ceiling.level)?;
        self.search.algebra.frac(&ceiling.level)
    }

    /// As for the susceptible and the vaccinated, between whom individuals move both ways.
    fn joint_ceiling(&mut self, state: Var) -> Option<Frac> {
        let mut block = vec![state];
        let feeder = |term: &RateTerm| term.shape.as_power().map(|power| power.0);
        while let Some(more) =
            block.iter().flat_map(|&known| self.terms(known)).filter_map(feeder).find(|other| !block.contains(other))
        {
            block.push(more);
        }
        let (bound, levels) = self.search.linear_bound(self.rates, &block)?;
        self.limits.compare(&bound)?;
        self.ceilings.extend(block.into_iter().zip(levels.iter().cloned()).skip(1));
        levels.into_iter().next()
    }

    /// With what flows back to the state taken to come from all the rest of its population.
    fn refilled(&mut self, state: Var, population: &Population, total: Frac) -> Frac {
        let coefficient = |of: Var| coefficient_of(self.terms(state), &StateMonomial::power(of, 1));
        let back: Frac =
            population.states.iter().filter(|&&other| other != state).map(|&other| coefficient(other)).sum();
        let supply = coefficient_of(self.terms(state), &StateMonomial::default()) + &back * &total;
        let (level, algebra) = (over(&supply, &(back - coefficient(state))), &self.search.algebra);
        let is_lower = !(&total - &level).is_zero() && algebra.is(&(&total - &level), Signs::NON_NEGATIVE);
        if is_lower && self.limits.confine(&state.into(), &algebra.expr(&level)).is_some() { level } else { total }
    }
}
