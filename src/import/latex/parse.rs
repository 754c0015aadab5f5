//! Tokens to a tree, by grammar/latex.pest.

use super::refusal;
use super::tokens::{Lexeme, TexToken, among, span_of, trimmed};
use super::tree::{FactorLink, TexBase, TexCondition, TexFactor, TexScript, TexSum, TexTerm};
use crate::syntax::{Diagnostic, Span, limits};
use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;
use std::rc::Rc;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/latex.pest"]
    pub struct LatexGrammar;
}
use grammar::{LatexGrammar, Rule};

type Parsed<T> = Result<T, Diagnostic>;

/// The tokens, and the text that the grammar reads.
struct SpeltTokens<'a> {
    tokens: &'a [TexToken],
    text: String,
    starts: Vec<usize>,
}

/// `place` is for an error, if there are no tokens.
pub fn side(tokens: &[TexToken], place: Span) -> Parsed<TexSum> {
    let tokens = trimmed(tokens);
    if tokens.is_empty() {
        return Err(Diagnostic::error(place, "a formula is missing here"));
    }
    refusal::of_operators(tokens).map_or(Ok(()), Err)?;
    check_brackets(tokens)?;
    let mut spelt = SpeltTokens { tokens, text: String::new(), starts: Vec::new() };
    for token in tokens {
        spelt.starts.push(spelt.text.len());
        match (&token.lexeme, token.command()) {
            (Lexeme::Char(c), _) => spelt.text.push(*c),
            (_, "le") => spelt.text += "<=",
            (_, "ge") => spelt.text += ">=",
            (_, name) => spelt.text.extend(["\\", name, " "]),
        }
    }
    match LatexGrammar::parse(Rule::side, &spelt.text).map(|mut pairs| pairs.next()) {
        Ok(Some(sum)) => spelt.sum(sum),
        Ok(None) => Err(spelt.explain(0)),
        Err(error) => match error.location {
            InputLocation::Pos(at) | InputLocation::Span((at, _)) => Err(spelt.explain(at)),
        },
    }
}

fn check_brackets(tokens: &[TexToken]) -> Parsed<()> {
    let mut open: Vec<&TexToken> = Vec::new();
    let unclosed =
        |token: &TexToken| Err(Diagnostic::error(token.span, "this bracket is unmatched: it is never closed"));
    for token in tokens {
        let opener = match (token.character(), token.command()) {
            ('(' | '[' | '{', _) | (_, "lvert") => {
                open.push(token);
                if open.len() > limits::NESTING {
                    let message = format!("the nesting of brackets is past the limit of {}", limits::NESTING);
                    return Err(Diagnostic::error(token.span, message));
                }
                continue;
            }
            (')', _) => '(',
            (']', _) => '[',
            ('}', _) => '{',
            (_, "rvert") => '\0',
            _ => continue,
        };
        match open.pop() {
            Some(last) if last.is(opener) => {}
            Some(last) if !last.is('{') => return unclosed(last),
            _ => return Err(Diagnostic::error(token.span, "this bracket is unmatched: it closes nothing")),
        }
    }
    open.pop().map_or(Ok(()), unclosed)
}

