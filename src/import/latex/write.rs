//! The chosen system, with what it needs from the rest of the document, as a model file.

use super::definitions::{Glossary, SideDefinition};
use super::displays::TexDocument;
use super::names::TexName;
use super::reading::{FormulaReader, Reading, over};
use super::statements::TexStatement;
use super::surroundings;
use super::symbols::{SymbolRole, SymbolTable};
use super::systems::TexSystem;
use super::tree::{TexSum, TexTerm};
use super::values;
use crate::formula::Formula;
use crate::import::draft::{Draft, ListedValue};
use crate::syntax::{Diagnostic, Sources, Span, limits};

pub fn draft(
    document: &TexDocument,
    statements: &[TexStatement],
    systems: &[TexSystem],
    chosen: usize,
    sources: &Sources,
) -> Reading<Draft> {
    let system = &systems[chosen];
    let time = system.time().cloned().unwrap_or_else(|| TexName::plain("t"));
    let glossary = Glossary::new(statements, systems, chosen, &time, &sources.text);
    let mut table = SymbolTable::new(&glossary, sources);
    declare_states(system, &time, &mut table)?;
    surroundings::check(statements, system, &mut table)?;
    let mut reader = FormulaReader::new(table, time.clone(), document.speaks_of_noise);
    let rates = system.rows.iter().map(|row| rate(&mut reader, row)).collect::<Reading<Vec<_>>>()?;
    let definitions = definitions(&mut reader)?;
    for (letter, problem) in std::mem::take(&mut reader.overloaded) {
        match reader.table.find(&letter) {
            Some(_) if problem.is_error => return Err(problem),
            Some(_) => reader.table.warn(problem.span.unwrap_or_default(), problem.message, ""),
            None => {}
        }
    }

    let mut draft =
        Draft::new(document.title.as_deref().filter(|title| !title.trim().is_empty()).unwrap_or("From LaTeX"));
    if time != TexName::plain("t") {
        draft.comment(&format!("The source calls time {}.", time.text()));
    }
    draft.comment("States are non-negative and parameters positive, unless a `real` line names them.");
    let (parameters, starts) = parameters_and_starts(&mut reader);
    draft.values("par", &parameters);
    draft.gap();
    for (code, span) in definitions {
        draft.statement(&code, &sources.line(span), Some(span));
    }
    draft.gap();
    for ((state, rate), row) in reader.table.states().zip(rates).zip(&system.rows) {
        draft.statement(&format!("{}' = {rate}", state.name), "", Some(row.span));
    }
    draft.gap();
    draft.values("init", &starts);
    draft.warnings = reader.table.warnings;
    Ok(draft)
}

fn declare_states(system: &TexSystem, time: &TexName, table: &mut SymbolTable) -> Reading<()> {
    for (row, head) in system.rows.iter().filter_map(|row| Some((row, row.head()?))) {
        let (state, error) = (&head.state, |message: &str| Diagnostic::error(row.span, message));
        if let Some(first) = table.find(state) {
            let problem =
                error(&format!("`{}` has two equations", first.name)).related(first.span, "the first is here");
            return Err(problem
                .help("put each system in a display of its own; for a rate that switches, use `cases` on the right"));
        }
        if head.time.as_ref().is_some_and(|own| own != time) || state == time {
            return Err(error(&format!("this derivative is not by `{}`, as the others are", time.text())));
        }
        if state.label.parse::<u32>().is_ok_and(|power| power > 1)
            && system.states.iter().all(|other| other.label != "1")
        {
            return Err(error("this may be the derivative of a power").help("for a label, write a subscript"));
        }
        if state.has_accent("bold") {
            table.warn(row.span, "each state in bold is taken for one number, and not for a vector", "");
        }
        table.add(state, SymbolRole::State, row.span);
    }
    Ok(())
}

fn rate(reader: &mut FormulaReader, row: &TexStatement) -> Reading<Formula> {
    let mut right = fullest(reader, row, &row.sides[1..])?.clone();
    let Some(head) = row.head() else { return reader.sum(&right) };
    right.0.extend(head.others.iter().map(|term| TexTerm { is_negative: !term.is_negative, ..term.clone() }));
    let coefficient = reader.term(&head.coefficient)?;
    Ok(over(reader.sum(&right)?, coefficient))
}

