//! What a direct proof calls the quantities that it works out, and the lines that say what they are.

use super::lines::{Printed, ProofLine};
use crate::algebra::matrix::{characteristic, hurwitz, principal};
use crate::algebra::metzler::deciding_minors;
use crate::algebra::{Expr, Var, postorder};
use crate::checker::direct::{Deduced, Rule};
use crate::checker::proof::Statement;
use crate::formula::Formula;
use crate::model::{Definition, Model, Notation, Prop};
use crate::report::{Line, math, say};
use crate::search::proof::direct::shortened;

/// In characters. A longer derivative or minor is left for the reader to work out from its definition.
const LONGEST_UNFOLDED: usize = 260;
const MAX_HURWITZ: usize = 12;

/// A diagonal block of a Jacobian.
pub struct NamedBlock {
    pub step: Deduced,
    pub at: usize,
    /// The names of its entries, with their values.
    pub entries: Vec<Vec<(Formula, Expr)>>,
    pub coefficients: Vec<(Formula, Expr)>,
    pub determinants: Vec<(Formula, Expr)>,
    pub minors: Vec<(Formula, Expr)>,
}

impl NamedBlock {
    /// Only what is among the `subjects` gets a name.
    pub fn all(model: &Model, notation: &Notation, steps: &[Deduced], subjects: &[&Expr]) -> Vec<NamedBlock> {
        let mut stems = vec!["A", "B", "C", "D", "F", "G", "H", "K", "L", "N", "P", "Q", "T", "U", "Y", "Z"];
        let (mut all, minor) = (Vec::<NamedBlock>::new(), notation.free_stem(&["M", "Mn"]));
        let is_used = |value: &Expr| subjects.iter().any(|subject| *subject == value || -*subject == *value);
        for step in steps {
            let Rule::Block { at, states, entries } = step.rule() else { continue };
            let is_alone = steps.iter().all(|other| matches!(other.rule(), Rule::Block { at: own, .. } if own == at));
            let letter = if is_alone { "J".into() } else { format!("J_{}", model.equilibria[*at].name) };
            let name = |i: usize| model.name(Var::at(states[i])).to_owned();
            let entry =
                |i: usize, j: usize| (Formula::Entry(letter.clone(), vec![name(i), name(j)]), entries[i][j].clone());
            let size = states.len();
            let mut block = NamedBlock {
                step: step.clone(),
                at: *at,
                entries: (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect(),
                coefficients: vec![],
                determinants: vec![],
                minors: vec![],
            };
            let a = if (2..=MAX_HURWITZ).contains(&size) { characteristic(entries) } else { vec![Expr::one()] };
            let determinants: Vec<Expr> = (2..a.len() - 1).map(|order| hurwitz(&a, order)).collect();
            if a[1..].iter().chain(&determinants).any(is_used) {
                let stem = notation.free_stem(&stems);
                let stem = if stems.contains(&&*stem) { stem } else { format!("{stem}{}_", all.len()) };
                if stems.len() > 1 {
                    stems.retain(|other| *other != stem);
                }
                let is_first = all.iter().all(|other| other.determinants.is_empty());
                let delta = notation.free_stem(&["Delta"]) + if is_first { "" } else { &stem };
                block.coefficients =
                    (1..).zip(&a[1..]).map(|(k, a)| (format!("{stem}{k}").into(), a.clone())).collect();
                block.determinants = (2..).zip(determinants).map(|(k, d)| (format!("{delta}{k}").into(), d)).collect();
            } else if size > 2 {
                let before: usize = all.iter().map(|other| other.minors.len()).sum();
                let minors = deciding_minors(entries, &|var| model.signs_of(var));
                if minors.iter().any(is_used) {
                    block.minors = (before + 1..).zip(minors).map(|(k, m)| (format!("{minor}{k}").into(), m)).collect();
                }
            }
            all.push(block);
        }
        all
    }

    /// What decides its stability.
    pub fn quantities(&self) -> impl Iterator<Item = &(Formula, Expr)> {
        let eigenvalue = self.entries.iter().flatten().filter(|_| self.entries.len() == 1);
        self.coefficients.iter().chain(&self.determinants).chain(&self.minors).chain(eigenvalue)
    }

    pub fn states(&self, model: &Model) -> Line {
        let Rule::Block { states, .. } = self.step.rule() else { return Line::default() };
        Line::series(states.iter().map(|&state| math(model.name(Var::at(state)))), "and")
    }

    /// For a block of two states or more. `subject` is the words for it.
    pub fn sentences(&self, subject: Line, notation: &Notation) -> (Line, Vec<Printed>) {
        let rows: Vec<Vec<Formula>> =
            self.entries.iter().map(|row| row.iter().map(|(_, entry)| notation.expr(entry)).collect()).collect();
        let mut text =
            say!("{} has the rows {}.", subject, Line::series(rows.iter().cloned().map(Formula::tuple), "and"));
        let names = |named: &[(Formula, Expr)]| Vec::from_iter(named.iter().map(|(name, _)| name.clone()));
        let mut algebra = Vec::new();
        if !self.coefficients.is_empty() {
            let (a, lambda) = (names(&self.coefficients), Formula::name(notation.free_stem(&["lambda", "s", "z"])));
            let power = |k: usize| if k == 1 { lambda.clone() } else { lambda.clone().pow(Formula::numeral(k)) };
            let term = |(k, a): (usize, &Formula)| if k == 0 { a.clone() } else { a.clone() * power(k) };
            let polynomial = (0..a.len()).rev().zip(&a).map(term).fold(power(a.len()), |sum, term| sum + term);
            let determinants = match &names(&self.determinants)[..] {
                [] => Line::default(),
                [only] => say!(", and {}", only.clone().equals(a[0].clone() * a[1].clone() - a[2].clone())),
                more => say!(", with the Hurwitz determinants {}", Line::series(more, "and")),
            };
            text.push(say!(" Its characteristic polynomial is {}{}.", polynomial, determinants));
            algebra.push(Printed::Characteristic { rows, coefficients: a, determinants: names(&self.determinants) });
        }
        if !self.minors.is_empty() {
            let shown = |(name, minor): &(Formula, Expr)| match notation.expr(minor) {
                value if value.length() <= LONGEST_UNFOLDED => name.clone().equals(value),
                _ => name.clone(),
            };
            text.push(say!(
                " No entry off its diagonal is negative. In its negative, Gaussian elimination on positive pivots leaves \
                 the leading {} {}.",
                if self.minors.len() == 1 { "minor" } else { "minors" },
                Line::series(self.minors.iter().map(shown), "and")
            ));
            algebra.extend(self.minors.iter().map(|(name, minor)| Printed::Name(name.clone(), notation.expr(minor))));
        }
        (text, algebra)
    }
}

/// The derivatives, coefficients and reproduction numbers that the statement has. `text` is the claim as it is written.
pub fn terms_in<'a>(model: &'a Model, statement: &Statement, text: Option<&str>) -> Vec<&'a Definition> {
    let written = postorder(statement.props().flat_map(Prop::exprs));
    let mut terms: Vec<&Definition> = Vec::new();
    for term in model.terms.iter().filter(|term| term.value.size() > 3 && written.contains(&&term.value)) {
        if terms.iter().all(|known| known.value != term.value) && text.is_none_or(|text| text.contains(&term.name)) {
            terms.push(term);
        }
    }
    terms
}

