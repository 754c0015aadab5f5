//! One way of looking at expressions as rational functions, and of writing those briefly in the user's names.

use crate::algebra::{Expr, Frac, Int, Node, PartialExpansion, Poly, Rat, Signs, Sort, Var, budget, postorder};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop, Role};
use crate::search::proof::samples::CaseSamples;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// In nodes. A longer definition is not looked for in a formula.
const MAX_RECOGNISED: usize = 150;
const MAX_PHRASES: usize = 40;
/// A polynomial with more terms is left as it is.
const MAX_TIDIED: usize = 160;
const TIDYING_WORK: u64 = 40_000;

/// What the model's file gives a reader to go by.
pub struct Vocabulary {
    parameters: std::ops::Range<usize>,
    named: FxHashSet<Expr>,
    /// Names and bracketed sums that are worth recognising.
    phrases: Vec<Expr>,
    /// Named quotients of parameters, such as a reproduction number.
    pub ratios: Vec<Expr>,
    /// The coefficients of each named polynomial in one state.
    pub polynomials: Vec<Vec<Expr>>,
}

impl Vocabulary {
    pub fn new(model: &Model, statement: &Statement) -> Vocabulary {
        let (in_rates, written) = (postorder(&model.rates), postorder(statement.props().flat_map(Prop::exprs)));
        let definitions: Vec<&Expr> =
            model.definitions.iter().map(|known| &known.value).filter(|value| value.size() > 1).collect();
        let is_constant = |expr: &Expr| expr.vars().iter().all(|&var| model.symbol(var).role == Role::Parameter);
        let is_positive = |expr: &Expr| expr.evident_signs(&|var| model.signs_of(var)) == Signs::POSITIVE;
        let mut named: FxHashSet<Expr> = definitions.iter().copied().cloned().collect();
        named.extend(
            model
                .terms
                .iter()
                .map(|term| term.value.clone())
                .filter(|value| value.size() > 3 && written.contains(&value)),
        );
        let is_familiar = |value: &&Expr| in_rates.contains(value) || is_positive(value) && written.contains(value);
        let products = in_rates
            .iter()
            .chain(&written)
            .filter(|part| matches!(part.node(), Node::Mul(..) | Node::Div(..) | Node::Pow(..)));
        let sums = products
            .flat_map(|part| part.node().children())
            .filter(|part| matches!(part.node(), Node::Add(..) | Node::Sub(..)) && part.size() <= 11);
        let general: Vec<&Expr> = definitions.iter().copied().filter(is_familiar).chain(sums).collect();
        let mut phrases: Vec<Expr> = Vec::new();
        let counted = |at: &usize| {
            let counts = |var: &Var| model.symbol(*var).role == Role::Count { equilibrium: *at };
            let speaks = |part: &Prop| {
                *part == Prop::Exists(*at) || part.exprs().iter().any(|expr| expr.vars().iter().any(counts))
            };
            statement.equilibria.contains(at) || statement.props().any(|prop| prop.any(&speaks))
        };
        let places: Vec<usize> = (0..model.equilibria.len()).filter(counted).collect();
        for phrase in general.into_iter().filter(|phrase| phrase.size() <= MAX_RECOGNISED) {
            for instance in places.iter().map(|&at| model.at(at, phrase)).chain([phrase.clone()]) {
                if named.contains(phrase) && instance.size() == phrase.size() {
                    named.insert(instance.clone());
                }
                if instance.size() > 1
                    && !phrases.contains(&instance)
                    && phrases.len() < MAX_PHRASES * (1 + places.len())
                {
                    phrases.push(instance);
                }
            }
        }
        let is_ratio = |value: &&Expr| {
            value.size() <= MAX_RECOGNISED
                && is_constant(value)
                && !in_rates.contains(value)
                && !value.is_total()
                && value.is_rational()
        };
        let mut ratios: Vec<Expr> = definitions
            .iter()
            .copied()
            .filter(is_ratio)
            .filter(|value| written.contains(value) || is_positive(value))
            .cloned()
            .collect();
        ratios.order_by_key(|ratio| if written.contains(&ratio) { (0, usize::MAX - ratio.size()) } else { (1, 0) });
        // Among many names that the statement does not use, any one would be a riddle.
        if ratios.len() > 2 {
            ratios.retain(|ratio| written.contains(&ratio));
        }
        let mut vocabulary = Vocabulary {
            parameters: model.dimension()..model.time().index(),
            named,
            phrases,
            ratios,
            polynomials: Vec::new(),
        };
        for value in
            definitions.iter().filter(|value| !places.is_empty() && value.is_rational() && !in_rates.contains(value))
        {
            let moving: Vec<Var> =
                value.vars().into_iter().filter(|&var| model.symbol(var).role != Role::Parameter).collect();
            if let [unknown] = moving[..]
                && let Some(all) =
                    budget::limited(TIDYING_WORK, || named_coefficients(&vocabulary, model, value, unknown)).flatten()
                && all.iter().any(|coefficient| written.contains(&coefficient))
            {
                vocabulary.polynomials.push(all);
            }
        }
        vocabulary
    }

