//! Candidates for the theorems on cycles and persistence.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, collect, over};
use crate::algebra::{Expr, Frac, Signs, Sort, Var};
use crate::checker::theorems::region::{Region, absent_at, is_population};
use crate::checker::theorems::{
    Bounded, GlobalFact, Hints, LimitSet, Multiplier, PersistentGroups, StateSet, stable_within,
};

impl Hints for TheoremSearch<'_> {
    fn narrow(&self, limits: &mut LimitSet) {
        self.ceilings(limits);
    }

    fn multipliers(&self, plane: &StateSet) -> Vec<Multiplier> {
        let [x, y] = plane.free()[..] else { return Vec::new() };
        let reciprocal = |state: Var| (Expr::var(state), Expr::number(-1));
        let divides = |state: &Var| plane.with_zero(&[*state]).reduce(&self.model().rates[state.index()]).is_zero();
        let natural: Multiplier = [x, y].into_iter().filter(divides).map(reciprocal).collect();
        let mut candidates =
            vec![natural.clone(), vec![], vec![reciprocal(x), reciprocal(y)], vec![reciprocal(x)], vec![reciprocal(y)]];
        let rates = self.rates_on(plane, &[x, y]).unwrap_or_default();
        for (divisor, _) in rates.iter().flat_map(|rate| &rate.1).flat_map(|term| &term.shape.below) {
            let cleared = [natural.clone(), vec![(self.algebra.expr(&Frac::unsplit(divisor)), Expr::one())]].concat();
            candidates.push(cleared.clone());
            candidates.extend(
                [(x, y), (y, x)]
                    .into_iter()
                    .filter_map(|(prey, predator)| self.tilted(plane, &cleared, prey, predator)),
            );
        }
        for (prey, predator) in [(x, y), (y, x)] {
            // For Gause's form, prey' = growth - response*predator, this leaves the slope of the prey's nullcline.
            let response = self.algebra.frac(&-plane.reduce(&self.model().rates[prey.index()]).diff(predator));
            let Some(response) = response.map(|response| self.algebra.expr(&response)) else { continue };
            if response.uses(prey) && !response.uses(predator) && divides(&predator) {
                let over =
                    |power: i32| vec![(response.clone(), Expr::number(-1)), (predator.into(), Expr::number(power))];
                candidates.extend([over(-1), over(-2)].into_iter().chain(self.tilted(
                    plane,
                    &over(-1),
                    prey,
                    predator,
                )));
            }
        }
        let mut distinct = Vec::new();
        for candidate in candidates {
            if !distinct.contains(&candidate)
                && candidate.iter().all(|(base, _)| base.as_var().is_none_or(|var| is_population(self.model(), var)))
            {
                distinct.push(candidate);
            }
        }
        distinct
    }

    fn potentials(&self, stratum: &StateSet, rate: &Expr) -> Vec<Expr> {
        let present = stratum.free();
        match rate.is_zero() {
            true => present.iter().flat_map(|&state| [-Expr::var(state), Expr::var(state)]).collect(),
            false => [Expr::zero()].into_iter().chain(self.averaging(stratum, &present, rate)).collect(),
        }
    }

    fn attractor(&self, zero: &[Var]) -> Option<GlobalFact> {
        let mut known =
            self.premises.assumed().equilibria.iter().filter(|&&named| absent_at(self.model(), named) == zero);
        known.find_map(|&named| self.stability(&stable_within(named, zero)))
    }
}

