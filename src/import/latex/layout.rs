//! Takes the layout out of a formula, and spells each thing one way, as grammar/latex.pest expects.
//!
//! Beside the grammar's tokens it leaves `\\` between rows, `&` for a column or a wide space, `\text` for prose, and
//! `\matrix` for a matrix.

use super::displays::ROWS;
use super::tokens::{self, Lexeme, TexToken, among, argument, option, plain, trimmed};
use crate::syntax::{Diagnostic, Span, limits};

const DROPPED: &str = "displaystyle textstyle scriptstyle nonumber notag limits nolimits allowbreak displaybreak \
    nobreak relax protect mathstrut strut hfill hline centering small footnotesize scriptsize normalsize large Large \
    big Big bigg Bigg bigl Bigl biggl Biggl bigr Bigr biggr Biggr middle mathop mathrel mathbin mathord ensuremath \
    boxed smash mathclap mathllap mathrlap lefteqn shoveleft shoveright xspace bf it mit sf boldmath mathsf \
    mathnormal IEEEnonumber IEEEyesnumber IEEEyessubnumber MoveEqLeft medskip smallskip bigskip \
    noindent qedhere ! / -";
const DROPPED_WITH_ARGUMENT: &str =
    "label tag phantom hphantom vphantom vspace color textcolor noalign footnote setlength addtocounter slabel";
const THIN_SPACES: &str = ", ; : > thinspace medspace thickspace enspace enskip space";
const WORDS: &str = "text textrm textnormal textup textit textbf textsf textsc mbox hbox mathrm mathit operatorname";
pub const FUNCTIONS: &str = "exp ln log sin cos tan cot sec csc sinh cosh tanh coth sech arcsin arccos arctan min max \
    sgn sign abs erf sqrt";
const CONNECTIVES: &str = "and or where with if for when otherwise else in on at all subject";
const LENGTHS: [&str; 9] = ["pt", "mm", "ex", "em", "cm", "in", "jot", "skip", "amount"];
const ACCENTS: &str = "dot ddot dddot tilde bar hat check breve underline acute grave mathcal";

/// Other names for one thing.
fn synonym(name: &str) -> &str {
    match name {
        "dfrac" | "tfrac" | "cfrac" | "nicefrac" | "sfrac" => "frac",
        "widetilde" | "Tilde" => "tilde",
        "overline" | "Bar" => "bar",
        "widehat" | "Hat" => "hat",
        "Dot" => "dot",
        "mathscr" | "mathfrak" | "mathbb" => "mathcal",
        "varLambda" | "varGamma" | "varPi" | "varPhi" | "varDelta" | "varTheta" | "varOmega" | "varPsi" => &name[3..],
        "upbeta" | "upalpha" | "upgamma" | "updelta" | "upmu" | "uplambda" | "upsigma" | "uptau" => &name[2..],
        "leq" | "leqslant" | "leqq" => "le",
        "geq" | "geqslant" | "geqq" => "ge",
        "ldots" | "cdots" | "vdots" | "dotsc" | "dotsb" => "dots",
        _ => name,
    }
}

fn character(name: &str) -> Option<char> {
    Some(match name {
        "cdot" | "times" | "ast" | "star" | "cdotp" | "bullet" => '*',
        "div" | "slash" => '/',
        "{" | "lbrace" | "lbrack" => '[',
        "}" | "rbrace" | "rbrack" => ']',
        "lparen" => '(',
        "rparen" => ')',
        "vert" | "mid" => '|',
        "equiv" | "coloneqq" | "eqqcolon" | "triangleq" | "doteq" | "coloneq" | "defeq" => '=',
        "lt" => '<',
        "gt" => '>',
        "prime" => '\'',
        "dd" | "rmd" | "ud" | "mathd" | "dif" | "differential" | "d" => 'd',
        "quad" | "qquad" => '&',
        " " => '~',
        _ if among(name, THIN_SPACES) => '~',
        _ => return None,
    })
}

type Laid = Result<(), Diagnostic>;

