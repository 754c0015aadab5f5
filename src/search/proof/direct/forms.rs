//! Writing an expression as a sum of products whose signs are known.

use super::view::View;
use crate::algebra::{Expr, Frac, Int, Monomial, Node, Poly, Rat, Signs, Sort, Var, budget, number};
use crate::checker::direct::Board;
use crate::search::proof::path::{side, towards};
use crate::search::proof::positivity::completed_square;
use crate::search::proof::samples::SampleMask;
use rustc_hash::FxHashMap;

/// How often a polynomial is split in two, one split within another.
const DEPTHS: [usize; 4] = [1, 2, 4, 9];
const FACT_WORK: u64 = 30_000;

/// Terms in which a variable may stand for a fact or for a square.
type SignedTerms = Vec<Frac>;

/// A factor whose sign follows from a fact.
struct KnownFactor {
    factor: Poly,
    signs: Signs,
    /// The same, as a multiple of the variable that stands for the fact.
    look: Frac,
    /// Whether the fact is only the sign of a variable, so that another such may say it more briefly.
    is_of_variable: bool,
}

struct Decomposer<'a> {
    view: &'a mut View,
    board: &'a Board<'a>,
    signs: FxHashMap<Var, Signs>,
    known: Vec<KnownFactor>,
    /// Those that meet the facts.
    points: SampleMask,
    /// The greatest depth at which each has failed.
    failed: FxHashMap<(Poly, i32, bool), usize>,
}

/// A form of the expression that the rule of signs should give one of these signs.
pub fn signed_form<'a>(view: &'a mut View, board: &'a Board<'a>, expr: &Expr, wanted: Signs) -> Option<Expr> {
    let value = view.expansion.of(expr)?;
    let mut facts = Vec::new();
    for fact in board.facts().iter().filter(|fact| fact.expr != *expr) {
        if !view.too_long.contains(&fact.expr) {
            match budget::limited(FACT_WORK, || view.expansion.of(&fact.expr)) {
                Some(value) => facts.extend(value.map(|value| (value, fact))),
                None if budget::left() > 0 => view.too_long.push(fact.expr.clone()),
                None => {}
            }
        }
    }
    let mut search = Decomposer {
        view,
        board,
        signs: FxHashMap::default(),
        known: Vec::new(),
        points: SampleMask::MAX,
        failed: FxHashMap::default(),
    };
    let used: Vec<Var> = facts.iter().map(|(value, _)| value).chain([&value]).flat_map(Frac::vars).collect();
    for var in used {
        let signs = search.var_signs(var);
        search.view.samples.give_signs(var, signs);
    }
    for (value, fact) in facts.iter().filter(|(_, fact)| fact.signs != Signs::ZERO && fact.signs != Signs::NON_ZERO) {
        search.points &= search.view.samples.frac(value).having(fact.signs);
    }
    // Hypotheses read better than the coordinates and the consequences that say the same.
    facts.order_by_key(|(_, fact)| (!fact.is_premise(), fact.expr.as_var().is_some()));
    for _ in 0..2 {
        facts.iter().for_each(|(value, fact)| search.learn(value, &fact.expr, fact.signs));
    }
    let is_strict = !wanted.meets(Signs::ZERO);
    let sides = [1, -1].into_iter().filter(|&side| towards(side).meets(wanted & Signs::NON_ZERO));
    let terms = DEPTHS
        .into_iter()
        .find_map(|depth| sides.clone().find_map(|side| search.frac(&value, side, is_strict, depth)))?;
    Some(search.written(&terms))
}

