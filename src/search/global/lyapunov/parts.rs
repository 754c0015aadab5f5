//! The derivative of each summand, split into parts whose signs can be read.
//!
//! With `u = x - X` and `H(r) = r - 1 - ln(r)`, it is a quadratic form in `u` whose entries are divided
//! differences, plus multiples of `H` at ratios of terms to their values at the equilibrium, plus multiples of the
//! absent states. An inflow `F*p` to a state at the ratio `q` gives `F*(H(p) - H(q) - H(p/q))`, and `H(p)` is
//! `H` of each factor of `p`, up to more of the quadratic form.

use super::Chart;
use crate::algebra::matrix::Matrix;
use crate::algebra::{Frac, Poly};
use crate::search::global::terms::{Algebra, RateTerm, StateMonomial, collect, over};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TermShape {
    Volterra,
    /// A Volterra summand for a state that is lost by an incidence which saturates in it.
    Donor,
    Reciprocal,
    Square,
    Linear,
}

/// Indexed by the chart's coordinates.
#[derive(Clone, Debug)]
pub struct DerivativeParts {
    /// The terms of the coefficient of `u_i*u_j`, in no particular order of the two.
    pub form: Matrix<Vec<Frac>>,
    /// The coefficient of `H` at each ratio.
    pub means: Vec<(Frac, Frac)>,
    /// The terms of the coefficient of each absent state.
    pub absent: Vec<Vec<RateTerm>>,
}

pub struct Splitter<'a> {
    pub algebra: &'a Algebra<'a>,
    pub chart: &'a Chart,
    pub kinds: &'a [TermShape],
}