/// Of sides that are equal, the one that says most: `x(1 - x)`, and not `f(x)`.
fn fullest<'s>(
    reader: &mut FormulaReader,
    row: &TexStatement,
    sides: &'s [Result<TexSum, Diagnostic>],
) -> Reading<&'s TexSum> {
    row.doubt.clone().map_or(Ok(()), Err)?;
    let is_name = |side: &TexSum| {
        let mut has_call =
            TexName::applied(side).is_some_and(|(_, arguments)| arguments.is_empty()) || side.is_numeric();
        side.walk(&mut |factors| {
            has_call |= factors.windows(2).any(|pair| {
                let is_variable = |it: &TexSum| TexName::variable(it).is_some_and(|name| name != reader.time);
                let is_unknown = TexName::of(&pair[0]).is_some_and(|name| !reader.table.is_state(&name));
                is_unknown && pair[1].arguments().is_some_and(|given| given.len() > 1 || given.iter().all(is_variable))
            });
        });
        has_call
    };
    let full: Vec<_> = sides.iter().filter(|side| !side.as_ref().is_ok_and(is_name)).collect();
    let is_applied =
        |side: &&Result<TexSum, Diagnostic>| side.as_ref().is_ok_and(|side| TexName::applied(side).is_some());
    let chosen = full.first().copied().or(sides.iter().find(|side| !is_applied(side))).unwrap_or(&sides[0]);
    if full.len() > 1 {
        reader.table.warn(
            row.span,
            format!("of the formulas that {} says are equal, the first is taken", reader.table.sources.line(row.span)),
            "",
        );
    }
    chosen.as_ref().map_err(Diagnostic::clone)
}

/// Those that the rates use, and those that they use in turn; each with its place.
fn definitions(reader: &mut FormulaReader) -> Reading<Vec<(String, Span)>> {
    let (mut lines, mut at) = (Vec::new(), 0);
    while let Some(symbol) = reader.table.symbols.get(at) {
        at += 1;
        let SymbolRole::Defined(definition) = &symbol.role else { continue };
        let (name, SideDefinition { formals, statement, bodies }) = (symbol.name.clone(), definition.clone());
        if lines.len() > limits::STATES {
            return Err(Diagnostic::error(
                statement.span,
                format!("the definitions are past the limit of {}", limits::STATES),
            ));
        }
        let formals: Vec<TexName> = formals.into_iter().filter(|formal| *formal != reader.time).collect();
        let names: Vec<String> = formals.iter().map(|formal| reader.table.formal(formal)).collect();
        let head =
            if names.is_empty() { Formula::name(&name) } else { Formula::call(&name, names.iter().map(Formula::name)) };
        reader.formals = formals.into_iter().zip(names).collect();
        let body = fullest(reader, statement, bodies)?;
        lines.push((format!("{head} = {}", reader.sum(body)?), statement.span));
    }
    reader.formals.clear();
    Ok(lines)
}

fn parameters_and_starts(reader: &mut FormulaReader) -> (Vec<ListedValue>, Vec<ListedValue>) {
    let (glossary, sources) = (reader.table.glossary, reader.table.sources);
    let (mut parameters, mut starts) = (Vec::new(), Vec::new());
    for at in 0..reader.table.symbols.len() {
        let symbol = &reader.table.symbols[at];
        let (written, name, span) = (symbol.written.clone(), symbol.name.clone(), symbol.span);
        match symbol.role {
            SymbolRole::State => starts.push(values::pick(reader, &name, glossary.starts.get(&written), true, span)),
            SymbolRole::Parameter(formula) => {
                let mut parameter = values::pick(reader, &name, glossary.values.get(&written), false, span);
                if let Some(formula) = formula.filter(|_| parameter.value.is_none()) {
                    parameter.remark = format!("{} has a formula for it", sources.line(formula.span));
                }
                parameters.push(parameter);
            }
            SymbolRole::Defined(_) => {}
        }
    }
    values::check_units(reader, &parameters);
    starts.retain(|start| start.value.is_some());
    let (plain, remarked): (Vec<_>, Vec<_>) = parameters.into_iter().partition(|it| it.remark.is_empty());
    (plain.into_iter().chain(remarked).collect(), starts)
}
