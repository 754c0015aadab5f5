//! The Jacobian at an equilibrium and the quantities of its blocks, in the terms of the model language.

use super::confirmer::{all, equal, has_signs};
use super::subject::{LocalNames, Subject, unstated};
use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Signs, Sort, Var};
use crate::analysis::symbolic::{Factor, LinearStability, Quantity};
use crate::checker::equilibria::on_level_set;
use crate::checker::proof::{HurwitzTerm, lienard_chipart};
use crate::formula::Formula;
use rustc_hash::FxHashMap;

pub struct NamedJacobian<'a> {
    subject: &'a Subject,
    at: usize,
    found: &'a LinearStability,
    /// In `E.J[x,y]`, on the states that the totals leave free.
    entries: Matrix<Formula>,
    pub names: LocalNames,
    /// That each printed formula is what its name stands for.
    pub identities: Vec<Formula>,
    /// The block and the place in it of each coefficient and determinant, by name.
    terms: FxHashMap<String, (Vec<String>, HurwitzTerm)>,
}

impl<'a> NamedJacobian<'a> {
    pub fn new(subject: &'a Subject, at: usize, found: &'a LinearStability) -> NamedJacobian<'a> {
        let model = &subject.model;
        let entry = |row: &str, column: &str| Formula::Entry("J".into(), vec![row.into(), column.into()]);
        let row = |row: Var| {
            model
                .states()
                .map(|column| Formula::at(subject.name_of(at), entry(model.name(row), model.name(column))))
                .collect()
        };
        let whole: Matrix<Formula> = model.states().map(row).collect();
        let weights = subject.totals.iter().map(|total| total.weights.clone()).collect();
        let reduced = on_level_set(&placeholders(model.dimension()), weights, &model.equilibria[at].pattern).1;
        let items = whole.concat();
        let entries: Matrix<Formula> =
            reduced.iter().map(|row| row.iter().map(|value| filled(value, &items)).collect()).collect();
        let labels = found.states.iter().flat_map(|row| found.states.iter().map(move |column| entry(row, column)));
        let names = labels.zip(entries.concat()).collect();
        let mut jacobian =
            NamedJacobian { subject, at, found, entries, names, identities: Vec::new(), terms: FxHashMap::default() };
        let mut blocks: Vec<&[String]> = found.factors.iter().map(|factor| &factor.states[..]).collect();
        blocks.order();
        blocks.dedup();
        blocks.into_iter().for_each(|states| jacobian.name_block(states));
        jacobian
    }

    /// A formula that is printed under this equilibrium.
    pub fn written(&self, formula: &Formula) -> Formula {
        self.subject.at(self.at, formula, &self.names)
    }

    /// That the entries are as printed.
    pub fn printed_entries(&self) -> Option<Formula> {
        let (model, states) = (&self.subject.model, &self.found.states);
        let var = |k: usize| self.subject.names[&Formula::name(&states[k])].as_var();
        let pairs = (0..states.len()).flat_map(|i| (0..states.len()).map(move |j| (i, j)));
        let is_plain_zero = |i: usize, j: usize| {
            let is_unused = var(i).zip(var(j)).is_some_and(|(row, column)| !model.rates[row.index()].uses(column));
            is_unused && !self.found.reduced && self.found.jacobian[i][j].is_zero()
        };
        all(pairs
            .filter(|&(i, j)| !is_plain_zero(i, j))
            .map(|(i, j)| equal(&self.entries[i][j], self.written(&self.found.jacobian[i][j]))))
    }

    /// The diagonal blocks, by the zeros that are printed.
    pub fn blocks(&self) -> Vec<Vec<String>> {
        let links: Matrix<f64> = self
            .found
            .jacobian
            .iter()
            .map(|row| row.iter().map(|entry| f64::from(!entry.is_zero())).collect())
            .collect();
        matrix::blocks(&links)
            .iter()
            .map(|block| block.iter().map(|&k| self.found.states[k].clone()).collect())
            .collect()
    }

    /// That a quantity of a block has these signs.
    pub fn test(&self, states: &[String], term: HurwitzTerm, signs: Signs) -> Formula {
        match self.places(states)[..] {
            [only] => has_signs(&self.entries[only][only], -signs),
            _ => has_signs(self.term(states, term), signs),
        }
    }

    /// The conditions of Liénard and Chipart for a block.
    pub fn criterion(&self, states: &[String]) -> Vec<Formula> {
        lienard_chipart(states.len()).into_iter().map(|term| self.test(states, term, Signs::POSITIVE)).collect()
    }

    /// For a block with no negative entry off its diagonal: that it has none, that it is stable without one state, and
    /// that its determinant has the right sign. Then its negative is an M-matrix.
    pub fn m_matrix(&self, states: &[String], last: &str) -> Vec<Formula> {
        let places = self.places(states);
        let pairs = places.iter().flat_map(|&i| places.iter().map(move |&j| (i, j)));
        let off_diagonal = pairs.filter(|&(i, j)| i != j && !self.found.jacobian[i][j].is_zero());
        let cooperates = all(off_diagonal.map(|(i, j)| has_signs(&self.entries[i][j], Signs::NON_NEGATIVE)));
        let others: Vec<String> = states.iter().filter(|state| *state != last).cloned().collect();
        let leading = (1..states.len()).map(|order| &others[..order]).chain([states]);
        cooperates
            .into_iter()
            .chain(leading.map(|block| self.test(block, HurwitzTerm::Coefficient(block.len()), Signs::POSITIVE)))
            .collect()
    }

    /// Steps to the sign of a coefficient or a determinant, by way of the printed entries, which are simpler.
    pub fn steps_to_sign(&self, name: &str, signs: Signs) -> Vec<Formula> {
        let Some((states, term)) = self.terms.get(name) else { return Vec::new() };
        let items: Vec<Formula> = matrix::principal(&self.found.jacobian, &self.places(states)).concat();
        let mut entries = placeholders(states.len());
        entries
            .iter_mut()
            .flatten()
            .zip(&items)
            .filter(|(_, item)| item.is_zero())
            .for_each(|(entry, _)| *entry = Expr::zero());
        let coefficients = matrix::characteristic(&entries);
        let printed = |term: HurwitzTerm| self.written(&filled(&term.of(&coefficients), &items));
        let used = match *term {
            HurwitzTerm::Coefficient(k) => k..=k,
            HurwitzTerm::Determinant(order) => 1..=states.len().min(2 * order - 1),
        };
        let same = used.map(HurwitzTerm::Coefficient).map(|term| equal(self.term(states, term), printed(term)));
        [has_signs(printed(*term), signs)].into_iter().chain(same).collect()
    }

    pub fn term(&self, states: &[String], term: HurwitzTerm) -> Formula {
        if self.found.reduced || states.len() == 1 {
            let items = matrix::principal(&self.entries, &self.places(states)).concat();
            return filled(&term.of(&matrix::characteristic(&placeholders(states.len()))), &items);
        }
        let (name, order) = match term {
            HurwitzTerm::Coefficient(order) | HurwitzTerm::Determinant(order @ 1) => ("coeff", order),
            HurwitzTerm::Determinant(order) => ("hurwitz", order),
        };
        let after = states.iter().filter(|_| states.len() < self.found.states.len()).map(Formula::from).collect();
        Formula::at(
            self.subject.name_of(self.at),
            Formula::Call { name: name.into(), arguments: vec![Formula::numeral(order)], after },
        )
    }

    fn places(&self, states: &[String]) -> Vec<usize> {
        (0..self.found.states.len()).filter(|&k| states.contains(&self.found.states[k])).collect()
    }

    /// The quantities of a block that is not split are the language's own. Those of its factors are as printed.
    fn name_block(&mut self, states: &[String]) {
        let factors: Vec<&Factor> = self.found.factors.iter().filter(|factor| factor.states == states).collect();
        let size = states.len();
        if let [factor] = factors[..]
            && factor.multiplicity == 1
        {
            let place = self.places(states)[0];
            let first = size + 1 - factor.coefficients.len();
            let coefficients = factor.coefficients.iter().zip(first..).map(|(a, k)| (a, HurwitzTerm::Coefficient(k)));
            let determinants = factor
                .hurwitz
                .iter()
                .zip(size - factor.hurwitz.len()..)
                .map(|(delta, k)| (delta, HurwitzTerm::Determinant(k)));
            let terms: Vec<(&Quantity, HurwitzTerm)> = coefficients.chain(determinants).collect();
            self.terms.extend(terms.iter().map(|(quantity, term)| (quantity.name.clone(), (states.to_vec(), *term))));
            let mut meanings: Vec<(&Quantity, Formula)> =
                terms.into_iter().map(|(quantity, term)| (quantity, self.term(states, term))).collect();
            meanings
                .extend(factor.eigenvalue.as_ref().map(|eigenvalue| (eigenvalue, self.entries[place][place].clone())));
            for (quantity, meaning) in meanings {
                // One that is written in the entries or the coefficients is its own definition.
                let printed =
                    quantity.formula.as_ref().filter(|formula| !formula.any(&|part| self.names.contains_key(part)));
                self.identities.extend(printed.map(|formula| equal(&meaning, self.written(formula))));
                self.names.insert(Formula::name(&quantity.name), meaning);
            }
            return;
        }
        let (mut product, mut items) = (vec![Expr::one()], Vec::new());
        for factor in factors {
            for quantity in factor.quantities() {
                let meaning = quantity.formula.as_ref().map(|formula| self.written(formula));
                self.names.extend(meaning.map(|meaning| (Formula::name(&quantity.name), meaning)));
            }
            let mut own = vec![Expr::one()];
            for quantity in factor.eigenvalue.iter().chain(&factor.coefficients) {
                let item = Expr::var(Var::at(items.len()));
                own.push(if factor.eigenvalue.is_some() { -item } else { item });
                items.push(self.written(&Formula::name(&quantity.name)));
            }
            (0..factor.multiplicity).for_each(|_| product = convolved(&product, &own));
        }
        let expected = |k: usize| product.get(k).map_or(Formula::numeral(0), |value| filled(value, &items));
        self.identities
            .extend(all((1..=size).map(|k| equal(self.term(states, HurwitzTerm::Coefficient(k)), expected(k)))));
    }
}

/// A square matrix of variables, numbered by rows.
fn placeholders(size: usize) -> Matrix<Expr> {
    (0..size).map(|i| (0..size).map(|j| Expr::var(Var::at(i * size + j))).collect()).collect()
}

/// With each variable replaced by the item of its number, unless it is too long to write out.
fn filled(value: &Expr, items: &[Formula]) -> Formula {
    const LONGEST: usize = 5_000;
    if value.size() > LONGEST {
        return unstated();
    }
    Formula::of(value, &|part| part.as_var().map(|var| items[var.index()].clone()))
}

/// The coefficients of a product of polynomials.
fn convolved(a: &[Expr], b: &[Expr]) -> Vec<Expr> {
    let term = |k: usize| a.iter().enumerate().filter_map(|(i, x)| Some(x * b.get(k.checked_sub(i)?)?)).sum();
    (0..a.len() + b.len() - 1).map(term).collect()
}
