//! A model file in the writing. Each statement remembers where it came from, so that an error in it points there.

use crate::algebra::{Int, Rat, Sort, number};
use crate::formula::Formula;
use crate::model::Model;
use crate::syntax::{Diagnostic, Diagnostics, Sources, Span, limits};
use rustc_hash::{FxHashMap, FxHashSet};

const WIDTH: usize = 100;

/// A model file that has been written and read back.
pub struct ImportedText {
    pub text: String,
    pub model: Model,
    /// They point into the source.
    pub warnings: Diagnostics,
}

#[derive(Default)]
pub struct Draft {
    title: String,
    body: String,
    /// Where each statement begins in the body, and its place in the source.
    origins: Vec<(usize, Option<Span>)>,
    /// Each becomes a comment too.
    pub warnings: Vec<Diagnostic>,
}

/// An item of a `par` or `init` line.
pub struct ListedValue {
    pub name: String,
    pub value: Option<Formula>,
    pub remark: String,
    pub origin: Span,
}

impl Draft {
    pub fn new(title: &str) -> Draft {
        let title: String = one_line(title).chars().take(4 * WIDTH).collect();
        Draft { title: title.replace(['"', '“', '”', '„'], "'"), ..Draft::default() }
    }

    /// Starts a paragraph.
    pub fn gap(&mut self) {
        if !self.body.is_empty() && !self.body.ends_with("\n\n") {
            self.body.push('\n');
        }
    }

    pub fn comment(&mut self, text: &str) {
        self.body += &commented(text);
    }

    pub fn statement(&mut self, code: &str, remark: &str, origin: Option<Span>) {
        let (code, remark) = (one_line(code), one_line(remark));
        let is_beside = !remark.is_empty() && code.len() + remark.len() + 4 <= WIDTH;
        if !is_beside && !remark.is_empty() {
            self.comment(&remark);
        }
        self.origins.push((self.body.len(), origin));
        self.body += &if is_beside { format!("{code}  # {remark}") } else { wrapped(&code) };
        self.body.push('\n');
    }

    /// An item with a remark has a line of its own.
    pub fn values(&mut self, keyword: &str, values: &[ListedValue]) {
        for run in values.chunk_by(|a, b| a.remark.is_empty() && b.remark.is_empty()) {
            let text = |item: &ListedValue| match &item.value {
                Some(value) => format!("{}={value}", item.name),
                None => item.name.clone(),
            };
            for line in listed(keyword, run.iter().map(text).collect()) {
                self.statement(&line, &run[0].remark, (run.len() == 1).then_some(run[0].origin));
            }
        }
    }
}

/// Reads the draft back.
pub fn finish(draft: Result<Draft, Vec<Diagnostic>>, sources: Sources) -> Result<ImportedText, Diagnostics> {
    let mut draft = match draft {
        Ok(draft) => draft,
        Err(errors) => return Err(Diagnostics::verbatim(sources, errors)),
    };
    draft.warnings.order_by_key(|warning| warning.span);
    draft.warnings.dedup();
    let mut head = format!("title \"{}\"\n\n", draft.title);
    for warning in draft.warnings.iter().take(5 * limits::ERRORS) {
        let place = warning.span.map_or(String::new(), |span| format!(", from {}", sources.line(span)));
        head += &commented(&format!("Check{place}: {}.", warning.message));
    }
    head.extend((!draft.warnings.is_empty()).then_some('\n'));
    let text = format!("{head}{}\n", draft.body.trim_end());
    let moved = |problem: &Diagnostic| {
        let origin = |span: Span| draft.origins.iter().rfind(|(start, _)| head.len() + start <= span.start)?.1;
        let help = problem.help.clone().filter(|_| !problem.is_error);
        Diagnostic { span: problem.span.and_then(origin), related: None, help, ..problem.clone() }
    };
    match Model::read(text.as_bytes()) {
        Ok((model, more)) => {
            let warnings = more.problems().iter().map(moved).chain(draft.warnings.iter().cloned()).collect();
            Ok(ImportedText { text, model, warnings: Diagnostics::verbatim(sources, warnings) })
        }
        Err(errors) => Err(Diagnostics::verbatim(sources, errors.problems().iter().map(moved).collect())),
    }
}

/// Hands out names, each once, and none that the model language keeps for itself.
#[derive(Default)]
pub struct NamePool {
    taken: FxHashSet<String>,
    /// The last number put after each name.
    counts: FxHashMap<String, usize>,
}

impl NamePool {
    pub fn is_free(&self, name: &str) -> bool {
        !matches!(name, "t" | "not" | "and" | "or" | "done" | "populations") && !self.taken.contains(name)
    }

    /// The name itself if it is free, else with a number after it.
    pub fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_string();
        while !self.is_free(&name) {
            let count = self.counts.entry(wanted.into()).or_insert(1);
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.taken.insert(name.clone());
        name
    }
}

/// A decimal if it has one, with an exponent when it is far from 1.
pub fn numeral(value: &Rat) -> Formula {
    let double = number::to_f64(value);
    if number::shortest_decimal(double).as_ref() != Some(value) && (number::bits(value) <= 128 || !double.is_finite()) {
        return Formula::numeral(value);
    }
    let text =
        if double == 0.0 || (1e-4..1e7).contains(&double.abs()) { format!("{double}") } else { format!("{double:e}") };
    match text.split_once('e').map(|(mantissa, exponent)| (mantissa, exponent.parse::<i32>().unwrap_or(0))) {
        Some((mantissa, exponent)) if exponent.abs() > limits::DECIMAL_EXPONENT => {
            Formula::numeral(mantissa) * Formula::numeral(10).pow(Formula::numeral(Int::from(exponent)))
        }
        _ => Formula::numeral(text),
    }
}

/// As many statements as it takes to keep the lines short.
pub fn listed(keyword: &str, items: Vec<String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() + 2 <= WIDTH) {
            Some(line) => *line += &format!(", {item}"),
            None => lines.push(format!("{keyword} {item}")),
        }
    }
    lines
}

/// So that the source's text cannot leave its comment or its quotes, or steer a terminal.
fn one_line(text: &str) -> String {
    let is_gap =
        |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn commented(text: &str) -> String {
    let text = one_line(text);
    filled(text.split_inclusive(' '), "# ", "# ") + "\n"
}

/// Broken after a plus or a minus, where a statement runs on.
fn wrapped(code: &str) -> String {
    let cuts = code.match_indices(' ').map(|(at, _)| at + 1);
    let cuts = cuts.filter(|&cut| code[..cut].ends_with(" + ") || code[..cut].ends_with(" - "));
    let cuts: Vec<usize> = [0].into_iter().chain(cuts).chain([code.len()]).collect();
    filled(cuts.windows(2).map(|pair| &code[pair[0]..pair[1]]), "", "    ")
}

fn filled<'a>(pieces: impl Iterator<Item = &'a str>, first: &str, later: &str) -> String {
    let (mut text, mut column) = (first.to_string(), 0);
    for piece in pieces {
        if column > 0 && later.len() + column + piece.len() > WIDTH {
            text.truncate(text.trim_end().len());
            text.extend(["\n", later]);
            column = 0;
        }
        text += piece;
        column += piece.len();
    }
    text
}

/// With one kind of line ending, and without the marks that old editors put at the end of a file.
pub fn plain_lines(text: &str) -> String {
    text.trim_end_matches(['\0', '\u{1a}']).replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
