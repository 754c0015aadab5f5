//! What each statement of a document is: a differential equation, another equation, or neither.

use super::derivative::{self, RateHead};
use super::displays::DocumentPlace;
use super::names::TexName;
use super::parse;
use super::refusal::{self, has_derivative, outline};
use super::rows::{self, JoinedRow};
use super::tokens::{TexToken, among, span_of};
use super::tree::{FactorLink, TexFactor, TexSum};
use crate::syntax::{Diagnostic, Span};

pub struct TexStatement {
    pub role: StatementRole,
    /// The formulas between its relations.
    pub sides: Vec<Result<TexSum, Diagnostic>>,
    /// See [`outline`].
    pub outline: String,
    pub place: DocumentPlace,
    pub line: usize,
    pub span: Span,
    /// See [`JoinedRow`].
    pub doubt: Option<Diagnostic>,
    pub is_broken: bool,
}

pub enum StatementRole {
    Rate(RateHead),
    /// An equation of evolution that cannot be read.
    Refused(Diagnostic),
    /// It gives a derivative in terms of others, or bounds it, as a proof does.
    Derived(Diagnostic),
    Equation,
    Other,
}

impl TexStatement {
    pub fn head(&self) -> Option<&RateHead> {
        if let StatementRole::Rate(head) = &self.role { Some(head) } else { None }
    }

    /// Those of its later sides that could be parsed.
    pub fn right_sides(&self) -> impl Iterator<Item = &TexSum> {
        self.sides.iter().skip(1).flatten()
    }

    pub fn new(row: JoinedRow) -> TexStatement {
        let JoinedRow { tokens, place, line, doubt, is_broken } = row;
        let (span, cuts) = (span_of(&tokens), rows::relations(&tokens));
        let starts = [0].into_iter().chain(cuts.iter().map(|cut| cut + 1));
        let parts: Vec<&[TexToken]> =
            starts.zip(cuts.iter().copied().chain([tokens.len()])).map(|(start, end)| &tokens[start..end]).collect();
        let mut sides: Vec<_> = parts.iter().map(|part| parse::side(part, span)).collect();
        let equalities = cuts.iter().take_while(|&&cut| tokens[cut].is('=')).count();
        let role = match &doubt {
            Some(problem) if is_broken && may_evolve(&tokens) => StatementRole::Refused(problem.clone()),
            _ if is_broken => StatementRole::Other,
            _ if cuts.is_empty()
                && tokens.iter().any(|it| it.is('='))
                && has_derivative(&tokens)
                && let Err(problem) = &sides[0] =>
            {
                StatementRole::Refused(problem.clone())
            }
            _ if equalities == 0 => StatementRole::Other,
            _ => role(&parts, &mut sides, equalities),
        };
        TexStatement { role, sides, outline: outline(&tokens), place, line, span, doubt, is_broken }
    }
}

/// Of tokens that still have their layout.
fn may_evolve(tokens: &[TexToken]) -> bool {
    let is_mark = |token: &TexToken| token.is('\'') || among(token.command(), "prime dv odv od diff dd Dot");
    has_derivative(tokens) || tokens.iter().any(is_mark)
}

fn role(parts: &[&[TexToken]], sides: &mut Vec<Result<TexSum, Diagnostic>>, equalities: usize) -> StatementRole {
    let is_all_equal = equalities + 1 == parts.len();
    if is_all_equal && let Some(head) = in_differentials(sides) {
        return StatementRole::Rate(head);
    }
    let Some(head) = sides[0].as_ref().ok().and_then(derivative::of) else {
        // `f(x) = \dot x`, or `0 = \dot x = ...`.
        if let Some(head) =
            sides[1].as_ref().ok().and_then(derivative::of).filter(|head| !head.is_bare_prime && parts.len() == 2)
        {
            sides.swap(0, 1);
            return if is_all_equal { StatementRole::Rate(head) } else { StatementRole::Other };
        }
        sides.truncate(equalities + 1);
        return refusal::of_equation(parts[0], parts[1]).map_or(StatementRole::Equation, StatementRole::Refused);
    };
    let derived = |part: &[TexToken], message: &str, help: &str| {
        StatementRole::Derived(Diagnostic::error(span_of(part), message).help(help))
    };
    if !is_all_equal {
        return derived(
            parts[equalities],
            "this equation runs on into an inequality",
            "put a comma where the equation ends",
        );
    }
    // `\dot x = \frac{dx}{dt} = ...`.
    let repeats = parts.len() > 2
        && sides[1]
            .as_ref()
            .ok()
            .and_then(derivative::of)
            .is_some_and(|next| next.state == head.state && next.others.is_empty());
    for (part, side) in parts.iter().zip(sides.iter()).skip(1 + usize::from(repeats)) {
        let states = side.as_ref().map(derivative::within).unwrap_or_default();
        if states.iter().any(|state| among(&state.letter, "W B")) && parts.len() == 2 {
            return StatementRole::Refused(refusal::UnsupportedKind::Noise.at(span_of(part)));
        }
        if !states.is_empty() {
            let help = "write it out; or, if another equation begins here, put a comma before it";
            return derived(part, "a derivative stands on the right of this equation", help);
        }
    }
    if repeats {
        sides.remove(1).ok();
    }
    StatementRole::Rate(head)
}

/// `dx = (...) dt`, which loses its `dt`.
fn in_differentials(sides: &mut [Result<TexSum, Diagnostic>]) -> Option<RateHead> {
    let [Ok(left), Ok(right)] = sides else { return None };
    let (d, subject) = left.product()?.split_first()?;
    let (state, time) = (derivative::subject(subject, &TexName::plain("t"))?, TexName::plain("t"));
    let mut rate = right.clone();
    for term in &mut rate.0 {
        let length = derivative::differential(&term.factors).filter(|(_, by)| *by == time)?.0.len();
        if length == 0 || term.factors[length].link == FactorLink::Over || !d.is("d") {
            return None;
        }
        term.factors.truncate(length);
    }
    let coefficient = TexSum::of(vec![TexFactor::one(d.span)]).0.remove(0);
    *right = rate;
    Some(RateHead { state, time: Some(time), coefficient, others: Vec::new(), is_bare_prime: false })
}
