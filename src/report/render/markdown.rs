//! A page as Markdown for GitHub.

use super::Page;
use crate::formula::Formula;
use crate::report::Line;
use crate::report::document::{Block, Document, Table};
use crate::report::inline::SpanKind;
use crate::report::typeset::{TexFlavour, Typesetter};
use crate::report::{harmless, xml_text};

/// In ems: the widest line of a displayed formula, and the widest unbroken formula in a sentence.
const DISPLAY: f64 = 40.0;
const INLINE: f64 = 24.0;

/// GitHub shows no picture that is embedded in Markdown, so each is a file of its own.
pub struct Markdown {
    pub text: String,
    /// Each figure's file name and SVG. They belong beside the text.
    pub figures: Vec<(String, String)>,
}

impl Page {
    /// The names of the figures begin with `stem`.
    pub fn markdown(&self, stem: &str) -> Markdown {
        let mut writer = MarkdownWriter { typesetter: &self.typesetter, stem, figures: Vec::new() };
        let mut parts = vec![format!("# {}", escaped(&self.title))];
        parts.extend(self.byline.iter().map(|line| writer.paragraph(line)));
        parts.push(writer.blocks(&self.body, MarkdownContext { level: 2, nested: false }));
        Markdown { text: parts.join("\n\n") + "\n", figures: writer.figures }
    }
}

struct MarkdownWriter<'a> {
    typesetter: &'a Typesetter,
    stem: &'a str,
    figures: Vec<(String, String)>,
}

#[derive(Clone, Copy)]
struct MarkdownContext {
    level: usize,
    /// Inside a list or a fold, where inline mathematics is more dependable than a `math` fence.
    nested: bool,
}

