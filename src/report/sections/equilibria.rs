//! The equilibria at given values.

use crate::algebra::Signs;
use crate::analysis::equilibria::{ByName, ContinuumSummary, Equilibrium, EquilibriumTable, Method, Stability};
use crate::formula::Formula;
use crate::report::{
    Document, Line, Table, bad, code, complex, counted, decimal, good, math, numeral, point, spans, warning,
};

/// With more states than this, each equilibrium has a paragraph in place of a row.
const MAX_COLUMNS: usize = 7;

pub fn document(table: &EquilibriumTable) -> Document {
    let mut document = Document::new();
    let (inside, outside): (Vec<&Equilibrium>, Vec<_>) = table.equilibria.iter().partition(|found| found.in_domain);
    let continua = |in_domain: bool, on_level: bool| {
        table
            .continua
            .iter()
            .filter(move |one| one.in_domain == in_domain && (!in_domain || one.has_starting_totals == on_level))
    };
    if continua(true, false).next().is_some() {
        document.paragraph("The equilibria are not all isolated.");
        continua(true, false).for_each(|one| continuum(&mut document, one));
    }
    totals(&mut document, table);
    continua(true, true).for_each(|one| continuum(&mut document, one));
    if let Some(headline) = headline(table, inside.len()) {
        document.paragraph(headline);
    }
    list(&mut document, table, &inside);
    let is_unbounded = |(_, [low, high]): &(String, [f64; 2])| *low <= 0.0 && high.is_infinite();
    if table.unresolved.iter().any(|sides| sides.0.len() > MAX_COLUMNS && sides.0.iter().all(is_unbounded)) {
        document.paragraph(spans![warning("There may be more."), " The search could not cover so many states."]);
    } else if !table.unresolved.is_empty() {
        document.paragraph(spans![
            warning("There may be more."),
            " None can lie anywhere else, but the search could not rule out:"
        ]);
        document.list(table.unresolved.iter().map(region));
    }
    if !table.singular_points.is_empty() {
        let points = Line::series(table.singular_points.iter().map(|at| math(point(at.values()))), "and");
        let verdict = if table.singular_points.len() == 1 {
            "a singular point, not an equilibrium"
        } else {
            "singular points, not equilibria"
        };
        document.paragraph(spans!["The equations are undefined at ", points, format!(": {verdict}.")]);
    }
    match table.outside_domain {
        _ if !outside.is_empty() || continua(false, false).next().is_some() => {
            document.paragraph(if table.outside_domain.is_some() {
                "Outside the domain:"
            } else {
                "Outside the domain, where there may be more:"
            });
            list(&mut document, table, &outside);
            continua(false, false).for_each(|one| continuum(&mut document, one));
        }
        Some(count @ 1..) => {
            let (lie, them) = if count == 1 { ("lies", "it") } else { ("lie", "them") };
            document.paragraph(spans![
                format!("{count} more {lie} outside the domain; "),
                code("--all"),
                format!(" lists {them}.")
            ]);
        }
        _ => {}
    }
    document
}

fn is_on_level(table: &EquilibriumTable) -> bool {
    table.totals.iter().any(|total| total.value.is_some())
}

fn headline(table: &EquilibriumTable, count: usize) -> Option<String> {
    let how_many = if count == 0 { "No equilibrium".into() } else { counted(count, "equilibrium", "equilibria") };
    let proof = match table.method {
        Method::Elimination => "exact elimination",
        Method::IntervalSearch => "an interval search of the whole domain",
    };
    let has_more = table.continua.iter().any(|one| one.in_domain && one.has_starting_totals == is_on_level(table));
    Some(match (count, table.unresolved.is_empty()) {
        (0, _) if has_more => return None,
        _ if has_more => format!("{how_many} besides:"),
        (0, false) => "An interval search found no equilibrium.".into(),
        (_, false) => format!("An interval search found {how_many}, and proved that each exists."),
        (0, true) if is_on_level(table) => format!("{how_many} has the starting totals."),
        (_, true) if is_on_level(table) => {
            let have = if count == 1 { "has" } else { "have" };
            format!(
                "{how_many} {have} the starting totals. Stability is among the points with those totals, which leaves out one zero eigenvalue for each."
            )
        }
        (0, true) => format!("{how_many} lies in the domain, as {proof} proves."),
        (_, true) => format!("{how_many} in the domain; {proof} proves that there is no other."),
    })
}

