//! Groups a document's differential equations into systems, and picks the one that is meant.

use super::displays::DocumentPlace;
use super::names::{TexName, mentioned};
use super::statements::{StatementRole, TexStatement};
use super::tree::TexSum;
use crate::syntax::{Diagnostic, Sources, limits};
use rustc_hash::FxHashSet;

/// Letters of prose between two displays: so few that they are read together, and so many that they are not.
const ADJACENT: usize = 40;
const APART: usize = 400;

#[derive(Default)]
pub struct TexSystem<'a> {
    /// Never empty.
    pub rows: Vec<&'a TexStatement>,
    pub states: Vec<TexName>,
    /// The symbols on the right.
    pub uses: FxHashSet<TexName>,
}

impl<'a> TexSystem<'a> {
    pub fn first(&self) -> DocumentPlace {
        self.rows[0].place
    }

    pub fn last(&self) -> DocumentPlace {
        self.rows[self.rows.len() - 1].place
    }

    pub fn time(&self) -> Option<&'a TexName> {
        self.rows.iter().find_map(|row| row.head()?.time.as_ref())
    }

    fn push(&mut self, row: &'a TexStatement) {
        self.rows.push(row);
        self.states.extend(row.head().map(|head| head.state.clone()));
        self.uses.extend(row.right_sides().flat_map(mentioned));
    }

    fn refusal(&self) -> Option<&'a Diagnostic> {
        self.rows.iter().find_map(|row| match &row.role {
            StatementRole::Refused(problem) | StatementRole::Derived(problem) => Some(problem),
            _ => None,
        })
    }

    /// Whether it is a remark on a model: a step in a proof, the condition for an equilibrium, or the rate of a total.
    fn is_remark(&self, totals: &FxHashSet<TexName>) -> bool {
        self.rows
            .iter()
            .all(|row| matches!(row.role, StatementRole::Derived(_)) || row.right_sides().any(TexSum::is_zero))
            || self.time().is_some_and(|time| !time.may_be_time())
            || self.is_total(totals)
    }

    fn is_continued_by(&self, next: &TexSystem, totals: &FxHashSet<TexName>) -> bool {
        let (here, there) = (self.last(), next.first());
        let (needs, feeds) =
            (next.states.iter().any(|it| self.uses.contains(it)), self.states.iter().any(|it| next.uses.contains(it)));
        let gap = if here.passage == there.passage { there.letters.saturating_sub(here.letters) } else { usize::MAX };
        let has_states = !self.states.is_empty() && !next.states.is_empty();
        let is_alike = here.is_aside == there.is_aside && self.time().zip(next.time()).is_none_or(|(a, b)| a == b);
        let is_new = next.states.iter().all(|state| !self.states.contains(state));
        let is_single = next.rows.len() == 1 && there.is_inline == here.is_inline;
        let is_near = match (has_states, needs, feeds) {
            (false, ..) => gap <= ADJACENT && there.is_inline == here.is_inline,
            (_, true, _) => true,
            (_, _, true) => gap <= APART && (!there.is_inline || gap <= ADJACENT),
            _ => gap <= "and".len() && is_single,
        };
        // A state that does not change may have a display of its own.
        let is_part = !next.is_remark(totals) || needs && gap <= ADJACENT && !next.is_total(totals);
        is_alike && is_new && is_near && is_part && !self.is_remark(totals)
    }

    fn is_total(&self, totals: &FxHashSet<TexName>) -> bool {
        self.rows.len() == 1 && self.states.iter().any(|state| totals.contains(state))
    }

    /// `line 12: S, I, R`.
    fn summary(&self, sources: &Sources) -> String {
        let mut states: Vec<String> = self.states.iter().take(12).map(TexName::text).collect();
        states.extend((self.states.len() > states.len()).then(|| "...".into()));
        let what = self.refusal().map_or(states.join(", "), |problem| problem.message.clone());
        format!("{}: {what}", sources.line(self.rows[0].span))
    }
}

/// In the order of the document.
pub fn all(statements: &[TexStatement]) -> Result<Vec<TexSystem<'_>>, Diagnostic> {
    let certain = statements.iter().filter(|row| row.head().is_some_and(|head| !head.is_bare_prime));
    let used: FxHashSet<TexName> = certain.flat_map(TexStatement::right_sides).flat_map(mentioned).collect();
    let mut displays: Vec<TexSystem> = Vec::new();
    let rows = statements.iter().filter(|row| !matches!(row.role, StatementRole::Equation | StatementRole::Other));
    for (count, row) in rows.enumerate() {
        if count > limits::STATES {
            return Err(Diagnostic::error(
                row.span,
                format!("the differential equations are past the limit of {}", limits::STATES),
            ));
        }
        // `k' = k/r` defines a constant, if another equation uses `k'`.
        let primed =
            row.head().filter(|head| head.is_bare_prime).and_then(|_| TexName::alone(row.sides[0].as_ref().ok()?));
        if primed.is_some_and(|name| used.contains(&name)) {
            continue;
        }
        if displays.last().is_none_or(|last| last.last().piece != row.place.piece) {
            displays.push(TexSystem::default());
        }
        displays.last_mut().into_iter().for_each(|display| display.push(row));
    }
    let (mut systems, totals) = (Vec::<TexSystem>::new(), totals(statements));
    for display in displays {
        // A remark may stand between two parts of a system.
        let open = systems
            .iter_mut()
            .rev()
            .take(3)
            .find(|system| !system.is_remark(&totals) && system.last().is_aside == display.first().is_aside);
        match open.filter(|system| system.is_continued_by(&display, &totals)) {
            Some(system) => display.rows.iter().for_each(|row| system.push(row)),
            None => systems.push(display),
        }
        // A later equation may tie together two that had nothing in common.
        while let [.., before, last] = &systems[..]
            && before.last().piece < last.first().piece
            && before.is_continued_by(last, &totals)
        {
            let rows = systems.pop().map(|last| last.rows).unwrap_or_default();
            systems.last_mut().into_iter().for_each(|before| rows.iter().for_each(|row| before.push(row)));
        }
    }
    Ok(systems)
}

