//! Turns the place where the grammar stopped into a cause and a fix.

use super::native::Rule;
use super::split::{first_word, is_letter};
use super::{Diagnostic, Name, Span, StatementSyntax, closest};
use pest::error::{Error, ErrorVariant, InputLocation};

/// Each keyword, with an example of its statement.
const STATEMENTS: [(&str, &str); 13] = [
    ("title", "title \"A predator and its prey\""),
    ("source", "source \"Author, year\""),
    ("par", "par a=1, b=2.5e-3"),
    ("init", "init x=0.4, y=0.5"),
    ("assume", "assume 0 <= m < 1"),
    ("real", "real v, w"),
    ("populations", "populations S, I"),
    ("set", "set poor {K=1, x=0.4}"),
    ("equilibrium", "equilibrium E1 = (+, 0)"),
    ("infected", "infected E, I"),
    ("infections", "infections E = beta*S*I"),
    ("condition", "condition c1: a > b"),
    ("claim", "claim \"label\": a > b => stable(E1)"),
];

/// The text on either side of the place where parsing stopped.
struct Stop<'a> {
    code: &'a str,
    offset: usize,
    before: &'a str,
    after: &'a str,
    expected: &'a [Rule],
}

pub fn syntax_error(error: &Error<Rule>, is_statement: bool, code: &str, offset: usize) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let stop = Stop { code, offset, before: code[..at].trim_end(), after: code[at..].trim_start(), expected };
    latex(code, offset)
        .or_else(|| stop.decimal_comma())
        .or_else(|| is_statement.then(|| stop.bad_opening())?)
        .or_else(|| stop.foreign_symbol())
        .or_else(|| stop.missing_product())
        .unwrap_or_else(|| stop.unexpected())
}

pub fn latex(code: &str, offset: usize) -> Option<Diagnostic> {
    let from = code.rfind('"').map_or(0, |quote| quote + 1);
    let starts = |at: usize| {
        let rest = &code[at..];
        rest.starts_with('$') || ["_{", "^{", "&=", "\\"].iter().any(|mark| rest.starts_with(mark))
    };
    let at = (from..code.len()).find(|&at| code.is_char_boundary(at) && starts(at))?;
    let length = 1 + code[at + 1..].bytes().take_while(u8::is_ascii_alphabetic).count();
    let span = Span::new(offset + at, offset + at + length);
    if code[at..].starts_with("\\ ") {
        return Some(
            Diagnostic::error(span, "a `\\` joins lines, so it must end its line").help("to divide, write `/`"),
        );
    }
    let help = "`nullcline import` turns it into a model file; or write plain formulas: `x' =` for `\\dot{x} =`, `a/(b + c)` for `\\frac{a}{b + c}`, `beta1` for `\\beta_{1}`, \
                and `*` in every product";
    Some(Diagnostic::error(span, "this looks like LaTeX source").help(help))
}

/// What a statement with an error was probably meant to declare.
pub fn remains(code: &str, offset: usize) -> StatementSyntax {
    let (word, rest) = first_word(code);
    let state =
        if rest.starts_with('\'') { Some(word) } else { word.strip_prefix('d').filter(|_| rest.starts_with('/')) };
    if let Some(state) = state.filter(|state| !state.is_empty()) {
        let end = offset + code.len() - code.trim_start().len() + word.len();
        return StatementSyntax::BrokenEquation(Name { text: state.into(), span: Span::new(end - state.len(), end) });
    }
    let names: Vec<&str> = match word {
        "claim" | "assume" | "init" => Vec::new(),
        "set" | "equilibrium" | "condition" => vec![first_word(rest).0],
        _ if rest.starts_with(is_letter) => rest.split(|c| !is_letter(c)).collect(),
        _ => code.split('=').next().unwrap_or_default().split(|c| !is_letter(c)).collect(),
    };
    StatementSyntax::Broken(names.into_iter().map(String::from).collect())
}

/// The name or number at the end of the text.
fn last_token(text: &str) -> &str {
    &text[text.trim_end_matches(|c| is_letter(c) || c == '.').len()..]
}

