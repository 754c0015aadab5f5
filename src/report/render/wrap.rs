//! Breaks styled text into rows of a fixed-width terminal.

use crate::report::harmless;
use crate::report::inline::{Line, SpanKind, Tone};
use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

/// Text with its escape sequences, and the columns that it takes.
#[derive(Clone, Default)]
pub struct StyledRow {
    pub text: String,
    pub width: usize,
}

impl StyledRow {
    pub fn styled(text: &str, style: Style) -> StyledRow {
        StyledRow { text: format!("{style}{text}{style:#}"), width: text.width() }
    }

    pub fn plain(text: &str) -> StyledRow {
        StyledRow::styled(text, Style::new())
    }

    pub fn push(&mut self, more: &StyledRow) {
        self.text.push_str(&more.text);
        self.width += more.width;
    }

    pub fn pad_to(&mut self, width: usize) {
        self.push(&StyledRow::plain(&" ".repeat(width.saturating_sub(self.width))));
    }
}

fn style(kind: &SpanKind, base: Style) -> Style {
    let coloured = |colour: AnsiColor| base.bold().fg_color(Some(colour.into()));
    match kind {
        SpanKind::Text | SpanKind::Math(_) | SpanKind::Link(_) => base,
        SpanKind::Emphasis => base.italic(),
        SpanKind::Strong | SpanKind::Tag(Tone::Neutral) => base.bold(),
        SpanKind::Code => base.fg_color(Some(AnsiColor::Cyan.into())),
        SpanKind::Tag(Tone::Good) => coloured(AnsiColor::Green),
        SpanKind::Tag(Tone::Bad) => coloured(AnsiColor::Red),
        SpanKind::Tag(Tone::Warning) => coloured(AnsiColor::Yellow),
    }
}

/// Fills rows with words. A formula stays whole unless it is wider than a row.
pub fn line(line: &Line, width: usize, base: Style) -> Vec<StyledRow> {
    let mut words = vec![StyledRow::default()];
    for span in &line.0 {
        let text = harmless(&span.text);
        let pieces = match span.kind {
            SpanKind::Math(_) => formula(&text, width, width),
            SpanKind::Code | SpanKind::Tag(_) => vec![text.as_str()],
            _ => text.split(' ').collect(),
        };
        for (index, piece) in pieces.into_iter().enumerate() {
            words.extend((index > 0).then(StyledRow::default));
            if let Some(word) = words.last_mut().filter(|_| !piece.is_empty()) {
                word.push(&StyledRow::styled(piece, style(&span.kind, base)));
            }
        }
    }
    let mut rows: Vec<StyledRow> = Vec::new();
    for word in words {
        match rows.last_mut() {
            Some(row) if row.width + 1 + word.width <= width => {
                row.push(&StyledRow::plain(" "));
                row.push(&word);
            }
            _ => rows.push(word),
        }
    }
    rows
}

/// Breaks a formula after operators, as the model language allows, and outside brackets where it can.
pub fn formula(mut text: &str, first_width: usize, later_width: usize) -> Vec<&str> {
    let (mut rows, mut width) = (Vec::new(), first_width);
    while let Some(end) = best_break(text, width) {
        rows.push(text[..end].trim_end());
        (text, width) = (text[end..].trim_start(), later_width);
    }
    rows.push(text);
    rows
}

fn best_break(text: &str, width: usize) -> Option<usize> {
    let (mut depth, mut best) = (0, None::<(i64, usize)>);
    for (column, (at, character)) in text.char_indices().enumerate() {
        if column >= width && best.is_some() {
            return best.map(|(_, end)| end);
        }
        depth += i64::from(matches!(character, '(' | '[')) - i64::from(matches!(character, ')' | ']'));
        let before = &text[..at];
        let looseness = match character {
            ' ' if before.ends_with("=>") || before.ends_with(" and") || before.ends_with(" or") => 0,
            ' ' if before.ends_with([',', ';', ':']) => 0,
            ' ' if before.ends_with(['=', '<', '>', '~']) => 1,
            ' ' if before.ends_with(['+', '-']) => 2,
            '*' | '/' if !text[at + 1..].starts_with('*') && at + 1 < text.len() => 5,
            _ => continue,
        };
        // A looser operator is worth a shorter row, but not an almost empty one.
        let cost = (4 * depth + looseness) * width as i64 / 10 - column as i64;
        if best.is_none_or(|(least, _)| cost <= least) {
            best = Some((cost, at + 1));
        }
    }
    None
}