/// What such terms are made from: a derivative in full, a Jacobian, or the matrices of new infections and transitions.
pub fn unfolded(model: &Model, statement: &Statement, terms: &[&Definition], has_blocks: bool) -> Vec<ProofLine> {
    let (notation, mut lines) = (Notation::new(model), Vec::new());
    let brief = |expr: &Expr| notation.expr(&shortened(model, statement, &expr.without_zeros()));
    let rows = |matrix: &[Vec<Expr>]| Vec::from_iter(matrix.iter().map(|row| Vec::from_iter(row.iter().map(brief))));
    let listed = |rows: &[Vec<Formula>]| Line::series(rows.iter().cloned().map(Formula::tuple), "and");
    let is_spectral = |term: &&&Definition| term.name.contains(".coeff(") || term.name.contains(".hurwitz(");
    let names = |states: &[Var]| Line::series(states.iter().map(|&state| math(model.name(state))), "and");
    for &at in &statement.equilibria {
        let name = &model.equilibria[at].name;
        let own: Vec<&&Definition> =
            terms.iter().filter(is_spectral).filter(|term| term.name.starts_with(&format!("{name}."))).collect();
        if !own.is_empty() && !has_blocks {
            let jacobian = model.jacobian_at(at);
            let listed_in = |term: &Definition, state: usize| {
                term.name.split_once(';').is_none_or(|(_, states)| {
                    states.split([',', ')']).any(|own| own.trim() == model.name(Var::at(state)))
                })
            };
            let kept: Vec<usize> =
                (0..jacobian.len()).filter(|&state| own.iter().any(|term| listed_in(term, state))).collect();
            let is_whole = kept.len() == jacobian.len();
            let (states, rows) =
                (Vec::from_iter(kept.iter().copied().map(Var::at)), rows(&principal(&jacobian, &kept)));
            let entry = |i: usize, j: usize| {
                let entry = Formula::Entry("J".into(), [i, j].map(|k| model.name(states[k]).to_owned()).into());
                Printed::same(Formula::at(name, entry), rows[i][j].clone())
            };
            let part = if is_whole { Line::default() } else { say!(" in {}", names(&states)) };
            let algebra = (0..kept.len()).flat_map(|i| (0..kept.len()).map(move |j| entry(i, j))).collect();
            let text = say!(
                "At {} the Jacobian{} has the rows {}; `coeff(k)` is (-1)^k times the sum of the principal minors of order k.",
                math(name),
                part,
                listed(&rows)
            );
            lines.push(ProofLine { depth: 0, text, algebra });
        }
        if let Some(term) = terms.iter().find(|term| term.name == format!("R0({name})"))
            && let Ok(generation) = model.next_generation(&model.equilibria[at].point, &[])
        {
            let value = Notation::expanded(model).expr(&shortened(model, statement, &term.value.without_zeros()));
            let text = say!(
                "In {}, the new infections $F$ have the rows {}, and the transitions $V$ the rows {}. The spectral radius of \
                 {} is {}.",
                names(&generation.infected),
                listed(&rows(&generation.f)),
                listed(&rows(&generation.v)),
                Formula::name("F") * Formula::name("V").pow(Formula::numeral(-1)),
                term.written.clone().equals(&value)
            );
            lines.push(ProofLine { depth: 0, text, algebra: vec![Printed::same(term.written.clone(), value)] });
        }
    }
    let derivatives = terms.iter().filter(|term| !is_spectral(term) && !term.name.starts_with("R0("));
    let values: Vec<(Formula, Formula)> = derivatives
        .map(|term| {
            (term.written.clone(), notation.definition(&shortened(model, statement, &term.value.without_zeros())))
        })
        .collect();
    let values: Vec<&(Formula, Formula)> =
        values.iter().filter(|(_, value)| value.length() <= LONGEST_UNFOLDED).collect();
    if !values.is_empty() {
        let text = say!(
            "Differentiating gives {}.",
            Line::series(values.iter().map(|(name, value)| name.clone().equals(value)), "and")
        );
        let algebra = values.iter().map(|(name, value)| Printed::same(name.clone(), value.clone())).collect();
        lines.push(ProofLine { depth: 0, text, algebra });
    }
    lines
}
