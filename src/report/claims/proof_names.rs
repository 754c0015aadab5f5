//! Names for the variables of a proof, and its formulas.

use super::lines::ProofLine;
use crate::algebra::matrix::{blocks, characteristic, hurwitz, principal};
use crate::algebra::{Expr, Frac, Node, SignFormula, Signs, Var};
use crate::checker::proof::Statement;
use crate::formula::{Connective, Formula};
use crate::model::{Model, Notation};
use crate::report::{Line, math, say};
use rustc_hash::FxHashMap;

pub(super) struct ProofWriter<'a> {
    pub model: &'a Model,
    pub notation: Notation<'a>,
    pub names: FxHashMap<Var, Formula>,
    pub lines: Vec<ProofLine>,
    /// Whether the last line tries some points.
    pub is_trying: bool,
}

/// A formula with more terms or nodes is described, not written out.
pub(super) const MAX_TERMS: usize = 2000;
const MAX_NODES: usize = 4000;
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
                self.notation.name(
                    &jacobian[i][j],
                    Formula::at(at, Formula::Entry("J".into(), vec![state(&i).into(), state(&j).into()])),
                );
            }
            for block in
                blocks(&jacobian).into_iter().chain([(0..jacobian.len()).collect()]).filter(|block| block.len() > 1)
            {
                let listed = block.iter().filter(|_| block.len() < jacobian.len()).map(|i| state(i).into());
                let after: Vec<Formula> = listed.collect();
                let term = |name: &str, order: usize| {
                    let call = Formula::Call {
                        name: name.into(),
                        arguments: vec![Formula::numeral(order)],
                        after: after.clone(),
                    };
                    Formula::Written(
                        format!("{at}.{}", call.to_string().replace(", ", ",")),
                        Box::new(Formula::at(at, call)),
                    )
                };
                let coefficients = characteristic(&principal(&jacobian, &block));
                for order in 1..=block.len() {
                    self.notation.name(&coefficients[order], term("coeff", order));
                    self.notation.name(&hurwitz(&coefficients, order), term("hurwitz", order));
                }
            }
        }
    }

    pub(super) fn christen(&mut self, var: Var, stem: &str) -> Formula {
        let taken = |name: &String| {
            self.names.values().any(|other| matches!(other, Formula::Name(other) if other == name))
                || self.model.symbols.iter().any(|symbol| symbol.name == *name)
                || self.model.definitions.iter().any(|definition| definition.name == *name)
        };
        let name =
            Formula::name((1..).map(|number| format!("{stem}{number}")).find(|name| !taken(name)).unwrap_or_default());
        self.names.insert(var, name.clone());
        name
    }

    pub(super) fn name(&self, var: Var) -> Formula {
        let own = || self.notation.name_of(&var.into());
        self.names
            .get(&var)
            .cloned()
            .or_else(own)
            .unwrap_or_else(|| format!("truth_{}", var.index() + 1 - self.model.symbols.len()).into())
    }

    pub(super) fn text(&self, expr: &Expr) -> Formula {
        Formula::of(expr, &|part| part.as_var().map(|var| self.name(var)).or_else(|| self.notation.name_of(part)))
    }

    /// `None` if it is too long to write.
    fn short(&self, value: &Frac) -> Option<Formula> {
        (value.size() <= MAX_TERMS).then(|| self.text(&value.to_expr()))
    }

    pub(super) fn value(&self, value: &Frac) -> Line {
        self.short(value).map_or_else(|| say!("an expression of {} terms", value.size().to_string()), math)
    }

    pub(super) fn with_value(&self, name: Formula, value: &Frac) -> Line {
        match self.short(value) {
            Some(formula) => math(name.equals(formula)),
            None => say!("{} equal to {}", name, self.value(value)),
        }
    }

    /// Turned so that it says "positive" where it could say "negative".
    pub(super) fn fact(&self, value: &Frac, signs: Signs) -> Line {
        let turn =
            !signs.meets(Signs::POSITIVE) && signs != Signs::ZERO && value.factors().len() == 1 && value.size() > 1;
        let (value, signs) = if turn { (-value, -signs) } else { (value.clone(), signs) };
        self.signed(&value, signs)
    }

    pub(super) fn signed(&self, value: &Frac, signs: Signs) -> Line {
        match self.short(value) {
            Some(formula) if signs == Signs::ANY => math(formula),
            Some(formula) => math(formula.compared(signs, Formula::numeral(0))),
            None => say!("{} that is {}", self.value(value), in_words(signs)),
        }
    }

    pub(super) fn formula(&self, formula: &SignFormula) -> Line {
        let join = |parts: &[SignFormula], word: &str| {
            Line::join(parts.iter().filter(|part| !is_trivial(part)).map(|part| self.formula(part)), word)
        };
        match formula {
            SignFormula::All(parts) => join(parts, " and "),
            SignFormula::Any(parts) => say!("({})", join(parts, " or ")),
            SignFormula::Sign(expr, signs) => self.comparison(expr, *signs, Connective::Compare(*signs)),
        }
    }

    pub(super) fn comparison(&self, expr: &Expr, signs: Signs, relation: Connective) -> Line {
        let is_named = self.notation.name_of(expr).is_some();
        let written = (expr.size() < 3 * MAX_NODES || is_named).then(|| match expr.node() {
            Node::Sub(left, right) if !is_named => self.text(left).joined(relation, self.text(right)),
            _ => self.text(expr).joined(relation, Formula::numeral(0)),
        });
        let short = written.filter(|formula| formula.length() + 2 <= 3 * MAX_NODES);
        short.map_or_else(|| say!("a long expression that is {}", in_words(signs)), math)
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