struct LayoutStripper {
    out: Vec<TexToken>,
    depth: usize,
    /// How many subscripts it is inside.
    subscripts: usize,
    has_plain_lines: bool,
}

pub fn strip(tokens: &[TexToken], has_plain_lines: bool) -> Result<Vec<TexToken>, Diagnostic> {
    let mut stripper = LayoutStripper { out: Vec::new(), depth: 0, subscripts: 0, has_plain_lines };
    stripper.list(tokens)?;
    Ok(stripper.out)
}

fn required<'a>(rest: &mut &'a [TexToken], owner: &TexToken) -> Result<&'a [TexToken], Diagnostic> {
    let brace = rest.iter().find(|token| !token.is_space()).filter(|token| token.is('{'));
    argument(rest).ok_or_else(|| match brace {
        Some(brace) => Diagnostic::error(brace.span, "this brace is unmatched: it is never closed"),
        None => Diagnostic::error(owner.span, "an argument is missing here"),
    })
}

fn star(rest: &mut &[TexToken]) {
    if rest.first().is_some_and(|token| token.is('*')) {
        *rest = &rest[1..];
    }
}

/// Those of its tokens that are outside braces and brackets.
pub fn outermost(tokens: &[TexToken]) -> impl Iterator<Item = (usize, &TexToken)> {
    let mut depth = 0;
    tokens.iter().enumerate().filter(move |(_, token)| {
        depth += i32::from(token.is_any("{([")) - i32::from(token.is_any("})]"));
        depth == 0
    })
}

impl LayoutStripper {
    fn push(&mut self, text: &str, span: Span) {
        self.out.extend(text.chars().map(|c| TexToken::char(c, span)));
    }

    fn push_command(&mut self, name: &str, span: Span) {
        self.out.push(TexToken::named(name, span));
    }

    fn last(&self) -> Option<&TexToken> {
        self.out.iter().rfind(|token| !token.is('~'))
    }

    /// Whether an operand is due.
    fn follows_operator(&self) -> bool {
        self.last()
            .is_none_or(|last| last.is_any("+-*/=([{,&<>;:") || among(last.command(), "\\ lvert operatorname le ge"))
    }

    fn braced(&mut self, tokens: &[TexToken], span: Span) -> Laid {
        self.push("{", span);
        let start = self.out.len();
        self.list(tokens)?;
        // A long numerator may be broken over rows.
        let inside = self.out.split_off(start);
        let is_cases = inside.iter().any(|token| token.command() == "cases");
        self.out.extend(inside.into_iter().filter(|token| is_cases || !token.is('&') && token.command() != "\\"));
        self.push("}", tokens.last().map_or(span, |last| last.span));
        Ok(())
    }