    pub fn is_named(&self, expr: &Expr) -> bool {
        self.named.contains(expr)
    }

    /// About the number of symbols in it, if the `kept` parts have names too.
    pub fn cost(&self, expr: &Expr, kept: &[Expr]) -> f64 {
        budget::spend(1);
        let of = |part: &Expr| self.cost(part, kept);
        let factor = |part: &Expr| match part.node() {
            Node::Add(..) | Node::Sub(..) if !self.is_named(part) && !kept.contains(part) => {
                if self.phrases.contains(part) { 0.6 * of(part) } else { of(part) + 0.7 }
            }
            Node::Neg(_) => of(part) + 1.0,
            _ => of(part),
        };
        match expr.node() {
            Node::Number(_) => 0.6,
            Node::Var(_) => 1.0,
            _ if self.is_named(expr) || kept.contains(expr) => 1.1,
            Node::Neg(a) => factor(a) + 0.1,
            Node::Add(a, b) => of(a) + of(b) + 0.2,
            Node::Sub(a, b) => of(a) + factor(b) + 0.3,
            Node::Mul(a, b) => factor(a) + factor(b) + if b.as_number().is_some() { 0.5 } else { 0.0 },
            Node::Div(a, b) => factor(a) + factor(b) + 1.0,
            Node::Pow(a, b) => factor(a) + 0.6 * of(b),
            Node::Call(_, operands) => 1.0 + operands.iter().map(of).sum::<f64>(),
        }
    }
}

/// From the constant term up, with the named parts that are free of the unknown kept whole.
pub fn named_coefficients(
    vocabulary: &Vocabulary,
    model: &Model,
    polynomial: &Expr,
    unknown: Var,
) -> Option<Vec<Expr>> {
    let is_kept = |part: &&Expr| vocabulary.is_named(part) && !part.uses(unknown);
    let kept: Vec<Expr> = postorder([polynomial]).into_iter().filter(is_kept).cloned().collect();
    let mut expansion = PartialExpansion::new(model.symbols.len(), &kept);
    let all = expansion.of(polynomial)?.coefficients(unknown)?;
    Some(all.iter().map(|coefficient| expansion.to_expr(coefficient)).collect())
}

pub struct View {
    pub expansion: PartialExpansion,
    pub vocabulary: Rc<Vocabulary>,
    pub kept: Vec<Expr>,
    /// The value of each phrase, and the variable that stands for it.
    phrases: Vec<(Frac, Var)>,
    /// The best terms that were found for each value.
    terms: FxHashMap<Frac, Vec<Frac>>,
    /// The facts that cost too much to expand.
    pub too_long: Vec<Expr>,
    pub samples: CaseSamples,
}

impl View {
    /// A ratio takes the place of a parameter that is one of its factors.
    pub fn new(
        model: &Model,
        vocabulary: Rc<Vocabulary>,
        kept: &[Expr],
        solved: &[(Var, Expr)],
        ratio: Option<&Expr>,
    ) -> Option<View> {
        let (mut expansion, mut phrases) = (PartialExpansion::new(model.symbols.len(), kept), Vec::new());
        if let Some(ratio) = ratio {
            let value = ratio.to_frac().ok()?;
            let is_simple = |var: &Var| value.factors().iter().filter(|(factor, _)| factor.uses(*var)).count() == 1;
            let above = value.factors().iter().filter(|(_, exponent)| *exponent == 1);
            let rarest = |var: &Var| model.rates.iter().filter(|rate| rate.uses(*var)).count();
            let var = above
                .filter_map(|(factor, _)| factor.as_var())
                .filter(is_simple)
                .min_by_key(|var| rarest(var).min(2))?;
            let by = (Frac::var(expansion.symbol(ratio)) * Frac::var(var)).over(&value)?;
            phrases.push((by.clone(), var));
            expansion.replace(var, by);
        }
        for (var, value) in solved.iter().rev() {
            let value = expansion.of(value)?;
            expansion.replace(*var, value);
        }
        let is_settled = |phrase: &&Expr| solved.iter().all(|(var, _)| !phrase.uses(*var));
        for phrase in vocabulary.phrases.iter().filter(is_settled) {
            let Some(value) = expansion.of(phrase).filter(|value| value.size() > 1) else { continue };
            if value.factors().len() == 1 || vocabulary.is_named(phrase) {
                phrases.push((value, expansion.symbol(phrase)));
            }
        }
        phrases.order_by_key(|(value, _)| std::cmp::Reverse(value.factors().len()));
        Some(View {
            expansion,
            vocabulary,
            kept: kept.to_vec(),
            phrases,
            terms: FxHashMap::default(),
            too_long: vec![],
            samples: CaseSamples::default(),
        })
    }

