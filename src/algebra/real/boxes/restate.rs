//! Consequences of some equations, in forms that intervals do not overrate.
//!
//! Each equation is a linear combination of terms such as `x*y/(K + x)`. In a reaction network the same terms recur, so
//! sums of equations are shorter, or bound a total. Wherever the equations are defined, so is every consequence.

use crate::algebra::matrix::Matrix;
use crate::algebra::{
    Converter, Expr, Frac, Function, Int, Monomial, Node, NotRational, Poly, Rat, Signs, Sort, Var, budget, echelon,
};
use std::collections::{BTreeMap, BTreeSet};

/// A product is not multiplied out to more terms than this.
const MAX_TERMS: usize = 60;

/// A monomial over powers of polynomials.
type QuotientTerm = (Monomial, Vec<(Poly, i32)>);
/// The weight of each term, by its place.
type Combination = BTreeMap<usize, Rat>;

pub struct Restatement {
    /// The places of equations of which the others are linear combinations.
    pub independent: Vec<usize>,
    pub consequences: Vec<Expr>,
}

struct TermTable<'a> {
    unknowns: &'a [(Var, Signs)],
    converter: Converter,
    /// What the variables from `first` on stand for.
    atoms: Vec<Expr>,
    first: usize,
    terms: Vec<QuotientTerm>,
    places: BTreeMap<QuotientTerm, usize>,
}

/// `None` if an equation is defined nowhere. It spends the budget.
pub fn restate(equations: &[Expr], unknowns: &[(Var, Signs)]) -> Option<Restatement> {
    let mut table = TermTable::new(equations, unknowns);
    let mut consequences: Vec<Expr> =
        equations.iter().map(|equation| table.without_removable_poles(equation)).collect();
    let rows: Vec<Combination> =
        consequences.iter().map(|equation| table.combination(equation)).collect::<Option<_>>()?;
    consequences.retain(|consequence| !equations.contains(consequence));
    let (mut seen, longest) = (BTreeSet::new(), rows.iter().map(Combination::len).max()?);
    let mut shorter = [reduced(&rows, table.terms.len()), pairs(&rows)].concat();
    shorter.retain(|row| row.len() <= longest);
    shorter.order_by_key(Combination::len);
    let mut is_new = |row: &&Combination| {
        row.values().next().is_some_and(|lead| seen.insert(plus(&Combination::new(), &(Rat::ONE / lead), row)))
    };
    let totals: Vec<Combination> = (0..rows.len()).filter_map(|start| table.without_gains(&rows, start)).collect();
    let mut chosen: Vec<&Combination> = rows.iter().chain(&totals).filter(&mut is_new).collect();
    chosen.extend(shorter.iter().filter(&mut is_new).take(2 * rows.len()));
    consequences.extend(chosen.into_iter().map(|row| table.written(row)));
    // Conserved totals come last, and must be kept.
    let mut independent = echelon::reduce(&mut table.columns(&rows), (0..rows.len()).rev());
    independent.reverse();
    Some(Restatement { independent, consequences })
}

/// A basis of the weights with which these expressions cancel term by term.
pub fn cancelling_weights(exprs: &[Expr]) -> Option<Matrix<Rat>> {
    let mut table = TermTable::new(exprs, &[]);
    let rows: Vec<Combination> = exprs.iter().map(|expr| table.combination(expr)).collect::<Option<_>>()?;
    Some(echelon::kernel(table.columns(&rows), exprs.len()))
}

fn weight(row: &Combination, term: usize) -> Rat {
    row.get(&term).cloned().unwrap_or_default()
}

fn plus(row: &Combination, multiple: &Rat, other: &Combination) -> Combination {
    budget::spend(4 * (row.len() + other.len()));
    let mut sum = row.clone();
    other.iter().for_each(|(term, weight)| *sum.entry(*term).or_default() += multiple * weight);
    sum.retain(|_, weight| !weight.is_zero());
    sum
}

fn cancelled(row: &Combination, other: &Combination, term: usize) -> Combination {
    plus(row, &(-weight(row, term) / weight(other, term)), other)
}

