//! The basic reproduction number.

use super::existence::{exceptions, family, totals};
use super::omissions::no_number;
use super::symbols::{caveat, define};
use crate::algebra::Signs;
use crate::analysis::symbolic::{Hypothesis, HypothesisKind, Reproduction, ReproductionNumber, Status};
use crate::formula::Formula;
use crate::report::{Document, Line, Table, bad, decimal, good, math, say, spans, warning};

pub fn document(reproduction: &Reproduction) -> Document {
    let mut document = Document::new();
    totals(&mut document, &reproduction.totals);
    for invasion in &reproduction.equilibria {
        at_equilibrium(document.section(spans![math("R0"), " at ", math(&invasion.equilibrium.name)]), invasion);
    }
    if !reproduction.exceptions.is_empty() {
        exceptions(
            document.section("Special values").paragraph("The equilibria above may not be all of their kind:"),
            &reproduction.exceptions,
        );
    }
    if !reproduction.passed_over.is_empty() {
        let reasons =
            reproduction.passed_over.iter().map(|one| say!("At {}: {}.", math(&one.name), no_number(&one.reason)));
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
    let [f, v, ngm] = ["F", "V", "NGM"].map(Formula::name);
    let (growth, product) = (f.clone() - v.clone(), f * v.pow(Formula::numeral(-1)));
    document.paragraph(say!(
        "The infected states then grow by {}, and the next-generation matrix is {}:",
        growth,
        ngm.equals(product)
    ));
    for (name, rows) in [("F", &invasion.f), ("V", &invasion.v), ("NGM", &invasion.next_generation)] {
        match &rows.concat()[..] {
            [only] => document.equation(name, only),
            _ => document.matrix(name, infected, rows.clone()),
        };
    }
    let here = invasion.value.map(|value| format!("{} at the given values", decimal(value)));
    let decides_signs =
        |one: &&Hypothesis| matches!(one.statement, HypothesisKind::FNotNegative | HypothesisKind::VIsMMatrix);
    let lead = match invasion.hypotheses.iter().filter(decides_signs).all(|one| one.status == Status::Holds) {
        true => say!("Its dominant eigenvalue{} is", caveat(&invasion.confirmed)),
        false => say!("Where it has no negative entry, its dominant eigenvalue{} is", caveat(&invasion.confirmed)),
    };
    match (&invasion.r0, here) {
        (Some(formula), Some(here)) if invasion.has_negative_entry => document
            .paragraph(lead)
            .equation("R0", formula)
            .paragraph(say!("Here it has a negative entry, and $R0$, its spectral radius, is {}.", here)),
        (Some(formula), here) => {
            document.paragraph(lead).remarked(Formula::name("R0").equals(formula), here.unwrap_or_default())
        }
        (None, Some(here)) => {
            document.paragraph(say!("Its dominant eigenvalue, $R0$, has no closed form. It is {}.", here))
        }
        (None, None) => document.paragraph(say!("Its dominant eigenvalue, $R0$, has no closed form.")),
    };
    if !invasion.values.is_empty() {
        let mut table = Table::new([Line::from("equilibrium"), math("R0")]);
        for one in &invasion.values {
            table.row([
                Formula::tuple(one.point.iter().map(|&x| Formula::rounded(x, 6))),
                Formula::rounded(one.value, 6),
            ]);
        }
        document.paragraph("At the given values, each such equilibrium that is found has its own:").table(table);
    }
    hypotheses(document, &equilibrium.name, &invasion.hypotheses, invasion.threshold.is_some());
    if !invasion.names.is_empty() {
        define(document.paragraph("Here"), &invasion.names);
    }
    sensitivities(document, invasion);
}

fn hypotheses(document: &mut Document, name: &str, all: &[Hypothesis], decides: bool) {
    let status = |status: &Status| match status {
        Status::Holds => good("holds"),
        Status::Needs(conditions) => {
            spans![warning("holds where"), " ", Line::series(conditions.iter().map(math), "and")]
        }
        Status::Fails => bad("fails"),
        Status::Undecided => warning("undecided"),
    };
    let mut table = Table::default();
    all.iter().for_each(|one| _ = table.row([Line::from(one.label), statement(one.statement), status(&one.status)]));
    document.paragraph("The hypotheses of van den Driessche and Watmough:").table(table);
    let essential = || all.iter().filter(|one| one.essential).map(|one| &one.status);
    let [below, above] =
        [Signs::NEGATIVE, Signs::POSITIVE].map(|signs| Formula::name("R0").compared(signs, Formula::numeral(1)));
    let conclusion = say!("{} is stable if {}, and unstable if {}.", math(name), below, above);
    document.paragraph(if decides && all.iter().all(|one| one.status == Status::Holds) {
        say!("So {}", conclusion)
    } else if decides && essential().all(|status| *status == Status::Holds) {
        say!("What the proof needs at the equilibrium itself holds, so {}", conclusion)
    } else if decides && essential().all(|status| matches!(status, Status::Holds | Status::Needs(_))) {
        say!("Under those conditions, {}", conclusion)
    } else {
        say!("So $R0$ is not shown to decide the stability of {}; `analyze` gives the conditions that do.", math(name))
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
        let value = one.value.map(|value| Formula::rounded(value, 4));
        table.row(shown(
            [Some(Formula::name(&one.parameter)), value, one.formula.clone()]
                .map(|cell| cell.map(math).unwrap_or_default()),
        ));
    }
    document
        .paragraph(say!(
            "A parameter's sensitivity index is the relative change in $R0$ for a small relative change in it:"
        ))
        .table(table);
    if valued && all.iter().any(|one| one.value.is_none()) {
        document.paragraph(say!("Where a number is missing, $R0$ may have no derivative at the given values."));
    }
}

fn statement(kind: HypothesisKind) -> Line {
    match kind {
        HypothesisKind::InfectionsNotNegative => say!("new infections are never negative"),
        HypothesisKind::FNotNegative => say!("$F$ has no negative entry"),
        HypothesisKind::NoOutflowWhenEmpty => say!("nothing leaves an empty state"),
        HypothesisKind::OnlyInfectedStates => say!("new infections enter only infected states"),
        HypothesisKind::NoSpontaneousInfection => say!("without infection, none appears"),
        HypothesisKind::VIsMMatrix => say!("$V$ is a non-singular M-matrix"),
        HypothesisKind::OtherStatesStable => say!("the equilibrium is stable in the other states"),
    }
}

impl serde::Serialize for HypothesisKind {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        statement(*self).serialize(serializer)
    }
}