    pub fn cost(&self, expr: &Expr) -> f64 {
        self.vocabulary.cost(expr, &self.kept)
    }

    /// The shortest form that is found. A factor whose terms have one sign keeps that look.
    pub fn written(&mut self, value: &Frac) -> Expr {
        let terms = budget::limited(TIDYING_WORK, || self.spread(value));
        match terms {
            Some(terms) => self.sum(&terms),
            None => self.product(value, false),
        }
    }

    /// With what is added first.
    pub fn sum(&mut self, terms: &[Frac]) -> Expr {
        let mut terms: Vec<Expr> = terms.iter().map(|term| self.product(term, true)).collect();
        terms.order_by_key(|term| {
            matches!(term.node(), Node::Neg(_)) || term.as_number().is_some_and(|x| *x < Rat::ZERO)
        });
        terms.into_iter().reduce(added).unwrap_or_else(Expr::zero)
    }

    /// Roughly, once the phrases in it have been recognised.
    pub fn length(&self, value: &Frac) -> usize {
        self.recognised(value).factors().len()
    }

    fn recognised(&self, value: &Frac) -> Frac {
        let mut value = value.clone();
        for (phrase, var) in &self.phrases {
            for direction in [1, -1] {
                let holds = |value: &Frac, (factor, e): &(Poly, i32)| {
                    value.factors().iter().any(|(own, power)| own == factor && power * direction / e >= 1)
                };
                while phrase.factors().iter().all(|factor| holds(&value, factor)) {
                    value = value * Frac::var(*var).over(phrase).and_then(|one| one.pow(direction)).unwrap_or_default();
                }
            }
        }
        value
    }

    /// With its sums as they have been tidied, or else expanded.
    fn product(&mut self, value: &Frac, is_tidied: bool) -> Expr {
        let value = self.recognised(value);
        let mut is_negative = *value.unit() < Rat::ZERO;
        let size = if is_negative { -value.unit() } else { value.unit().clone() };
        let mut parts: Vec<(Expr, i32)> = Vec::new();
        for (factor, exponent) in value.factors() {
            let turns = is_negative && exponent % 2 != 0 && factor.terms().iter().any(|term| term.1 < Int::ZERO);
            is_negative &= !turns;
            let signed = if turns { -Frac::unsplit(factor) } else { Frac::unsplit(factor) };
            let base = match (
                factor.as_var(),
                self.terms.get(&Frac::unsplit(factor)).filter(|terms| is_tidied && terms.len() > 1),
            ) {
                (Some(var), _) => self.expansion.meaning(var),
                (_, Some(terms)) => {
                    let terms: Vec<Frac> = terms.iter().map(|term| if turns { -term } else { term.clone() }).collect();
                    self.sum(&terms)
                }
                _ => self.expansion.to_expr(&signed),
            };
            parts.push((base, *exponent));
        }
        let is_sum =
            |base: &Expr| matches!(base.node(), Node::Add(..) | Node::Sub(..)) && !self.vocabulary.is_named(base);
        let rank = |base: &Expr| match base.as_var() {
            Some(var) if !self.vocabulary.parameters.contains(&var.index()) => 2,
            Some(_) => 0,
            None if !is_sum(base) => 1,
            None => 3 + usize::from(matches!(base.node(), Node::Sub(..))),
        };
        parts.order_by_key(|(base, _)| rank(base));
        if let Some((base, _)) = parts
            .iter_mut()
            .rev()
            .find(|(base, e)| is_negative && e % 2 != 0 && is_sum(base) && matches!(base.node(), Node::Sub(..)))
        {
            (*base, is_negative) = (base.opposite(), false);
        }
        let side = |number: Expr, above: bool| {
            parts
                .iter()
                .filter(|(_, e)| (*e > 0) == above)
                .fold(number, |product, (base, e)| product * base.powi(e.abs()))
        };
        let whole =
            side(Expr::number(size.numerator().clone()), true) / side(Expr::number(size.denominator().clone()), false);
        if is_negative { -whole } else { whole }
    }

