//! The search for upper and lower limits, and for extinction.

use super::obligations::ObligationProver;
use super::terms::{RateTerm, StateMonomial, coefficient_of, over};
use super::{SHARE, TheoremSearch, WORK};
use crate::algebra::{Expr, Frac, Function, Signs, Sort, Var, budget, postorder};
use crate::checker::proof::Statement;
use crate::checker::theorems::region::{
    Region, absent_at, has_states, invariant_faces, is_affine, on_face, populations,
};
use crate::checker::theorems::{
    Bounded, GlobalFact, LimitSet, OmegaLimits, Premises, SoleAttractor, long_run_by_attractor,
    long_run_without_counters,
};
use crate::model::{Global, Model};

/// So many equilibria are tried as the attractor of every solution.
const MAX_ATTRACTORS: usize = 3;

/// The lower and the upper level of each state, where one is known.
type Levels = Vec<[Option<Frac>; 2]>;

/// Bounds on an expression in the long run, from above or from below, that may hold under the statement's hypotheses.
pub fn limit_bounds(model: &Model, statement: &Statement, of: &Expr, is_upper: bool, effort: f64) -> Vec<Expr> {
    let oracle = ObligationProver::new(effort * SHARE);
    let prover = |model: &Model, obligation: &Statement| oracle.prove(model, obligation);
    let find = || TheoremSearch::new(&Premises::new(model, statement, &prover)?, &oracle).proposed_bounds(of, is_upper);
    budget::limited((WORK * effort) as u64, find).flatten().unwrap_or_default()
}