impl Splitter<'_> {
    pub fn parts(&self, own: usize) -> Option<DerivativeParts> {
        let size = self.chart.states.len();
        let mut parts = DerivativeParts {
            form: vec![vec![Vec::new(); size]; size],
            means: Vec::new(),
            absent: vec![Vec::new(); size],
        };
        let state = Frac::var(self.chart.states[own]);
        let slope = match self.kinds[own] {
            TermShape::Volterra | TermShape::Donor => vec![Frac::number(1), -over(&self.centre(own), &state)],
            TermShape::Reciprocal => vec![over(&(&state - self.centre(own)), &(&state * &state))],
            TermShape::Square => vec![state.clone(), -self.centre(own)],
            TermShape::Linear => vec![Frac::number(1)],
        };
        let mut on_face = Vec::new();
        for term in &self.chart.rates[own] {
            let remaining = self.chart.on_face(&term.value())?;
            let excess = term.value() - &remaining;
            for piece in slope.iter().flat_map(|slope| self.algebra.split(&(slope * &excess))) {
                let holder = (0..size)
                    .find(|&j| self.chart.absent[j] && piece.shape.above.exponent(self.chart.states[j]) > 0)?;
                parts.absent[holder]
                    .extend(self.algebra.split(&over(&piece.value(), &Frac::var(self.chart.states[holder]))));
            }
            on_face.extend(self.algebra.split(&remaining));
        }
        for term in collect(on_face) {
            let incidence = self.incidence(&term.shape);
            match self.kinds[own] {
                TermShape::Linear => return None,
                TermShape::Donor
                    if let Some(incidence) = incidence.as_ref().filter(|incidence| incidence.donor == own) =>
                {
                    self.add_donation(&mut parts, &term, incidence)?;
                }
                TermShape::Volterra if let Some(incidence) = &incidence => {
                    self.add_receipt(&mut parts, own, &term, incidence)?;
                }
                TermShape::Square => self.add_difference(&mut parts, own, &term.value())?,
                TermShape::Volterra | TermShape::Donor
                    if term.shape.is_one() || term.shape.above.exponent(self.chart.states[own]) > 0 =>
                {
                    self.add_difference(&mut parts, own, &over(&term.value(), &state))?;
                }
                TermShape::Volterra | TermShape::Donor => self.add_inflow(&mut parts, own, &term)?,
                TermShape::Reciprocal => self.add_difference(&mut parts, own, &over(&term.value(), &state))?,
            }
        }
        if self.kinds[own] == TermShape::Reciprocal {
            parts.form[own].iter_mut().flatten().for_each(|term| *term = over(term, &state));
        }
        Some(parts)
    }

    pub(super) fn centre(&self, place: usize) -> Frac {
        Frac::from(&self.chart.centre[place])
    }

    pub(super) fn ratio(&self, value: &Frac) -> Option<Frac> {
        value.over(&self.chart.at_centre(value)?)
    }

    /// Adds `u_own` times the change of a value from the equilibrium.
    fn add_difference(&self, parts: &mut DerivativeParts, own: usize, value: &Frac) -> Option<()> {
        let change = value - self.chart.at_centre(value)?;
        for (j, quotient) in self.telescope(&change, own)? {
            parts.form[own][j].push(quotient);
        }
        Some(())
    }

    fn add_inflow(&self, parts: &mut DerivativeParts, own: usize, inflow: &RateTerm) -> Option<()> {
        let one = || Frac::number(1);
        let (flux, ratio) = (self.chart.at_centre(&inflow.value())?, self.ratio(&inflow.shape.value())?);
        let own_ratio = self.ratio(&Frac::var(self.chart.states[own]))?;
        parts.means.extend([(-&flux, over(&ratio, &own_ratio)), (-&flux, own_ratio)]);
        let mut rest = ratio - one();
        for (factor, power) in &inflow.shape.below {
            let (divisor, power) = (self.ratio(&Frac::unsplit(factor))?, Frac::number(*power));
            rest = rest + &power * (&divisor - one());
            parts.means.push((-(&flux * power), divisor));
        }
        for (state, power) in inflow.shape.above.powers() {
            let j = self.chart.states.iter().position(|&known| known == state)?;
            let (factor, share) = (self.ratio(&Frac::var(state))?, &flux * Frac::number(power));
            rest = rest - Frac::number(power) * (&factor - one());
            // A constant supply gives a square, which outweighs this by H(r) + H(1/r) = (r - 1)^2/r.
            if self.chart.rates[j].iter().any(|term| term.shape == StateMonomial::default()) {
                parts.form[j][j].push(over(&share, &(Frac::var(state) * self.centre(j))));
                parts.means.push((-share, factor.pow(-1)?));
            } else {
                parts.means.push((share, factor));
            }
        }
        for (j, quotient) in self.telescope(&(flux * rest), own)? {
            for (k, entry) in self.telescope(&quotient, j)? {
                parts.form[j][k].push(entry);
            }
        }
        Some(())
    }

    /// Quotients `q_j` with `value = sum of q_j*u_j`, for a value that is zero at the equilibrium. The denominator
    /// stays whole, and `last` varies while the others are at rest.
    pub(super) fn telescope(&self, value: &Frac, last: usize) -> Option<Vec<(usize, Frac)>> {
        let moves = |factor: &Poly| factor.vars().any(|var| self.algebra.varies(var));
        let top = value.select(|factor, power| power > 0 && moves(factor));
        let (scale, mut rest) = (over(value, &top), top.numerator());
        let mut quotients = Vec::new();
        for j in (0..self.chart.states.len()).filter(|&j| j != last).chain([last]) {
            let (state, centre) = (self.chart.states[j], &self.chart.centre[j]);
            if rest.uses(state) {
                let settled = rest.substitute(state, centre, &Poly::constant(1));
                quotients.push((j, Frac::from(&(&rest - &settled).divided_by(&(Poly::var(state) - centre))?) * &scale));
                rest = settled;
            }
        }
        (rest.is_zero() || value.is_zero()).then_some(quotients)
    }
}

impl DerivativeParts {
    /// The terms of the coefficient of `u_i*u_j`, taken once.
    pub fn entry(&self, i: usize, j: usize) -> Vec<Frac> {
        if i == j { self.form[i][i].clone() } else { [&self.form[i][j][..], &self.form[j][i]].concat() }
    }
}
