//! A page as a LaTeX file for pdflatex.

use super::Page;
use crate::formula::Formula;
use crate::report::Line;
use crate::report::document::{Block, Document, MatrixBlock, Table};
use crate::report::inline::{SpanKind, Tone};
use crate::report::typeset::{LONG_WORD, Math, TexFlavour, Typesetter, latex_text};

/// In ems: the width of the text, an indent, the space between columns, and the widest unbroken inline formula.
const TEXT_WIDTH: f64 = 45.0;
const INDENT: f64 = 2.0;
const COLUMN_GAP: f64 = 1.2;
const INLINE: f64 = 9.0;
/// LaTeX allows six lists inside each other.
const MAX_NESTING: usize = 5;

pub fn latex_line(line: &Line, typesetter: &Typesetter) -> String {
    let spans = line.0.iter().map(|span| match &span.kind {
        SpanKind::Text => latex_text(&span.text),
        SpanKind::Link(anchor) => {
            format!(r"\hyperref[a{anchor}]{{{}}} (p.~\pageref{{a{anchor}}})", latex_text(&span.text))
        }
        SpanKind::Emphasis => format!(r"\emph{{{}}}", latex_text(&span.text)),
        SpanKind::Strong | SpanKind::Tag(Tone::Neutral) => format!(r"\textbf{{{}}}", latex_text(&span.text)),
        SpanKind::Code => typewriter(&span.text),
        SpanKind::Tag(Tone::Good) => format!(r"\verdict{{good}}{{{}}}", latex_text(&span.text)),
        SpanKind::Tag(Tone::Bad) => format!(r"\verdict{{bad}}{{{}}}", latex_text(&span.text)),
        SpanKind::Tag(Tone::Warning) => format!(r"\verdict{{warning}}{{{}}}", latex_text(&span.text)),
        SpanKind::Math(formula) => format!(r"\({}\)", breakable(&typesetter.formula(formula).pieces(INLINE, false))),
    });
    spans.collect()
}

fn typewriter(text: &str) -> String {
    format!(r"\texttt{{{}}}", latex_text(text).replace('\'', r"\textquotesingle{}"))
}

/// TeX reads a line at a time into a small buffer, so a long formula takes many.
fn breakable(pieces: &[Math]) -> String {
    let row =
        |pieces: &[Math]| pieces.iter().map(|it| it.tex(TexFlavour::Latex)).collect::<Vec<_>>().join(r"\allowbreak ");
    pieces.chunks(6).map(row).collect::<Vec<_>>().join("\\allowbreak\n")
}

impl Page {
    pub fn latex(&self) -> String {
        let writer = LatexWriter { typesetter: &self.typesetter, level: 0, nesting: 0 };
        let byline: String = self.byline.iter().map(|line| writer.line(line) + "\n\n").collect();
        format!(
            "{}\n\\begin{{document}}\n{{\\LARGE\\bfseries {}\\par}}\n\\medskip\n{byline}\
             {{\\setlength{{\\parskip}}{{0pt}}\\tableofcontents}}\n\n{}\\end{{document}}\n",
            include_str!("preamble.tex"),
            latex_text(&self.title),
            writer.blocks(&self.body),
        )
    }
}

#[derive(Clone, Copy)]
struct LatexWriter<'a> {
    typesetter: &'a Typesetter,
    level: usize,
    nesting: usize,
}