/// In echelon form, with the commonest terms taken out first.
fn reduced(rows: &[Combination], terms: usize) -> Vec<Combination> {
    budget::spend(rows.len() * terms);
    let mut matrix = rows.iter().map(|row| (0..terms).map(|term| weight(row, term)).collect()).collect();
    let mut order: Vec<usize> = (0..terms).collect();
    order.order_by_key(|term| std::cmp::Reverse(rows.iter().filter(|row| row.contains_key(term)).count()));
    echelon::reduce(&mut matrix, order);
    matrix
        .into_iter()
        .map(|row| row.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()).collect())
        .collect()
}

/// The sums of two in which a shared term cancels.
fn pairs(rows: &[Combination]) -> Vec<Combination> {
    let mut sums = Vec::new();
    for (place, row) in rows.iter().enumerate() {
        for other in &rows[..place] {
            let shared = row.keys().filter(|term| other.contains_key(term));
            sums.extend(shared.map(|&term| cancelled(row, other, term)).min_by_key(Combination::len));
        }
    }
    sums
}

impl<'a> TermTable<'a> {
    fn new(equations: &[Expr], unknowns: &'a [(Var, Signs)]) -> TermTable<'a> {
        let vars = equations.iter().flat_map(Expr::vars).chain(unknowns.iter().map(|unknown| unknown.0));
        let (converter, atoms, terms, places) = Default::default();
        TermTable { unknowns, converter, atoms, first: vars.max().map_or(0, |last| last.index() + 1), terms, places }
    }

    /// For each term, its weight in each row.
    fn columns(&self, rows: &[Combination]) -> Matrix<Rat> {
        budget::spend(rows.len() * self.terms.len() / 4);
        (0..self.terms.len()).map(|term| rows.iter().map(|row| weight(row, term)).collect()).collect()
    }

    fn frac(&mut self, expr: &Expr) -> Option<Frac> {
        loop {
            match self.converter.convert(expr) {
                Err(NotRational::At(part)) => self.name(part),
                converted => return converted.ok(),
            }
        }
    }

    fn name(&mut self, atom: Expr) {
        self.converter.known.insert(atom.clone(), Frac::var(Var::at(self.first + self.atoms.len())));
        self.atoms.push(atom);
    }

    fn unnamed(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.atoms.get(var.index().checked_sub(self.first)?).cloned())
    }

    /// With `k*u/(exp(u) - 1)` as a multiple of the form that the narrowing knows.
    fn without_removable_poles(&mut self, equation: &Expr) -> Expr {
        equation.fold(|part, operands| {
            let part = part.with_children(operands);
            let Node::Div(above, below) = part.node() else { return part };
            let (power, above) = match below.node() {
                Node::Sub(power, one) if one.is_one() => (power, above.clone()),
                Node::Sub(one, power) if one.is_one() => (power, -above),
                _ => return part,
            };
            let Node::Call(Function::Exp, u) = power.node() else { return part };
            let Some((top, exponent)) = self.frac(&above).zip(self.frac(&u[0])) else { return part };
            let is_cancelled = exponent.factors().iter().all(|factor| factor.1 > 0 && top.factors().contains(factor));
            let Some(rest) = top.over(&exponent).filter(|_| is_cancelled) else { return part };
            let quotient = &u[0] / (power - Expr::one());
            self.name(quotient.clone());
            self.unnamed(&rest.to_expr()) * quotient
        })
    }

    fn summands(&mut self, expr: &Expr) -> Option<Vec<Frac>> {
        budget::spend(5);
        let negated = |terms: Vec<Frac>| terms.iter().map(|term| -term).collect::<Vec<_>>();
        Some(match expr.node() {
            _ if self.atoms.contains(expr) => vec![self.frac(expr)?],
            Node::Neg(a) => negated(self.summands(a)?),
            Node::Add(a, b) => [self.summands(a)?, self.summands(b)?].concat(),
            Node::Sub(a, b) => [self.summands(a)?, negated(self.summands(b)?)].concat(),
            Node::Mul(a, b) => match (self.summands(a)?, self.summands(b)?) {
                (a, b) if a.len() * b.len() <= MAX_TERMS.max(a.len()).max(b.len()) => {
                    a.iter().flat_map(|a| b.iter().map(move |b| a * b)).collect()
                }
                _ => vec![self.frac(expr)?],
            },
            Node::Div(a, b) => {
                let inverse = self.frac(b)?.pow(-1)?;
                self.summands(a)?.iter().map(|term| term * &inverse).collect()
            }
            _ => vec![self.frac(expr)?],
        })
    }

