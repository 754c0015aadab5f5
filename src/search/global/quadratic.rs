//! The search for a weighted sum of squares that bounds states of either sign.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, collect, over};
use super::totals::Rates;
use crate::algebra::{Expr, Frac, Monomial, Signs, Var};
use crate::checker::theorems::{Share, WeightedTotal};

/// `weight*(state - centre)^2` for each state, in order.
type Squares = Vec<[Frac; 2]>;

impl TheoremSearch<'_> {
    /// With weights and centres that cancel the terms in several states, as for Lorenz's equations; then with plain ones.
    pub fn quadratic_totals(&self, rates: &Rates, known: &[Var]) -> Vec<WeightedTotal> {
        let plain: Squares = vec![[Frac::number(1), Frac::default()]; rates.len()];
        let mut choices = Vec::from_iter([2, 3].into_iter().filter_map(|least| self.cancelling(rates, least)));
        choices.push(plain);
        choices.dedup();
        choices.iter().filter_map(|squares| self.quadratic_total(rates, squares, known)).collect()
    }

    /// The derivative of the sum of `w*x^2/2 + l*x` is linear in each `w` and `l`. This solves for those under which it
    /// has no mixed term of the least degree or more, but for losses.
    fn cancelling(&self, rates: &Rates, least_degree: u32) -> Option<Squares> {
        let size = rates.len();
        let columns: Vec<Vec<RateTerm>> = (rates.iter().map(|(_, terms)| terms.clone()))
            .chain(rates.iter().map(|(state, terms)| times_state(terms, *state)))
            .collect();
        let is_ours = |var: Var| rates.iter().any(|rate| rate.0 == var);
        let is_mixed = |term: &&RateTerm| {
            let powers = || term.shape.above.powers();
            powers().filter(|(var, _)| is_ours(*var)).count() > 1
                && term.shape.above.degree() >= least_degree
                && !self.is_loss(term)
        };
        let mixed = collect(
            columns
                .iter()
                .flatten()
                .filter(is_mixed)
                .map(|term| RateTerm { coefficient: Frac::number(1), ..term.clone() }),
        );
        let mut rows: Vec<Vec<Frac>> = mixed
            .iter()
            .map(|term| columns.iter().map(|column| coefficient_of(column, &term.shape)).collect())
            .collect();
        // The linear terms are solved for first, so that the weights stay free to be 1.
        let mut solved: Vec<(usize, Vec<Frac>)> = Vec::new();
        for column in (0..size).chain((size..2 * size).rev()) {
            let Some(place) = rows.iter().position(|row| self.algebra.is(&row[column], Signs::NON_ZERO)) else {
                continue;
            };
            let pivot = rows.remove(place);
            for row in &mut rows {
                let factor = over(&row[column], &pivot[column]);
                row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry = &*entry - above * &factor);
            }
            solved.push((column, pivot));
        }
        let mut values: Vec<Frac> = (0..2 * size).map(|column| Frac::number(i32::from(column >= size))).collect();
        for (column, row) in solved.iter().rev() {
            let others: Frac =
                (0..2 * size).filter(|other| other != column).map(|other| &row[other] * &values[other]).sum();
            values[*column] = over(&-others, &row[*column]);
        }
        let (linear, weights) = values.split_at(size);
        let square = |(l, w): (&Frac, &Frac)| self.algebra.is(w, Signs::POSITIVE).then(|| [w.clone(), over(&-l, w)]);
        linear.iter().zip(weights).map(square).collect()
    }

    fn is_loss(&self, term: &RateTerm) -> bool {
        self.algebra.evident(&term.value()).within(Signs::NON_POSITIVE)
    }

    fn quadratic_total(&self, rates: &Rates, squares: &Squares, known: &[Var]) -> Option<WeightedTotal> {
        let (algebra, two) = (&self.algebra, Frac::number(2));
        let derivative = collect(rates.iter().zip(squares).flat_map(|((state, terms), [weight, centre])| {
            let shifted = terms.iter().map(|term| term.scaled(&-centre));
            times_state(terms, *state)
                .into_iter()
                .chain(shifted)
                .map(|term| term.scaled(&(&two * weight)))
                .collect::<Vec<_>>()
        }));
        let place = |var: Var| rates.iter().position(|rate| rate.0 == var);
        // For each state, the coefficients of its own powers, from the zeroth.
        let mut own: Vec<Vec<Frac>> = vec![vec![Frac::default(); 3]; rates.len()];
        let (mut supply, mut room, mut mixed) = (Frac::default(), Expr::zero(), Vec::new());
        for term in derivative {
            match term.shape.as_power().and_then(|(var, power)| Some((place(var)?, power as usize))) {
                Some((i, power)) => {
                    let length = own[i].len().max(power + 1);
                    own[i].resize(length, Frac::default());
                    own[i][power] = term.coefficient;
                }
                None if term.shape.is_one() => supply = term.coefficient,
                None if self.is_loss(&term) => room = room - algebra.expr(&term.value()),
                None => mixed.push(term),
            }
        }
        // `c*x*u <= e*x^2 + c^2*u^2/(4*e)`. A state whose loss is only quadratic shares it out among its mixed terms.
        let allowance = |((state, _), coefficients): (&(Var, _), &Vec<Frac>)| {
            let [_, _, square] = &coefficients[..] else { return None };
            Some(over(&-square, &Frac::number(mixed.iter().filter(|term| term.shape.uses(*state)).count())))
        };
        let allowances: Vec<Option<Frac>> = rates.iter().zip(&own).map(allowance).collect();
        for term in &mixed {
            let ours = term.shape.above.powers().filter(|(_, power)| *power == 1).filter_map(|(var, _)| place(var));
            let i = ours.min_by_key(|&i| own[i].len())?;
            let above = term.shape.above.over(&Monomial::power(rates[i].0, 1))?;
            let (state, partner) = (Frac::var(rates[i].0), StateMonomial { above, ..term.shape.clone() });
            let other = partner.as_power().and_then(|(var, power)| Some((place(var)?, 2 * power as usize)));
            let quarter = over(&term.coefficient.pow(2)?, &Frac::number(4));
            // Halfway between the least that the partner can bear and the most that this state can.
            let least = other.and_then(|(k, _)| allowances[k].as_ref()).map(|theirs| over(&quarter, theirs));
            let part =
                allowances[i].as_ref().map_or(Frac::number(1), |most| over(&(most + least.unwrap_or_default()), &two));
            let vertex = over(&(&term.coefficient * partner.value()), &(&two * &part));
            room = room + algebra.expr(&part) * algebra.expr(&(state - vertex)).powi(2);
            own[i][2] = &own[i][2] + &part;
            let size = over(&quarter, &part);
            match other {
                Some((k, power)) => {
                    let coefficient = own[k].get_mut(power)?;
                    *coefficient = &*coefficient + size;
                }
                None => {
                    let most = self.greatest_square(&partner, known)?;
                    room = room + algebra.expr(&size) * (algebra.expr(&most) - algebra.expr(&partner.value()).powi(2));
                    supply = supply + size * most;
                }
            }
        }

        let mut shares = Vec::new();
        for (((state, _), [weight, centre]), mut coefficients) in rates.iter().zip(squares).zip(own) {
            room = room + self.lower_even_degree(*state, &mut coefficients)?;
            let [constant, linear, square] = &coefficients[..] else { return None };
            let is_centred = (linear + &two * square * centre).is_zero();
            // About its own vertex all of the loss is decay. Elsewhere half is, and the other half completes a square.
            let loss = if is_centred { -square } else { over(square, &-&two) };
            let (square, linear) = (square + &loss, linear - &two * &loss * centre);
            supply = supply + constant + &loss * centre * centre;
            if !is_centred {
                let shift = over(&linear, &(&two * &square));
                room = room + algebra.expr(&loss) * (Expr::var(*state) + algebra.expr(&shift)).powi(2);
                supply = supply + &loss * &shift * &shift;
            }
            let [weight, decay, centre] = [weight, &over(&loss, weight), centre].map(|value| algebra.expr(value));
            shares.push(Share { state: *state, weight, decay, centre: Some(centre) });
        }
        Some(WeightedTotal { shares, supply: algebra.expr(&supply), beyond: None, room, powers: Vec::new() })
    }

    /// An upper bound on the square of a shape in states that are known to be bounded, and in waves and sigmoids.
    fn greatest_square(&self, shape: &StateMonomial, known: &[Var]) -> Option<Frac> {
        use crate::algebra::{Function::*, Node};
        let most = |(var, power): (Var, u32)| match self.algebra.hidden(var) {
            Some((call, _)) => matches!(call.node(), Node::Call(Sin | Cos | Tanh | Erf, _)).then(|| Frac::number(1)),
            None => Frac::var(self.premises.arbitrary()).pow(2 * power as i32).filter(|_| known.contains(&var)),
        };
        self.algebra.dominating(shape).into_iter().find_map(|bound| {
            Some(bound.shape.above.powers().map(most).product::<Option<Frac>>()? * bound.coefficient.pow(2)?)
        })
    }

    /// Raises a polynomial of even degree, whose leading term is a loss, to a quadratic with the same leading
    /// coefficient. It gives what it has added: multiples of `x^(d - 4)*(x^2 + a*x - t)^2`.
    fn lower_even_degree(&self, state: Var, coefficients: &mut Vec<Frac>) -> Option<Expr> {
        let (algebra, x, two, mut added) = (&self.algebra, Expr::var(state), Frac::number(2), Expr::zero());
        (coefficients.len() % 2 == 1).then_some(())?;
        while let [lowest @ .., c0, c1, c2, c3, top] = &mut coefficients[..] {
            let a = over(c3, &(&two * &*top));
            let t = over(&(&*top - &*c2 + &*top * &a * &a), &(&two * &*top));
            let quadratic = x.powi(2) + algebra.expr(&a) * &x - algebra.expr(&t);
            added = added + algebra.expr(&-&*top) * x.powi(lowest.len() as i32) * quadratic.powi(2);
            (*c0, *c1, *c2) = (&*c0 - &*top * &t * &t, &*c1 + &two * &*top * &a * &t, top.clone());
            coefficients.truncate(coefficients.len() - 2);
        }
        Some(added)
    }
}

fn times_state(terms: &[RateTerm], state: Var) -> Vec<RateTerm> {
    let raised = |term: &RateTerm| RateTerm {
        coefficient: term.coefficient.clone(),
        shape: StateMonomial { above: term.shape.above.times(&Monomial::power(state, 1)), ..term.shape.clone() },
    };
    terms.iter().map(raised).collect()
}