impl LatexWriter<'_> {
    fn width(self) -> f64 {
        TEXT_WIDTH - INDENT * self.nesting as f64
    }

    fn line(self, line: &Line) -> String {
        latex_line(line, self.typesetter)
    }

    fn blocks(self, document: &Document) -> String {
        document.blocks.iter().map(|block| self.block(block) + "\n\n").collect()
    }

    fn block(self, block: &Block) -> String {
        match block {
            Block::Section(title, body) => {
                let rank = ["section", "subsection", "subsubsection", "subsubsection*"][self.level.min(3)];
                let bookmark: String = title.plain().chars().filter(char::is_ascii).collect();
                let title = match self.line(title) {
                    set if title.0.iter().all(|span| span.kind == SpanKind::Text) && set == bookmark => set,
                    set => format!(
                        r"\texorpdfstring{{\boldmath {set}}}{{{}}}",
                        latex_text(&bookmark).replace(r"\allowbreak", "")
                    ),
                };
                format!(
                    "\\{rank}{{{title}}}\n\n{}",
                    LatexWriter { level: self.level + 1, ..self }.blocks(body).trim_end()
                )
            }
            Block::Entry(head, body) => {
                format!("\\smallskip\n{}\\nopagebreak\n{}", self.line(head), self.inset([(String::new(), body)]))
            }
            Block::Fold(head, body) => {
                format!("\\emph{{{}}}\\nopagebreak\n{}", self.line(head), self.inset([(String::new(), body)]))
            }
            Block::Paragraph(line) => self.line(line),
            Block::Formulas(rows) => {
                let row = |(formula, remark): &(Formula, Line)| {
                    let pieces = self.typesetter.formula(formula).pieces(self.width() - 8.0, true);
                    let remark =
                        if remark.is_empty() { String::new() } else { format!(r"\qquad {}", self.line(remark)) };
                    format!(r"\formula{{{}}}{{{remark}}}", breakable(&pieces))
                };
                rows.iter().map(row).collect::<Vec<_>>().join("\n")
            }
            Block::Matrix(matrix) => self.matrix(matrix),
            Block::Anchor(number) => format!(r"\phantomsection\label{{a{number}}}"),
            Block::Table(table) => self.table(table),
            Block::List { numbered, items } => {
                let mark = |index: usize| if *numbered { format!("{}.", index + 1) } else { r"\textbullet".into() };
                self.inset(items.iter().enumerate().map(|(index, item)| (mark(index), item)))
            }
            Block::Command(text) => {
                text.lines().map(|row| format!(r"{{\small{}\par}}", typewriter(row))).collect::<Vec<_>>().join("\n")
            }
            Block::Figure(plot, caption) => format!(
                "\\begin{{center}}\\begin{{minipage}}{{\\linewidth}}\\centering\n{}\\par\\raggedright\\small\
                 \\refstepcounter{{figure}}\\textbf{{Figure~\\thefigure.}} {}\n\\end{{minipage}}\\end{{center}}",
                plot.tikz(self.typesetter),
                self.line(caption)
            ),
        }
    }

    /// Indented documents, each behind its mark.
    fn inset<'a>(self, items: impl IntoIterator<Item = (String, &'a Document)>) -> String {
        let items = items.into_iter().filter(|(_, body)| !body.is_empty());
        if self.nesting == MAX_NESTING {
            return items.map(|(mark, body)| format!("\n{mark} {}", self.blocks(body))).collect();
        }
        let inner = LatexWriter { nesting: self.nesting + 1, ..self };
        let item = |(mark, body): (String, &Document)| {
            let opening = if matches!(body.blocks[0], Block::Table(_) | Block::Section(..)) { r"\mbox{}" } else { "" };
            format!("\\item[{mark}]{opening} {}\n", inner.blocks(body).trim_end())
        };
        match items.map(item).collect::<String>() {
            items if items.is_empty() => items,
            items => format!("\\begin{{inset}}{{{INDENT}em}}\n{items}\\end{{inset}}"),
        }
    }

    fn matrix(self, matrix: &MatrixBlock) -> String {
        match matrix.tex(self.typesetter, self.width() - 2.0, TexFlavour::Latex) {
            Some(tex) => format!(r"\formula{{{tex}}}{{}}"),
            None => self.blocks(&matrix.by_entries()),
        }
    }

    /// Each column gets its widest unbreakable piece, and a share of the rest by what it lacks.
    fn table(self, table: &Table) -> String {
        let widest = |measure: &dyn Fn(&Line) -> f64| -> Vec<f64> {
            let cells =
                |column| std::iter::once(&table.header).chain(&table.rows).filter_map(move |row| row.get(column));
            (0..table.columns()).map(|column: usize| cells(column).map(measure).fold(1.0, f64::max)).collect()
        };
        let least = widest(&|cell| self.unbreakable(cell));
        let full = widest(&|cell| self.unbreakable(cell).max(1.1 * self.typesetter.width(cell) + room_for_page(cell)));
        let spare = self.width() - COLUMN_GAP * (least.len() as f64 - 1.0) - least.iter().sum::<f64>();
        if spare < 0.0 {
            return self.blocks(Document::new().list(table.records()));
        }
        let share = (spare / (full.iter().sum::<f64>() - least.iter().sum::<f64>()).max(0.1)).min(1.0);
        let column = |index: usize| {
            let flush = if table.is_numeric(index) { "raggedleft" } else { "raggedright" };
            format!(
                r">{{\{flush}\arraybackslash}}p{{{:.2}em}}",
                least[index] + share * (full[index] - least[index]) - 0.005
            )
        };
        let row =
            |cells: &Vec<Line>| cells.iter().map(|cell| self.line(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n";
        let head = if table.header.is_empty() { String::new() } else { row(&table.header) + "\\hline\n\\endhead\n" };
        format!(
            "\\aligntable\n\\begin{{longtable}}{{@{{}}{}@{{}}}}\n\\hline\n{head}{}\\hline\n\\end{{longtable}}",
            (0..least.len()).map(column).collect::<String>(),
            table.rows.iter().map(row).collect::<String>()
        )
    }

    fn unbreakable(self, cell: &Line) -> f64 {
        let spans = cell.0.iter().map(|span| match &span.kind {
            SpanKind::Math(formula) => {
                self.typesetter.formula(formula).pieces(INLINE, false).iter().map(Math::width).fold(0.0, f64::max)
            }
            _ => span.text.split(' ').map(|word| 0.58 * word.len().min(LONG_WORD + 4) as f64).fold(0.0, f64::max),
        });
        spans.fold(0.0, f64::max) + 0.6
    }
}

/// A link is followed by its page number.
fn room_for_page(cell: &Line) -> f64 {
    if cell.0.iter().any(|span| matches!(span.kind, SpanKind::Link(_))) { 4.0 } else { 0.0 }
}