impl TheoremSearch<'_> {
    /// Adds the power of the predator that puts the divergence's peak, along the prey, on the predator's nullcline
    /// (after Hsu, Hubbell and Waltman).
    fn tilted(&self, plane: &StateSet, multiplier: &Multiplier, prey: Var, predator: Var) -> Option<Multiplier> {
        let rate = |state: Var| self.algebra.frac(&plane.reduce(&self.model().rates[state.index()]));
        let (field, growth) =
            ([(prey, rate(prey)?), (predator, rate(predator)?)], rate(predator)?.over(&Frac::var(predator))?);
        let mut divergence: Frac = field.iter().map(|(state, rate)| rate.diff(*state)).sum();
        for (base, exponent) in multiplier {
            let base = self.algebra.frac(base)?;
            let slope: Frac = field.iter().map(|(state, rate)| base.diff(*state) * rate).sum();
            divergence = divergence + self.algebra.frac(exponent)? * slope.over(&base)?;
        }
        let below = Frac::from(&growth.denominator());
        let (divergence, growth) = (divergence * &below, growth * below);
        let level = match &growth.coefficients(prey).filter(|_| !growth.uses(predator) && !divergence.uses(predator))?[..]
        {
            [constant, slope] => over(&-constant, slope),
            _ => {
                let (model, known) = (self.model(), &self.premises.assumed().equilibria);
                let is_inside = |named: &&usize| {
                    model.states().all(|state| {
                        absent_at(model, **named).contains(&state) == plane.reduce(&state.into()).is_zero()
                    })
                };
                self.algebra.frac(&model.equilibria[*known.iter().find(is_inside)?].point[prey.index()])?
            }
        };
        let tilt = over(&-divergence.diff(prey), &growth.diff(prey)).substitute(prey, &level)?;
        Some([multiplier.clone(), vec![(predator.into(), self.algebra.expr(&tilt))]].concat())
    }

    /// Multiples of the logarithms whose derivatives cancel every term of the rate that varies, as they can in a
    /// Lotka-Volterra system.
    fn averaging(&self, stratum: &StateSet, present: &[Var], rate: &Expr) -> Option<Expr> {
        let mut rest = self.algebra.terms(&stratum.reduce(rate))?;
        let mut rows: Vec<(Vec<RateTerm>, Vec<Frac>)> = Vec::new();
        for (place, (state, terms)) in self.rates_on(stratum, present)?.into_iter().enumerate() {
            let per_head = terms.iter().flat_map(|term| self.algebra.split(&over(&term.value(), &Frac::var(state))));
            rows.push((collect(per_head), (0..present.len()).map(|k| Frac::number(i32::from(k == place))).collect()));
        }
        let mut multiples = vec![Frac::default(); present.len()];
        while let Some((pivot_terms, pivot_multiples)) = rows.pop() {
            let Some(pivot) = pivot_terms.iter().find(|term| term.shape != StateMonomial::default()) else { continue };
            let others = rows.iter_mut().map(|(terms, multiples)| (terms, multiples));
            for (terms, multiples) in others.chain([(&mut rest, &mut multiples)]) {
                let factor = over(&-coefficient_of(terms, &pivot.shape), &pivot.coefficient);
                *terms = collect(terms.drain(..).chain(pivot_terms.iter().map(|term| term.scaled(&factor))));
                multiples.iter_mut().zip(&pivot_multiples).for_each(|(own, more)| *own = &*own + more * &factor);
            }
        }
        let logarithm = |(state, multiple): (&Var, &Frac)| {
            self.algebra.expr(multiple) * Expr::var(*state).apply(crate::algebra::Function::Ln)
        };
        Some(present.iter().zip(&multiples).filter(|(_, multiple)| !multiple.is_zero()).map(logarithm).sum())
            .filter(|h: &Expr| !h.is_zero())
    }

    /// Shows as many of the wanted states to persist as it can, taking in others where they are needed.
    pub fn persistent_groups<'b>(&self, bounded: &'b Bounded<'b>, wanted: &[Var]) -> Option<PersistentGroups<'b>> {
        let above = |&state: &Var| {
            self.floors(bounded.flow(), state).find_map(|floor| PersistentGroups::above(bounded, &floor))
        };
        let (model, mut persistent) =
            (self.model(), PersistentGroups::new(bounded).or_else(|| wanted.iter().find_map(above))?);
        let absent = &bounded.flow().region().zero;
        let mut groups: Vec<Vec<Var>> =
            Region::face(absent.clone()).present(model).into_iter().map(|state| vec![state]).collect();
        groups.extend(self.siphons(absent).into_iter().filter(|stages| stages.len() > 1));
        groups.retain(|group| group.iter().any(|state| wanted.contains(state)) && !persistent.includes(group));
        // Those that can grow when everything is rare come first, since the others depend on them.
        let at_origin = bounded.flow().points().with_zero(&Region::default().present(model));
        groups.order_by_key(|group| {
            let slope = at_origin.reduce(&model.rates[group[0].index()].diff(group[0]));
            group.len() == 1
                && at_origin.evident_signs(&slope).within(Signs::NON_POSITIVE)
                && at_origin.reduce(&model.rates[group[0].index()]).is_zero()
        });
        while let Some(place) = groups.iter().position(|group| persistent.add(group, self).is_some()) {
            groups.remove(place);
            groups.retain(|group| !persistent.includes(group));
        }
        self.persist_together(&mut persistent, &groups, absent);
        Some(persistent)
    }
}
