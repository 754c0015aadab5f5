//! The coordinates in which a Lyapunov function splits into its summands.

use crate::algebra::{Expr, Frac, Poly, Var};
use crate::checker::theorems::StateSet;
use crate::checker::theorems::region::absent_at;
use crate::search::global::TheoremSearch;
use crate::search::global::terms::{Algebra, RateTerm, StateMonomial, collect};

/// The states of a face, one of which may stand for the total of them all.
#[derive(Clone, Debug)]
pub struct Chart {
    pub states: Vec<Var>,
    /// Each coordinate at the equilibrium.
    pub centre: Vec<Poly>,
    /// Whether it is a population that is zero there.
    pub absent: Vec<bool>,
    pub rates: Vec<Vec<RateTerm>>,
    /// The place of the total.
    pub total: Option<usize>,
}

impl Chart {
    /// A divisor that is constant on `points` is taken at the equilibrium.
    pub fn new(search: &TheoremSearch, points: &StateSet, zero: &[Var], target: usize) -> Option<Chart> {
        let (model, algebra) = (search.model(), &search.algebra);
        let states: Vec<Var> = model.states().filter(|state| !zero.contains(state)).collect();
        let coordinate =
            |state: &Var| model.equilibria[target].point[state.index()].as_var().map_or_else(Poly::zero, Poly::var);
        let absent = states.iter().map(|state| absent_at(model, target).contains(state)).collect();
        let mut chart =
            Chart { centre: states.iter().map(coordinate).collect(), absent, states, rates: Vec::new(), total: None };
        let settled = |term: &RateTerm| {
            let divisor = term.shape.denominator();
            let is_constant = algebra.is_constant(&algebra.frac(&points.reduce(&algebra.expr(&divisor)))?);
            let fixed = RateTerm {
                coefficient: term.coefficient.over(&chart.at_centre(&divisor)?)?,
                shape: StateMonomial { below: Vec::new(), ..term.shape.clone() },
            };
            is_constant.then_some(fixed)
        };
        let rates = search.rates_on(&search.premises.domain().with_zero(zero), &chart.states)?;
        let is_rational =
            |term: &RateTerm| term.value().vars().into_iter().all(|var| model.is_state(var) || !algebra.varies(var));
        rates.iter().flat_map(|rate| &rate.1).all(is_rational).then_some(())?;
        let rates = rates
            .iter()
            .map(|(_, terms)| collect(terms.iter().map(|term| settled(term).unwrap_or_else(|| term.clone()))))
            .collect();
        chart.rates = rates;
        Some(chart)
    }

    /// With the total in place of the state that has a constant supply, if the total's rate is linear.
    pub fn with_total(&self, algebra: &Algebra) -> Option<Chart> {
        let place = self.rates.iter().position(|terms| terms.iter().any(|term| term.shape.is_one()))?;
        let mut rates = self.rates.clone();
        rates[place] = collect(self.rates.concat());
        (self.states.len() > 1 && rates[place].iter().all(|term| term.shape.is_affine())).then_some(())?;
        let others: Frac =
            self.states.iter().filter(|&&state| state != self.states[place]).map(|&state| Frac::var(state)).sum();
        let replaced = Frac::var(self.states[place]) - others;
        let rewrite = |terms: &Vec<RateTerm>| {
            let each =
                terms.iter().map(|term| Some(algebra.split(&term.value().substitute(self.states[place], &replaced)?)));
            Some(collect(each.collect::<Option<Vec<_>>>()?.concat()))
        };
        let mut centre = self.centre.clone();
        centre[place] = self.centre.iter().cloned().sum();
        let mut absent = self.absent.clone();
        absent[place] = self.absent.iter().all(|&absent| absent);
        Some(Chart {
            states: self.states.clone(),
            centre,
            absent,
            rates: rates.iter().map(rewrite).collect::<Option<_>>()?,
            total: Some(place),
        })
    }

    pub fn has_linear_rate(&self, place: usize) -> bool {
        self.rates[place].iter().all(|term| term.shape.is_affine())
    }

    pub fn at_centre(&self, value: &Frac) -> Option<Frac> {
        self.states
            .iter()
            .zip(&self.centre)
            .try_fold(value.clone(), |value, (&state, centre)| value.substitute(state, &Frac::from(centre)))
    }

    /// With the absent states at zero.
    pub fn on_face(&self, value: &Frac) -> Option<Frac> {
        let mut absent = self.states.iter().zip(&self.absent).filter(|(_, absent)| **absent);
        absent.try_fold(value.clone(), |value, (&state, _)| value.substitute(state, &Frac::default()))
    }

    /// In the model's own states.
    pub fn expr(&self, algebra: &Algebra, value: &Frac) -> Expr {
        let total = || self.states.iter().map(|&state| Expr::var(state)).sum();
        algebra.expr(value).substitute(|var| self.total.filter(|&place| self.states[place] == var).map(|_| total()))
    }

    /// A coordinate less its value at the equilibrium.
    pub fn deviation(&self, algebra: &Algebra, place: usize) -> Expr {
        self.expr(algebra, &Frac::var(self.states[place])) - self.centre[place].to_expr()
    }
}
