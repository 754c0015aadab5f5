//! Builds the tree from the pairs of grammar/model.pest.

use super::split::{self, StatementText};
use super::tree::*;
use super::{Diagnostic, Span, explain, limits, literal};
use crate::algebra::Signs;
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/model.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Built<T> = Result<T, Diagnostic>;

pub fn parse(text: &str, problems: &mut Vec<Diagnostic>) -> Vec<StatementSyntax> {
    let mut statements = Vec::new();
    for piece in split::statements(text, 0) {
        match parse_piece(&piece) {
            Ok(parsed) => statements.extend(parsed),
            Err(_) if problems.len() == limits::ERRORS_SOUGHT => return Vec::new(),
            Err(problem) => {
                problems.push(problem);
                statements.push(explain::remains(&piece.code, piece.start));
            }
        }
    }
    statements
}

pub fn parse_piece(piece: &StatementText) -> Built<Vec<StatementSyntax>> {
    if let Some(fault) = &piece.fault {
        return Err(explain::latex(&piece.code, piece.start).unwrap_or_else(|| fault.clone()));
    }
    TreeBuilder { offset: piece.start, code: &piece.code }.statement(first_pair(
        Rule::statement,
        &piece.code,
        piece.start,
    )?)
}

/// One expression, such as a value on the command line.
pub fn parse_term(code: &str) -> Built<Term> {
    match split::fault(code) {
        Some(fault) => Err(fault),
        None => TreeBuilder { offset: 0, code }.term(first_pair(Rule::lone_term, code, 0)?),
    }
}

fn first_pair(rule: Rule, code: &str, offset: usize) -> Built<Pair<'_>> {
    let mut pairs = Grammar::parse(rule, code)
        .map_err(|error| explain::syntax_error(&error, rule == Rule::statement, code, offset))?;
    Ok(pairs.next().expect("both start rules hold a pair"))
}

/// The pairs inside one, less its keywords and punctuation.
struct Children<'a>(std::iter::Peekable<std::vec::IntoIter<Pair<'a>>>);

impl<'a> Children<'a> {
    fn of(pair: Pair<'a>) -> Children<'a> {
        use Rule::*;
        let is_content = |pair: &Pair| {
            let keyword = matches!(pair.as_rule(), word | at_word | for_word | in_word | expect_word | witness_word);
            let bracket = matches!(pair.as_rule(), open | close | close_square | open_brace | close_brace);
            !keyword && !bracket && !matches!(pair.as_rule(), equals | dot | dots | comma | colon)
        };
        Children(pair.into_inner().filter(is_content).collect::<Vec<_>>().into_iter().peekable())
    }

    fn required(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar requires this part")
    }

    fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }
}

struct TreeBuilder<'a> {
    offset: usize,
    code: &'a str,
}

