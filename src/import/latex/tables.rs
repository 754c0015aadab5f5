//! Values from a table, in the columns whose heading says that they are values.

use super::displays::{DocumentPlace, TexDocument};
use super::layout;
use super::names::TexName;
use super::parse;
use super::statements::{StatementRole, TexStatement};
use super::tokens::{self, TexToken, among, plain, span_of, trimmed};

const RULES: &str = "hline toprule midrule bottomrule endhead endfirsthead addlinespace par";

pub fn values(document: &TexDocument) -> Vec<TexStatement> {
    let mut values = Vec::new();
    for &(body, place) in &document.tables {
        let mut headings: Vec<String> = Vec::new();
        for row in body.split(|token| among(token.command(), "\\ tabularnewline")) {
            let cells: Vec<&[TexToken]> = row.split(|token| token.is('&')).collect();
            if !headings.iter().any(|heading| is_of_values(heading)) {
                headings = cells.iter().map(|cell| plain(cell).to_lowercase()).collect();
            } else if cells.len() == headings.len() {
                read_row(&cells, &headings, DocumentPlace { is_table: true, ..place }, &mut values);
            }
        }
    }
    values
}

fn is_of_values(heading: &str) -> bool {
    let has = |words: &[&str]| words.iter().any(|word| heading.contains(word));
    has(&["value", "baseline", "default", "estimate"])
        && !has(&[
            "eigen",
            "p-value",
            "p$-value",
            "p value",
            "index",
            "indices",
            "sensitiv",
            "prcc",
            "critical",
            "equilibri",
            "min",
            "max",
        ])
}

fn read_row(cells: &[&[TexToken]], headings: &[String], place: DocumentPlace, values: &mut Vec<TexStatement>) {
    let mut symbol = None;
    for (cell, heading) in cells.iter().zip(headings) {
        let Some(side) = formula(cell).and_then(|tokens| parse::side(&tokens, span_of(cell)).ok()) else {
            // A symbol that cannot be read must not lend its value to the one before it.
            symbol = symbol.filter(|_| *heading != headings[0] && !heading.contains("symbol"));
            continue;
        };
        if is_of_values(heading) {
            let Some((symbol, start)) = symbol.clone() else { continue };
            let (sides, span) = (vec![Ok(symbol), Ok(side)], span_of(trimmed(cell)).to(start));
            let role = StatementRole::Equation;
            values.push(TexStatement {
                role,
                sides,
                outline: String::new(),
                place,
                line: 0,
                span,
                doubt: None,
                is_broken: false,
            });
        } else if !heading.contains("unit") && !heading.contains("dimension") && TexName::applied(&side).is_some() {
            symbol = Some((side, span_of(trimmed(cell))));
        }
    }
}

/// A cell as mathematics, up to any citation, words or range after it.
fn formula(cell: &[TexToken]) -> Option<Vec<TexToken>> {
    let mut rest = trimmed(cell);
    tokens::option(&mut rest);
    let kept = rest.iter().take_while(|token| !token.command().starts_with("cite"));
    let kept: Vec<TexToken> =
        kept.filter(|token| !among(token.command(), RULES) && !among(token.command(), "( )")).cloned().collect();
    let mut stripped = layout::strip(&kept, false).ok()?;
    let is_remark = |&at: &usize| among(stripped[at].command(), "text pm") || is_range_after_value(&stripped, at);
    let end = (0..stripped.len()).find(is_remark).unwrap_or(stripped.len());
    stripped.truncate(end);
    Some(stripped)
}

/// `0.1 (0.05--0.2)` and `0.1 [0.05, 0.2]`.
fn is_range_after_value(tokens: &[TexToken], at: usize) -> bool {
    let (value, range) = (trimmed(&tokens[..at]), trimmed(&tokens[at..]));
    let has_ends =
        || range.windows(2).any(|pair| pair[0].is('-') && pair[1].is('-') || pair[0].is(',') && pair[1].is('~'));
    tokens[at].is_any("([")
        && value.last().is_some_and(|last| last.character().is_ascii_digit() || last.is('}'))
        && range.last().is_some_and(|last| last.is_any(")]"))
        && has_ends()
}