fn totals(document: &mut Document, table: &EquilibriumTable) {
    if table.totals.is_empty() {
        return;
    }
    let these = if table.totals.len() == 1 { "This total is" } else { "These totals are" };
    let start = if is_on_level(table) {
        ", at the starting point's value:"
    } else {
        "; give every state a starting value to pick out its equilibria:"
    };
    document.paragraph(format!("{these} conserved{start}"));
    for total in &table.totals {
        match total.value {
            Some(value) => document.equation(&total.total, numeral(value)),
            None => document.formula(&total.total),
        };
    }
}

fn continuum(document: &mut Document, continuum: &ContinuumSummary) {
    let shape = match continuum.dimension {
        1 => "A curve".into(),
        2 => "A surface".into(),
        dimension => format!("A {dimension}-dimensional continuum"),
    };
    let level = if continuum.has_starting_totals { " with the starting totals" } else { "" };
    let head = spans![format!("{shape} of equilibria{level}, through "), math(point(continuum.through.values()))];
    let body = document.entry(head.then(if continuum.equations.is_empty() { ": every point." } else { ":" }));
    continuum.equations.iter().for_each(|equation| _ = body.formula(equation));
}

pub fn stability(stability: Option<Stability>) -> Line {
    match stability {
        Some(Stability::Stable) => good("stable"),
        Some(Stability::NonHyperbolic) => warning("non-hyperbolic"),
        Some(other) => bad(other.word()),
        None => warning("undecided"),
    }
}

fn list(document: &mut Document, table: &EquilibriumTable, equilibria: &[&Equilibrium]) {
    if equilibria.is_empty() {
        return;
    }
    if table.states.len() > MAX_COLUMNS {
        return equilibria.iter().for_each(|found| entry(document, found));
    }
    let has_names = equilibria.iter().any(|found| found.name.is_some());
    let lead = has_names.then(|| Line::from(""));
    let mut rows = Table::new(
        lead.into_iter().chain(table.states.iter().map(math)).chain(["stability", "eigenvalues"].map(Line::from)),
    );
    for found in equilibria {
        let name = has_names.then(|| found.name.as_ref().map_or(Line::from(""), math));
        let verdicts = [stability(found.stability), eigenvalues(found)];
        rows.row(name.into_iter().chain(found.point.values().map(|value| math(numeral(value)))).chain(verdicts));
    }
    document.table(rows);
}

fn entry(document: &mut Document, found: &Equilibrium) {
    let present = || found.point.0.iter().filter(|(_, value)| *value != 0.0);
    let mut states = Line::join(present().map(|(name, value)| Formula::name(name).equals(numeral(*value))), ", ");
    states.push(match present().count() {
        0 => "Every state is 0.",
        count if count < found.point.0.len() => "; the other states are 0.",
        _ => ".",
    });
    let name = found.name.as_ref().map_or(Line::default(), |name| spans![math(name), ": "]);
    let body = document.entry(name.then(stability(found.stability)));
    body.paragraph(states).paragraph(spans!["Eigenvalues: ", eigenvalues(found), "."]);
}

fn eigenvalues(found: &Equilibrium) -> Line {
    let upper = found.eigenvalues.iter().filter(|z| z.im >= 0.0);
    match found.eigenvalues[..] {
        [] => "unknown: the equations may have no derivative here".into(),
        _ => Line::join(upper.map(|z| math(complex(z.re, z.im, true))), ", "),
    }
}

fn region(sides: &ByName<[f64; 2]>) -> Line {
    let side = |(name, [low, high]): &(String, [f64; 2])| match (low.is_finite(), high.is_finite()) {
        _ if decimal(*low) == decimal(*high) => {
            spans![math(name), if low == high { " at " } else { " near " }, numeral(*low)]
        }
        (true, true) => math(Formula::name(name).between(numeral(*low), numeral(*high))),
        (true, false) => math(Formula::name(name).compared(Signs::NON_NEGATIVE, numeral(*low))),
        (false, true) => math(Formula::name(name).compared(Signs::NON_POSITIVE, numeral(*high))),
        (false, false) => spans!["any ", math(name)],
    };
    Line::join(sides.0.iter().map(side), ", ")
}
