//! Lists of `name=value`, and the options among them.

use super::grammar::{Rule, XppGrammar, XppPair};
use super::lines::SourceLine;
use super::refusal;
use crate::algebra::{Rat, number, number_text};
use crate::syntax::{Diagnostic, Name, RunDefaults, Span, Term, TermKind, limits, literal};
use pest::Parser;

pub struct Item {
    pub name: Name,
    pub value: Option<SourceLine>,
}

pub fn items(list: &SourceLine) -> Vec<Item> {
    let pairs = XppGrammar::parse(Rule::items, &list.text).into_iter().flatten();
    let item = |pair: XppPair| {
        let mut parts = pair.into_inner().map(|part| (part.as_span().start(), part.as_span().end()));
        let (start, end) = parts.next()?;
        Some(Item { name: list.name(start, end), value: parts.next().map(|(start, end)| list.slice(start, end)) })
    };
    pairs.filter_map(item).collect()
}

/// The number that a value starts with, or zero; and whether that is all of it.
fn leading_number(value: &SourceLine) -> Result<(Rat, bool), Diagnostic> {
    let (mut number, mut sign, mut end) = (Rat::ZERO, Rat::ONE, 0);
    for pair in XppGrammar::parse(Rule::leading_number, &value.text).into_iter().flatten() {
        end = pair.as_span().end();
        match pair.as_rule() {
            Rule::minus => sign = -sign,
            Rule::infinity => number = number::power(&Rat::from(10), limits::DECIMAL_EXPONENT).unwrap_or(Rat::ONE),
            Rule::number if let TermKind::Number(read, _) = literal::decimal(pair.as_str(), value.whole())?.form => {
                number = read
            }
            _ => {}
        }
    }
    Ok((sign * number, end == value.text.trim_end_matches([';', ' ']).len()))
}

impl Item {
    /// Its value as XPPAUT reads it, with a warning where that is not what it seems to be.
    pub fn number(&self, problems: &mut Vec<Diagnostic>) -> Term {
        let Some(value) = self.value.as_ref().filter(|value| !value.text.is_empty()) else {
            problems.push(Diagnostic::warning(
                self.name.span,
                format!("`{}` has no value, which for XPPAUT is 0", self.name.text),
            ));
            return Term::number(Rat::ZERO, self.name.span);
        };
        let (number, is_all) = leading_number(value).unwrap_or_else(|problem| {
            problems.push(problem);
            (Rat::ZERO, true)
        });
        if let Some(at) =
            value.text.find(',').filter(|&at| value.text[at + 1..].starts_with(|c: char| c.is_ascii_digit()))
        {
            problems.push(decimal_comma(value.span(at, at + 1)));
        } else if !is_all {
            let message = format!(
                "XPPAUT reads only the leading number of `{}`, so `{}` is {}",
                value.text,
                self.name.text,
                number_text(&number)
            );
            problems.push(Diagnostic::warning(value.whole(), message).help("write the value as one decimal number"));
        }
        Term::number(number, value.whole())
    }
}

pub fn decimal_comma(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a number stands alone here, as it would after a decimal comma")
        .help("write `0.5`, not `0,5`")
}

/// The `@` options that bear on a solution. The last setting of each wins.
pub struct XppOptions {
    total: f64,
    step: f64,
    steps_per_row: f64,
    start: f64,
    discrete: Option<Span>,
}

impl Default for XppOptions {
    fn default() -> XppOptions {
        XppOptions { total: 20.0, step: 0.05, steps_per_row: 1.0, start: 0.0, discrete: None }
    }
}

impl XppOptions {
    /// Says whether the option is one that matters. Its name may run on, as in `method`.
    pub fn set(&mut self, item: &Item, problems: &mut Vec<Diagnostic>) -> bool {
        let (name, Some(value)) = (item.name.text.to_lowercase(), &item.value) else { return false };
        let known = ["total", "dt", "nout", "njmp", "t0", "meth"].into_iter().find(|known| name.starts_with(known));
        let slot = match known {
            None => return false,
            // These limit an adaptive solver's steps, and are not `dt` run on.
            Some("dt") if name.starts_with("dtmin") || name.starts_with("dtmax") => return false,
            Some("meth") => {
                self.discrete = value.text.starts_with(['d', 'D']).then(|| item.name.span.to(value.whole()));
                return true;
            }
            Some("total") => &mut self.total,
            Some("dt") => &mut self.step,
            Some("t0") => &mut self.start,
            Some(_) => &mut self.steps_per_row,
        };
        if let TermKind::Number(read, _) = item.number(problems).form {
            *slot = number::to_f64(&read).clamp(f64::MIN, f64::MAX);
        }
        true
    }

    pub fn finish(self, problems: &mut Vec<Diagnostic>) -> RunDefaults {
        problems.extend(self.discrete.map(|span| refusal::refuse(span, refusal::DISCRETE)));
        let output_step = self.step.abs() * self.steps_per_row.floor().max(1.0);
        RunDefaults {
            start_time: self.start,
            duration: Some(self.total.abs().copysign(self.step)),
            output_step: output_step.is_normal().then_some(output_step),
        }
    }
}
