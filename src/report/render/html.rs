//! A page as one HTML file, without scripts and without anything to fetch.

use super::Page;
use crate::formula::Formula;
use crate::report::Line;
use crate::report::document::{Block, Document, MatrixBlock, Table};
use crate::report::inline::{SpanKind, Tone};
use crate::report::typeset::{Math, Typesetter, tall_parentheses};
use crate::report::xml_text;

/// The widest unbroken formula, in ems: on a large screen, on a phone, and within a sentence.
const WIDE: f64 = 38.0;
const NARROW: f64 = 18.0;
const INLINE: f64 = 12.0;
const MAX_BYTES: usize = 2_800_000;
/// The table of contents skips subsections where a section has more than this.
const MAX_LISTED: usize = 16;

impl Page {
    /// MathML is ten times as long as its text. If the page would be too large to send, the formulas of its longest
    /// folds stay in the model language.
    pub fn html(&self) -> String {
        let mut page = self.html_with(usize::MAX);
        for longest_fold in [50_000, 20_000, 8_000, 3_000] {
            if page.len() > MAX_BYTES {
                page = self.html_with(longest_fold);
            }
        }
        page
    }

    fn html_with(&self, longest_fold: usize) -> String {
        let mut writer = HtmlWriter { typesetter: &self.typesetter, figures: 0, longest_fold, typesets: true };
        let byline: String = self.byline.iter().map(|line| format!("<p>{}</p>\n", writer.line(line))).collect();
        format!(
            "<!DOCTYPE html>\n<html lang=en>\n<head>\n<meta charset=utf-8>\n\
             <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=Content-Security-Policy \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <link rel=icon href=\"data:,\">\n<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <header>\n<h1>{title}</h1>\n{byline}</header>\n<nav aria-label=Contents>{contents}</nav>\n\
             <main>\n{body}</main>\n</body>\n</html>\n",
            title = xml_text(&self.title),
            style = include_str!("page.css"),
            contents = writer.contents(&self.body, ""),
            body = writer.blocks(&self.body, ""),
        )
    }
}

impl Document {
    /// The blocks alone, to stand in a page that has a style sheet for them.
    pub fn html(&self, typesetter: &Typesetter) -> String {
        HtmlWriter { typesetter, figures: 0, longest_fold: MAX_BYTES / 10, typesets: true }.blocks(self, "")
    }
}

#[derive(Clone, Copy)]
struct HtmlWriter<'a> {
    typesetter: &'a Typesetter,
    figures: usize,
    /// In bytes; a longer fold is written again without MathML in its sentences.
    longest_fold: usize,
    typesets: bool,
}