impl TheoremSearch<'_> {
    pub(super) fn long_run(&self, atom: &Global) -> Option<GlobalFact> {
        let flow = self.flow(&Region::default())?;
        let Some((bounded, _)) = self.bounded(&flow) else {
            return self
                .refocused(long_run_without_counters(&flow, atom, &|others, atom| {
                    let search = TheoremSearch::new(others, self.oracle);
                    search.with_bounds(&search.bounded(&search.flow(&Region::default())?)?.0, atom)
                }))
                .or_else(|| self.by_attractor(atom));
        };
        self.with_bounds(&bounded, atom)
    }

    fn with_bounds(&self, bounded: &Bounded, atom: &Global) -> Option<GlobalFact> {
        let share = budget::left() / 3 * 2;
        budget::limited(share, || self.by_narrowing(bounded, atom)).flatten().or_else(|| self.by_attractor(atom))
    }

    /// After a search under other premises.
    fn refocused(&self, fact: Option<GlobalFact>) -> Option<GlobalFact> {
        self.oracle.focus(self.premises.assumed());
        fact
    }

    fn by_narrowing(&self, bounded: &Bounded, atom: &Global) -> Option<GlobalFact> {
        let anywhere = OmegaLimits::of_bounded(bounded).and_then(|omega| self.narrowed(omega, bounded, atom));
        anywhere.or_else(|| {
            let Global::Limit(of, signs, _) = atom else { return None };
            let all = populations(self.model());
            let own: Vec<Var> =
                all.iter().copied().filter(|&state| of.uses(state) && signs.meets(Signs::POSITIVE)).collect();
            let mut groups = vec![own, all];
            groups.retain(|group| !group.is_empty());
            groups.dedup();
            groups.iter().find_map(|group| {
                self.narrowed(OmegaLimits::of_persistent(&self.persistent_groups(bounded, group)?)?, bounded, atom)
            })
        })
    }

    /// Tries to conclude after each way of narrowing, so that the argument has no more steps than it needs.
    fn narrowed(&self, mut omega: OmegaLimits, bounded: &Bounded, atom: &Global) -> Option<GlobalFact> {
        let conclude = |omega: &OmegaLimits| {
            let mut omega = omega.clone();
            self.confine_to(omega.limits(), atom);
            omega.fact(atom)
        };
        if let Some(fact) = conclude(&omega) {
            return Some(fact);
        }
        if self.level_off(&mut omega)
            && let Some(fact) = conclude(&omega)
        {
            return Some(fact);
        }
        let mut levels = self.upper_levels(omega.limits());
        type Way<'a> = &'a dyn Fn(&mut LimitSet, &mut Levels) -> bool;
        let ways: [Way; 6] = [
            &|_, _| true,
            &|limits, levels| {
                let has_died = self.extinguish(limits, &self.may_die(atom));
                *levels = if has_died { self.upper_levels(limits) } else { levels.clone() };
                has_died
            },
            &|limits, levels| self.with_its_stages(limits, levels, atom).is_some(),
            &|limits, _| matches!(atom, Global::Limit(..)) && self.confine_totals(limits, bounded),
            &|limits, _| self.by_named_levels(limits, atom),
            &|limits, levels| self.tighten(limits, levels),
        ];
        let mut after = |way: &Way| way(omega.limits(), &mut levels).then(|| conclude(&omega))?;
        ways.iter().chain(ways.last()).find_map(&mut after)
    }

    /// Without recruitment, the states up to each point of the flow make a total that never rises.
    fn level_off(&self, omega: &mut OmegaLimits) -> bool {
        let (model, mut total, mut is_any) = (self.model(), Expr::zero(), false);
        let falls = |total: &Expr| {
            let change = self.algebra.frac(&model.ddt(total)).filter(|change| !change.is_zero());
            change.is_some_and(|change| self.algebra.evident(&change).within(Signs::NON_POSITIVE))
        };
        let mut left = populations(model);
        while let Some(place) = left.iter().position(|&state| falls(&(&total + Expr::var(state)))) {
            total = total + Expr::var(left.remove(place));
            is_any |= omega.level_off(&total).is_some();
        }
        is_any
    }

    /// Shows what the statement itself says, as far as that can be done.
    fn confine_to(&self, limits: &mut LimitSet, atom: &Global) {
        match atom {
            Global::Limit(of, signs, bound) if signs.meets(Signs::NEGATIVE) => _ = limits.confine(of, bound),
            Global::Limit(of, _, bound) => _ = limits.confine(&-of, &-bound),
            Global::Extinct(states) => {
                let dies = |limits: &mut LimitSet, state: Var| {
                    limits.points().free().contains(&state)
                        && (limits.pin(state, &Expr::zero()).is_some()
                            || limits
                                .confine(&state.into(), &Expr::zero())
                                .and_then(|()| limits.pin(state, &Expr::zero()))
                                .is_some())
                };
                while states.iter().any(|&state| dies(limits, state)) {}
            }
            _ => {}
        }
    }

    /// The states of the statement, with those that cannot stay zero without them and those that they need.
    fn may_die(&self, atom: &Global) -> Vec<Var> {
        let Global::Extinct(states) = atom else { return Vec::new() };
        invariant_faces(self.model(), states).into_iter().next().unwrap_or_else(|| states.clone())
    }

    fn upper_levels(&self, limits: &mut LimitSet) -> Levels {
        let found = self.ceilings(limits);
        let level = |state: Var| {
            let own = found.iter().rfind(|known| known.of == state.into());
            let as_share = || found.iter().rfind(|known| known.of.uses(state));
            own.or_else(as_share).and_then(|known| self.algebra.frac(&(&known.level / known.of.diff(state))))
        };
        let is_population = |state: &Var| populations(self.model()).contains(state);
        self.model().states().map(|state| [is_population(&state).then(Frac::default), level(state)]).collect()
    }

    /// A state that is fed by others, as adults are by their young, is bounded together with them.
    fn with_its_stages(&self, limits: &mut LimitSet, levels: &Levels, atom: &Global) -> Option<()> {
        let Global::Limit(of, signs, bound) = atom else { return None };
        let (own, side, mut levels) = (of.as_var()?, usize::from(signs.meets(Signs::NEGATIVE)), levels.clone());
        let blocks = self.feeding_blocks(limits.points(), &populations(self.model()));
        let mut stages = blocks.into_iter().find(|block| block.len() > 1 && block.contains(&own))?;
        let level = self.algebra.frac(bound)?;
        stages.iter().for_each(|stage| levels[stage.index()][side] = (*stage == own).then(|| level.clone()));
        stages.retain(|stage| *stage != own);
        let mut measures = vec![of.clone()];
        while let Some((place, next)) = stages
            .iter()
            .enumerate()
            .find_map(|(place, &stage)| Some((place, self.level(limits, &levels, stage, side)?)))
        {
            let stage = stages.remove(place);
            measures.push(self.algebra.expr(&(Frac::var(stage) * level.over(&next)?)));
            levels[stage.index()][side] = Some(next);
        }
        let pair = |measure: Expr| if side == 1 { (measure, bound.clone()) } else { (-measure, -bound) };
        limits.confine_together(&Vec::from_iter(measures.into_iter().map(pair)))
    }

    /// Each total that shows the solutions to be bounded ends up below its supply over its rate of decay. Papers
    /// give that level, or the one that comes of completing the square.
    fn confine_totals(&self, limits: &mut LimitSet, bounded: &Bounded) -> bool {
        let before = limits.points().facts().len();
        for total in bounded.decaying() {
            for level in [Some(&total.supply / total.rate()), self.as_total(&total.sum(), true)].iter().flatten() {
                _ = limits.confine(&total.sum(), level);
            }
        }
        limits.points().facts().len() > before
    }

    /// A paper names its bounds, and builds later ones from earlier ones. It may also bound several states alike.
    fn by_named_levels(&self, limits: &mut LimitSet, atom: &Global) -> bool {
        let (model, before) = (self.model(), limits.points().facts().len());
        let Global::Limit(of, signs, bound) = atom else { return false };
        let parts = postorder([bound]);
        let named =
            model.definitions.iter().map(|known| &known.value).filter(|value| parts.contains(value) && *value != bound);
        let mut named: Vec<&Expr> = named.filter(|value| !has_states(model, value)).collect();
        named.order_by_key(|value| value.size());
        for (level, state) in named.iter().flat_map(|level| model.states().map(move |state| (*level, Expr::var(state))))
        {
            _ = limits.confine(&state, level).or_else(|| limits.confine(&-state, &-level));
        }
        let states: Vec<Expr> = limits.points().free().into_iter().map(Expr::var).collect();
        let weight = of.substitute(|var| model.is_state(var).then(Expr::one));
        if states.len() > 1 && signs.meets(Signs::NEGATIVE) && is_affine(model, of) {
            let level = self.algebra.frac(&(bound / weight)).map(|level| self.algebra.expr(&level));
            _ = level.and_then(|level| {
                limits.confine_together(&Vec::from_iter(states.into_iter().map(|x| (x, level.clone()))))
            });
        }
        limits.points().facts().len() > before
    }

    /// One round of comparisons with logistic or linear equations, from above and then from below.
    fn tighten(&self, limits: &mut LimitSet, levels: &mut Levels) -> bool {
        let before = limits.points().facts().len();
        for (side, state) in [1, 0].into_iter().flat_map(|side| self.model().states().map(move |state| (side, state))) {
            let Some(level) = self.level(limits, levels, state, side).filter(|level| !level.is_zero()) else {
                continue;
            };
            let (own, written) = (Expr::var(state), self.algebra.expr(&level));
            let is_new = levels[state.index()][side].as_ref() != Some(&level);
            let confine = || if side == 0 { limits.confine(&-own, &-written) } else { limits.confine(&own, &written) };
            if is_new.then(confine).flatten().is_some() {
                levels[state.index()][side] = Some(level);
            }
        }
        limits.points().facts().len() > before
    }

    /// Where a state's rate vanishes once every term is made as small as the levels allow, or as large on side 1.
    fn level(&self, limits: &LimitSet, levels: &Levels, state: Var, side: usize) -> Option<Frac> {
        let terms = self.algebra.terms(&limits.points().reduce(&self.model().rates[state.index()]))?;
        let mut coefficients = [(); 3].map(|()| Frac::default());
        for term in &terms {
            let is_own = term.shape.as_power().is_some_and(|(var, _)| var == state);
            let power = term.shape.above.exponent(state).min(if is_own { 2 } else { 1 });
            let rest = over(&term.value(), &Frac::var(state).pow(power as i32)?);
            coefficients[power as usize] = &coefficients[power as usize] + self.extreme(rest, levels, side)?;
        }
        match coefficients {
            [supply, growth, crowding] if supply.is_zero() => growth.over(&-crowding),
            [supply, growth, crowding] => supply.over(&-growth).filter(|_| crowding.is_zero()),
        }
    }

    /// The least value of a term within the levels, or its greatest on side 1, if it is monotone in each state.
    fn extreme(&self, value: Frac, levels: &Levels, side: usize) -> Option<Frac> {
        let has = |value: &Frac, signs| self.algebra.evident(value).within(signs);
        self.model().states().try_fold(value, |value, state| {
            let slope = value.diff(state);
            let end = match () {
                () if slope.is_zero() => return Some(value),
                () if has(&slope, Signs::NON_NEGATIVE) => side,
                () if has(&slope, Signs::NON_POSITIVE) => 1 - side,
                () => return has(&value, [Signs::NON_NEGATIVE, Signs::NON_POSITIVE][side]).then(Frac::default),
            };
            match &levels[state.index()][end] {
                Some(level) => value.substitute(state, level),
                None => at_infinity(&value, state),
            }
        })
    }

    fn by_attractor(&self, atom: &Global) -> Option<GlobalFact> {
        let model = self.model();
        let absent = if let Global::Extinct(states) = atom { &states[..] } else { &[] };
        let is_possible = |zero: &Vec<Var>| {
            let is_at_rest = |state: &Var| {
                on_face(&model.rates[state.index()], zero).evident_signs(&|var| self.premises.signs_of(var))
                    != Signs::POSITIVE
            };
            model.states().all(|state| is_at_rest(&state))
        };
        let fits = |&named: &usize| {
            absent.iter().all(|state| model.equilibria[named].pattern[state.index()] == Signs::ZERO)
                && is_possible(&absent_at(model, named))
        };
        let mut named: Vec<usize> = (0..model.equilibria.len()).filter(fits).collect();
        named.order_by_key(|named| !self.premises.assumed().equilibria.contains(named));
        let is_new = |zero: &Vec<Var>| is_possible(zero) && named.iter().all(|&known| absent_at(model, known) != *zero);
        let faces = invariant_faces(model, absent).into_iter().filter(is_new).map(SoleAttractor::Without);
        named.iter().copied().map(SoleAttractor::Named).chain(faces).take(MAX_ATTRACTORS).find_map(|attractor| {
            self.refocused(long_run_by_attractor(self.premises, atom, &attractor, &|wider, attracts| {
                TheoremSearch::new(wider, self.oracle).stability(attracts)
            }))
        })
    }

    fn proposed_bounds(&self, of: &Expr, is_upper: bool) -> Option<Vec<Expr>> {
        let (model, flow) = (self.model(), self.flow(&Region::default())?);
        let bounded = self.bounded(&flow)?.0;
        let mut omega = OmegaLimits::of_bounded(&bounded)?;
        let mut levels = self.upper_levels(omega.limits());
        for (side, state) in [1, 0].into_iter().flat_map(|side| model.states().map(move |state| (side, state))) {
            if let Some(level) = self.level(omega.limits(), &levels, state, side).filter(|_| side == 1 || !is_upper) {
                levels[state.index()][side] = Some(level);
            }
        }
        let by_levels = self.algebra.frac(of).and_then(|of| self.extreme(of, &levels, is_upper.into()));
        let by_levels = by_levels.filter(|level| !level.is_zero()).map(|level| self.algebra.expr(&level));
        Some(
            self.as_total(of, is_upper)
                .into_iter()
                .chain(by_levels)
                .filter(|bound| !has_states(model, bound))
                .collect(),
        )
    }

    /// The supply of a weighted total over its least rate of decay, or over its greatest for a lower bound.
    fn as_total(&self, of: &Expr, is_upper: bool) -> Option<Expr> {
        let (model, algebra) = (self.model(), &self.algebra);
        let states: Vec<Var> = model.states().filter(|&state| of.uses(state)).collect();
        (is_affine(model, of) && states.len() > 1).then_some(())?;
        let terms = algebra.terms(&model.ddt(of))?;
        let coefficient = |state: Var, power: u32| coefficient_of(&terms, &StateMonomial::power(state, power));
        let (logistic, decaying): (Vec<Var>, Vec<Var>) = states.iter().partition(|&&state| {
            is_upper && !coefficient(state, 2).is_zero() && algebra.evident(&coefficient(state, 1)) != Signs::NEGATIVE
        });
        let mut decays: Vec<Frac> = Vec::new();
        for state in decaying {
            let decay = over(&-coefficient(state, 1), &algebra.frac(&of.diff(state))?);
            let beats =
                |a: &Frac, b: &Frac| algebra.evident(&if is_upper { b - a } else { a - b }).within(Signs::NON_NEGATIVE);
            if !decays.iter().any(|known| beats(known, &decay)) {
                decays.retain(|known| !beats(&decay, known));
                decays.push(decay);
            }
        }
        let extreme = if is_upper { Function::Min } else { Function::Max };
        let rate = decays.iter().map(|decay| algebra.expr(decay)).reduce(|a, b| Expr::call(extreme, vec![a, b]))?;
        let peak = |&state: &Var| {
            let growth = algebra.expr(&coefficient(state, 1)) + &rate * of.diff(state);
            growth.powi(2) * algebra.expr(&over(&Frac::number(-1), &(Frac::number(4) * coefficient(state, 2))))
        };
        let constant = terms.iter().filter(|term| term.shape.is_one()).map(RateTerm::value).sum();
        let bound = (algebra.expr(&constant) + logistic.iter().map(peak).sum::<Expr>()) / rate;
        Some(algebra.frac(&bound).map_or(bound, |value| algebra.expr(&value))).filter(|bound| !bound.vanishes())
    }
}

/// The limit as a state grows, if it is finite.
fn at_infinity(value: &Frac, state: Var) -> Option<Frac> {
    let (above, below) = (value.numerator(), value.denominator());
    match above.degree(state).cmp(&below.degree(state)) {
        std::cmp::Ordering::Less => Some(Frac::default()),
        std::cmp::Ordering::Equal => value.map_factors(|factor| Frac::from(&factor.leading(state))),
        std::cmp::Ordering::Greater => None,
    }
}
