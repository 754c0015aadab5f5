//! The lines of a proof, what in them can be checked elsewhere, and names for the parts that they repeat.

use crate::formula::Formula;
use crate::model::{Model, Notation};
use crate::report::{Line, math, say};
use serde::Serialize;
use std::cell::RefCell;

const MAX_NAMES: usize = 8;
/// In characters. A name must save the reader more than this.
const LEAST_SAVING: usize = 36;

/// One sentence or two. A case is one level deeper than its split.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProofLine {
    pub depth: usize,
    pub text: Line,
    #[serde(skip)]
    pub(super) algebra: Vec<Printed>,
}

/// The algebra in a line, in the very formulas that are printed.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Printed {
    /// From here on, the first stands for the second.
    Name(Formula, Formula),
    /// The sides are equal after these substitutions, made in order.
    Same { left: Formula, right: Formula, by: Vec<(Formula, Formula)> },
    /// The names of the characteristic coefficients of a matrix, and of its Hurwitz determinants from the second on.
    Characteristic { rows: Vec<Vec<Formula>>, coefficients: Vec<Formula>, determinants: Vec<Formula> },
}

impl Printed {
    pub fn same(left: Formula, right: Formula) -> Printed {
        Printed::Same { left, right, by: Vec::new() }
    }

    fn map(&self, change: &dyn Fn(&Formula) -> Formula) -> Printed {
        match self {
            Printed::Name(name, value) => Printed::Name(name.clone(), change(value)),
            Printed::Same { left, right, by } => Printed::Same {
                left: change(left),
                right: change(right),
                by: by.iter().map(|(var, value)| (change(var), change(value))).collect(),
            },
            Printed::Characteristic { rows, coefficients, determinants } => Printed::Characteristic {
                rows: rows.iter().map(|row| row.iter().map(change).collect()).collect(),
                coefficients: coefficients.clone(),
                determinants: determinants.clone(),
            },
        }
    }
}

impl ProofLine {
    pub fn new(depth: usize, text: Line) -> ProofLine {
        ProofLine { depth, text, algebra: Vec::new() }
    }

    #[must_use]
    pub fn indented(self) -> ProofLine {
        ProofLine { depth: self.depth + 1, ..self }
    }

    /// In its text and in its algebra alike.
    pub(super) fn replace(&mut self, replacement: &dyn Fn(&Formula) -> Option<Formula>) {
        let changed = |formula: &Formula| {
            formula.any(&|part| replacement(part).is_some()).then(|| formula.substituted(replacement))
        };
        self.text = self.text.with_formulas(&|formula| changed(formula).map(math));
        self.algebra =
            self.algebra.iter().map(|one| one.map(&|it| changed(it).unwrap_or_else(|| it.clone()))).collect();
    }
}

/// Each part of each formula, outermost first.
pub(super) fn parts(lines: &[ProofLine]) -> Vec<Formula> {
    let found = RefCell::new(Vec::new());
    for formula in lines.iter().flat_map(|line| line.text.formulas()) {
        formula.any(&|part| {
            let is_small = matches!(part, Formula::Name(_) | Formula::At(..) | Formula::Fenced(..));
            found.borrow_mut().extend(is_small.then(|| part.clone()));
            false
        });
    }
    found.into_inner()
}

/// Gives a letter to each sum in brackets that is repeated enough, in a line of its own at the top.
pub(super) fn with_names(model: &Model, mut lines: Vec<ProofLine>) -> Vec<ProofLine> {
    let notation = Notation::expanded(model);
    let mut names: Vec<(Formula, Formula)> = Vec::new();
    let mut letters: Vec<char> = "pqruvwghkmnPQUGHKN".chars().collect();
    let used = parts(&lines);
    letters.retain(|letter| {
        let name = letter.to_string();
        notation.free_letter(&name) == name && !used.contains(&Formula::name(name))
    });
    let is_models = |name: &String| {
        model.symbols.iter().any(|symbol| symbol.name == *name)
            || model.definitions.iter().any(|known| known.name == *name)
    };
    for letter in letters.into_iter().take(MAX_NAMES) {
        let is_foreign = |part: &Formula| match part {
            Formula::Name(name) => !is_models(name) && names.iter().all(|(own, _)| own != part),
            Formula::Entry(..) | Formula::Call { .. } => true,
            Formula::At(_, member) => !matches!(**member, Formula::Name(_)),
            _ => false,
        };
        let mut counts: Vec<(Formula, usize)> = Vec::new();
        for part in parts(&lines) {
            if let Formula::Fenced('(', inside, ')') = part
                && let [sum @ Formula::Sum(terms)] = &inside[..]
                && terms.len() > 1
            {
                match counts.iter_mut().find(|(known, _)| known == sum) {
                    Some((_, count)) => *count += 1,
                    None => counts.push((sum.clone(), 1)),
                }
            }
        }
        // A difference is left in sight if it is short, since its sign is what a reader looks for.
        let saving = |(sum, count): &(Formula, usize)| match sum.to_string() {
            text if text.len() < 9 || text.contains('-') && text.len() < 24 => 0,
            text => (count - 1) * text.len(),
        };
        counts.retain(|entry| saving(entry) > LEAST_SAVING && !entry.0.any(&is_foreign));
        let Some((sum, _)) = counts.into_iter().rev().max_by_key(saving) else { break };
        let (name, bracketed) = (Formula::name(letter), sum.clone().bracketed());
        lines.iter_mut().for_each(|line| line.replace(&|part| (*part == bracketed).then(|| name.clone())));
        names.push((name, sum));
    }
    if !names.is_empty() {
        let each = names.iter().map(|(name, sum)| name.clone().equals(sum));
        let algebra = names.iter().map(|(name, sum)| Printed::Name(name.clone(), sum.clone())).collect();
        // The line that says what the states stand for comes first.
        let is_preface =
            |line: &ProofLine| line.algebra.iter().any(|one| matches!(one, Printed::Name(_, Formula::At(..))));
        let place =
            usize::from(lines.first().is_some_and(|line| is_preface(line) && line.text.plain().starts_with("Write")));
        lines.insert(place, ProofLine { depth: 0, text: say!("Put {}.", Line::series(each, "and")), algebra });
    }
    lines
}
