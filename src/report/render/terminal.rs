//! A document as text for a terminal.

use super::wrap::{self, StyledRow};
use crate::formula::Formula;
use crate::report::document::{Block, Document, MatrixBlock, Table};
use crate::report::{Line, harmless, math, spans};
use anstyle::{AnsiColor, Style};

const INDENT: &str = "  ";
/// In characters, within a proof.
const LONGEST_FORMULA: usize = 700;
const GAP: usize = 2;
const LEAST_WIDTH: usize = 24;
const LEAST_COLUMN: usize = 14;

impl Document {
    /// Wrapped at `width` columns, with colours for a stream that knows when to strip them.
    pub fn to_terminal(&self, width: usize) -> String {
        let rows = blocks(self, TerminalContext { width, level: 0, compact: false, abridged: false });
        rows.iter().flat_map(|row| [row.text.trim_end(), "\n"]).collect()
    }

    /// As [`Document::to_terminal`], without colours.
    pub fn to_plain(&self, width: usize) -> String {
        anstream::adapter::strip_str(&self.to_terminal(width)).to_string()
    }
}

#[derive(Clone, Copy)]
struct TerminalContext {
    width: usize,
    level: usize,
    /// Whether blocks follow each other without an empty row.
    compact: bool,
    /// Whether very long formulas are left out, as they are within a proof.
    abridged: bool,
}

impl TerminalContext {
    fn inset(self, columns: usize) -> TerminalContext {
        TerminalContext { width: self.width.saturating_sub(columns).max(LEAST_WIDTH), compact: true, ..self }
    }
}

fn blocks(document: &Document, place: TerminalContext) -> Vec<StyledRow> {
    let (mut rows, mut previous) = (Vec::new(), None::<&Block>);
    for next in document.blocks.iter().filter(|block| !matches!(block, Block::Figure(..) | Block::Anchor(_))) {
        let attached = match (previous, next) {
            (None, _) => true,
            (_, Block::Section(..)) => false,
            (Some(Block::Entry(_, a)), Block::Entry(_, b)) if a.is_empty() && b.is_empty() => true,
            (Some(Block::Paragraph(_)), Block::Formulas(_) | Block::List { .. } | Block::Command(_)) => true,
            _ => place.compact,
        };
        rows.extend((!attached).then(StyledRow::default));
        rows.extend(block(next, place));
        previous = Some(next);
    }
    rows
}

fn block(block: &Block, place: TerminalContext) -> Vec<StyledRow> {
    let inner = place.inset(INDENT.len());
    match block {
        Block::Section(title, body) => {
            let mut rows = wrap::line(title, place.width, Style::new().bold());
            let length = rows.iter().map(|row| row.width).max().unwrap_or(0);
            let rule = ["=", "-"].get(place.level);
            rows.extend(rule.map(|rule| StyledRow::styled(&rule.repeat(length), Style::new().dimmed())));
            rows.extend(blocks(body, TerminalContext { level: place.level + 1, ..place }));
            rows
        }
        Block::Entry(head, body) | Block::Fold(head, body) => {
            let hanging = 2 * INDENT.len();
            let mut rows = wrap::line(head, place.width, Style::new());
            if rows.len() > 1 {
                rows = prefixed(wrap::line(head, place.inset(hanging).width, Style::new()), "", &" ".repeat(hanging));
            }
            let abridged = place.abridged || matches!(block, Block::Fold(..));
            rows.extend(indented(blocks(body, TerminalContext { abridged, ..inner })));
            rows
        }
        Block::Paragraph(line) if place.abridged => {
            wrap::line(&line.with_formulas(&abridged), place.width, Style::new())
        }
        Block::Paragraph(line) => wrap::line(line, place.width, Style::new()),
        Block::Formulas(formulas) => indented(display(formulas, inner.width)),
        Block::Matrix(entries) => match matrix(entries) {
            rows if rows.iter().all(|row| row.width <= inner.width) => indented(rows),
            _ => blocks(&entries.by_entries(), TerminalContext { compact: true, ..place }),
        },
        Block::Table(cells) => indented(table(cells, inner.width)),
        Block::List { numbered, items } => {
            let digits = items.len().to_string().len();
            let item = |(index, item): (usize, &Document)| {
                let mark = if *numbered { format!("{:>digits$}. ", index + 1) } else { "- ".into() };
                prefixed(blocks(item, inner.inset(mark.len())), &mark, &" ".repeat(mark.len()))
            };
            indented(items.iter().enumerate().flat_map(item).collect())
        }
        Block::Figure(..) | Block::Anchor(_) => Vec::new(),
        Block::Command(text) => {
            indented(text.lines().map(|row| StyledRow::styled(&harmless(row), AnsiColor::Cyan.on_default())).collect())
        }
    }
}

/// Of a comparison, only the sides that are too long are left out.
fn abridged(formula: &Formula) -> Option<Line> {
    let side = |side: &Formula| match side.length() {
        0..=LONGEST_FORMULA => math(side),
        length => format!("[{length} characters, which the report and the JSON have]").into(),
    };
    match formula {
        _ if formula.length() <= LONGEST_FORMULA => None,
        Formula::Chain(first, rest) => Some(
            rest.iter()
                .fold(side(first), |line, (connective, next)| spans![line, " ", connective.text(), " ", side(next)]),
        ),
        _ => Some(side(formula)),
    }
}

