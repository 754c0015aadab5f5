//! Rational functions written as a paper would write them.
//!
//! A polynomial is split in two, by a variable or by a sum that the model uses, wherever the parts then factor into
//! something shorter. Every step is an identity, so the search changes only the looks.

use super::Abbreviation;
use super::field::Field;
use super::form::{Body, Form, Piece, Product};
use crate::algebra::{Expr, Frac, Node, Poly, Rat, Signs, Var, budget, number, postorder};
use crate::model::summands;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

const TIDY_WORK: u64 = 300_000;
/// A factor that costs more than this gets a name.
const LONG: f64 = 17.0;
/// A polynomial with more terms than this is split without factoring its parts in full.
const MAX_FACTORED: usize = 40;
const MAX_TIDIED: usize = 700;
const MAX_GROUPS: usize = 40;

/// A positive quantity that is compared with 1, as R0 is.
struct Ratio {
    name: Piece,
    value: Frac,
    /// The value less 1, and its one factor of doubtful sign.
    excess: Frac,
    factor: Poly,
}

pub struct Writer<'a> {
    pub field: &'a Field<'a>,
    /// The sums that the model writes, as factors.
    groups: Vec<Poly>,
    /// Definitions that are products or quotients.
    products: Vec<(Frac, Piece)>,
    ratios: RefCell<Vec<Ratio>>,
    /// Factors that have a fixed look, and whether that look is their negative.
    pieces: RefCell<FxHashMap<Poly, (Piece, bool)>>,
    tidied: RefCell<FxHashMap<Poly, Rc<Form>>>,
    taken: RefCell<FxHashSet<String>>,
    fresh: RefCell<Vec<Abbreviation>>,
    values: Vec<f64>,
}

impl<'a> Writer<'a> {
    pub fn new(field: &'a Field<'a>) -> Self {
        let model = field.model;
        let names = model.symbols.iter().map(|symbol| &symbol.name).chain(model.definitions.iter().map(|d| &d.name));
        let value = |var: usize| model.values.get(Var::at(var)).filter(|_| var >= model.dimension());
        let mut writer = Writer {
            field,
            groups: Vec::new(),
            products: Vec::new(),
            ratios: RefCell::default(),
            pieces: RefCell::default(),
            tidied: RefCell::default(),
            taken: RefCell::new(names.chain(model.equilibria.iter().map(|named| &named.name)).cloned().collect()),
            fresh: RefCell::default(),
            values: (0..model.symbols.len()).map(|var| value(var).map_or(f64::NAN, number::to_f64)).collect(),
        };
        budget::limited(TIDY_WORK, || writer.learn_from_the_equations());
        writer
    }

    fn learn_from_the_equations(&mut self) {
        let model = self.field.model;
        let parts = postorder(&model.rates);
        let used: FxHashSet<&Expr> = parts.iter().copied().collect();
        for definition in model.definitions.iter().filter(|definition| used.contains(&definition.value)) {
            let Some(value) = self.field.frac(&definition.value) else { continue };
            let rank = (if self.field.has_states(&value) { 3 } else { 1 }, 0);
            let piece = Piece { body: Body::Word(definition.name.as_str().into(), 1.0), rank };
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
            if let Some(terms) = terms.collect::<Option<Vec<Product>>>().filter(|terms| terms.len() <= 6) {
                let body = Body::Sum(Rc::new(Form { terms, familiar: true }));
                self.add_group(factor, Piece { body, rank: self.rank_of_sum(factor) }, negative);
            }
        }
        self.tidied.get_mut().clear();
    }

    fn add_group(&mut self, factor: &Poly, piece: Piece, negative: bool) {
        if !self.pieces.get_mut().contains_key(factor) {
            self.pieces.get_mut().insert(factor.clone(), (piece, negative));
            self.groups.extend((factor.size() > 1 && self.groups.len() < MAX_GROUPS).then(|| factor.clone()));
        }
    }