impl HtmlWriter<'_> {
    /// `within` is the number of the enclosing section, such as `2.1.`.
    fn contents(&self, document: &Document, within: &str) -> String {
        let item = |(index, (title, body)): (usize, (&Line, &Document))| {
            let number = format!("{within}{}", index + 1);
            let listed = within.is_empty() && (1..=MAX_LISTED).contains(&body.sections().count());
            let inner = if listed { self.contents(body, &format!("{number}.")) } else { String::new() };
            format!("<li><a href=#s{number}><span class=number>{number}</span> {}</a>{inner}</li>\n", self.line(title))
        };
        format!("<ol>\n{}</ol>", document.sections().enumerate().map(item).collect::<String>())
    }

    fn blocks(&mut self, document: &Document, within: &str) -> String {
        let mut sections = 0;
        let block = |block: &Block| match block {
            Block::Section(title, body) => {
                sections += 1;
                let (number, rank) = (format!("{within}{sections}"), (2 + within.matches('.').count()).min(6));
                let (title, body) = (self.line(title), self.blocks(body, &format!("{number}.")));
                format!(
                    "<section id=s{number}>\n<h{rank}><span class=number>{number}</span> {title}</h{rank}>\n\
                     {body}</section>\n"
                )
            }
            Block::Entry(head, body) => {
                format!("<div class=entry><p>{}</p>\n<div>{}</div></div>\n", self.line(head), self.blocks(body, within))
            }
            Block::Fold(summary, body) => {
                let mut terse = HtmlWriter { typesets: false, ..*self };
                let body = match self.blocks(body, within) {
                    typeset if typeset.len() <= self.longest_fold => typeset,
                    _ => terse.blocks(body, within),
                };
                let summary = self.line(summary);
                format!("<details><summary>{summary}</summary>\n<div>{body}</div></details>\n")
            }
            Block::Paragraph(line) => format!("<p>{}</p>\n", self.line(line)),
            Block::Formulas(rows) => {
                let rows: String = rows.iter().map(|(formula, remark)| self.display(formula, remark)).collect();
                format!("<div class=scroll>\n{rows}</div>\n")
            }
            Block::Matrix(matrix) => self.matrix(matrix),
            Block::Anchor(number) => format!("<div id=a{number}></div>"),
            Block::Table(table) => self.table(table),
            Block::List { numbered, items } => {
                let items: String =
                    items.iter().map(|item| format!("<li>{}</li>\n", self.blocks(item, within))).collect();
                if *numbered { format!("<ol>\n{items}</ol>\n") } else { format!("<ul>\n{items}</ul>\n") }
            }
            Block::Command(text) => {
                format!("<pre>{}</pre>\n", text.lines().map(xml_text).collect::<Vec<_>>().join("\n"))
            }
            Block::Figure(plot, caption) => {
                self.figures += 1;
                let (picture, caption) = (plot.svg(&caption.plain(), self.typesetter), self.line(caption));
                format!(
                    "<figure>{picture}<figcaption><b>Figure {}.</b> {caption}</figcaption></figure>\n",
                    self.figures
                )
            }
        };
        document.blocks.iter().map(block).collect()
    }

    fn line(&self, line: &Line) -> String {
        let mut html = String::new();
        // A browser may end a line after any formula, which would strand the comma that follows it.
        let mut stop = 0;
        for (index, span) in line.0.iter().enumerate() {
            let text = xml_text(&span.text[std::mem::take(&mut stop)..]);
            html += &match &span.kind {
                SpanKind::Text => text,
                SpanKind::Link(anchor) => format!("<a href=#a{anchor}>{text}</a>"),
                SpanKind::Emphasis => format!("<em>{text}</em>"),
                SpanKind::Strong => format!("<b>{text}</b>"),
                SpanKind::Code => format!("<code>{text}</code>"),
                SpanKind::Tag(Tone::Good) => format!("<span class=\"tag good\">{text}</span>"),
                SpanKind::Tag(Tone::Bad) => format!("<span class=\"tag bad\">{text}</span>"),
                SpanKind::Tag(Tone::Warning) => format!("<span class=\"tag warning\">{text}</span>"),
                SpanKind::Tag(Tone::Neutral) => format!("<span class=tag>{text}</span>"),
                SpanKind::Math(_) if !self.typesets => format!("<code>{text}</code>"),
                SpanKind::Math(formula) => {
                    let next =
                        line.0.get(index + 1).filter(|next| next.kind == SpanKind::Text).map_or("", |it| &it.text);
                    stop = next.len() - next.trim_start_matches([',', '.', ';', ':', ')']).len();
                    let mut pieces = self.typesetter.formula(formula).slashed().lines(INLINE);
                    let last = pieces.pop_if(|_| stop > 0).map(|last| elements(&[last]));
                    let last = last.map(|last| format!("<span class=whole>{last}{}</span>", &next[..stop]));
                    elements(&pieces) + &last.unwrap_or_else(|| next[..stop].into())
                }
            };
        }
        html
    }

    /// A formula that a phone has to break differently is there twice, and the style sheet picks one.
    fn display(&self, formula: &Formula, remark: &Line) -> String {
        let math = self.typesetter.formula(formula);
        let [wide, narrow] = [WIDE, NARROW].map(|limit| math.clone().pieces(limit, true));
        let remark =
            if remark.is_empty() { String::new() } else { format!(" <span class=remark>{}</span>", self.line(remark)) };
        let row = |class: &str, pieces: &[Math]| {
            format!("<div class=\"formula{class}\">{}{remark}</div>\n", elements(pieces))
        };
        if wide.iter().all(|piece| piece.width() <= NARROW) {
            row("", &wide)
        } else {
            row(" wide", &wide) + &row(" narrow", &narrow)
        }
    }

    fn matrix(&mut self, matrix: &MatrixBlock) -> String {
        let listed = self.blocks(&matrix.by_entries(), "");
        let Some(cells) = matrix.typeset(self.typesetter, WIDE + 4.0) else { return listed };
        let row = |row: &Vec<Math>| row.iter().map(|cell| format!("<mtd>{}</mtd>", cell.mathml())).collect::<String>();
        let rows: String = cells.iter().map(|cells| format!("<mtr>{}</mtr>\n", row(cells))).collect();
        let name = self.typesetter.formula(&Formula::name(&matrix.name)).mathml();
        let table = tall_parentheses(&format!("<mtable>\n{rows}</mtable>"));
        let whole = format!("<div class=scroll><div class=formula><math>{name}<mo>=</mo>{table}</math></div></div>\n");
        match matrix.typeset(self.typesetter, NARROW + 3.0) {
            Some(_) => whole,
            None => format!("<div class=wide>{whole}</div><div class=narrow>{listed}</div>\n"),
        }
    }

    fn table(&self, table: &Table) -> String {
        let class = |column: usize| if table.is_numeric(column) { " class=right" } else { "" };
        let classes: Vec<&str> = (0..table.columns()).map(class).collect();
        let row = |cells: &[Line], tag: &str| {
            let cells =
                cells.iter().zip(&classes).map(|(cell, class)| format!("<{tag}{class}>{}</{tag}>", self.line(cell)));
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let head = if table.header.is_empty() {
            String::new()
        } else {
            format!("<thead>{}</thead>", row(&table.header, "th"))
        };
        let body: String = table.rows.iter().map(|cells| row(cells, "td")).collect();
        format!("<div class=scroll><table>{head}<tbody>\n{body}</tbody></table></div>\n")
    }
}

/// An element for each piece, since browsers break lines between `math` elements but not within one.
fn elements(pieces: &[Math]) -> String {
    pieces.iter().map(|piece| format!("<math>{}</math>", piece.mathml())).collect()
}