impl TreeBuilder<'_> {
    fn span(&self, pair: &Pair) -> Span {
        let start = self.offset + pair.as_span().start();
        Span::new(start, start + pair.as_str().trim_end().len())
    }

    fn one_line(&self, span: Span) -> String {
        Span::new(span.start - self.offset, span.end - self.offset).one_line(self.code)
    }

    fn name(&self, pair: Pair) -> Name {
        match pair.as_rule() {
            Rule::differential => self.name(Children::of(pair).required()),
            _ => Name { text: pair.as_str().trim_matches('"').into(), span: self.span(&pair) },
        }
    }

    fn names(&self, pair: Pair) -> Vec<Name> {
        Children::of(pair).0.map(|name| self.name(name)).collect()
    }

    fn change(&self, pair: Pair) -> Built<Change> {
        let mut parts = Children::of(pair);
        Ok((self.name(parts.required()), self.term(parts.required())?))
    }

    fn changes(&self, pair: Pair) -> Built<Vec<Change>> {
        Children::of(pair).0.map(|change| self.change(change)).collect()
    }

    fn statement(&self, pair: Pair) -> Built<Vec<StatementSyntax>> {
        let mut parts = Children::of(pair.clone());
        let named = |make: fn(Name, Term) -> StatementSyntax, pair: Pair| {
            self.change(pair).map(|(name, term)| make(name, term))
        };
        Ok(vec![match pair.as_rule() {
            Rule::equation => named(StatementSyntax::Equation, pair)?,
            Rule::start => named(StatementSyntax::Start, pair)?,
            Rule::definition => named(StatementSyntax::Definition, pair)?,
            Rule::condition => named(StatementSyntax::Condition, pair)?,
            Rule::init => return parts.0.map(|change| named(StatementSyntax::Start, change)).collect(),
            Rule::parameters => return parts.0.map(|parameter| self.parameter(parameter)).collect(),
            Rule::assume => {
                let assume = |term: Term| (self.one_line(term.span), term);
                return parts
                    .0
                    .map(|part| self.term(part).map(assume).map(|(text, term)| StatementSyntax::Assume(term, text)))
                    .collect();
            }
            Rule::function => StatementSyntax::Function(
                self.name(parts.required()),
                self.names(parts.required()),
                self.term(parts.required())?,
            ),
            Rule::title => StatementSyntax::Title(self.name(parts.required()).text),
            Rule::source => StatementSyntax::Source(self.name(parts.required()).text),
            Rule::real => StatementSyntax::Real(self.names(parts.required())),
            Rule::infected => StatementSyntax::Infected(self.names(parts.required())),
            Rule::infections => StatementSyntax::Infections(self.changes(pair)?),
            Rule::populations => StatementSyntax::Populations(parts.0.flat_map(|names| self.names(names)).collect()),
            Rule::set => StatementSyntax::Set(self.name(parts.required()), self.changes(parts.required())?),
            Rule::equilibrium => {
                let (name, pattern) = (self.name(parts.required()), parts.required());
                let marks = Children::of(pattern.clone()).0.map(|mark| match mark.as_str() {
                    "+" => Some(Signs::POSITIVE),
                    "0" => Some(Signs::ZERO),
                    "-" => Some(Signs::NEGATIVE),
                    _ => None,
                });
                StatementSyntax::Equilibrium(name, marks.collect(), self.span(&pattern))
            }
            _ => StatementSyntax::Claim(Box::new(self.claim(parts)?)),
        }])
    }

    fn parameter(&self, pair: Pair) -> Built<StatementSyntax> {
        let mut parts = Children::of(pair);
        Ok(StatementSyntax::Parameter(
            self.name(parts.required()),
            parts.0.next().map(|value| self.term(value)).transpose()?,
        ))
    }

    fn claim(&self, mut parts: Children) -> Built<ClaimSyntax> {
        let label = self.name(parts.required());
        let (mut set, mut changes, mut running, mut is_existential) = (None, None, None, false);
        if let Some(mut at) = parts.optional(Rule::at).map(Children::of) {
            set = at.optional(Rule::set_name).map(|name| self.name(name));
            changes = Some(at.0.next().map_or(Ok(Vec::new()), |changes| self.changes(changes))?);
        }
        if let Some(mut range) = parts.optional(Rule::running).map(Children::of) {
            is_existential = range.optional(Rule::one_value).is_some();
            running = Some((self.name(range.required()), self.interval(range.required())?));
        }
        let body = parts.required();
        let text = self.one_line(Span::new(label.span.end, self.span(&body).end));
        let text = text.trim_start_matches([':', ' ']).to_string();
        let mut claim = ClaimSyntax {
            label,
            text,
            set,
            changes,
            running,
            is_existential,
            body: self.term(body)?,
            witness: None,
            expect: None,
        };
        for suffix in parts.0 {
            let inner = Children::of(suffix).required();
            match inner.as_str() {
                "refuted" => claim.expect = Some(Expectation::Refuted),
                "vacuous" => claim.expect = Some(Expectation::Vacuous),
                _ => claim.witness = Some(self.changes(inner)?),
            }
        }
        Ok(claim)
    }

    fn interval(&self, pair: Pair) -> Built<RangeSyntax> {
        let mut parts = Children::of(pair);
        let low_open = parts.optional(Rule::low_end).is_some_and(|end| end.as_str() == "(");
        let (low, high) = (self.term(parts.required())?, self.term(parts.required())?);
        let high_open = parts.optional(Rule::high_end).is_some_and(|end| end.as_str() == ")");
        Ok(RangeSyntax { low, high, low_open, high_open })
    }

    fn terms(&self, parts: Children) -> Built<Vec<Term>> {
        let operands =
            parts.0.filter(|part| !matches!(part.as_rule(), Rule::and | Rule::or | Rule::implies | Rule::iff));
        operands.map(|part| self.term(part)).collect()
    }

    fn term(&self, mut pair: Pair) -> Built<Term> {
        // Most rungs of the ladder hold only the next one.
        while !matches!(pair.as_rule(), Rule::reference | Rule::number) && pair.clone().into_inner().len() == 1 {
            pair = pair.into_inner().next().expect("it holds one pair");
        }
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        if rule == Rule::number {
            return literal::decimal(pair.as_str(), span);
        }
        let mut parts = Children::of(pair);
        let form = match rule {
            Rule::term | Rule::implication => {
                let join = if rule == Rule::term { TermKind::Iff } else { TermKind::Implies };
                let mut terms = self.terms(parts)?;
                if rule == Rule::term && terms.len() > 2 {
                    let help = "write `(a <=> b) and (b <=> c)`, or add brackets";
                    return Err(Diagnostic::error(span, "a chain of `<=>` can be read in two ways").help(help));
                }
                let last = terms.pop().expect("a chain has members");
                return terms.into_iter().try_rfold(last, |right, left| {
                    let span = left.span.to(right.span);
                    Term::new(join(Box::new(left), Box::new(right)), span)
                });
            }
            Rule::disjunction => TermKind::Or(self.terms(parts)?),
            Rule::conjunction => TermKind::And(self.terms(parts)?),
            Rule::negation => {
                let inner = self.term(parts.0.next_back().expect("`not` has an operand"))?;
                return parts.0.try_fold(inner, |inner, _| Term::new(TermKind::Not(Box::new(inner)), span));
            }
            Rule::comparison => self.comparison(parts)?,
            Rule::sum | Rule::product => self.arithmetic(parts)?,
            Rule::factor => return self.factor(parts),
            Rule::group => match self.terms(parts)? {
                mut one if one.len() == 1 => return Ok(one.remove(0).spanning(span)),
                several => TermKind::Tuple(several),
            },
            Rule::forall => {
                let (name, range) = (self.name(parts.required()), self.interval(parts.required())?);
                TermKind::ForAll(name, Box::new(range), Box::new(self.term(parts.required())?))
            }
            Rule::some => TermKind::Some(self.name(parts.required()), Box::new(self.term(parts.required())?)),
            _ => self.reference(parts, span)?,
        };
        Term::new(form, span)
    }

    fn comparison(&self, mut parts: Children) -> Built<TermKind> {
        let first = Box::new(self.term(parts.required())?);
        if parts.optional(Rule::near).is_some() {
            return Ok(TermKind::Near(first, Box::new(self.term(parts.required())?)));
        }
        let mut rest = Vec::new();
        while let Some(relation) = parts.0.next() {
            let signs = match relation.as_str() {
                "==" => Signs::ZERO,
                "!=" => Signs::NON_ZERO,
                "<" => Signs::NEGATIVE,
                "<=" => Signs::NON_POSITIVE,
                ">" => Signs::POSITIVE,
                _ => Signs::NON_NEGATIVE,
            };
            rest.push((signs, self.term(parts.required())?));
        }
        Ok(TermKind::Compare(first, rest))
    }

    fn arithmetic(&self, mut parts: Children) -> Built<TermKind> {
        let first = Box::new(self.term(parts.required())?);
        let mut rest = Vec::new();
        while let Some(operator) = parts.0.next() {
            let operator = match operator.as_rule() {
                Rule::plus => Operator::Add,
                Rule::minus => Operator::Subtract,
                Rule::times => Operator::Multiply,
                _ => Operator::Divide,
            };
            rest.push((operator, self.term(parts.required())?));
        }
        Ok(TermKind::Arithmetic(first, rest))
    }

    /// Read from the right, a sign applies to the whole power after it: `-a^-b^c` is `-(a^(-(b^c)))`.
    fn factor(&self, mut parts: Children) -> Built<Term> {
        let mut result = self.term(parts.0.next_back().expect("a factor has an operand"))?;
        while let Some(operator) = parts.0.next_back() {
            let span = self.span(&operator).to(result.span);
            result = match operator.as_rule() {
                Rule::plus => result.spanning(span),
                Rule::minus => Term::new(TermKind::Negative(Box::new(result)), span)?,
                _ => {
                    let base = self.term(parts.0.next_back().expect("a power has a base"))?;
                    let span = base.span.to(span);
                    Term::new(TermKind::Power(Box::new(base), Box::new(result)), span)?
                }
            };
        }
        Ok(result)
    }

    fn reference(&self, mut parts: Children, span: Span) -> Built<TermKind> {
        let first = self.name(parts.required());
        let (owner, name) = match parts.optional(Rule::name) {
            Some(member) => (Some(first), self.name(member)),
            None => (None, first),
        };
        let inner_span = Span::new(name.span.start, span.end);
        let form = match parts.0.next().map(|suffix| (suffix.as_rule(), Children::of(suffix))) {
            None => TermKind::Name(name.text),
            Some((Rule::arguments, mut lists)) => {
                let first = self.terms(Children::of(lists.required()))?;
                TermKind::Call(
                    name,
                    first,
                    lists.0.next().map_or(Ok(Vec::new()), |list| self.terms(Children::of(list)))?,
                )
            }
            Some((Rule::entry, mut at)) => {
                TermKind::Entry(Box::new([name, self.name(at.required()), self.name(at.required())]))
            }
            Some(_) => {
                let argument = Term::new(TermKind::Name(name.text), name.span)?;
                TermKind::Call(Name { text: "ddt".into(), span: inner_span }, vec![argument], Vec::new())
            }
        };
        Ok(match owner {
            Some(owner) => TermKind::At(owner, Box::new(Term::new(form, inner_span)?)),
            None => form,
        })
    }
}
