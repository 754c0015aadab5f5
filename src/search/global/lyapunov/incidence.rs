//! The parts that come from an incidence `f(x, v)` which saturates in the state `x` that it draws on, as Holling's,
//! Beddington and DeAngelis's, and Crowley and Martin's do.
//!
//! With `p = f(x, v)/f(X, V)` and `P = f(X, V)/f(x, V)`, Korobeinikov's term for `x` has the slope `1 - P`. For these
//! incidences that is a constant times the slope of Volterra's. Donor and receiver then share the term
//! `(1 - P)*(p - 1)`, with opposite signs, and the right weights cancel it.

use super::Chart;
use super::parts::{DerivativeParts, Splitter, TermShape};
use crate::algebra::Frac;
use crate::search::global::terms::{RateTerm, StateMonomial, over};

pub struct Incidence {
    /// The places of `x` and `v` in the chart.
    pub donor: usize,
    agent: usize,
    /// `p`.
    ratio: Frac,
    /// `P`.
    shortage: Frac,
    /// `(1 - P)/(1 - X/x)`.
    scale: Frac,
}

/// Whether the state has a constant supply, and a term that saturates in it.
pub fn is_donor(chart: &Chart, place: usize) -> bool {
    let terms = &chart.rates[place];
    terms.iter().any(|term| term.shape.is_one()) && terms.iter().any(|term| agent(chart, place, &term.shape).is_some())
}

fn agent(chart: &Chart, donor: usize, shape: &StateMonomial) -> Option<usize> {
    let state = chart.states[donor];
    let others: Vec<usize> = (0..chart.states.len()).filter(|&k| k != donor && shape.uses(chart.states[k])).collect();
    let [agent] = others[..] else { return None };
    let is_bilinear = shape.above.exponent(state) == 1 && shape.above.exponent(chart.states[agent]) == 1;
    (is_bilinear && shape.denominator().uses(state)).then_some(agent)
}

impl Splitter<'_> {
    pub(super) fn incidence(&self, shape: &StateMonomial) -> Option<Incidence> {
        let mut donors = (0..self.kinds.len()).filter(|&place| self.kinds[place] == TermShape::Donor);
        let (donor, agent) = donors.find_map(|donor| Some((donor, agent(self.chart, donor, shape)?)))?;
        let (one, ratio) = (Frac::number(1), self.ratio(&shape.value())?);
        let shortage = ratio.substitute(self.chart.states[agent], &self.centre(agent))?.pow(-1)?;
        let scale = (&one - &shortage).over(&(&one - self.centre(donor).over(&self.state(donor))?))?;
        self.algebra.is_constant(&scale).then_some(Incidence { donor, agent, ratio, shortage, scale })
    }

    pub(super) fn add_donation(
        &self,
        parts: &mut DerivativeParts,
        term: &RateTerm,
        incidence: &Incidence,
    ) -> Option<()> {
        let (flux, own) = (self.chart.at_centre(&term.value())?, incidence.donor);
        parts.form[own][own].push(over(&-&flux, &(self.state(own) * self.centre(own))));
        self.add_shared(parts, &flux, incidence)
    }

    /// With `r = v/V` and `g = P*p`: `H(p) = H(r) - H(P) - H(r/g) + (1 - P)*(p - 1) + (g - 1)*(1 - r/g)`.
    pub(super) fn add_receipt(
        &self,
        parts: &mut DerivativeParts,
        own: usize,
        term: &RateTerm,
        incidence: &Incidence,
    ) -> Option<()> {
        let Incidence { agent, ratio, shortage, scale, .. } = incidence;
        let (one, flux) = (Frac::number(1), self.chart.at_centre(&term.value())?);
        let (own_ratio, agents) = (self.ratio(&self.state(own))?, self.ratio(&self.state(*agent))?);
        let response = shortage * ratio;
        let waste = agents.over(&response)?;
        let square = (self.state(*agent) - self.centre(*agent)).pow(2)?;
        parts.form[*agent][*agent].push(over(&(&flux * (response - &one) * (&one - &waste)), &square));
        parts.means.extend([over(ratio, &own_ratio), own_ratio, shortage.clone(), waste].map(|at| (-&flux, at)));
        parts.means.push((flux.clone(), agents));
        self.add_shared(parts, &(flux * scale), incidence)
    }

    /// Adds a multiple of `(1 - X/x)*(p - 1)`.
    fn add_shared(&self, parts: &mut DerivativeParts, multiple: &Frac, incidence: &Incidence) -> Option<()> {
        for (j, quotient) in self.telescope(&(&incidence.ratio - Frac::number(1)), incidence.donor)? {
            parts.form[incidence.donor][j].push(over(&(multiple * quotient), &self.state(incidence.donor)));
        }
        Some(())
    }

    fn state(&self, place: usize) -> Frac {
        Frac::var(self.chart.states[place])
    }
}