/// The name, number or single character at the start of the text.
fn next_token(text: &str) -> &str {
    let end = text.find(|c| !is_letter(c) && c != '.').unwrap_or(text.len());
    &text[..text.ceil_char_boundary(end.max(1))]
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

impl Stop<'_> {
    fn here(&self) -> Span {
        match self.after {
            "" => Span::new(self.offset + self.before.len().saturating_sub(1), self.offset + self.before.len()),
            after => {
                let start = self.offset + self.code.len() - after.len();
                Span::new(start, start + next_token(after).len())
            }
        }
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn decimal_comma(&self) -> Option<Diagnostic> {
        let (left, right) = match self.before.strip_suffix(',') {
            Some(left) => (left, &self.code[self.before.len()..]),
            None => (self.before, self.code[self.before.len()..].strip_prefix(',')?),
        };
        let (whole, fraction) = (last_token(left), next_token(right));
        if whole.is_empty() || !whole.chars().all(is_digit) || !fraction.starts_with(is_digit) {
            return None;
        }
        let start = self.offset + left.len() - whole.len();
        let thousands = fraction.len() == 3 && !whole.starts_with('0');
        let other = if thousands { format!(", or `{whole}{fraction}` if it marks thousands") } else { String::new() };
        let span = Span::new(start, start + whole.len() + 1 + fraction.len());
        let message = format!("`{whole},{fraction}` has a decimal comma");
        Some(Diagnostic::error(span, message).help(format!("write `{whole}.{fraction}`{other}")))
    }

    /// A line that is no kind of statement.
    fn bad_opening(&self) -> Option<Diagnostic> {
        let (word, rest) = first_word(self.code);
        let is_keyword = STATEMENTS.iter().any(|(keyword, _)| word.starts_with(keyword));
        if is_keyword && self.before.trim_start().len() >= word.len() || self.before.contains('=') {
            return None;
        }
        let start = self.offset + self.code.len() - self.code.trim_start().len();
        let head = self.code.trim().split(['=', '\n']).next().unwrap_or_default().trim_end();
        let error = |length: usize, message: &str, help: &str| {
            Some(Diagnostic::error(Span::new(start, start + length), message).help(help))
        };
        if matches!(word, "and" | "or") || word.is_empty() && rest.starts_with(['+', '-', '*', '=', '<', '>']) {
            let help = "to continue the line above, move the operator to the end of that line";
            return error(word.len().max(1), "a statement cannot start with an operator", help);
        }
        if word.is_empty() && rest.starts_with(['%', '/', ';', '"', '!']) {
            return error(1, "this is not a statement", "a comment starts with `#`");
        }
        if rest.starts_with("''") || rest.starts_with('″') || word == "d" && rest.starts_with("^2") {
            return error(head.len(), "only first-order equations are read", "write `x' = v` and `v' = ...`");
        }
        if rest.starts_with("'(") || rest.starts_with("(t)/") || rest.starts_with("(t)'") {
            return error(head.len(), "a state is written without `(t)`", "write `x' = ...` or `dx/dt = ...`");
        }
        if word.starts_with('d') && rest.starts_with('/') && self.code.contains('=') {
            return error(head.len(), "this is not a derivative by `t`", "write `x' = ...` or `dx/dt = ...`");
        }
        let opens_statement = !word.is_empty() && rest.starts_with(|c| is_letter(c) || c == '"');
        if opens_statement && let Some(keyword) = closest(word, STATEMENTS.map(|(keyword, _)| keyword)) {
            return error(word.len(), &format!("unknown statement `{word}`"), &format!("did you mean `{keyword}`?"));
        }
        if opens_statement && matches!(word, "p" | "i" | "aux" | "number" | "parm" | "wiener" | "global" | "table") {
            let help = "end the file with a line `done` to have it read as XPPAUT's";
            return error(word.len(), &format!("`{word}` is a statement of XPPAUT"), help);
        }
        let help = "a line is an equation `x' = ...`, a definition `name = ...`, a comment `# ...`, or starts with \
                    `par`, `init`, `equilibrium`, `claim` or another keyword";
        error(head.len().max(1), "this is not a statement", help)
    }

    /// Notation from other languages, and from print.
    fn foreign_symbol(&self) -> Option<Diagnostic> {
        let wants_operand = self.expects(Rule::factor) || self.expects(Rule::number);
        let help = match self.after.chars().next()? {
            '=' if self.expects(Rule::relation)
                && matches!(first_word(self.code).0, "claim" | "condition" | "assume") =>
            {
                "to compare, write `==`"
            }
            '=' if self.expects(Rule::plus) => "each statement needs a line of its own",
            '=' if self.expects(Rule::colon) => "write `:` here",
            '&' | '∧' => "write `and`",
            '|' | '∨' => "write `or`, or `abs(x)` for an absolute value",
            '!' | '¬' => "write `not`",
            '√' => "write `sqrt(...)`",
            '%' => "a comment starts with `#`; for a percentage, write a fraction such as `0.05`",
            ';' => "leave out the `;`: lists take commas, and each statement has a line of its own",
            '[' | '{' if wants_operand => "formulas are grouped by round brackets only",
            '/' if self.before.ends_with('/') => "a comment starts with `#`",
            '>' if self.before.ends_with('-') => "write `=>` for \"implies\"",
            '?' | '\u{fffd}' => "a character may have been lost when the file was saved; save it as UTF-8",
            _ => return None,
        };
        Some(Diagnostic::error(self.here(), format!("unexpected `{}`", next_token(self.after))).help(help))
    }

    fn missing_product(&self) -> Option<Diagnostic> {
        let next = next_token(self.after);
        let follows_operand = self.before.ends_with(|c| is_letter(c) || c == ')' || c == '.');
        if !self.expects(Rule::times) || !follows_operand || !next.starts_with(|c| is_letter(c) || c == '(') {
            return None;
        }
        if let Some(keyword) = closest(next, ["and", "or", "expect", "witness"]).filter(|_| self.code.contains(':')) {
            let message = format!("unexpected `{next}`");
            return Some(Diagnostic::error(self.here(), message).help(format!("did you mean `{keyword}`?")));
        }
        let last = Some(last_token(self.before)).filter(|last| !last.is_empty()).unwrap_or(")");
        let help = match next {
            _ if last.starts_with(is_digit) && next.starts_with(is_digit) => {
                format!("write `{last}{next}` or `{last}*{next}`")
            }
            _ if matches!(last, "exp" | "ln" | "log" | "sqrt" | "sin" | "cos") => format!("write `{last}({next})`"),
            _ if self.expects(Rule::comma) && first_word(self.code).0 == "par" => {
                format!("write `{last}*{next}` or `{last}, {next}`; a unit belongs in a comment, after `#`")
            }
            "(" => format!("write `{last}*(...)`"),
            _ => format!("write `{last}*{next}`"),
        };
        let span = Span::new(self.offset + self.before.len() - last.len(), self.here().end);
        Some(Diagnostic::error(span, format!("an operator is missing between `{last}` and `{next}`")).help(help))
    }

    fn unexpected(&self) -> Diagnostic {
        let describe = |rule: &Rule| {
            Some(match rule {
                Rule::factor | Rule::number | Rule::negation | Rule::not | Rule::range | Rule::sum => {
                    "a number, a name or `(`"
                }
                Rule::name | Rule::set_name | Rule::names | Rule::change | Rule::parameter => "a name",
                Rule::times => "an operator",
                Rule::string => "text in double quotes",
                Rule::mark => "`+`, `0`, `-` or `*`",
                Rule::verdict => "`refuted` or `vacuous`",
                Rule::in_word => "`in`",
                Rule::equals => "`=`",
                Rule::dots => "`..`",
                Rule::comma => "`,`",
                Rule::colon => "`:`",
                Rule::open | Rule::pattern => "`(`",
                Rule::close | Rule::high_end => "`)`",
                Rule::close_square => "`]`",
                Rule::open_brace | Rule::changes => "`{`",
                Rule::close_brace => "`}`",
                _ => return None,
            })
        };
        let mut wanted: Vec<&str> = Vec::new();
        for description in self.expected.iter().filter_map(describe) {
            if !wanted.iter().any(|known| known.contains(description)) {
                wanted.push(description);
            }
        }
        let found = match next_token(self.after) {
            "" => "the statement ends".into(),
            token if token.starts_with(char::is_control) => format!("found the character {}", token.escape_unicode()),
            token => format!("found `{token}`"),
        };
        let message = match wanted.as_slice() {
            [] => format!("expected the end of the statement, but {found}"),
            _ => format!("expected {}, but {found}", wanted.join(" or ")),
        };
        let example = STATEMENTS.iter().find(|(keyword, _)| *keyword == first_word(self.code).0);
        let help = example.map(|(_, example)| format!("for example: {example}"));
        Diagnostic { help, ..Diagnostic::error(self.here(), message) }
    }
}