    /// Terms that add up to the value, and are shorter than it is; otherwise itself. Its factors get tidied too.
    fn spread(&mut self, value: &Frac) -> Vec<Frac> {
        if let Some(terms) = self.terms.get(value) {
            return terms.clone();
        }
        let named = self.recognised(value);
        let sums: Vec<(Poly, i32)> = named.factors().iter().filter(|(factor, _)| factor.size() > 1).cloned().collect();
        let is_alone = sums.len() == 1 && *value == Frac::unsplit(&sums[0].0);
        for (factor, _) in sums.iter().filter(|_| !is_alone) {
            self.spread(&Frac::unsplit(factor));
        }
        let mut best = vec![value.clone()];
        let longest = sums
            .iter()
            .filter(|(_, exponent)| *exponent == 1)
            .map(|(factor, _)| factor)
            .max_by_key(|factor| factor.size());
        let is_worth = is_alone
            || value.factors().iter().any(|(_, exponent)| *exponent < 0)
            || sums.len() == 1 && named.factors().len() == 1;
        if let Some(factor) = longest.filter(|factor| is_worth && factor.size() <= MAX_TIDIED) {
            let scale = value.over(&Frac::unsplit(factor)).unwrap_or_default();
            let whole = self.sum(&best);
            let mut least = self.cost(&whole);
            for halves in self.halves(factor, &scale) {
                let terms: Vec<Frac> = halves.iter().flat_map(|half| self.spread(half)).collect();
                let sum = self.sum(&terms);
                if self.cost(&sum) < least {
                    (least, best) = (self.cost(&sum), terms);
                }
            }
        }
        self.terms.insert(value.clone(), best.clone());
        best
    }

    /// The most promising ways to write `scale*poly` as a multiple of a variable or of a phrase, and a rest.
    fn halves(&mut self, poly: &Poly, scale: &Frac) -> Vec<[Frac; 2]> {
        let has_one_sign = |poly: &Poly| poly.terms().iter().all(|term| term.1 > Int::ZERO);
        let phrases = self
            .phrases
            .iter()
            .filter_map(|(value, _)| if let [(sum, 1)] = value.factors() { Some(sum) } else { None });
        let below = scale.factors().iter().filter(|(factor, e)| *e < 0 && factor.size() > 1).map(|(factor, _)| factor);
        let groups: Vec<Poly> =
            phrases.chain(below).filter(|group| group.vars().all(|var| poly.uses(var))).cloned().collect();
        let mut rests: Vec<Poly> = poly.vars().map(|var| poly.coefficients(var).swap_remove(0)).collect();
        for group in &groups {
            let monic = group.vars().filter_map(|var| {
                let lead = group.leading(var);
                let unit = lead.terms().first().filter(|term| lead.is_constant() && term.1.pow(2) == Int::ONE)?;
                Some(poly.pseudo_divide(&group.scaled(&unit.1), var).2)
            });
            rests.extend(monic.filter(|rest| rest.size() < poly.size()));
        }
        rests.push(Poly::from_terms(poly.terms().iter().filter(|term| term.1 < Int::ZERO).cloned().collect()));
        rests.order();
        rests.dedup();
        rests.retain(|rest| {
            !rest.is_zero()
                && rest != poly
                && (!has_one_sign(poly) || has_one_sign(rest) && has_one_sign(&(poly - rest)))
        });
        let mut all = Vec::new();
        for rest in rests {
            let (multiple, rest) = (split(&(poly - &rest), &groups), split(&rest, &groups));
            let shows = |half: &Frac| half.factors().iter().all(|(factor, _)| has_one_sign(factor));
            if !has_one_sign(poly) || shows(&multiple) && shows(&rest) {
                let halves = [multiple * scale, rest * scale];
                let rough = |half: &Frac| {
                    let symbols =
                        |factor: &Poly| factor.terms().iter().map(|term| term.0.powers().count().max(1)).sum::<usize>();
                    self.recognised(half).factors().iter().map(|(factor, _)| symbols(factor)).sum::<usize>()
                };
                all.push((halves.iter().map(rough).sum::<usize>(), halves));
            }
        }
        all.order_by_key(|(cost, _)| *cost);
        all.into_iter().take(if poly.size() <= 10 { 2 } else { 1 }).map(|(_, halves)| halves).collect()
    }
}

/// Factored in full only if it is short.
fn split(poly: &Poly, hints: &[Poly]) -> Frac {
    let (unit, monomial, mut rest) = poly.split_content();
    let mut product = Frac::from(&Poly::term(monomial, unit));
    for hint in hints {
        while let Some(quotient) = rest.divided_by(hint) {
            (product, rest) = (product * Frac::unsplit(hint), quotient);
        }
    }
    product * if rest.size() <= 12 { Frac::from(&rest) } else { Frac::unsplit(&rest) }
}

/// A negative number is subtracted.
fn added(sum: Expr, term: Expr) -> Expr {
    if term.as_number().is_some_and(|number| *number < Rat::ZERO) { sum - -term } else { sum + term }
}
