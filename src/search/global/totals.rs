//! The search for weighted totals that bound the states.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, collect, over};
use crate::algebra::{Expr, Frac, Monomial, Node, Signs, Var, number, postorder};
use crate::checker::theorems::region::{Region, has_states, is_affine, is_population, on_face, populations};
use crate::checker::theorems::{Bounded, InvariantRegion, Share, SingularTotal, StateSet, WeightedTotal};

/// The terms of each state's rate.
pub type Rates = Vec<(Var, Vec<RateTerm>)>;

impl<'a> TheoremSearch<'a> {
    /// The flow on a region, kept clear of the totals that divide a rate and vanish in the domain.
    pub fn flow(&self, region: &Region) -> Option<InvariantRegion<'a>> {
        let model = self.model();
        let states: Vec<Var> = model.states().collect();
        let guard = |total: Expr| {
            let terms = self.algebra.terms(&model.ddt(&total))?;
            let inflow = coefficient_of(&terms, &StateMonomial::default());
            let losses = terms.iter().flat_map(|term| {
                let size = self.algebra.positive_part(&-&term.coefficient);
                self.algebra
                    .dominating(&term.shape)
                    .into_iter()
                    .find(|bound| !bound.shape.is_one())
                    .map(|bound| size * bound.coefficient)
            });
            // While the total is below 1, no state passes the reciprocal of its weight.
            let slopes = states.iter().filter_map(|&state| self.algebra.frac(&total.diff(state))?.pow(-1));
            let reach: Frac = slopes.filter(|slope| slope.as_number().is_none_or(|size| !size.is_one())).sum::<Frac>()
                + Frac::number(1);
            let loss = losses.sum::<Frac>() * &reach * &reach;
            Some(SingularTotal { total, inflow: self.algebra.expr(&inflow), loss: self.algebra.expr(&loss) })
        };
        let guards: Option<Vec<SingularTotal>> = self.singular_totals().into_iter().map(guard).collect();
        InvariantRegion::establish(self.premises, region, &guards?)
    }

    pub fn singular_totals(&self) -> Vec<Expr> {
        let model = self.model();
        let mut totals = Vec::new();
        for part in postorder(&model.rates) {
            if let Node::Div(_, divisor) = part.node()
                && has_states(model, divisor)
                && is_affine(model, divisor)
                && on_face(divisor, &populations(model)).without_zeros().is_zero()
                && !totals.contains(divisor)
            {
                totals.push(divisor.clone());
            }
        }
        totals
    }

    pub fn rates_on(&self, points: &StateSet, states: &[Var]) -> Option<Rates> {
        let terms =
            |&state: &Var| Some((state, self.algebra.terms(&points.reduce(&self.model().rates[state.index()]))?));
        states.iter().map(terms).collect()
    }

    pub fn bounded<'b>(&self, flow: &'b InvariantRegion<'b>) -> Option<(Bounded<'b>, Vec<WeightedTotal>)> {
        self.bounding(flow.points(), &flow.region().zero, || Some(Bounded::new(flow)), Bounded::add)
    }

    /// Totals that bound every state that is not absent, each of which `add` has taken.
    pub fn bounding<T>(
        &self,
        points: &StateSet,
        absent: &[Var],
        start: impl Fn() -> Option<T>,
        add: impl Fn(&mut T, &WeightedTotal) -> Option<()>,
    ) -> Option<(T, Vec<WeightedTotal>)> {
        let present: Vec<Var> = self.model().states().filter(|state| !absent.contains(state)).collect();
        let (rates, mut bounds) = (self.rates_on(points, &present)?, start()?);
        if let Some(totals) = self.in_stages(&rates, &mut |total| add(&mut bounds, total).is_some()) {
            return Some((bounds, totals));
        }
        let (rates, mut bounds) = (self.without_saturation(&rates)?, start()?);
        let mut totals = self.weightings(&rates).into_iter().filter_map(|weights| self.total(&rates, &weights, &[]));
        let total = totals.find(|total| add(&mut bounds, total).is_some())?;
        Some((bounds, vec![total]))
    }

    /// Bounds all the states at once if it can, and otherwise a few at a time.
    fn in_stages(&self, all: &Rates, is_taken: &mut dyn FnMut(&WeightedTotal) -> bool) -> Option<Vec<WeightedTotal>> {
        let mut totals: Vec<WeightedTotal> = Vec::new();
        loop {
            let known: Vec<Var> = totals.iter().flat_map(WeightedTotal::states).collect();
            let rates: Rates = all.iter().filter(|rate| !known.contains(&rate.0)).cloned().collect();
            if rates.is_empty() {
                return Some(totals);
            }
            let mut groups = vec![rates.clone()];
            groups.extend(self.linked(&rates).into_iter().filter(|group| group.len() > 1));
            groups.extend(rates.iter().map(|rate| vec![rate.clone()]));
            groups.dedup_by_key(|group| group.iter().map(|rate| rate.0).collect::<Vec<_>>());
            let of_group = |group: &Rates| {
                self.weightings(group)
                    .iter()
                    .filter_map(|weights| self.total(group, weights, &known))
                    .collect::<Vec<_>>()
            };
            let saturated = rates.iter().filter_map(|(state, terms)| {
                let (rest, level) = self.without_saturating(*state, terms)?;
                let total = self.total(&vec![(*state, rest)], &[Frac::number(1)], &known)?;
                Some(WeightedTotal { beyond: Some(self.algebra.expr(&level)), ..total })
            });
            let pairs =
                rates.iter().enumerate().flat_map(|(i, first)| rates[..i].iter().map(move |other| [other, first]));
            let mutual = pairs.filter_map(|pair| self.mutualists(pair, &known));
            // A predator needs its prey in the total, though that is bounded already.
            let with_donors = (!known.is_empty()).then_some(all).into_iter().flat_map(of_group);
            let has_real = |group: &&Rates| group.iter().any(|rate| !is_population(self.model(), rate.0));
            let plain = groups.iter().filter(|group| !has_real(group)).flat_map(of_group);
            let quadratic = groups.iter().filter(has_real).flat_map(|group| self.quadratic_totals(group, &known));
            let mut candidates = plain.chain(saturated).chain(mutual).chain(with_donors).chain(quadratic);
            let total = candidates.find(|total| is_taken(total))?;
            totals.push(total);
        }
    }

    /// A rate without its gains of the form `(level - state)*other`, as when a state is a share of a population or
    /// fear damps logistic growth, and a level beyond which they are all losses.
    pub fn without_saturating(&self, state: Var, terms: &[RateTerm]) -> Option<(Vec<RateTerm>, Frac)> {
        let (mut rest, mut levels) = (terms.to_vec(), Vec::new());
        let is_of_others = |shape: &StateMonomial| !shape.is_one() && !shape.uses(state) || !shape.below.is_empty();
        for gain in terms.iter().filter(|term| is_of_others(&term.shape)) {
            let crowded =
                StateMonomial { above: gain.shape.above.times(&Monomial::power(state, 1)), ..gain.shape.clone() };
            let loss = -coefficient_of(terms, &crowded);
            if self.algebra.is(&loss, Signs::POSITIVE) && self.algebra.is(&gain.coefficient, Signs::POSITIVE) {
                rest.retain(|term| term.shape != gain.shape && term.shape != crowded);
                levels.extend(Some(over(&gain.coefficient, &loss)).filter(|level| !levels.contains(level)));
            }
        }
        (!levels.is_empty()).then(|| (rest, Frac::sum_of(&levels)))
    }

    /// Raises each saturating gain that nothing loses to a plainer one that some state does. `None` if there is none.
    fn without_saturation(&self, rates: &Rates) -> Option<Rates> {
        let raised = |i: usize, gain: &RateTerm| {
            let is_orphan = !gain.shape.below.is_empty() && self.donor(rates, i, gain).is_none();
            let bounds = if is_orphan { self.algebra.dominating(&gain.shape) } else { Vec::new() };
            bounds
                .iter()
                .map(|bound| bound.scaled(&gain.coefficient))
                .find(|bound| self.donor(rates, i, bound).is_some())
        };
        let mut changed = false;
        let mut relax =
            |i: usize, term: &RateTerm| raised(i, term).inspect(|_| changed = true).unwrap_or_else(|| term.clone());
        let relaxed: Rates = rates
            .iter()
            .enumerate()
            .map(|(i, (state, terms))| (*state, collect(terms.iter().map(|term| relax(i, term)))))
            .collect();
        changed.then_some(relaxed)
    }

    /// A total of two states that gain from each other. By AM-GM, a part of their crowding outweighs the gains.
    fn mutualists(&self, pair: [&(Var, Vec<RateTerm>); 2], known: &[Var]) -> Option<WeightedTotal> {
        let [x, y] = pair.map(|(state, _)| Monomial::power(*state, 1));
        let both = StateMonomial { above: x.times(&y), below: Vec::new() };
        let gains = pair.map(|(_, terms)| coefficient_of(terms, &both));
        gains.iter().all(|gain| self.algebra.is(gain, Signs::POSITIVE)).then_some(())?;
        let [a, b] = pair.map(|(state, terms)| coefficient_of(terms, &StateMonomial::power(*state, 2)));
        let left = (Frac::number(1) - (&gains[0] * &gains[1]).over(&(a * b))?) * Frac::number(number::ratio(1, 2));
        let traded = |(state, terms): &(Var, Vec<RateTerm>)| {
            let kept = terms.iter().filter(|term| term.shape != both);
            let weakened = |term: &RateTerm| {
                if term.shape == StateMonomial::power(*state, 2) { term.scaled(&left) } else { term.clone() }
            };
            (*state, kept.map(weakened).collect())
        };
        let (traded, weights): (Rates, _) = (pair.map(traded).into(), [gains[1].clone(), gains[0].clone()]);
        let rate = |rates: &Rates| weighted(rates, &weights).iter().map(RateTerm::value).sum::<Frac>();
        let room = self.algebra.expr(&(rate(&traded) - rate(&pair.map(Clone::clone).into())));
        self.total(&traded, &weights, known).map(|total| WeightedTotal { room: &total.room + room, ..total })
    }

    /// A total whose inequality is proved throughout the domain, which solutions may yet leave.
    pub fn total_in_the_domain(&self) -> Option<WeightedTotal> {
        let domain = self.premises.domain();
        let rates = self.rates_on(&domain, &self.model().states().collect::<Vec<_>>())?;
        let holds =
            |total: &WeightedTotal| {
                total.shares.iter().all(|share| {
                    domain.has(&share.weight, Signs::POSITIVE) && domain.has(&share.decay, Signs::POSITIVE)
                }) && domain.has(&total.excess(self.model()), Signs::NON_POSITIVE)
            };
        self.weightings(&rates).iter().filter_map(|weights| self.total(&rates, weights, &[])).find(holds)
    }

    /// The state that loses what another gains by this term.
    fn donor(&self, rates: &Rates, gainer: usize, gain: &RateTerm) -> Option<usize> {
        let loses = |k: &usize| {
            *k != gainer
                && self.algebra.evident(&coefficient_of(&rates[*k].1, &gain.shape)) != Signs::ZERO
                && self.algebra.is(&coefficient_of(&rates[*k].1, &gain.shape), Signs::NON_POSITIVE)
        };
        let gains = !gain.shape.is_one()
            && gain.shape != StateMonomial::power(rates[gainer].0, 1)
            && !self.algebra.is(&gain.coefficient, Signs::NON_POSITIVE);
        (0..rates.len()).filter(|_| gains).find(loses)
    }

    /// The groups of states between which something is handed over, as infection and recovery do.
    pub fn linked(&self, rates: &Rates) -> Vec<Rates> {
        let mut group: Vec<usize> = (0..rates.len()).collect();
        for (i, gain) in rates.iter().enumerate().flat_map(|(i, rate)| rate.1.iter().map(move |gain| (i, gain))) {
            let Some(k) = self.donor(rates, i, gain) else { continue };
            let left = -coefficient_of(&rates[k].1, &gain.shape) - &gain.coefficient;
            if gain.shape.as_power().is_none() || self.algebra.evident(&left).within(Signs::NON_NEGATIVE) {
                let (from, to) = (group[i].max(group[k]), group[i].min(group[k]));
                group.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
            }
        }
        let members = |label: usize| {
            rates.iter().zip(&group).filter(|(_, own)| **own == label).map(|(rate, _)| rate.clone()).collect::<Rates>()
        };
        (0..rates.len()).map(members).filter(|members| !members.is_empty()).collect()
    }

    /// Equal weights, and weights under which no state gains more than its donors lose.
    pub fn weightings(&self, rates: &Rates) -> Vec<Vec<Frac>> {
        let one = || Frac::number(1);
        let is_limited = |shape: &StateMonomial| {
            let square = shape.as_power().filter(|power| power.1 == 1).map(|(state, _)| StateMonomial::power(state, 2));
            square.is_some_and(|square| {
                rates.iter().any(|rate| self.algebra.evident(&coefficient_of(&rate.1, &square)) == Signs::NEGATIVE)
            })
        };
        // For each state, its donors and the largest ratio of its weight to theirs.
        let allowance = |i: usize, gain: &RateTerm| {
            let k = self.donor(rates, i, gain).filter(|_| !is_limited(&gain.shape))?;
            let loss = -coefficient_of(&rates[k].1, &gain.shape);
            let others = rates.iter().enumerate().filter(|(j, _)| *j != k);
            let gains: Vec<Frac> = others
                .map(|(_, rate)| self.algebra.positive_part(&coefficient_of(&rate.1, &gain.shape)))
                .filter(|gain| !gain.is_zero())
                .collect();
            let is_linear = gain.shape.as_power().is_some_and(|power| power.1 == 1);
            if is_linear && self.algebra.evident(&(&loss - Frac::sum_of(&gains))) == Signs::POSITIVE {
                return Some((k, one()));
            }
            let shares = Frac::number(gains.len() + usize::from(is_linear));
            Some((k, over(&loss, &(shares * self.algebra.positive_part(&gain.coefficient)))))
        };
        let donors: Vec<Vec<(usize, Frac)>> = rates
            .iter()
            .enumerate()
            .map(|(i, rate)| rate.1.iter().filter_map(|gain| allowance(i, gain)).collect())
            .collect();
        let mut weights: Vec<Option<Frac>> = vec![None; rates.len()];
        while let Some(first) = weights.iter().position(Option::is_none) {
            let is_ready = |i: &usize| weights[*i].is_none() && donors[*i].iter().all(|(k, _)| weights[*k].is_some());
            let i = (0..rates.len()).find(is_ready).unwrap_or(first);
            let mut limits: Vec<Frac> =
                donors[i].iter().filter_map(|(k, ratio)| Some(weights[*k].as_ref()? * ratio)).collect();
            limits.dedup();
            // The harmonic sum is below each limit, and unlike their minimum it is rational.
            weights[i] = Some(limits.iter().map(|limit| over(&one(), limit)).sum::<Frac>().pow(-1).unwrap_or_else(one));
        }
        let mut weightings = vec![weights.into_iter().flatten().collect(), vec![one(); rates.len()]];
        weightings.dedup();
        weightings
    }

    /// The rates of decay and the supply that go with these weights, if every gain is outweighed.
    fn total(&self, rates: &Rates, weights: &[Frac], known: &[Var]) -> Option<WeightedTotal> {
        let algebra = &self.algebra;
        let bound = Frac::var(self.premises.arbitrary());
        let ceiling = |state: Var| known.contains(&state).then(|| bound.clone());
        let (mut simple, mut curved) = (Vec::new(), Vec::new());
        for term in weighted(rates, weights) {
            let is_ours = |shape: &StateMonomial| {
                shape.as_power().is_some_and(|(state, _)| rates.iter().any(|rate| rate.0 == state))
            };
            if term.shape.is_one() || is_ours(&term.shape) {
                simple.push(term);
            } else if let Some(curve) =
                self.curve(&term).filter(|curve| rates.iter().any(|rate| rate.0 == curve.state()))
            {
                curved.push(curve);
            } else if algebra.is(&term.coefficient, Signs::NON_POSITIVE) {
                // A loss still counts if only known states, in its divisor, can weaken it.
                let weakest =
                    known.iter().try_fold(term.value(), |value, &state| match term.shape.above.exponent(state) {
                        0 => value.substitute(state, &bound),
                        _ => None,
                    });
                simple
                    .extend(weakest.iter().flat_map(|value| algebra.split(value)).filter(|part| is_ours(&part.shape)));
            } else {
                let gain = algebra
                    .raised(&RateTerm { coefficient: algebra.positive_part(&term.coefficient), ..term }, &ceiling)?;
                let above = algebra
                    .dominating(&gain.shape)
                    .into_iter()
                    .find(|above| above.shape.is_one() || is_ours(&above.shape))?;
                simple.push(above.scaled(&gain.coefficient));
            }
        }
        let (mut simple, mut powers) = (collect(simple), Vec::new());
        for curve in curved {
            let weight = &weights[rates.iter().position(|rate| rate.0 == curve.state())?];
            let Some((bound, line)) = self.straightened(&curve, &simple, weight) else { continue };
            simple = collect(simple.into_iter().chain(line));
            powers.push(bound);
        }
        let mut supply = algebra.positive_part(&coefficient_of(&simple, &StateMonomial::default()));
        let (mut shares, mut room) = (Vec::new(), Expr::zero());
        for ((state, _), weight) in rates.iter().zip(weights) {
            let degree = simple.iter().map(|term| term.shape.above.exponent(*state)).max().unwrap_or(0).max(1);
            let mut coefficients =
                (1..=degree).map(|power| coefficient_of(&simple, &StateMonomial::power(*state, power))).collect();
            room = room + self.lower_degree(*state, &mut coefficients)?;
            let at_ceiling = || {
                let most = |(c, power): (&Frac, i32)| Some(algebra.positive_part(c) * bound.pow(power)?);
                let peak = coefficients.iter().zip(1..).map(most).sum::<Option<Frac>>()? + weight * &bound;
                known.contains(state).then(|| (Frac::number(1), peak))
            };
            let own = self.outweigh(&coefficients, weight);
            let is_enough = |(decay, _): &(Frac, Frac)| !known.contains(state) || algebra.is(decay, Signs::POSITIVE);
            let (decay, peak) = own.filter(is_enough).or_else(at_ceiling)?;
            supply = supply + peak;
            shares.push(Share {
                state: *state,
                weight: algebra.expr(weight),
                decay: algebra.expr(&decay),
                centre: None,
            });
        }
        self.level_decays(&mut shares);
        Some(WeightedTotal { shares, supply: algebra.expr(&supply), beyond: None, room, powers })
    }

    /// Only the least rate of decay counts, so `mu + delta` gives way to `mu`.
    fn level_decays(&self, shares: &mut [Share]) {
        for (i, j) in (0..shares.len()).flat_map(|i| (0..shares.len()).map(move |j| (i, j))).collect::<Vec<_>>() {
            let gap = self.algebra.frac(&(&shares[i].decay - &shares[j].decay));
            if gap.is_some_and(|gap| self.algebra.evident(&gap).within(Signs::NON_NEGATIVE)) {
                shares[i].decay = shares[j].decay.clone();
            }
        }
    }

    /// Raises a polynomial, with these coefficients of `x`, `x^2`, ..., to a quadratic, and gives what it has added:
    /// since `x^k >= 2*a*x^(k-1) - a^2*x^(k-2)`, a leading loss can be traded for one of lower degree.
    fn lower_degree(&self, state: Var, coefficients: &mut Vec<Frac>) -> Option<Expr> {
        let (algebra, mut added, mut power) = (&self.algebra, Expr::zero(), coefficients.len() as i32);
        while !self.only_decays(coefficients)
            && let [.., lower, next, top] = &mut coefficients[..]
        {
            algebra.is(top, Signs::NEGATIVE).then_some(())?;
            let gain = algebra.positive_part(next);
            let gain = if algebra.evident(&gain) == Signs::POSITIVE { gain } else { gain - &*top };
            let gap = Expr::var(state) + algebra.expr(&over(&gain, top));
            added = added + algebra.expr(&-&*top) * Expr::var(state).powi(power - 2) * gap.powi(2);
            power -= 1;
            (*lower, *next) = (&*lower - over(&(&gain * &gain), top), -gain);
            coefficients.pop();
        }
        Some(added)
    }

    fn only_decays(&self, coefficients: &[Frac]) -> bool {
        coefficients.iter().all(|c| self.algebra.evident(c).within(Signs::NON_POSITIVE))
            && (coefficients.len() == 1 || !coefficients[0].is_zero())
    }

    /// For the polynomial `p` with these coefficients of `x`, `x^2`, ...: `d` and `m` with `p + d*weight*x <= m`.
    fn outweigh(&self, coefficients: &[Frac], weight: &Frac) -> Option<(Frac, Frac)> {
        let algebra = &self.algebra;
        if self.only_decays(coefficients) {
            return Some((over(&-&coefficients[0], weight), Frac::default()));
        }
        match coefficients {
            [linear, square] if algebra.is(square, Signs::NEGATIVE) => {
                let growth = algebra.positive_part(linear);
                let loss = if algebra.evident(&growth) == Signs::POSITIVE { growth.clone() } else { weight.clone() };
                let peak = over(&(&growth + &loss).pow(2)?, &(Frac::number(-4) * square));
                Some((over(&loss, weight), peak))
            }
            [linear, rest @ ..] if rest.iter().all(|c| algebra.is(c, Signs::NON_POSITIVE)) => {
                Some((over(&-linear, weight), Frac::default()))
            }
            _ => None,
        }
    }
}

/// The terms of the rate of a weighted total.
pub fn weighted(rates: &Rates, weights: &[Frac]) -> Vec<RateTerm> {
    collect(
        rates.iter().zip(weights).flat_map(|((_, terms), weight)| terms.iter().map(move |term| term.scaled(weight))),
    )
}