    fn combination(&mut self, equation: &Expr) -> Option<Combination> {
        let mut row = Combination::new();
        for summand in self.summands(equation)?.iter().filter(|summand| !summand.is_zero()) {
            let below: Vec<(Poly, i32)> =
                summand.factors().iter().filter(|(_, e)| *e < 0).map(|(poly, e)| (poly.clone(), -e)).collect();
            let mut above = summand.select(|_, e| e > 0);
            if above
                .factors()
                .iter()
                .map(|(poly, e)| poly.size().saturating_pow(*e as u32))
                .fold(1, usize::saturating_mul)
                > MAX_TERMS
            {
                self.atoms.push(self.unnamed(&above.to_expr()));
                above = Frac::var(Var::at(self.first + self.atoms.len() - 1));
            }
            for (monomial, count) in above.numerator().terms() {
                let (term, next) = ((monomial.clone(), below.clone()), self.terms.len());
                let place = *self.places.entry(term.clone()).or_insert(next);
                self.terms.extend((place == next).then_some(term));
                *row.entry(place).or_default() += summand.unit() * Rat::from(count.clone());
            }
        }
        row.retain(|_, weight| !weight.is_zero());
        Some(row)
    }

    /// Adds other equations to one, until nothing that grows without bound is left on its positive side.
    fn without_gains(&self, rows: &[Combination], start: usize) -> Option<Combination> {
        let is_gain = |(term, weight): &(&usize, &Rat)| **weight > Rat::ZERO && !shares(&self.terms[**term]).0.is_one();
        let (mut sum, mut used) = (rows[start].clone(), BTreeSet::from([start]));
        while let Some((&term, _)) = sum.iter().find(is_gain) {
            let takers =
                (0..rows.len()).filter(|place| !used.contains(place) && weight(&rows[*place], term) < Rat::ZERO);
            let (place, next) = takers
                .map(|place| (place, cancelled(&sum, &rows[place], term)))
                .min_by_key(|(_, next)| next.iter().filter(is_gain).count())?;
            used.insert(place);
            sum = next;
        }
        Some(sum)
    }

    /// Without any factor that all its terms share and that cannot vanish.
    fn written(&self, row: &Combination) -> Expr {
        let is_non_zero =
            |(var, _): &(Var, u32)| self.unknowns.iter().any(|(own, signs)| own == var && !signs.meets(Signs::ZERO));
        let common = row.keys().map(|&term| self.terms[term].0.clone()).reduce(|a, b| a.gcd(&b)).unwrap_or_default();
        let common = Monomial::from_sorted(common.powers().filter(is_non_zero));
        let term = |(&place, weight): (&usize, &Rat)| {
            let (monomial, below) = &self.terms[place];
            let (rest, parts) = shares(&(monomial.over(&common).unwrap_or_default(), below.clone()));
            let (mut product, mut weight) = (Poly::term(rest, Int::ONE).to_expr(), weight.clone());
            for (poly, part) in parts {
                let Some((monomial, count)) = part else {
                    product = product / poly.to_expr();
                    continue;
                };
                let own = Poly::term(monomial, count.clone());
                product = product * (own.to_expr() / (own.to_expr() + (poly - &own).to_expr()));
                weight /= Rat::from(count);
            }
            Expr::number(weight) * product
        };
        self.unnamed(&row.iter().map(term).sum())
    }
}

/// Each polynomial below, with the term of it that is taken from the monomial above: `x/(K + x)` is a share of a whole.
type ShareOf = (Poly, Option<(Monomial, Int)>);

/// What is left of the monomial, and the shares.
fn shares((monomial, below): &QuotientTerm) -> (Monomial, Vec<ShareOf>) {
    let (mut rest, mut parts) = (monomial.clone(), Vec::new());
    for poly in below.iter().flat_map(|(poly, e)| std::iter::repeat_n(poly, *e as usize)) {
        budget::spend(poly.size());
        let is_sum = poly.size() > 1 && poly.terms().iter().all(|term| term.1 > Int::ZERO);
        let fitting = poly.terms().iter().filter(|term| is_sum && !term.0.is_one() && rest.over(&term.0).is_some());
        let part = fitting.max_by_key(|term| term.0.degree()).cloned();
        rest = part.as_ref().and_then(|part| rest.over(&part.0)).unwrap_or(rest);
        parts.push((poly.clone(), part));
    }
    (rest, parts)
}
