//! Rational functions written as a paper would write them: in the model's own sums and names, with long factors named.

use super::form::{Body, Product, ProductFactor, SumOfProducts};
use crate::algebra::budget::Patience;
use crate::algebra::{Expr, Frac, Node, Poly, Signs, Var, budget, number, postorder};
use crate::analysis::symbolic::field::FunctionField;
use crate::analysis::symbolic::results::Abbreviation;
use crate::formula::Formula;
use crate::model::summands;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

const LEARNING_WORK: u64 = 300_000;
/// For the searches for a short form that are given up, and for each search once that is gone.
const FAILING_WORK: u64 = 1_800_000;
const BRIEF_WORK: u64 = 30_000;
/// A factor that costs more than this gets a name.
const LONG: f64 = 17.0;
const MAX_GROUPS: usize = 40;
/// A polynomial with more terms than this is left as it is.
pub const MAX_TIDIED: usize = 700;

/// A quantity that is compared with 1.
pub(super) struct Ratio {
    pub name: ProductFactor,
    /// 2 if the quantity is the square root of `value`.
    pub power: i32,
    pub value: Frac,
    /// The value less 1, and its one factor of doubtful sign.
    pub excess: Frac,
    pub factor: Poly,
}

pub struct Simplifier<'a> {
    pub field: &'a FunctionField<'a>,
    /// The sums that the model writes, as factors.
    pub(super) groups: Vec<Poly>,
    /// Definitions that are products or quotients.
    products: Vec<(Frac, ProductFactor)>,
    pub(super) ratios: RefCell<Vec<Ratio>>,
    /// Factors that have a fixed look, and whether that look is their negative.
    pub(super) pieces: RefCell<FxHashMap<Poly, (ProductFactor, bool)>>,
    pub(super) tidied: RefCell<FxHashMap<Poly, Rc<SumOfProducts>>>,
    pub(super) spread: RefCell<FxHashMap<Frac, Vec<Frac>>>,
    pub(super) patience: Patience,
    /// The look of each atom, and how many names and groups there were when it was made.
    atoms: RefCell<FxHashMap<Var, (usize, ProductFactor)>>,
    /// The letter that long factors are named by.
    stem: String,
    pub(super) taken: RefCell<FxHashSet<String>>,
    fresh: RefCell<Vec<Abbreviation>>,
    values: Vec<f64>,
}

impl<'a> Simplifier<'a> {
    pub fn new(field: &'a FunctionField<'a>) -> Self {
        let model = field.model;
        let names = model.symbols.iter().map(|symbol| &symbol.name).chain(model.definitions.iter().map(|d| &d.name));
        let value = |var: usize| model.values.get(Var::at(var)).filter(|_| var >= model.dimension());
        let mut simplifier = Simplifier {
            field,
            groups: Vec::new(),
            products: Vec::new(),
            ratios: RefCell::default(),
            pieces: RefCell::default(),
            tidied: RefCell::default(),
            spread: RefCell::default(),
            patience: Patience::new(FAILING_WORK, BRIEF_WORK),
            atoms: RefCell::default(),
            stem: String::new(),
            taken: RefCell::new(names.chain(model.equilibria.iter().map(|named| &named.name)).cloned().collect()),
            fresh: RefCell::default(),
            values: (0..model.symbols.len()).map(|var| value(var).map_or(f64::NAN, number::to_f64)).collect(),
        };
        simplifier.stem = simplifier.free_stem(&["Q", "W", "U", "Z"]);
        budget::limited(LEARNING_WORK, || simplifier.learn_from_the_equations());
        simplifier
    }

    fn learn_from_the_equations(&mut self) {
        let model = self.field.model;
        let parts = postorder(&model.rates);
        let used: FxHashSet<&Expr> = parts.iter().copied().collect();
        for definition in model.definitions.iter().filter(|definition| used.contains(&definition.value)) {
            let Some(value) = self.field.frac(&definition.value) else { continue };
            let rank = (if self.field.has_states(&value) { 3 } else { 1 }, 0);
            let piece = ProductFactor { body: Body::word(&definition.written, 1.0), rank };
            match as_factor(&value) {
                Some((factor, _)) if factor.as_var().is_some_and(|var| self.field.atom(var).is_none()) => {}
                Some((factor, negative)) => self.add_group(factor, piece, negative),
                None if value.factors().len() > 1 => self.products.push((value, piece)),
                None => {}
            }
        }
        let multiplied =
            parts.iter().filter(|part| matches!(part.node(), Node::Mul(..) | Node::Div(..) | Node::Pow(..)));
        for sum in multiplied.flat_map(|part| part.node().children()) {
            let Some(value) = self.field.frac(sum).filter(|_| matches!(sum.node(), Node::Add(..) | Node::Sub(..)))
            else {
                continue;
            };
            let Some((factor, negative)) = as_factor(&value).filter(|(factor, _)| factor.size() > 1) else { continue };
            let terms =
                summands(sum, &|_| true).into_iter().map(|term| Some(self.product(&self.field.frac(&term.value())?)));
            if let Some(terms) =
                terms.collect::<Option<Vec<Product>>>().filter(|terms| terms.len() <= factor.size().min(6))
            {
                let body = Body::Sum(Rc::new(SumOfProducts { terms, familiar: true }));
                self.add_group(factor, ProductFactor { body, rank: self.rank_of_sum(factor) }, negative);
            }
        }
        self.tidied.get_mut().clear();
        self.atoms.get_mut().clear();
        for call in parts.iter().filter(|part| matches!(part.node(), Node::Call(..) | Node::Pow(..))) {
            let Some(value) = self.field.frac(call) else { continue };
            let atom = as_factor(&value).map(|factor| factor.0).filter(|factor| factor.as_var().is_some());
            if let Some(atom) = atom.filter(|_| self.cost(&value) > LONG) {
                let (name, rank) = (self.new_name(&self.stem, 1), self.piece(atom).0.rank);
                let formula = self.plain_form(&Frac::unsplit(atom)).formula();
                self.add_group(atom, ProductFactor { body: Body::word(&name, 1.0), rank }, false);
                self.fresh.get_mut().push(Abbreviation { name, formula });
            }
        }
    }