impl MarkdownWriter<'_> {
    fn blocks(&mut self, document: &Document, place: MarkdownContext) -> String {
        let blocks = document.blocks.iter().map(|block| self.block(block, place));
        blocks.filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")
    }

    fn block(&mut self, block: &Block, place: MarkdownContext) -> String {
        let inner = MarkdownContext { nested: true, ..place };
        match block {
            Block::Section(title, body) => {
                let body = self.blocks(body, MarkdownContext { level: place.level + 1, ..place });
                format!("{} {}\n\n{body}", "#".repeat(place.level.min(6)), self.line(title))
            }
            Block::Entry(head, body) => {
                item("- ", &format!("{}\n\n{}", self.paragraph(head), self.blocks(body, inner)))
            }
            Block::Fold(summary, body) => {
                let summary = xml_text(&summary.plain()).replace('$', "<span>$</span>");
                format!("<details><summary>{summary}</summary>\n\n{}\n\n</details>", self.blocks(body, inner))
            }
            Block::Paragraph(line) => self.paragraph(line),
            Block::Formulas(rows) => rows
                .iter()
                .map(|(formula, remark)| self.display(formula, remark, place))
                .collect::<Vec<_>>()
                .join("\n\n"),
            Block::Matrix(matrix) => match matrix.tex(self.typesetter, DISPLAY, TexFlavour::Markdown) {
                Some(tex) if !place.nested => format!("```math\n{tex}\n```"),
                _ => self.blocks(&matrix.by_entries(), place),
            },
            Block::Anchor(_) => String::new(),
            Block::Table(table) => self.table(table),
            Block::List { numbered, items } => {
                let mark = |index: usize| if *numbered { format!("{}. ", index + 1) } else { "- ".into() };
                let items = items.iter().enumerate().map(|(index, body)| item(&mark(index), &self.blocks(body, inner)));
                items.collect::<Vec<_>>().join("\n")
            }
            Block::Command(text) => {
                let fence = "`".repeat(3.max(backquotes(text) + 1));
                format!("{fence}text\n{}\n{fence}", text.lines().map(harmless).collect::<Vec<_>>().join("\n"))
            }
            Block::Figure(plot, caption) => {
                let number = self.figures.len() + 1;
                let name = format!("{}-figure-{number}.svg", self.stem);
                let kept = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
                let byte = |byte: u8| if kept(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
                let address: String = name.bytes().map(byte).collect();
                self.figures.push((name, plot.svg(&caption.plain(), self.typesetter)));
                format!("![Figure {number}]({address})\n\n**Figure {number}.** {}", self.line(caption))
            }
        }
    }

    /// A line that cannot be taken for the start of a list or of an indented block.
    fn paragraph(&self, line: &Line) -> String {
        let mut text = self.line(line).trim().to_string();
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        if text[digits..].starts_with(if digits == 0 { &['-', '+', '='][..] } else { &['.', ')'] }) {
            text.insert(digits, '\\');
        }
        text
    }

    fn line(&self, line: &Line) -> String {
        let marked = |mark: &str, text: &str| {
            let (start, end) = (text.len() - text.trim_start().len(), text.trim_end().len());
            let words = text.get(start..end).map(|words| format!("{mark}{}{mark}", escaped(words)));
            words.map_or(" ".into(), |words| escaped(&text[..start]) + &words + &escaped(&text[end..]))
        };
        let spans = line.0.iter().map(|span| match &span.kind {
            SpanKind::Text | SpanKind::Link(_) => escaped(&span.text),
            SpanKind::Emphasis => marked("*", &span.text),
            SpanKind::Strong | SpanKind::Tag(_) => marked("**", &span.text),
            SpanKind::Code if span.text.contains(['`', '|']) => format!("<code>{}</code>", escaped(&span.text)),
            SpanKind::Code => format!("`{}`", harmless(&span.text)),
            SpanKind::Math(_) if span.text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') => {
                span.text.clone()
            }
            SpanKind::Math(formula) => {
                let lines = self.typesetter.formula(formula).slashed().lines(INLINE);
                lines
                    .iter()
                    .map(|line| format!("$`{}`$", line.tex(TexFlavour::Markdown).trim()))
                    .collect::<Vec<_>>()
                    .join(" ")
            }
        });
        spans.collect()
    }

    fn display(&self, formula: &Formula, remark: &Line, place: MarkdownContext) -> String {
        let lines = self.typesetter.formula(formula).lines(if place.nested { DISPLAY - 6.0 } else { DISPLAY });
        let lines: Vec<String> = lines.iter().map(|line| line.tex(TexFlavour::Markdown).trim().into()).collect();
        match &lines[..] {
            _ if place.nested || !remark.is_empty() => {
                let lines: Vec<String> = lines.iter().map(|line| format!("$`\\displaystyle {line}`$")).collect();
                let gap = if remark.is_empty() { "" } else { " &emsp; " };
                format!("{}{gap}{}", lines.join("\\\n&emsp; "), self.line(remark))
            }
            [line] => format!("```math\n{line}\n```"),
            _ => format!("```math\n\\begin{{aligned}}\n&{}\n\\end{{aligned}}\n```", lines.join("{} \\cr\n&\\qquad ")),
        }
    }

    fn table(&self, table: &Table) -> String {
        let row = |cells: &Vec<Line>| {
            let cell = |column: usize| cells.get(column).map(|cell| self.line(cell)).unwrap_or_default();
            format!("| {} |", (0..table.columns()).map(cell).collect::<Vec<_>>().join(" | "))
        };
        let rule = (0..table.columns()).map(|column| if table.is_numeric(column) { " ---: |" } else { " --- |" });
        let mut rows = vec![row(&table.header), format!("|{}", rule.collect::<String>())];
        rows.extend(table.rows.iter().map(row));
        rows.join("\n")
    }
}

fn item(mark: &str, body: &str) -> String {
    let indent = " ".repeat(mark.len());
    let row = |(index, row): (usize, &str)| {
        format!("{}{row}", if index == 0 { mark } else { &indent }).trim_end().to_string()
    };
    body.trim_end().lines().enumerate().map(row).collect::<Vec<_>>().join("\n")
}

fn backquotes(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}

fn escaped(text: &str) -> String {
    let character = |character: char| match character {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        // GitHub looks for mathematics after it has removed backslashes.
        '$' => "<span>$</span>".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' => format!("\\{character}"),
        _ => character.to_string(),
    };
    harmless(text).chars().map(character).collect()
}