    /// Writes `R - 1` for its factor from now on, where that is shorter. `None` if the value is no such ratio.
    pub fn add_ratio(&self, name: &str, value: &Frac) -> Option<Abbreviation> {
        let excess = value - Frac::number(1);
        let open = excess.select(|factor, _| self.field.factor_signs(factor, &[]).each().count() > 1);
        let [(factor, 1)] = open.factors() else { return None };
        if self.field.has_states(value) || self.ratios.borrow().iter().any(|ratio| ratio.factor == *factor) {
            return None;
        }
        let abbreviation = Abbreviation { name: name.into(), formula: self.form(value).text() };
        self.taken.borrow_mut().insert(name.into());
        let name = Piece { body: Body::Word(name.into(), 1.0), rank: (1, 0) };
        self.ratios.borrow_mut().push(Ratio { name, value: value.clone(), excess, factor: factor.clone() });
        Some(abbreviation)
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

    pub fn cost(&self, value: &Frac) -> f64 {
        self.form(value).cost()
    }

    pub fn form(&self, value: &Frac) -> Form {
        let product = self.product(value);
        Form::sum([product.turned().filter(|_| product.is_negative()).unwrap_or(product)])
    }

    /// Its text, with a name for each long factor.
    pub fn text(&self, value: &Frac) -> String {
        self.name_long_factors(value);
        self.form(value).text()
    }

    pub fn sum(&self, terms: &[Frac]) -> Form {
        match terms {
            [only] => self.form(only),
            _ => Form::sum(terms.iter().map(|term| self.product(term))),
        }
    }

    pub fn comparison(&self, value: &Frac, signs: Signs) -> String {
        for ratio in self.ratios.borrow().iter().filter(|ratio| holds(value, &ratio.factor)) {
            let rest = value.over(&ratio.excess).map(|rest| self.field.signs(&rest, &[]));
            if let Some(sign @ (Signs::POSITIVE | Signs::NEGATIVE)) = rest {
                return ratio.less_one().comparison(signs * sign);
            }
        }
        self.name_long_factors(value);
        let product = self.product(value);
        match product.is_negative() {
            true => Form::sum([product.negated()]).comparison(-signs),
            false => Form::sum([product]).comparison(signs),
        }
    }

    fn name_long_factors(&self, value: &Frac) {
        let limit = if value.factors().len() < 2 { 4.0 * LONG } else { LONG };
        let flipped = self.product(value).is_negative();
        let is_ratio = |factor: &Poly| self.ratios.borrow().iter().any(|ratio| ratio.factor == *factor);
        let long = |factor: &&(Poly, i32)| self.piece(&factor.0).0.cost() > limit && !is_ratio(&factor.0);
        for (place, (factor, exponent)) in value.factors().iter().filter(long).enumerate() {
            let (Piece { body: Body::Sum(mut form), rank }, mut negative) = self.piece(factor) else { continue };
            if flipped && place == 0 && exponent % 2 != 0 && form.is_difference() {
                (form, negative) = (Rc::new(form.negated()), !negative);
            }
            let name = self.new_name("Q", 1);
            let piece = Piece { body: Body::Word(name.as_str().into(), 1.0), rank };
            self.pieces.borrow_mut().insert(factor.clone(), (piece, negative));
            self.fresh.borrow_mut().push(Abbreviation { name, formula: form.text() });
        }
    }

    fn product(&self, value: &Frac) -> Product {
        let mut best = self.plain_product(value);
        for ratio in self.ratios.borrow().iter() {
            let excess = Piece { body: Body::Sum(Rc::new(ratio.less_one())), rank: (1, 2) };
            let takes_excess = holds(value, &ratio.factor);
            let Some(rest) = (if takes_excess { value.over(&ratio.excess) } else { Some(value.clone()) }) else {
                continue;
            };
            for power in [0, -1, 1].into_iter().filter(|&power| takes_excess || power != 0) {
                let mut product = self.plain_product(&(&rest * ratio.value.pow(-power).unwrap_or_default()));
                product.factors.extend(takes_excess.then(|| (excess.clone(), 1)));
                product.factors.extend((power != 0).then(|| (ratio.name.clone(), power)));
                best = if product.cost() + 1.0 < best.cost() { product } else { best };
            }
        }
        best
    }

    fn plain_product(&self, value: &Frac) -> Product {
        let mut rest = value.clone();
        let mut factors = Vec::new();
        for (definition, piece) in &self.products {
            let holds = |(factor, e): &(Poly, i32)| {
                rest.factors().iter().any(|(other, f)| other == factor && e * f > 0 && f.abs() >= e.abs())
            };
            if let Some(quotient) = definition.factors().iter().all(holds).then(|| rest.over(definition)).flatten() {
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
    fn piece(&self, factor: &Poly) -> (Piece, bool) {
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
        (Piece { body, rank: self.rank_of_sum(factor) }, negative)
    }

    fn holds_states(&self, var: Var) -> bool {
        !self.field.states_in(&Poly::var(var)).is_empty()
    }

    fn rank_of_sum(&self, factor: &Poly) -> (u8, u32) {
        (if self.field.states_in(factor).is_empty() { 1 } else { 4 }, factor.size() as u32)
    }

    fn variable(&self, var: Var) -> Piece {
        let rank = (if self.holds_states(var) { 2 } else { 0 }, var.0);
        let Some(atom) = self.field.atom(var) else {
            return Piece { body: Body::Word(self.field.model.name(var).into(), 1.0), rank };
        };
        let operands: Vec<Form> = atom.operands.iter().map(|operand| self.form(operand)).collect();
        let cost = 1.0 + operands.iter().map(Form::cost).sum::<f64>();
        let texts: Vec<String> = operands.iter().map(Form::text).collect();
        let closed = |text: &String| match text.chars().all(|c| c.is_alphanumeric() || c == '_') {
            true => text.clone(),
            false => format!("({text})"),
        };
        let body = match atom.expr.node() {
            Node::Call(function, _) if texts.is_empty() => Body::Word(function.name().into(), cost),
            Node::Call(function, _) => Body::Word(format!("{}({})", function.name(), texts.join(", ")).into(), cost),
            _ => Body::Power(texts.iter().map(closed).collect::<Vec<_>>().join("^").into(), cost),
        };
        Piece { body, rank: (rank.0 + 1, u32::MAX) }
    }

    fn tidy(&self, poly: &Poly) -> Rc<Form> {
        if let Some(form) = self.tidied.borrow().get(poly) {
            return form.clone();
        }
        let expanded = self.expanded(poly);
        let split = (3..=MAX_TIDIED).contains(&poly.size()).then(|| budget::limited(TIDY_WORK, || self.split(poly)));
        let form = Rc::new(split.flatten().flatten().filter(|form| form.cost() < expanded.cost()).unwrap_or(expanded));
        self.tidied.borrow_mut().insert(poly.clone(), form.clone());
        form
    }

    fn expanded(&self, poly: &Poly) -> Form {
        let piece = |var: Var| self.piece(&Poly::var(var)).0;
        let pieces: FxHashMap<Var, Piece> = poly.vars().map(|var| (var, piece(var))).collect();
        let mut terms: Vec<Product> = Vec::new();
        for (monomial, coefficient) in poly.terms() {
            let factors = monomial.powers().map(|(var, e)| (pieces[&var].clone(), e as i32)).collect();
            terms.push(Product { scale: Rat::from(coefficient.clone()), factors });
        }
        terms.sort_by_key(|term| !term.factors.is_empty());
        Form::sum(terms)
    }

    fn split(&self, poly: &Poly) -> Option<Form> {
        let mut rests: Vec<Poly> = poly.vars().map(|var| poly.coefficients(var).swap_remove(0)).collect();
        for group in self.groups.iter().filter(|group| group.vars().all(|var| poly.uses(var))) {
            for var in group.vars() {
                let lead = group.leading(var);
                let Some(unit) = lead.terms().first().filter(|term| lead.is_constant() && term.1.pow(2).is_one())
                else {
                    continue;
                };
                let rest = poly.pseudo_divide(&group.scaled(&unit.1), var).2;
                rests.extend((rest.size() <= poly.size()).then_some(rest));
            }
        }
        rests.sort();
        rests.dedup();
        let halves = rests.iter().filter(|rest| !rest.is_zero() && *rest != poly).map(|rest| {
            let parts = [self.factored(&(poly - rest)), self.factored(rest)];
            (parts.iter().map(|part| self.rough_cost(part)).sum::<f64>(), parts)
        });
        let mut halves: Vec<(f64, [Frac; 2])> = halves.collect();
        halves.sort_by(|a, b| a.0.total_cmp(&b.0));
        let forms = halves.iter().take(if poly.size() <= 12 { 3 } else { 1 }).map(|(_, parts)| self.sum(parts));
        forms.min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    fn factored(&self, poly: &Poly) -> Frac {
        if poly.size() <= MAX_FACTORED {
            return Frac::factored(poly, &self.groups);
        }
        let (unit, monomial, mut rest) = poly.split_content();
        let mut product = Frac::from(&Poly::term(monomial, unit));
        for group in &self.groups {
            while let Some(quotient) = rest.divided_by(group) {
                (product, rest) = (product * Frac::unsplit(group), quotient);
            }
        }
        product * if rest.size() <= MAX_FACTORED { Frac::from(&rest) } else { Frac::unsplit(&rest) }
    }

    /// The cost if no factor were tidied further.
    fn rough_cost(&self, value: &Frac) -> f64 {
        let cost = |factor: &Poly| match self.pieces.borrow().get(factor) {
            Some((piece, _)) => piece.cost(),
            None => factor.terms().iter().map(|term| term.0.powers().count().max(1) as f64).sum(),
        };
        value.factors().iter().map(|(factor, _)| cost(factor)).sum()
    }
}

impl Ratio {
    fn less_one(&self) -> Form {
        let ratio = Product { scale: Rat::ONE, factors: vec![(self.name.clone(), 1)] };
        Form::sum([ratio, Product { scale: Rat::NEG_ONE, factors: Vec::new() }])
    }
}

fn holds(value: &Frac, factor: &Poly) -> bool {
    value.factors().iter().any(|(other, exponent)| other == factor && *exponent == 1)
}

/// The polynomial, if the value is just that or its negative.
fn as_factor(value: &Frac) -> Option<(&Poly, bool)> {
    match value.factors() {
        [(factor, 1)] if value.unit().is_one() => Some((factor, false)),
        [(factor, 1)] if (-value.unit()).is_one() => Some((factor, true)),
        _ => None,
    }
}