impl SpeltTokens<'_> {
    fn between(&self, start: usize, end: usize) -> &[TexToken] {
        let place = |offset| self.starts.partition_point(|&start| start < offset);
        trimmed(&self.tokens[place(start)..place(end)])
    }

    fn under(&self, pair: &Pair<Rule>) -> &[TexToken] {
        self.between(pair.as_span().start(), pair.as_span().end())
    }

    fn explain(&self, at: usize) -> Diagnostic {
        let Some(token) = self.between(at, self.text.len()).first() else {
            return Diagnostic::error(span_of(&self.tokens[self.tokens.len() - 1..]), "the formula ends too soon");
        };
        let error = |message: &str| Diagnostic::error(token.span, message);
        match (token.character(), token.command()) {
            (',', _) => {
                error("this comma is not understood").help("write a decimal as `0.5`, and a thousand as `1000`")
            }
            ('\0', "text") => error("words stand inside this formula"),
            ('\0', "pm" | "mp") => error("a formula with both signs is two formulas"),
            ('\0', name) => error(&format!("`\\{}` is not understood here", name.escape_debug()))
                .help("if it is a macro, put its `\\newcommand` in the file"),
            ('}', _) => error("something is missing before this brace"),
            (c, _) => error(&format!("`{}` is not understood here", c.escape_debug())),
        }
    }

    fn sums<'p>(&self, pairs: impl Iterator<Item = Pair<'p, Rule>>) -> Parsed<Vec<TexSum>> {
        pairs.map(|pair| self.sum(pair)).collect()
    }

    fn sum(&self, pair: Pair<Rule>) -> Parsed<TexSum> {
        pair.into_inner().map(|term| self.term(term)).collect::<Parsed<_>>().map(TexSum)
    }

    fn term(&self, pair: Pair<Rule>) -> Parsed<TexTerm> {
        let (mut term, mut link) = (TexTerm { is_negative: false, factors: Vec::new() }, Some(FactorLink::Times));
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::plus => {}
                Rule::minus => term.is_negative ^= true,
                Rule::times => link = Some(FactorLink::Times),
                Rule::over => link = Some(FactorLink::Over),
                _ => {
                    let is_spaced = self.text[..part.as_span().start()].ends_with('~');
                    let implicit = if is_spaced { FactorLink::Space } else { FactorLink::Nothing };
                    self.factor(part, link.take().unwrap_or(implicit), &mut term.factors)?;
                }
            }
        }
        Ok(term)
    }

    fn factor(&self, pair: Pair<Rule>, link: FactorLink, factors: &mut Vec<TexFactor>) -> Parsed<()> {
        let span = span_of(self.under(&pair));
        let mut parts = pair.into_inner();
        let Some(primary) = parts.next() else { return Ok(()) };
        let (mut factor, arguments) = match primary.as_rule() {
            Rule::accented => self.accented(primary, span)?,
            _ => (TexFactor::new(link, self.base(primary)?, span), None),
        };
        (factor.link, factor.span) = (link, span);
        for part in parts {
            let (start, end) = (part.as_span().start(), part.as_span().end());
            let script = || Rc::new(script(self.between(start + 2, end - 1), span));
            match part.as_rule() {
                Rule::prime => factor.primes += 1,
                Rule::superscript if factor.superscripts.len() < 2 => factor.superscripts.push(script()),
                Rule::subscript if factor.subscript.is_none() => factor.subscript = Some(script()),
                _ => return Err(Diagnostic::error(span, "this has too many scripts")),
            }
        }
        // `10\,000`.
        if let (Some(last), TexBase::Number(more)) = (factors.last_mut().filter(|last| last.is_bare()), &factor.base)
            && let TexBase::Number(digits) = &mut last.base
            && link == FactorLink::Space
            && more.find('.').unwrap_or(more.len()) == 3
            && factor.is_bare()
        {
            *digits += more;
            return Ok(());
        }
        factors.push(factor);
        factors.extend(arguments);
        Ok(())
    }

    /// The accent of `\dot{x_1(t)}` goes on `x_1`, and `(t)` follows.
    fn accented(&self, pair: Pair<Rule>, span: Span) -> Parsed<(TexFactor, Option<TexFactor>)> {
        let accent = self.under(&pair)[0].command().to_string();
        let inside = self.sums(pair.into_inner().skip(1))?;
        let (mut factor, arguments) = match inside[0].product() {
            Some([one]) => (one.clone(), None),
            Some([one, after]) if after.is_bare() && after.arguments().is_some() => (one.clone(), Some(after.clone())),
            _ => (TexFactor::new(FactorLink::Times, TexBase::Round(inside), span), None),
        };
        factor.accents.push(accent);
        Ok((factor, arguments))
    }

    fn base(&self, pair: Pair<Rule>) -> Parsed<TexBase> {
        let (rule, text) = (pair.as_rule(), pair.as_str());
        let word = || text.split(['{', '}']).nth(1).unwrap_or_default().to_string();
        Ok(match rule {
            Rule::number => TexBase::Number(text.into()),
            Rule::letter | Rule::greek => TexBase::Letter(text.trim_matches(['\\', ' ']).into()),
            Rule::upright => TexBase::Upright(word()),
            Rule::function => TexBase::Function(word()),
            Rule::cases => TexBase::Cases(pair.into_inner().map(|piece| self.piece(piece)).collect::<Parsed<_>>()?),
            Rule::round => TexBase::Round(self.sums(pair.into_inner())?),
            Rule::square => TexBase::Square(self.sums(pair.into_inner())?),
            _ => {
                let mut parts = self.sums(pair.into_inner())?;
                let last = parts.remove(parts.len() - 1);
                match rule {
                    Rule::fraction => TexBase::Fraction(parts.remove(0), last),
                    Rule::root => TexBase::Root(last, parts.pop()),
                    _ => TexBase::Absolute(last),
                }
            }
        })
    }

    fn piece(&self, pair: Pair<Rule>) -> Parsed<(TexSum, Option<TexCondition>)> {
        let parts: Vec<Pair<Rule>> = pair.into_inner().collect();
        let condition = |test: &Pair<Rule>| {
            let relations = test.clone().into_inner().skip(1).step_by(2).map(|it| it.as_str().into()).collect();
            Ok(TexCondition { sides: self.sums(test.clone().into_inner().step_by(2))?, relations })
        };
        Ok((self.sum(parts[0].clone())?, parts.get(1).map(condition).transpose()?))
    }
}

fn script(tokens: &[TexToken], owner: Span) -> TexScript {
    let (label, value) = (label(tokens), side(tokens, owner));
    let is_words = tokens.first().is_some_and(|first| among(first.command(), "mathrm operatorname"));
    TexScript { is_mark: label.is_some() && (is_words || value.is_err()), label, value }
}

/// `hv`, `1_2` for `1,2`, `star`, `minus1`. Arithmetic, as in `i+1`, is no label.
fn label(tokens: &[TexToken]) -> Option<String> {
    let is_unseen =
        |token: &&TexToken| token.is_any("{}~") || among(token.command(), "mathrm operatorname bold mathcal");
    let mut seen: Vec<&TexToken> = tokens.iter().filter(|token| !is_unseen(token)).collect();
    if seen.len() > 2 && seen[0].is('(') && seen[seen.len() - 1].is(')') {
        seen = seen[1..seen.len() - 1].to_vec();
    }
    let mut text = String::new();
    for (place, token) in seen.iter().enumerate() {
        let is_at_end = place == 0 || place + 1 == seen.len();
        match (token.character(), token.command()) {
            (c, _) if c.is_ascii_alphanumeric() => text.push(c),
            (',' | '_' | '^' | '.', _) => text.push('_'),
            ('*', _) if is_at_end => text += "star",
            ('+', _) if is_at_end => text += "plus",
            ('-', _) if is_at_end => text += "minus",
            ('\'', _) => text += "prime",
            (_, "infty") => text += "inf",
            (_, "to" | "rightarrow") => text += "_to_",
            (_, "" | "frac" | "sqrt" | "text" | "lvert" | "cases") => return None,
            (_, name) if name.chars().all(|c| c.is_ascii_alphabetic()) => text += name,
            _ => return None,
        }
    }
    let text = text.trim_matches('_');
    (!text.is_empty()).then(|| text.into())
}
