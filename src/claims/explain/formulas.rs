//! Names for the variables of a proof, and its formulas as text.

use super::ProofWriter;
use crate::algebra::matrix::{blocks, characteristic, hurwitz, principal};
use crate::algebra::{Expr, Frac, Node, Signs, Var};
use crate::checker::proof::{SignFormula, Statement};
use crate::formula::Formula;

/// A formula with more terms or nodes is described, not written out.
pub(super) const MAX_TERMS: usize = 24;
const MAX_NODES: usize = 120;
const MAX_NAMED_STATES: usize = 7;

impl ProofWriter<'_> {
    /// Jacobian entries, characteristic coefficients and Hurwitz determinants go by the names that claims give them.
    pub(super) fn name_linearisations(&mut self, statement: &Statement) {
        let model = self.model;
        let pinned = crate::model::Values::default().with(&statement.pinned);
        for &index in statement.equilibria.iter().filter(|_| model.dimension() <= MAX_NAMED_STATES) {
            let at = &model.equilibria[index].name;
            let state = |i: &usize| model.name(Var::at(*i));
            let jacobian: Vec<Vec<Expr>> = model
                .jacobian_at(index)
                .iter()
                .map(|row| row.iter().map(|entry| model.pin(entry, &pinned)).collect())
                .collect();
            for (i, j) in (0..jacobian.len())
                .flat_map(|i| (0..jacobian.len()).map(move |j| (i, j)))
                .filter(|&(i, j)| jacobian[i][j].size() > 3)
            {
                self.notation.name(&jacobian[i][j], format!("{at}.J[{},{}]", state(&i), state(&j)));
            }
            for block in
                blocks(&jacobian).into_iter().chain([(0..jacobian.len()).collect()]).filter(|block| block.len() > 1)
            {
                let states = if block.len() == jacobian.len() {
                    String::new()
                } else {
                    format!("; {}", block.iter().map(state).collect::<Vec<_>>().join(","))
                };
                let coefficients = characteristic(&principal(&jacobian, &block));
                for order in 1..=block.len() {
                    self.notation.name(&coefficients[order], format!("{at}.coeff({order}{states})"));
                    self.notation.name(&hurwitz(&coefficients, order), format!("{at}.hurwitz({order}{states})"));
                }
            }
        }
    }

    pub(super) fn christen(&mut self, var: Var, stem: &str) -> String {
        let taken = |name: &String| {
            self.names.values().any(|other| other == name)
                || self.model.symbols.iter().any(|symbol| symbol.name == *name)
                || self.model.definitions.iter().any(|definition| definition.name == *name)
        };
        let name = (1..).map(|number| format!("{stem}{number}")).find(|name| !taken(name)).unwrap_or_default();
        self.names.insert(var, name.clone());
        name
    }

    pub(super) fn name(&self, var: Var) -> String {
        let own = || self.model.symbols.get(var.index()).map(|symbol| symbol.name.clone());
        self.names
            .get(&var)
            .cloned()
            .or_else(own)
            .unwrap_or_else(|| format!("truth_{}", var.index() + 1 - self.model.symbols.len()))
    }

    pub(super) fn text(&self, expr: &Expr) -> String {
        Formula::of(expr, &|part| {
            part.as_var().map(|var| self.name(var).into()).or_else(|| self.notation.name_of(part))
        })
        .to_string()
    }

    pub(super) fn value(&self, value: &Frac) -> String {
        if value.size() <= MAX_TERMS {
            format!("${}$", self.text(&value.to_expr()))
        } else {
            format!("an expression of {} terms", value.size())
        }
    }

    pub(super) fn with_value(&self, start: &str, value: &Frac) -> String {
        match self.value(value).strip_prefix('$') {
            Some(formula) => format!("${start} {formula}"),
            None => format!("${}$ equal to {}", start.trim_end_matches([' ', '=']), self.value(value)),
        }
    }

    /// Turned so that it says "positive" where it could say "negative".
    pub(super) fn fact(&self, value: &Frac, signs: Signs) -> String {
        let turn =
            !signs.meets(Signs::POSITIVE) && signs != Signs::ZERO && value.factors().len() == 1 && value.size() > 1;
        let (value, signs) = if turn { (-value, -signs) } else { (value.clone(), signs) };
        self.signed(&value, signs)
    }

    pub(super) fn signed(&self, value: &Frac, signs: Signs) -> String {
        match self.value(value).strip_suffix('$') {
            Some(formula) if signs == Signs::ANY => format!("{formula}$"),
            Some(formula) => format!("{formula} {} 0$", signs.operator()),
            None => format!("{} that is {}", self.value(value), in_words(signs)),
        }
    }

    pub(super) fn formula(&self, formula: &SignFormula) -> String {
        let join = |parts: &[SignFormula], word: &str| {
            let said = parts.iter().filter(|part| !is_trivial(part));
            said.map(|part| self.formula(part)).collect::<Vec<_>>().join(word)
        };
        match formula {
            SignFormula::All(parts) => join(parts, " and "),
            SignFormula::Any(parts) if parts.len() > 3 => format!("one of {} further alternatives", parts.len()),
            SignFormula::Any(parts) => format!("({})", join(parts, " or ")),
            SignFormula::Sign(expr, signs) => {
                let text = (expr.size() < 100 * MAX_NODES || self.notation.name_of(expr).is_some()).then(|| match expr
                    .node()
                {
                    Node::Sub(left, right) if self.notation.name_of(expr).is_none() => {
                        format!("${} {} {}$", self.text(left), signs.operator(), self.text(right))
                    }
                    _ => format!("${} {} 0$", self.text(expr), signs.operator()),
                });
                text.filter(|text| text.len() <= 3 * MAX_NODES)
                    .unwrap_or_else(|| format!("a long expression that is {}", in_words(*signs)))
            }
        }
    }
}

pub(super) fn in_words(signs: Signs) -> &'static str {
    match signs {
        Signs::NEGATIVE => "negative",
        Signs::ZERO => "zero",
        Signs::POSITIVE => "positive",
        Signs::NON_POSITIVE => "not positive",
        Signs::NON_NEGATIVE => "not negative",
        Signs::NON_ZERO => "not zero",
        _ => "of any sign",
    }
}

/// Whether it allows every sign or none, as the `*` of a pattern and its negation do.
pub(super) fn is_trivial(formula: &SignFormula) -> bool {
    matches!(formula, SignFormula::Sign(_, Signs::ANY | Signs::NONE))
}