fn indented(rows: Vec<StyledRow>) -> Vec<StyledRow> {
    prefixed(rows, INDENT, INDENT)
}

fn prefixed(rows: Vec<StyledRow>, first: &str, later: &str) -> Vec<StyledRow> {
    let prefix = |(index, row): (usize, StyledRow)| {
        let mut whole = StyledRow::plain(if index == 0 { first } else { later });
        whole.push(&row);
        whole
    };
    rows.into_iter().enumerate().map(prefix).collect()
}

/// Remarks are written as comments, so that the display can still be pasted into a model.
fn display(formulas: &[(Formula, Line)], width: usize) -> Vec<StyledRow> {
    const HANGING: &str = "    ";
    let broken = |formula: &Formula| {
        let text = harmless(&formula.to_string());
        prefixed(
            wrap::formula(&text, width, width - HANGING.len()).into_iter().map(StyledRow::plain).collect(),
            "",
            HANGING,
        )
    };
    let remarked = formulas.iter().filter(|(_, remark)| !remark.is_empty());
    let lengths = remarked.map(|(formula, _)| StyledRow::plain(&formula.to_string()).width);
    let column = lengths.filter(|&length| length <= width / 2).max().unwrap_or(0);
    let mut rows = Vec::new();
    for (formula, remark) in formulas {
        rows.extend(broken(formula));
        if remark.is_empty() {
            continue;
        }
        let comment = wrap::line(remark, width - HANGING.len() - 2, Style::new());
        let comment = prefixed(comment, "# ", "# ");
        match (rows.last_mut(), &comment[..]) {
            (Some(last), [only]) if last.width.max(column) + GAP + only.width <= width => {
                last.pad_to(last.width.max(column) + GAP);
                last.push(only);
            }
            _ => rows.extend(prefixed(comment, HANGING, HANGING)),
        }
    }
    rows
}

fn matrix(matrix: &MatrixBlock) -> Vec<StyledRow> {
    let cell = |entry: &Formula| StyledRow::plain(&harmless(&entry.to_string()));
    let cells: Vec<Vec<StyledRow>> = matrix.rows.iter().map(|row| row.iter().map(cell).collect()).collect();
    let width = |column: usize| cells.iter().filter_map(|row| row.get(column)).map(|cell| cell.width).max();
    let name = StyledRow::plain(&format!("{} = ", harmless(&matrix.name)));
    let row = |(index, entries): (usize, &Vec<StyledRow>)| {
        let mut row = if index == (cells.len() - 1) / 2 { name.clone() } else { StyledRow::default() };
        row.pad_to(name.width);
        row.push(&StyledRow::plain("["));
        for (column, entry) in entries.iter().enumerate() {
            let gap = if column == 0 { 1 } else { GAP + 1 };
            row.pad_to(row.width + gap + width(column).unwrap_or(0) - entry.width);
            row.push(entry);
        }
        row.push(&StyledRow::plain(" ]"));
        row
    };
    cells.iter().enumerate().map(row).collect()
}

fn table(table: &Table, width: usize) -> Vec<StyledRow> {
    let all = || std::iter::once(&table.header).chain(&table.rows);
    let needed = |column: usize, room: usize| {
        let cells = all().filter_map(|row| row.get(column));
        cells.flat_map(|cell| wrap::line(cell, room, Style::new())).map(|row| row.width).max().unwrap_or(0)
    };
    // The widest columns give way first; a table that is still too wide becomes a list of records.
    let columns = table.columns();
    let fits = |widths: &Vec<usize>| widths.iter().sum::<usize>() + GAP * columns.saturating_sub(1) <= width;
    let mut caps = (LEAST_COLUMN.min(width)..=width).rev().step_by(2);
    let Some(widths) = caps.find_map(|cap| Some((0..columns).map(|column| needed(column, cap)).collect()).filter(fits))
    else {
        return records(table, width);
    };
    let numeric: Vec<bool> = (0..columns).map(|column| table.is_numeric(column)).collect();
    let mut rows = Vec::new();
    for (index, cells) in all().enumerate() {
        let style = if index == 0 { Style::new().bold() } else { Style::new() };
        let cells: Vec<_> = cells.iter().zip(&widths).map(|(cell, &width)| wrap::line(cell, width, style)).collect();
        for depth in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let (mut row, mut start) = (StyledRow::default(), 0);
            for (column, cell) in cells.iter().enumerate() {
                if let Some(piece) = cell.get(depth) {
                    row.pad_to(start + if numeric[column] { widths[column].saturating_sub(piece.width) } else { 0 });
                    row.push(piece);
                }
                start += widths[column] + GAP;
            }
            rows.push(row);
        }
    }
    rows
}

fn records(table: &Table, width: usize) -> Vec<StyledRow> {
    table
        .records()
        .flat_map(|line| prefixed(wrap::line(&line, width - INDENT.len(), Style::new()), "", INDENT))
        .collect()
}
