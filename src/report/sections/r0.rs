//! The basic reproduction number.

use super::existence::{define, family, totals};
use crate::analysis::symbolic::{Hypothesis, Reproduction, ReproductionNumber, Status};
use crate::report::{Document, Line, Table, bad, decimal, good, math, prose, significant, spans, warning};

pub fn document(reproduction: &Reproduction) -> Document {
    let mut document = Document::new();
    totals(&mut document, &reproduction.totals);
    for invasion in &reproduction.equilibria {
        at_equilibrium(document.section(spans![math("R0"), " at ", math(&invasion.equilibrium.name)]), invasion);
    }
    if !reproduction.passed_over.is_empty() {
        let reasons = reproduction
            .passed_over
            .iter()
            .map(|one| spans!["At ", math(&one.name), prose(format!(": {}.", one.reason))]);
        document.section(spans!["Without an ", math("R0")]).list(reasons);
    }
    document
}

fn at_equilibrium(document: &mut Document, invasion: &ReproductionNumber) {
    let ReproductionNumber { equilibrium, infected, .. } = invasion;
    family(document, equilibrium);
    let states = Line::series(infected.iter().map(math), "and");
    let are = if infected.len() == 1 { "The infected state is " } else { "The infected states are " };
    document.paragraph(spans![
        are,
        states,
        ". These terms count as new infections; to choose others, put such lines in the model:"
    ]);
    let lines = invasion.new_infections.iter().map(|new| format!("infections {} = {}", new.name, new.formula));
    document.command(lines.collect::<Vec<_>>().join("\n"));
    document.prose("The infected states then grow by $F - V$, and the next-generation matrix is $NGM = F*V^(-1)$:");
    for (name, rows) in [("F", &invasion.f), ("V", &invasion.v), ("NGM", &invasion.next_generation)] {
        match &rows.concat()[..] {
            [only] => document.equation(name, only),
            _ => document.matrix(name, infected, rows.clone()),
        };
    }
    let here = invasion.value.map(|value| format!("{} at the given values", decimal(value)));
    match (&invasion.r0, here) {
        (Some(formula), here) => document
            .paragraph("Its dominant eigenvalue is")
            .remarked(format!("R0 = {formula}"), here.unwrap_or_default()),
        (None, Some(here)) => {
            document.prose(format!("Its dominant eigenvalue, $R0$, has no closed form. It is {here}."))
        }
        (None, None) => document.prose("Its dominant eigenvalue, $R0$, has no closed form."),
    };
    hypotheses(document, &equilibrium.name, &invasion.hypotheses);
    if !invasion.names.is_empty() {
        define(document.paragraph("Here"), &invasion.names);
    }
    sensitivities(document, invasion);
}

fn hypotheses(document: &mut Document, name: &str, all: &[Hypothesis]) {
    let status = |status: &Status| match status {
        Status::Holds => good("holds"),
        Status::Needs(conditions) => {
            spans![warning("holds where"), " ", Line::series(conditions.iter().map(math), "and")]
        }
        Status::Fails => bad("fails"),
        Status::Undecided => warning("undecided"),
    };
    let mut table = Table::default();
    all.iter().for_each(|one| _ = table.row([Line::from(one.label), prose(one.statement), status(&one.status)]));
    document.paragraph("The hypotheses of van den Driessche and Watmough:").table(table);
    let essential = || all.iter().filter(|one| one.essential).map(|one| &one.status);
    let conclusion = format!("${name}$ is stable if $R0 < 1$, and unstable if $R0 > 1$.");
    document.prose(if all.iter().all(|one| one.status == Status::Holds) {
        format!("So {conclusion}")
    } else if essential().all(|status| *status == Status::Holds) {
        format!("What the proof needs at the equilibrium itself holds, so {conclusion}")
    } else if essential().all(|status| matches!(status, Status::Holds | Status::Needs(_))) {
        format!("Under those conditions, {conclusion}")
    } else {
        format!("So $R0$ is not shown to decide the stability of ${name}$; `analyze` gives the conditions that do.")
    });
}

fn sensitivities(document: &mut Document, invasion: &ReproductionNumber) {
    let all = &invasion.sensitivities;
    let (valued, written) = (all.iter().any(|one| one.value.is_some()), all.iter().any(|one| one.formula.is_some()));
    if !valued && !written {
        return;
    }
    let shown =
        |cells: [Line; 3]| cells.into_iter().zip([true, valued, written]).filter(|cell| cell.1).map(|cell| cell.0);
    let mut table = Table::new(shown(["parameter", "index", "in symbols"].map(Line::from)));
    for one in all {
        let value = one.value.map(|value| significant(value, 4));
        table.row(shown(
            [Some(one.parameter.clone()), value, one.formula.clone()].map(|cell| math(cell.unwrap_or_default())),
        ));
    }
    document
        .prose("A parameter's sensitivity index is the relative change in $R0$ for a small relative change in it:")
        .table(table);
    if valued && all.iter().any(|one| one.value.is_none()) {
        document.prose("Where a number is missing, $R0$ has no derivative at the given values.");
    }
}