    fn list(&mut self, mut rest: &[TexToken]) -> Laid {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Diagnostic::error(
                tokens::span_of(rest),
                format!("the nesting of braces is past the limit of {}", limits::NESTING),
            ));
        }
        let mut depth = 0;
        let over = rest.iter().position(|token| {
            depth += i32::from(token.is('{')) - i32::from(token.is('}'));
            depth == 0 && token.command() == "over"
        });
        if let Some(at) = over {
            self.push_command("frac", rest[at].span);
            self.braced(&rest[..at], rest[at].span)?;
            self.braced(&rest[at + 1..], rest[at].span)?;
            rest = &[];
        }
        while let Some((token, after)) = rest.split_first() {
            let mut whole = std::mem::replace(&mut rest, after);
            match &token.lexeme {
                Lexeme::Char('{') => {
                    let group = required(&mut whole, token)?;
                    rest = whole;
                    self.group(group, rest, token.span)?;
                }
                Lexeme::Char('}') => {
                    return Err(Diagnostic::error(token.span, "this brace is unmatched: it closes nothing"));
                }
                Lexeme::Char('^' | '_') => self.script(token, &mut rest)?,
                Lexeme::Char('\n') if self.has_plain_lines => self.push_command("\\", token.span),
                Lexeme::Char(' ' | '\n') if self.out.last().is_some_and(|last| last.is('~')) => {}
                Lexeme::Char(' ' | '\n') => self.push("~", token.span),
                Lexeme::Char('~') => self.space(token, rest),
                Lexeme::Char(':')
                    if rest.first().is_some_and(|next| next.is('='))
                        || self.last().is_some_and(|last| last.is('=')) => {}
                Lexeme::Char('|') => self.push_command(
                    if self.follows_operator() || !self.has_open_bar() { "lvert" } else { "rvert" },
                    token.span,
                ),
                Lexeme::Char('$') | Lexeme::End(_) => {}
                Lexeme::Char(_) => self.out.push(token.clone()),
                Lexeme::Begin(name) => self.environment(name, token, &mut rest)?,
                Lexeme::Command(_) => self.command(token, &mut rest)?,
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Several in a row are as wide as a `\quad`.
    fn space(&mut self, token: &TexToken, after: &[TexToken]) {
        let is_wide = |token: &TexToken| token.is('~') || token.command() == " " || token.command() == ";";
        let is_repeated = is_wide(token) && after.iter().find(|next| !next.is_space()).is_some_and(is_wide);
        if is_repeated || !self.out.last().is_some_and(|last| last.is('~')) {
            self.push(if is_repeated { "&" } else { "~" }, token.span);
        }
    }

    /// Whether the innermost bracket that is open is a bar.
    fn has_open_bar(&self) -> bool {
        const FARTHEST: usize = 2_000;
        let mut depth = 0;
        let open = self.out.iter().rev().take(FARTHEST).find(|token| {
            depth += i32::from(token.is_any("{([") || token.command() == "lvert");
            depth -= i32::from(token.is_any("})]") || token.command() == "rvert");
            depth > 0 || token.command() == "\\"
        });
        open.is_some_and(|token| token.command() == "lvert")
    }

    /// Braces print nothing, so they are dropped; unless the print and the source would then disagree.
    fn group(&mut self, group: &[TexToken], after: &[TexToken], span: Span) -> Laid {
        let start = self.out.len();
        self.list(group)?;
        let has_sum = outermost(trimmed(&self.out[start..])).any(|(at, token)| at > 0 && token.is_any("+-"));
        let is_divisor = self.out[..start].iter().rfind(|it| !it.is('~')).is_some_and(|last| last.is('/'));
        match has_sum && (is_divisor || trimmed(after).first().is_some_and(|next| next.is('^'))) {
            true => Err(Diagnostic::error(span, "these braces are not printed, so the source and the print disagree")
                .help("put brackets around the sum, or take the braces out")),
            false => Ok(()),
        }
    }

    fn script(&mut self, mark: &TexToken, rest: &mut &[TexToken]) -> Laid {
        // `x_\text{a}` takes the command with its argument.
        let whole = trimmed(rest);
        let mut script = required(rest, mark)?;
        if let [command] = script
            && whole.first().is_some_and(|first| !first.is('{'))
            && (among(command.command(), WORDS) || among(synonym(command.command()), ACCENTS))
        {
            let before = rest.len();
            required(rest, command)?;
            script = &whole[..(1 + before - rest.len()).min(whole.len())];
        }
        match trimmed(script) {
            [] => Ok(()),
            primes
                if mark.is('^') && primes.iter().all(|it| it.command() == "prime" || it.is('\'') || it.is_space()) =>
            {
                self.list(primes)
            }
            _ => {
                self.out.push(mark.clone());
                self.subscripts += usize::from(mark.is('_'));
                self.braced(script, mark.span)?;
                self.subscripts -= usize::from(mark.is('_'));
                Ok(())
            }
        }
    }

    fn command(&mut self, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        let (name, span) = (synonym(token.command()), token.span);
        let has_group = rest.first().is_some_and(|next| next.is('{'));
        match name {
            _ if among(name, DROPPED) => {}
            _ if among(name, DROPPED_WITH_ARGUMENT) => {
                star(rest);
                option(rest);
                required(rest, token)?;
            }
            _ if let Some(c) = character(name) => match c {
                '|' => self.list(&[TexToken::char(c, span)])?,
                '~' => self.space(token, rest),
                _ => self.push(&c.to_string(), span),
            },
            "\\" | "cr" | "newline" | "par" => self.row_end(rest, span),
            "hspace" | "mspace" => {
                star(rest);
                required(rest, token)?;
                self.push("&", span);
            }
            "eqno" | "leqno" => *rest = &[],
            "intertext" | "shortintertext" => {
                required(rest, token)?;
                self.push_command("\\", span);
                self.push_command("text", span);
            }
            "left" | "right" => self.delimiter(name == "left", token, rest)?,
            "frac" => self.with_arguments(name, 2, token, rest)?,
            "sqrt" => self.root(token, rest)?,
            _ if among(name, ACCENTS) => self.with_arguments(name, 1, token, rest)?,
            "cal" => self.with_arguments("mathcal", 1, token, rest)?,
            "overset" | "stackrel" => self.stacked(token, rest)?,
            "underbrace" | "overbrace" => self.annotated(token, rest)?,
            "num" if has_group => self.list(required(rest, token)?)?,
            "SI" | "qty" if has_group => {
                self.list(required(rest, token)?)?;
                required(rest, token)?;
            }
            "abs" if has_group => {
                self.push_command("lvert", span);
                self.list(required(rest, token)?)?;
                self.push_command("rvert", span);
            }
            "dv" | "odv" | "od" | "diff" | "derivative" | "deriv" => self.derivative(token, rest)?,
            "pdv" | "pd" | "diffp" => self.push_command("partial", span),
            "rm" => self.word(name, std::mem::take(rest), rest, span)?,
            _ if among(name, WORDS) => {
                star(rest);
                self.word(name, required(rest, token)?, rest, span)?;
            }
            _ if among(name, FUNCTIONS) => self.function(name, rest, token)?,
            "mathbf" | "boldsymbol" | "bm" | "pmb" => self.bold(trimmed(required(rest, token)?), span)?,
            _ => self.push_command(name, span),
        }
        Ok(())
    }

    fn with_arguments(&mut self, name: &str, count: usize, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        self.push_command(name, token.span);
        (0..count).try_for_each(|_| self.braced(required(rest, token)?, token.span))
    }

    /// Square brackets after it hold the gap between the rows if they end in a unit, and otherwise begin the next row.
    fn row_end(&mut self, rest: &mut &[TexToken], span: Span) {
        star(rest);
        let is_gap = |gap: &[TexToken]| LENGTHS.iter().any(|unit| plain(gap).trim().ends_with(unit));
        if option(&mut trimmed(rest)).is_some_and(is_gap) {
            *rest = &rest[rest.iter().position(|it| it.is(']')).map_or(0, |end| end + 1)..];
        }
        self.push_command("\\", span);
    }

    fn root(&mut self, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        self.push_command("sqrt", token.span);
        if let Some(degree) = option(rest) {
            self.push("[", token.span);
            self.list(degree)?;
            self.push("]", token.span);
        }
        self.braced(required(rest, token)?, token.span)
    }

    /// A remark above `=` is dropped, and a dot above a symbol is its derivative.
    fn stacked(&mut self, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        let (above, below) = (plain(required(rest, token)?), required(rest, token)?);
        if plain(below).trim() == "=" {
            self.push("=", token.span);
            return Ok(());
        }
        let is_dot = among(above.trim(), ". cdot bullet centerdot");
        self.push_command(if is_dot { "dot" } else { token.command() }, token.span);
        self.braced(below, token.span)
    }

    /// A term with a brace along it, without the brace's caption.
    fn annotated(&mut self, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        self.list(required(rest, token)?)?;
        if let Some(at) = rest.iter().position(|it| !it.is_space()).filter(|&at| rest[at].is_any("_^")) {
            let (mark, start) = (&rest[at], self.out.len());
            *rest = &rest[at + 1..];
            self.script(mark, rest)?;
            self.out.truncate(start);
        }
        Ok(())
    }

    /// One symbol in bold is another symbol; more than one are only stressed.
    fn bold(&mut self, inside: &[TexToken], span: Span) -> Laid {
        match inside {
            [letter] if letter.character().is_alphabetic() && !letter.is('d') || !letter.command().is_empty() => {
                self.push_command("bold", span);
                self.braced(inside, span)
            }
            _ => self.list(inside),
        }
    }

    /// Braces after a function hold its argument, though they are not printed.
    fn function(&mut self, name: &str, rest: &mut &[TexToken], token: &TexToken) -> Laid {
        self.spelt("operatorname", name, token.span);
        if trimmed(rest).first().is_some_and(|next| next.is('{')) {
            let start = self.out.len();
            self.list(required(rest, token)?)?;
            let inside = trimmed(&self.out[start..]);
            if !inside.first().is_some_and(|first| first.is_any("([")) || outermost(inside).count() > 1 {
                self.out.insert(start, TexToken::char('(', token.span));
                self.push(")", token.span);
            }
        }
        Ok(())
    }

    fn spelt(&mut self, command: &str, word: &str, span: Span) {
        self.push_command(command, span);
        self.push(&format!("{{{word}}}"), span);
    }

    /// A brace that only holds a system together is dropped.
    fn delimiter(&mut self, is_left: bool, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        let mark = required(rest, token)?;
        let mut following = rest.iter().filter(|it| {
            !it.is_space() && !it.is('{') && !among(it.command(), DROPPED) && character(it.command()) != Some('~')
        });
        let opens_rows = matches!(following.next(), Some(TexToken { lexeme: Lexeme::Begin(_), .. }));
        match mark.first().map(|mark| (mark.character(), mark.command())).unwrap_or_default() {
            ('.', _) => {}
            (_, "{" | "lbrace") if is_left && opens_rows => {}
            (_, "}" | "rbrace") if !is_left && self.last().is_some_and(|last| last.command() == "\\") => {}
            ('|', _) | (_, "vert") => self.push_command(if is_left { "lvert" } else { "rvert" }, token.span),
            _ => self.list(mark)?,
        }
        Ok(())
    }

    /// `\dv{x}{t}` and `\dv{t}`, of the packages that have them.
    fn derivative(&mut self, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        star(rest);
        let is_higher = option(rest).is_some();
        if token.command() == "diff" && !rest.first().is_some_and(|next| next.is('{')) {
            self.push("d", token.span);
            return Ok(());
        }
        let first = required(rest, token)?;
        let has_both = trimmed(rest).first().is_some_and(|next| next.is('{'));
        let (of, by) = if has_both { (first, required(rest, token)?) } else { (&[][..], first) };
        self.push_command(if is_higher { "ddot" } else { "frac" }, token.span);
        for part in [of, by] {
            self.braced(&[&[TexToken::char('d', token.span)], part].concat(), token.span)?;
        }
        Ok(())
    }

    /// Upright letters are a function, a name or prose.
    fn word(&mut self, command: &str, word: &[TexToken], after: &[TexToken], span: Span) -> Laid {
        let text = plain(word);
        let in_script =
            self.subscripts > 0 || matches!(&self.out[..], [.., mark, brace] if mark.is_any("_^") && brace.is('{'));
        let is_name = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_alphabetic())
                && text.chars().all(|c| c.is_ascii_alphanumeric())
                && word.iter().all(|token| token.command().is_empty() || token.command().starts_with("text"))
        };
        let is_text = !among(command, "mathrm mathit operatorname rm");
        let next = after.iter().find(|next| !next.is_space());
        let stands_alone = self.last().is_none_or(|last| last.is_any("&,;.") || last.command() == "\\")
            && !self.out.iter().rfind(|it| !it.is_any("~&")).is_some_and(|last| last.is_any("+-=*"))
            && next
                .is_none_or(|next| next.is_any("&,;.:") || among(next.command(), "\\ quad qquad label nonumber notag"));
        let name = if is_text && !in_script { &text } else { text.trim() };
        match name {
            "" => self.push("~", span),
            _ if in_script && is_name(name) => self.spelt("mathrm", name, span),
            _ if in_script => self.list(word)?,
            // Converters from print set `dt` upright as one word.
            _ if name.starts_with('d') && name.len() <= 2 && !is_text || name == "d" => self.push(name, span),
            _ if among(name, FUNCTIONS) => self.spelt("operatorname", name, span),
            _ if is_name(name) && !among(&name.to_lowercase(), CONNECTIVES) && !stands_alone => {
                self.spelt("mathrm", name, span)
            }
            _ if !is_text && !is_name(name) && !name.contains(' ') => self.list(word)?,
            _ => {
                self.push_command("text", span);
                // `\text{if $x > 0$}`.
                for formula in word.split(|token| token.is('$')).skip(1).step_by(2) {
                    self.list(formula)?;
                    self.push_command("text", span);
                }
            }
        }
        Ok(())
    }

    fn environment(&mut self, name: &str, token: &TexToken, rest: &mut &[TexToken]) -> Laid {
        let unclosed = || Diagnostic::error(token.span, format!("this `{name}` is never ended"));
        let (mut body, span) = (tokens::body(name, rest).ok_or_else(unclosed)?, token.span);
        if among(name, "array aligned alignedat gathered empheq dmath IEEEeqnarraybox") {
            let mut after = body;
            if option(&mut after).is_some_and(|given| {
                name == "empheq" || among(plain(given).trim(), "t b c") || given.iter().any(|it| it.is('='))
            }) {
                body = after;
            }
        }
        if among(name, "array alignat alignedat xalignat xxalignat IEEEeqnarray IEEEeqnarraybox empheq") {
            required(&mut body, token)?;
        }
        if name.ends_with("numcases") {
            self.list(required(&mut body, token)?)?;
        }
        let is_operand = self
            .out
            .iter()
            .rfind(|it| !it.is_any("~&"))
            .is_some_and(|last| !last.is_any(":,.") && !among(last.command(), "\\ text"));
        let is_pieces = name.contains("cases")
            || name == "array" && body.iter().any(|it| it.is_any("<>") || among(synonym(it.command()), "le ge"));
        let start = self.out.len();
        self.list(body)?;
        let has_equation = outermost(&self.out[start..]).any(|(_, token)| token.is('='));
        let is_due = self.out[..start].iter().rfind(|it| !it.is_any("~&")).is_some_and(|last| last.is_any("=+-*"));
        if is_operand && is_pieces && (is_due || !has_equation) {
            let rows = self.out.split_off(start);
            self.pieces(&rows, span);
        } else if !has_equation && (!among(name, ROWS) || among(name, "array matrix") && !is_due) {
            self.out.truncate(start);
            self.push_command("matrix", span);
        } else if has_equation {
            self.out.insert(start, TexToken::named("\\", span));
            self.push_command("\\", span);
        }
        Ok(())
    }

    /// `\cases{value: condition; value;}`.
    fn pieces(&mut self, rows: &[TexToken], span: Span) {
        let is_gap = |token: &TexToken| token.is_any("&,;") || token.command() == "text";
        self.push_command("cases", span);
        self.push("{", span);
        for row in rows.split(|token| token.command() == "\\") {
            let cuts: Vec<usize> =
                outermost(row).filter(|(_, token)| is_gap(token)).map(|(at, _)| at).chain([row.len()]).collect();
            let starts = [0].into_iter().chain(cuts.iter().map(|cut| cut + 1));
            let parts = starts.zip(&cuts).map(|(start, &end)| trimmed(&row[start..end]));
            let parts =
                parts.map(|part| part.split_last().filter(|(last, _)| last.is('.')).map_or(part, |(_, rest)| rest));
            let parts: Vec<&[TexToken]> = parts.filter(|part| !part.is_empty()).collect();
            for (place, part) in parts.iter().enumerate() {
                self.out.extend(part.iter().cloned());
                self.push(if place + 1 == parts.len() { ";" } else { ":" }, span);
            }
        }
        self.push("}", span);
    }
}