    fn add_group(&mut self, factor: &Poly, piece: ProductFactor, negative: bool) {
        if !self.pieces.get_mut().contains_key(factor) {
            self.pieces.get_mut().insert(factor.clone(), (piece, negative));
            self.groups.extend((factor.size() > 1 && self.groups.len() < MAX_GROUPS).then(|| factor.clone()));
        }
    }

    /// Whether the model, or an earlier formula, has this name.
    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.borrow().contains(name)
    }

    /// The first of the stems that no name in use continues with digits.
    pub fn free_stem(&self, stems: &[&str]) -> String {
        let continues = |name: &String, stem: &str| {
            name.strip_prefix(stem).is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|c| c.is_ascii_digit()))
        };
        let longer = (1..).map(|count| format!("{}{}", stems[0], "_".repeat(count)));
        let mut candidates = stems.iter().map(ToString::to_string).chain(longer);
        candidates.find(|stem| !self.taken.borrow().iter().any(|name| continues(name, stem))).unwrap_or_default()
    }

    /// Takes the first free name of `stem` and a number.
    pub fn new_name(&self, stem: &str, first: usize) -> String {
        let name = (first..).map(|k| format!("{stem}{k}")).find(|name| !self.is_taken(name)).unwrap_or_default();
        self.taken.borrow_mut().insert(name.clone());
        name
    }

    /// The names given since this was last called.
    pub fn take_names(&self) -> Vec<Abbreviation> {
        self.fresh.take()
    }

    /// Hands back names that were taken too early.
    pub fn keep_names(&self, names: Vec<Abbreviation>) {
        self.fresh.borrow_mut().extend(names);
    }

    pub fn cost(&self, value: &Frac) -> f64 {
        self.form(value).cost()
    }

    /// The same, without spending long on something hopeless.
    pub fn bounded_cost(&self, value: &Frac) -> f64 {
        if value.size() > MAX_TIDIED { f64::INFINITY } else { self.cost(value) }
    }

    /// As one product or quotient.
    pub fn form(&self, value: &Frac) -> SumOfProducts {
        signed(self.product(value))
    }

    /// The same, without reproduction numbers.
    pub fn plain_form(&self, value: &Frac) -> SumOfProducts {
        signed(self.plain_product(value))
    }

    /// With a name for each long factor.
    pub fn formula(&self, value: &Frac) -> Formula {
        self.name_long_factors(value);
        self.form(value).formula()
    }

    pub fn sum(&self, terms: &[Frac]) -> SumOfProducts {
        match terms {
            [only] => self.form(only),
            _ => SumOfProducts::sum(terms.iter().map(|term| self.product(term))),
        }
    }

    pub fn comparison(&self, value: &Frac, signs: Signs) -> Formula {
        self.against_one(value, signs).unwrap_or_else(|| {
            self.name_long_factors(value);
            let product = self.plain_product(value);
            let (product, signs) = if product.is_negative() { (product.negated(), -signs) } else { (product, signs) };
            match product.turned().filter(|_| product.factors.len() > 1 && signs == Signs::NEGATIVE) {
                Some(turned) => SumOfProducts::sum([turned.negated()]).comparison(-signs),
                None => SumOfProducts::sum([product]).comparison(signs),
            }
        })
    }

    /// A factor is named if it is long and stands among other sums, or if it is very long.
    fn name_long_factors(&self, value: &Frac) {
        let sums = value.factors().iter().filter(|(factor, _)| factor.size() > 1).count();
        let limit = if sums > 1 { LONG } else { 4.0 * LONG };
        let mut flipped = self.product(value).is_negative();
        for (factor, exponent) in value.factors().iter().filter(|(factor, _)| !self.is_excess(factor)) {
            let (piece, mut negative) = self.piece(factor);
            let Body::Sum(mut form) = piece.body.clone() else { continue };
            if piece.cost() <= limit {
                continue;
            }
            if exponent % 2 != 0 && form.is_difference() && std::mem::take(&mut flipped) {
                (form, negative) = (Rc::new(form.negated()), !negative);
            }
            let name = self.new_name(&self.stem, 1);
            let named = ProductFactor { body: Body::word(&name, 1.0), ..piece };
            self.pieces.borrow_mut().insert(factor.clone(), (named, negative));
            self.fresh.borrow_mut().push(Abbreviation { name, formula: form.formula() });
        }
    }

    pub fn plain_product(&self, value: &Frac) -> Product {
        let mut rest = value.clone();
        let mut factors = Vec::new();
        for (definition, piece) in &self.products {
            let holds = |(factor, e): &(Poly, i32)| {
                rest.factors().iter().any(|(other, f)| other == factor && e * f > 0 && f.abs() >= e.abs())
            };
            let is_whole = |quotient: &Frac| {
                let sums = definition.factors().iter().filter(|(factor, _)| factor.size() > 1);
                sums.clone().all(|(factor, _)| quotient.factors().iter().all(|(other, _)| other != factor))
            };
            let quotient = definition.factors().iter().all(holds).then(|| rest.over(definition)).flatten();
            if let Some(quotient) = quotient.filter(is_whole) {
                factors.push((piece.clone(), 1));
                rest = quotient;
            }
        }
        let mut scale = rest.unit().clone();
        for (factor, exponent) in rest.factors() {
            let (piece, negative) = self.piece(factor);
            scale = if negative && exponent % 2 != 0 { -scale } else { scale };
            factors.push((piece, *exponent));
        }
        Product { scale, factors }
    }

    /// A factor, and whether it is written as its negative. A difference is turned so that it is positive at the
    /// file's values, which is the way that its author thinks of it.
    pub(super) fn piece(&self, factor: &Poly) -> (ProductFactor, bool) {
        if let Some(fixed) = self.pieces.borrow().get(factor) {
            return fixed.clone();
        }
        if let Some(var) = factor.as_var() {
            return (self.variable(var), false);
        }
        let form = self.tidy(factor);
        let constant = factor.terms().iter().rev().find(|term| !term.0.powers().any(|(var, _)| self.holds_states(var)));
        let negative = match (self.field.eval(factor, &self.values).0, constant) {
            (value, _) if value.is_normal() => value < 0.0,
            (_, Some((_, coefficient))) => *coefficient < 0.into(),
            _ => 2 * form.terms.iter().filter(|term| term.is_negative()).count() > form.terms.len(),
        };
        let negative = if form.is_difference() { negative } else { form.terms[0].is_negative() };
        let body = Body::Sum(if negative { Rc::new(form.negated()) } else { form });
        (ProductFactor { body, rank: self.rank_of_sum(factor) }, negative)
    }

    fn holds_states(&self, var: Var) -> bool {
        !self.field.states_in(&Poly::var(var)).is_empty()
    }

    fn rank_of_sum(&self, factor: &Poly) -> (u8, u32) {
        (if self.field.states_in(factor).is_empty() { 1 } else { 4 }, factor.size() as u32)
    }

    fn variable(&self, var: Var) -> ProductFactor {
        let rank = (if self.holds_states(var) { 2 } else { 0 }, var.0);
        let Some(atom) = self.field.atom(var) else {
            return ProductFactor { body: Body::word(&self.field.model.symbol(var).written, 1.0), rank };
        };
        let age =
            self.taken.borrow().len() + self.pieces.borrow().len() + self.ratios.borrow().len() + self.products.len();
        if let Some((_, known)) = self.atoms.borrow().get(&var).filter(|known| known.0 == age) {
            return known.clone();
        }
        let operands: Vec<SumOfProducts> = atom.operands.iter().map(|operand| self.form(operand)).collect();
        let cost = 1.0 + operands.iter().map(SumOfProducts::cost).sum::<f64>();
        let closed = |operand: Formula| match &operand {
            Formula::Name(_) => operand,
            Formula::Number(digits) if !digits.contains(['.', '-']) => operand,
            _ => operand.bracketed(),
        };
        let operands = operands.iter().map(SumOfProducts::formula);
        let formula = match atom.expr.node() {
            Node::Call(function, _) if atom.operands.is_empty() => Formula::name(function.name()),
            Node::Call(function, _) => Formula::call(function.name(), operands),
            _ => operands.map(closed).reduce(Formula::pow).unwrap_or_else(|| Formula::numeral(1)),
        };
        let piece = ProductFactor { body: Body::word(formula, cost), rank: (rank.0 + 1, u32::MAX) };
        self.atoms.borrow_mut().insert(var, (age, piece.clone()));
        piece
    }
}

/// A product alone, with a factor turned round if that saves a minus sign.
fn signed(product: Product) -> SumOfProducts {
    SumOfProducts::sum([product.turned().filter(|_| product.is_negative()).unwrap_or(product)])
}

/// The polynomial, if the value is just that or its negative.
fn as_factor(value: &Frac) -> Option<(&Poly, bool)> {
    match value.factors() {
        [(factor, 1)] if value.unit().is_one() => Some((factor, false)),
        [(factor, 1)] if (-value.unit()).is_one() => Some((factor, true)),
        _ => None,
    }
}