impl Decomposer<'_> {
    fn var_signs(&mut self, var: Var) -> Signs {
        *self.signs.entry(var).or_insert_with(|| self.board.signs(&self.view.expansion.meaning(var)))
    }

    fn evident(&mut self, value: &Frac) -> Signs {
        value.vars().into_iter().for_each(|var| _ = self.var_signs(var));
        value.evident_signs(|var| self.signs[&var])
    }

    /// A factor as its terms or a fact show it, with its signs.
    fn look(&mut self, factor: &Poly) -> (Frac, Signs) {
        let plain = Frac::unsplit(factor);
        let evident = self.evident(&plain);
        let better = self
            .known
            .iter()
            .find(|known| known.factor == *factor && known.signs != Signs::ZERO && !evident.within(known.signs));
        better.map_or((plain, evident), |known| (known.look.clone(), known.signs))
    }

    fn learn(&mut self, value: &Frac, expr: &Expr, signs: Signs) {
        let (mut rest, mut rest_signs) = (Frac::number(value.unit().clone()), Signs::of(number::sign(value.unit())));
        let mut open = Vec::new();
        for (factor, exponent) in value.factors() {
            let (look, signs) = self.look(factor);
            match signs.pow(*exponent) {
                strict @ (Signs::POSITIVE | Signs::NEGATIVE) => {
                    (rest, rest_signs) = (rest * look.pow(*exponent).unwrap_or_default(), rest_signs * strict);
                }
                _ => open.push((factor, *exponent)),
            }
        }
        if let [(factor, exponent @ (1 | -1))] = open[..]
            && let Some(look) =
                Frac::var(self.view.expansion.symbol(expr)).over(&rest).and_then(|look| look.pow(exponent))
        {
            let signs = (signs * rest_signs).pow(exponent);
            self.signs.insert(self.view.expansion.symbol(expr), self.board.signs(expr));
            match self.known.iter_mut().find(|known| known.factor == *factor) {
                Some(known)
                    if known.is_of_variable
                        && expr.size() == 1
                        && known.signs == signs
                        && self.view.length(&look) < self.view.length(&known.look) =>
                {
                    known.look = look
                }
                Some(known) if known.signs.within(signs) || side(signs).is_none() => {}
                Some(known) => (known.signs, known.look) = (signs, look),
                None => self.known.push(KnownFactor {
                    factor: factor.clone(),
                    signs,
                    look,
                    is_of_variable: expr.size() == 1,
                }),
            }
        }
    }

    fn is_plausible(&self, value: &Frac, side: i32) -> bool {
        self.view.samples.frac(value).having(!towards(side)) & self.points == 0
    }

    fn has_equation(&self) -> bool {
        self.known.iter().any(|known| known.signs == Signs::ZERO)
    }

    fn frac(&mut self, value: &Frac, wanted: i32, is_strict: bool, depth: usize) -> Option<SignedTerms> {
        let (mut rest, mut signs) = (Frac::number(value.unit().clone()), Signs::of(number::sign(value.unit())));
        let mut open = Vec::new();
        for (factor, exponent) in value.factors() {
            if *exponent > 0 && self.known.iter().any(|known| known.factor == *factor && known.signs == Signs::ZERO) {
                return (!is_strict).then(SignedTerms::new);
            }
            let (look, own) = self.look(factor);
            let power = own.pow(*exponent);
            if side(power).is_some()
                && !(own.meets(Signs::ZERO) && (is_strict && factor.size() > 1 || *exponent < 0 && exponent % 2 != 0))
                || own == Signs::ZERO
            {
                // A square needs no fact, unless it must not be zero.
                let is_square = exponent % 2 == 0 && !is_strict && *exponent > 0;
                let look = if is_square { Frac::unsplit(factor) } else { look };
                (rest, signs) = (rest * look.pow(*exponent)?, signs * power);
            } else {
                open.push((factor, *exponent));
            }
        }
        let mut terms = vec![rest];
        for (place, &(factor, exponent)) in open.iter().enumerate() {
            let is_last = open[place + 1..].iter().all(|(_, exponent)| exponent % 2 == 0);
            let its = match side(signs) {
                Some(sofar) if is_last && exponent % 2 != 0 => sofar * wanted,
                _ => self.view.samples.poly(factor).side(self.points)?,
            };
            let parts = self.poly(factor, its, is_strict || exponent < 0, depth)?;
            signs = signs * (towards(its) & Signs::NON_ZERO).pow(exponent);
            terms = match (&terms[..], exponent) {
                ([only], 1) if open.len() == 1 => parts.iter().map(|part| part * only).collect(),
                _ => {
                    let sum = self.written(&Vec::from_iter(parts.iter().map(|part| part * Frac::number(its))));
                    let power = (Frac::var(self.view.expansion.symbol(&sum)) * Frac::number(its)).pow(exponent)?;
                    terms.iter().map(|term| term * &power).collect()
                }
            };
        }
        signs.within(if is_strict { towards(wanted) & Signs::NON_ZERO } else { towards(wanted) }).then_some(terms)
    }

    fn poly(&mut self, poly: &Poly, wanted: i32, is_strict: bool, depth: usize) -> Option<SignedTerms> {
        let key = (poly.clone(), wanted, is_strict);
        let is_hopeless = !self.has_equation() && !self.is_plausible(&Frac::unsplit(poly), wanted);
        if depth == 0 || poly.size() == 1 || is_hopeless || self.failed.get(&key).is_some_and(|&tried| tried >= depth) {
            return None;
        }
        for kind in 0..5 {
            for halves in self.splits(poly, wanted, kind) {
                let is_zero = |half: &Frac| {
                    self.known.iter().any(|known| {
                        known.signs == Signs::ZERO && half.factors().iter().any(|(own, _)| *own == known.factor)
                    })
                };
                if !halves.iter().all(|half| is_zero(half) || self.is_plausible(half, wanted)) {
                    continue;
                }
                for strict_half in 0..if is_strict { 2 } else { 1 } {
                    let mut half =
                        |place: usize| self.frac(&halves[place], wanted, is_strict && place == strict_half, depth - 1);
                    if let Some(second) = half(1)
                        && let Some(first) = half(0)
                    {
                        return Some([first, second].concat());
                    }
                }
            }
        }
        self.failed.insert(key, depth);
        None
    }

    /// Ways of one kind to write it as two terms, from the plainest kind up.
    fn splits(&mut self, poly: &Poly, wanted: i32, kind: usize) -> Vec<[Frac; 2]> {
        let whole = Frac::unsplit(poly);
        let hints: Vec<&Poly> = self.known.iter().map(|known| &known.factor).collect();
        let with_rest = |rest: Frac| [&whole - &rest, rest];
        let related = self.known.iter().filter(|known| {
            known.signs != Signs::NON_ZERO && known.factor != *poly && known.factor.vars().any(|var| poly.uses(var))
        });
        let signs = &self.signs;
        let linear = || {
            related.clone().flat_map(|known| {
                let vars = known.factor.vars().filter(move |&var| known.factor.degree(var) == 1 && poly.uses(var));
                vars.filter_map(move |var| {
                    let [constant, slope] = &known.factor.coefficients(var)[..] else { return None };
                    let slope = Frac::from(slope);
                    side(slope.evident_signs(|var| signs.get(&var).copied().unwrap_or(Signs::ANY)))?;
                    Some((known, var, (-Frac::from(constant)).over(&slope)?))
                })
            })
        };
        let mut all: Vec<[Frac; 2]> = Vec::new();
        match kind {
            // A multiple of a fact that cancels a term of the wrong sign.
            0 => {
                let can_cancel = |term: &Monomial| {
                    let is_wrong = |known: &KnownFactor, own: &Int| {
                        side(known.signs).is_none_or(|its| (*own < Int::ZERO) == (its > 0))
                    };
                    related.clone().any(|known| {
                        known.factor.terms().iter().any(|own| is_wrong(known, &own.1) && term.over(&own.0).is_some())
                    })
                };
                let wrong =
                    poly.terms().iter().find(|term| (term.1 < Int::ZERO) == (wanted > 0) && can_cancel(&term.0));
                for (known, wrong) in related.clone().filter_map(|known| Some((known, wrong?))) {
                    let is_wrong = |own: &Int| side(known.signs).is_none_or(|its| (*own < Int::ZERO) == (its > 0));
                    for (monomial, coefficient) in known.factor.terms().iter().filter(|term| is_wrong(&term.1)) {
                        let Some(quotient) = wrong.0.over(monomial) else { continue };
                        let multiple = known.factor.times_term(&quotient, &wrong.1);
                        let rest = poly.scaled(coefficient) - &multiple;
                        if rest.size() <= poly.size() {
                            let scale = Frac::number(number::ratio(Int::ONE, 1u8) / Rat::from(coefficient.clone()));
                            all.push(
                                [&multiple, &rest].map(|half| Frac::factored(half, hints.iter().copied()) * &scale),
                            );
                        }
                    }
                }
            }
            // The value where a fact is an equation, and the rest.
            1 => all.extend(linear().filter_map(|(_, var, root)| Some(with_rest(whole.substitute(var, &root)?)))),
            // The terms with a variable, and those without.
            2 => {
                for var in poly.vars() {
                    let without = poly.coefficients(var).swap_remove(0);
                    let halves = [poly - &without, without];
                    let is_plausible =
                        |half: &Poly| self.view.samples.poly(half).having(!towards(wanted)) & self.points == 0;
                    if halves.iter().all(is_plausible) {
                        all.push(halves.map(|half| Frac::factored(&half, hints.iter().copied())));
                    }
                }
            }
            // Between zero and a bound, the value at zero weighted by the distance to the bound.
            3 => {
                for (_, var, root) in linear().filter(|(.., root)| !root.is_zero()) {
                    let share =
                        (&root - Frac::var(var)).over(&root).and_then(|share| share.pow(poly.degree(var) as i32));
                    let at_zero = Frac::from(&poly.coefficients(var)[0]);
                    all.extend(share.map(|share| with_rest(at_zero * share)));
                }
            }
            _ => all.extend(
                poly.vars().filter(|&var| poly.degree(var) == 2).filter_map(|var| Some(completed_square(poly, var)?.1)),
            ),
        }
        all.retain(|halves| halves.iter().all(|half| !half.is_zero()));
        all.order_by_key(|halves| halves.iter().map(Frac::size).sum::<usize>());
        all
    }

    /// Term by term, with what they share taken out, or all in one: whichever is shortest.
    fn written(&mut self, terms: &[Frac]) -> Expr {
        let apart = |view: &mut View, terms: &[Frac]| {
            let mut each: Vec<Expr> = terms.iter().map(|term| view.written(term)).collect();
            each.order_by_key(|term| matches!(term.node(), Node::Neg(_)));
            each.into_iter().sum::<Expr>()
        };
        let mut forms = vec![apart(self.view, terms)];
        if let [first, others @ ..] = terms
            && !others.is_empty()
        {
            let least = |(factor, exponent): &(Poly, i32)| {
                let power = |term: &Frac| term.factors().iter().find(|(own, _)| own == factor).map_or(0, |(_, e)| *e);
                let shared = others
                    .iter()
                    .map(power)
                    .fold(*exponent, |a, b| if a * b <= 0 { 0 } else { a.abs().min(b.abs()) * a.signum() });
                Frac::unsplit(factor).pow(shared)
            };
            let unit = if terms.iter().all(|term| number::sign(term.unit()).is_lt()) { -1 } else { 1 };
            let shared = first.factors().iter().filter_map(least).product::<Frac>() * Frac::number(unit);
            let inner = apart(self.view, &Vec::from_iter(terms.iter().filter_map(|term| term.over(&shared))));
            let product = shared * Frac::var(self.view.expansion.symbol(&inner));
            forms.push(self.view.written(&product));
            if terms.iter().map(Frac::size).sum::<usize>() <= 60 {
                forms.extend(budget::limited(FACT_WORK, || self.view.written(&Frac::sum_of(terms))));
            }
        }
        let strongest = self.board.signs(&forms[0]);
        forms.retain(|form| self.board.signs(form).within(strongest));
        forms.order_by(|a, b| self.view.cost(a).total_cmp(&self.view.cost(b)));
        forms.swap_remove(0)
    }
}
