//! The spellings of a derivative, on the left of an equation.

use super::names::{self, TexName};
use super::tree::{FactorLink, TexBase, TexFactor, TexSum, TexTerm, extent};

/// `coefficient * state' + others`.
#[derive(Clone, Debug)]
pub struct RateHead {
    pub state: TexName,
    /// The independent variable, where it is shown.
    pub time: Option<TexName>,
    pub coefficient: TexTerm,
    pub others: Vec<TexTerm>,
    /// It is `x'` alone, which could be the name of a constant.
    pub is_bare_prime: bool,
}

struct FoundDerivative {
    state: TexName,
    time: Option<TexName>,
    coefficient: Vec<TexFactor>,
}

pub fn of(left: &TexSum) -> Option<RateHead> {
    let (place, found) = left.0.iter().enumerate().find_map(|(place, term)| Some((place, take(&term.factors)?)))?;
    let mut others = left.0.clone();
    let coefficient = TexTerm { factors: found.coefficient, ..others.remove(place) };
    let is_bare_prime = left.product().is_some_and(|factors| matches!(factors, [one] if one.primes == 1));
    Some(RateHead { state: found.state, time: found.time, coefficient, others, is_bare_prime })
}

/// The state in each derivative of a formula that is written with `d` or a dot.
pub fn within(sum: &TexSum) -> Vec<TexName> {
    let mut states = Vec::new();
    sum.walk(&mut |factors| {
        let found = (0..factors.len()).filter(|&at| factors[at].primes == 0).filter_map(|at| starting(&factors[at..]));
        let by_time = found.filter(|(found, _)| found.time.as_ref().is_none_or(|time| time.letter == "t"));
        states.extend(by_time.map(|(found, _)| found.state));
    });
    states
}

fn take(factors: &[TexFactor]) -> Option<FoundDerivative> {
    for (at, factor) in factors.iter().enumerate() {
        if matches!(factor.base, TexBase::Function(_)) {
            return None;
        }
        if let Some((found, length)) = starting(&factors[at..]).filter(|_| factor.link != FactorLink::Over) {
            // Whatever follows at once might be inside the derivative.
            let after = &factors[at + length..];
            let own = if found.coefficient.is_empty() { vec![TexFactor::one(factor.span)] } else { found.coefficient };
            let coefficient = [&factors[..at], &own, after].concat();
            return after
                .first()
                .is_none_or(|next| !next.link.is_implicit())
                .then_some(FoundDerivative { coefficient, ..found });
        }
    }
    None
}

/// The derivative that these factors begin with, and how many of them it takes.
fn starting(factors: &[TexFactor]) -> Option<(FoundDerivative, usize)> {
    const LONGEST: usize = 12;
    let first = &factors[0];
    let found = |state, time| FoundDerivative { state, time, coefficient: Vec::new() };
    if let TexBase::Fraction(above, below) = &first.base {
        return fraction(factors, above.product()?, below).filter(|_| first.is_bare());
    }
    // `dx/dt`.
    if first.is("d")
        && let Some(bar) =
            factors.iter().take(LONGEST).skip(1).position(|it| it.link == FactorLink::Over).map(|at| at + 1)
        && let Some(([], time)) = factors.get(bar..bar + 2).and_then(differential)
        && let Some(state) = subject(&factors[1..bar], &time)
    {
        return Some((found(state, Some(time)), bar + 2));
    }
    // `D_t x`.
    if let Some(name) = TexName::labelled(first).filter(|name| ["D_t", "d_t"].contains(&name.text().as_str())) {
        let time = TexName::plain(&name.subscript);
        return Some((found(subject(&factors[1..], &time)?, Some(time)), factors.len()));
    }
    marked(factors).map(|(state, time, length)| (found(state, time), length))
}

fn fraction(factors: &[TexFactor], above: &[TexFactor], below: &TexSum) -> Option<(FoundDerivative, usize)> {
    let span = factors[0].span;
    let ratio = |above: &[TexFactor], below: TexSum| {
        let above = TexSum::of(if above.is_empty() { vec![TexFactor::one(span)] } else { above.to_vec() });
        vec![TexFactor::new(FactorLink::Times, TexBase::Fraction(above, below), span)]
    };
    let Some(((under, time), at)) = below.product().and_then(differential).zip(above.iter().position(|it| it.is("d")))
    else {
        // `\frac{\dot N}{N}`.
        let found = take(above)?;
        return Some((FoundDerivative { coefficient: ratio(&found.coefficient, below.clone()), ..found }, 1));
    };
    let (inside, length) = if at + 1 == above.len() { (&factors[1..], factors.len()) } else { (&above[at + 1..], 1) };
    let under = TexSum::of(if under.is_empty() { vec![TexFactor::one(span)] } else { under.to_vec() });
    let state = subject(inside, &time).filter(|_| above[at].link != FactorLink::Over)?;
    Some((FoundDerivative { state, time: Some(time), coefficient: ratio(&above[..at], under) }, length))
}

/// What stands before a closing `dt`, and the `t`.
pub fn differential(factors: &[TexFactor]) -> Option<(&[TexFactor], TexName)> {
    let [before @ .., d, time] = factors else { return None };
    let name = TexName::alone(&TexSum::of(vec![time.clone()]))?;
    (d.is("d") && time.link.is_implicit()).then_some((before, name))
}

/// `\dot x(t)`, `x'(t)` and `x(t)'`.
fn marked(factors: &[TexFactor]) -> Option<(TexName, Option<TexName>, usize)> {
    let is_marked = |factor: &TexFactor| factor.primes > 0 || factor.accents.iter().any(|it| it == "dot");
    let length = if factors.get(1).is_some_and(|next| next.arguments().is_some()) { 2 } else { 1 };
    if !factors[..length].iter().any(is_marked) {
        return None;
    }
    let (mut unmarked, mut marks) = (factors[..length].to_vec(), 0);
    for factor in &mut unmarked {
        marks += std::mem::take(&mut factor.primes) + factor.accents.extract_if(.., |it| it == "dot").count();
    }
    let time = match unmarked.get(1).and_then(TexFactor::arguments) {
        None => None,
        Some([argument]) => Some(TexName::alone(argument).filter(TexName::may_be_time)?),
        Some(_) => return None,
    };
    let state = subject(&unmarked, time.as_ref().unwrap_or(&TexName::plain("t")))?;
    (marks == 1).then_some((state, time, length))
}

/// The state that is all of these factors: `S`, `S(t)`, `(S)`, `[S]` or `IL`.
pub fn subject(factors: &[TexFactor], time: &TexName) -> Option<TexName> {
    let is_time = |last: &TexFactor| {
        last.is_bare()
            && matches!(last.arguments(), Some([argument]) if TexName::alone(argument).as_ref() == Some(time))
    };
    let symbol = match factors {
        [symbol @ .., last] if !symbol.is_empty() && is_time(last) => return subject(symbol, time),
        [one] => match &one.base {
            TexBase::Round(items) | TexBase::Square(items) if one.is_bare() && items.len() == 1 => {
                match names::bracketed(one) {
                    Some(symbol) => symbol,
                    None => return subject(items[0].product()?, time),
                }
            }
            _ => names::bracketed(one).unwrap_or_else(|| one.clone()),
        },
        _ => TexFactor { span: extent(factors), ..names::word(factors)? },
    };
    let is_plain = symbol.primes == 0 && symbol.superscripts.len() < 2;
    TexName::labelled(&symbol).filter(|name| is_plain && !name.has_accent("dot"))
}
