//! Turns the sorted lines into statements, once every name is known.

use super::formula::{self, ShiftRows};
use super::lines::SourceLine;
use super::{Declaration, Sorted, read_in_comment};
use crate::algebra::Rat;
use crate::syntax::{Diagnostic, Dialect, File, Name, StatementSyntax, Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
enum NameKind {
    State,
    Parameter,
    Number,
    Fixed,
    Other,
}

/// Each name in lower case, with its kind and the index of its entry.
type Declared = FxHashMap<String, (NameKind, usize)>;

fn kind_of(entry: &Declaration) -> Option<NameKind> {
    match entry {
        Declaration::Equation(_) => Some(NameKind::State),
        Declaration::Parameter(_) => Some(NameKind::Parameter),
        Declaration::Number(_) | Declaration::Derived(_) => Some(NameKind::Number),
        Declaration::Fixed(_) => Some(NameKind::Fixed),
        Declaration::Function(..) => Some(NameKind::Other),
        _ => None,
    }
}

/// The names in a term, in lower case.
fn names_in(term: &Term) -> Vec<Name> {
    let mut names = Vec::new();
    term.walk(&mut |part| names.extend(part.as_name().map(|name| Name { text: name.text.to_lowercase(), ..name })));
    names
}

impl Sorted {
    /// `tail` is where the text after `done` starts.
    pub(super) fn assemble(mut self, text: &str, tail: usize) -> (File, Vec<Diagnostic>) {
        let run = std::mem::take(&mut self.options).finish(&mut self.problems);
        if self.is_refused {
            return (File::empty(Dialect::Xppaut), self.problems);
        }
        let entries = std::mem::take(&mut self.entries);
        let kinds = entries
            .iter()
            .enumerate()
            .filter_map(|(at, (name, entry))| Some((name.text.to_lowercase(), (kind_of(entry)?, at))));
        let (declared, families): (Declared, _) = (kinds.collect(), families(&entries));
        // Every state starts at zero unless it is told otherwise.
        let states = entries.iter().filter(|(_, entry)| matches!(entry, Declaration::Equation(_)));
        let mut statements: Vec<_> =
            states.map(|(name, _)| StatementSyntax::Start(name.clone(), Term::number(Rat::ZERO, name.span))).collect();
        let mut commented = Vec::new();
        for (at, (name, entry)) in entries.into_iter().enumerate() {
            if let Declaration::Commented { is_start } = entry {
                commented.push((name, is_start));
                continue;
            }
            match self.statement(name.clone(), entry, at, &declared, &families) {
                Ok(statement) => statements.extend(statement),
                Err(problem) => {
                    self.problems.push(problem);
                    statements.push(StatementSyntax::Broken(vec![name.text]));
                }
            }
        }
        self.check_comments(commented, &declared, &mut statements);
        self.fix_counts(&mut statements);
        let names: FxHashSet<String> = declared.into_keys().collect();
        self.additions.read_tail(text, tail, &names, &mut self.problems);
        statements.extend(self.additions.finish(&names));
        (File { dialect: Dialect::Xppaut, statements, run }, self.problems)
    }

    fn statement(
        &mut self,
        name: Name,
        entry: Declaration,
        at: usize,
        declared: &Declared,
        families: &ShiftRows,
    ) -> Result<Option<StatementSyntax>, Diagnostic> {
        let kind = |name: &Name| declared.get(&name.text.to_lowercase()).map(|(kind, _)| *kind);
        let mut parse = |line: &SourceLine| formula::parse(line, families, &mut self.problems);
        Ok(Some(match entry {
            Declaration::Start(_) | Declaration::StartFormula(_) if kind(&name) != Some(NameKind::State) => {
                self.problems.push(Diagnostic::warning(
                    name.span,
                    format!("`{}` is not a state, so this sets nothing", name.text),
                ));
                return Ok(None);
            }
            Declaration::Start(value) => StatementSyntax::Start(name, value),
            Declaration::StartFormula(line) => StatementSyntax::Start(name, parse(&line)?),
            Declaration::Equation(line) => StatementSyntax::Equation(name, parse(&line)?),
            Declaration::Function(arguments, line) => StatementSyntax::Function(name, arguments, parse(&line)?),
            Declaration::Parameter(value) => StatementSyntax::Parameter(name, Some(value)),
            Declaration::Number(value) => StatementSyntax::Definition(name, value),
            Declaration::Derived(line) => {
                let body = parse(&line)?;
                let varies =
                    |used: &Name| used.text == "t" || matches!(kind(used), Some(NameKind::State | NameKind::Fixed));
                if let Some(used) = names_in(&body).into_iter().find(varies) {
                    let problem = Diagnostic::error(
                        used.span,
                        "XPPAUT works out a `!` line once, so this would be frozen at some earlier value",
                    );
                    return Err(problem.help("take out the `!` to let it vary, or use a parameter here"));
                }
                StatementSyntax::Definition(name, body)
            }
            Declaration::Fixed(line) => {
                let body = parse(&line)?;
                let is_later =
                    |used: &Name| matches!(declared.get(&used.text), Some(&(NameKind::Fixed, other)) if other > at);
                if let Some(used) = names_in(&body).into_iter().find(is_later) {
                    let warning = Diagnostic::warning(
                        used.span,
                        "this is defined further down, so XPPAUT uses its value from the step before",
                    );
                    self.problems
                        .push(warning.help("its current value is used here; move its definition up and the two agree"));
                }
                StatementSyntax::Definition(name, body)
            }
            Declaration::Auxiliary(line) => {
                if let Ok(body) = formula::parse(&line, families, &mut Vec::new()) {
                    self.additions.offer(&name.text.clone(), StatementSyntax::Definition(name, body), &line.text);
                }
                return Ok(None);
            }
            Declaration::Set(items) => {
                // The rest are options for plots and runs.
                let values = items
                    .into_iter()
                    .filter(|item| matches!(kind(&item.name), Some(NameKind::State | NameKind::Parameter)));
                StatementSyntax::Set(
                    name,
                    values.map(|item| (item.name.clone(), item.number(&mut self.problems))).collect(),
                )
            }
            Declaration::Commented { .. } => return Ok(None),
        }))
    }

    /// An item in a comment matters if it sets a state, or declares a name that the formulas need.
    fn check_comments(
        &mut self,
        commented: Vec<(Name, bool)>,
        declared: &Declared,
        statements: &mut Vec<StatementSyntax>,
    ) {
        if commented.is_empty() {
            return;
        }
        let mut used = FxHashSet::default();
        for statement in statements.iter() {
            let arguments =
                if let StatementSyntax::Function(_, arguments, _) = statement { &arguments[..] } else { &[] };
            let names = statement.formula().into_iter().flat_map(names_in).map(|name| name.text);
            used.extend(names.filter(|name| arguments.iter().all(|argument| argument.text.to_lowercase() != *name)));
        }
        for (name, is_start) in commented {
            let key = name.text.to_lowercase();
            let matters = match declared.get(&key) {
                Some((kind, _)) => is_start && *kind == NameKind::State,
                None => !is_start && used.contains(&key) && !matches!(key.as_str(), "t" | "pi"),
            };
            if matters {
                self.problems.push(read_in_comment(&name));
                statements.push(StatementSyntax::Broken(vec![name.text]));
            }
        }
    }

    /// Sums are written out, so a parameter that counts their terms becomes a constant.
    fn fix_counts(&mut self, statements: &mut [StatementSyntax]) {
        let mut counts = FxHashSet::default();
        for formula in statements.iter().filter_map(StatementSyntax::formula) {
            formula.walk(&mut |term| {
                let counting = match &term.form {
                    TermKind::Series(parts) => &parts[..2],
                    TermKind::Shift(_, _, distance) => std::slice::from_ref(&**distance),
                    _ => &[],
                };
                counts.extend(counting.iter().flat_map(names_in).map(|name| name.text));
            });
        }
        for statement in statements {
            if let StatementSyntax::Parameter(name, Some(value)) = statement
                && counts.contains(&name.text.to_lowercase())
            {
                let message =
                    format!("`{}` counts the terms of a `sum` or a `shift`, so it is held at this value", name.text);
                self.problems.push(Diagnostic::warning(name.span, message));
                *statement = StatementSyntax::Definition(name.clone(), value.clone());
            }
        }
    }
}

/// XPPAUT keeps the states and then the fixed variables in one row, and the constants in another.
fn families(entries: &[(Name, Declaration)]) -> ShiftRows {
    let named = |kinds: &'static [NameKind]| {
        let chosen = entries.iter().filter(move |(_, entry)| kind_of(entry).is_some_and(|kind| kinds.contains(&kind)));
        chosen.map(|(name, _)| name.text.to_lowercase())
    };
    let rows: [Arc<[String]>; 2] = [
        named(&[NameKind::State]).chain(named(&[NameKind::Fixed])).collect(),
        named(&[NameKind::Parameter, NameKind::Number]).collect(),
    ];
    rows.iter()
        .flat_map(|row| row.iter().enumerate().map(|(place, name)| (name.clone(), (row.clone(), place))))
        .collect()
}