/// The symbols that the document defines in terms of two states or more.
fn totals(statements: &[TexStatement]) -> FxHashSet<TexName> {
    let states: FxHashSet<&TexName> =
        statements.iter().filter_map(TexStatement::head).map(|head| &head.state).collect();
    let total = |row: &TexStatement| {
        let [Ok(left), Ok(right), ..] = &row.sides[..] else { return None };
        let named = |name: &TexSum, sum| Some((TexName::applied(name)?.0, sum));
        let (name, sum) = named(left, right).or_else(|| named(right, left))?;
        let parts: FxHashSet<TexName> = mentioned(sum).into_iter().filter(|it| states.contains(it)).collect();
        (parts.len() > 1 && (sum.0.iter().all(|term| !term.is_negative) || name.letter == "V")).then_some(name)
    };
    statements.iter().filter(|row| matches!(row.role, StatementRole::Equation)).filter_map(total).collect()
}

/// Gives the place of the system among them all. `wanted` counts from 1.
pub fn choose(
    systems: &[TexSystem],
    statements: &[TexStatement],
    wanted: Option<usize>,
    sources: &Sources,
    warnings: &mut Vec<Diagnostic>,
) -> Result<usize, Diagnostic> {
    let listing = |lead: &str| {
        let lines = systems.iter().enumerate().take(2 * limits::ERRORS);
        lines.fold(lead.to_string(), |text, (at, system)| {
            format!("{text}\n  --system {}   {}", at + 1, system.summary(sources))
        })
    };
    let likely = likely(systems, &totals(statements));
    let chosen = match (wanted, &likely[..]) {
        (_, []) => {
            let help = "each state needs an equation such as `\\frac{dx}{dt} = ...`, `\\dot x = ...` or `x' = ...`";
            let doubt = statements.iter().find_map(|row| row.doubt.clone());
            return Err(doubt.unwrap_or(Diagnostic::in_file("no differential equation was found").help(help)));
        }
        (Some(number), _) if (1..=systems.len()).contains(&number) => number - 1,
        (Some(number), _) => {
            return Err(
                Diagnostic::in_file(format!("there is no system {number}")).help(listing("these are its systems:"))
            );
        }
        (None, &[only]) => only,
        (None, &[first, ..]) if likely.iter().all(|&at| systems[at].refusal().is_some()) => first,
        (None, _) => {
            return Err(Diagnostic::in_file("the document has several systems").help(listing("choose one of them:")));
        }
    };
    if let Some(problem) = systems[chosen].refusal() {
        return Err(problem.clone());
    }
    let is_far = |pair: &&[&TexStatement]| {
        let (here, there) = (pair[0].place, pair[1].place);
        here.passage != there.passage || there.letters > here.letters + APART || here.is_inline != there.is_inline
    };
    for pair in systems[chosen].rows.windows(2).filter(is_far) {
        let message =
            format!("this equation and the one at {} are taken for parts of one system", sources.line(pair[0].span));
        warnings.push(Diagnostic::warning(pair[1].span, message));
    }
    let is_told = |at: usize| {
        let other = &systems[at];
        let is_needed =
            other.states.iter().any(|it| systems[chosen].uses.contains(it) && !systems[chosen].states.contains(it));
        at != chosen && !other.first().is_aside && (wanted.is_none() || is_needed)
    };
    if let Some(other) = (0..systems.len()).find(|&at| is_told(at)) {
        let message = format!("system {} is read, and the differential equations here are not part of it", chosen + 1);
        warnings
            .push(Diagnostic::warning(systems[other].rows[0].span, message).help(listing("the document has these:")));
    }
    Ok(chosen)
}

/// Those that could be the model. Each test applies only if some system passes it.
fn likely(systems: &[TexSystem], totals: &FxHashSet<TexName>) -> Vec<usize> {
    let mut likely: Vec<usize> = (0..systems.len()).collect();
    let mut prefer = |test: &dyn Fn(&TexSystem) -> bool| {
        if likely.iter().any(|&at| test(&systems[at])) {
            likely.retain(|&at| test(&systems[at]));
        }
    };
    prefer(&|system| !system.is_remark(totals));
    prefer(&|system| !system.first().is_aside);
    prefer(&|system| !system.first().is_inline || system.rows.len() > 1);
    // A single equation beside a whole system is a step towards it, or a special case.
    if systems.iter().all(|system| system.rows.len() == 1 || system.first().piece == system.last().piece) {
        prefer(&|system| system.rows.len() > 1);
    }
    let outlines = |at: usize| systems[at].rows.iter().map(|row| row.outline.as_str()).collect::<FxHashSet<_>>();
    let outlines: Vec<_> = likely.iter().take(10 * limits::ERRORS).map(|&at| (at, outlines(at))).collect();
    let repeats = |(at, own): &(usize, FxHashSet<&str>)| {
        outlines.iter().any(|(other, more)| own.is_subset(more) && (other < at || own.len() < more.len()))
    };
    let repeated: Vec<usize> = outlines.iter().filter(|system| repeats(system)).map(|(at, _)| *at).collect();
    likely.retain(|at| !repeated.contains(at));
    likely
}
