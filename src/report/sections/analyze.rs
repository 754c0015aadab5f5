//! The whole study of a model, in the order of a paper.

use super::symbols::named;
use super::{epidemic, equilibria, existence, global, omissions, overview, stability};
use crate::analysis::equilibria::{Equilibrium, EquilibriumTable, Stability};
use crate::analysis::symbolic::StabilityClass;
use crate::formula::Formula;
use crate::model::Model;
use crate::report::{Document, Line, code, math, say, spans};
use crate::study::{DecidingConditions, Study};

/// The equations of a larger model are not repeated.
const MAX_REPEATED: usize = 12;
/// Of more equilibria than this, only the stable ones are listed.
const MAX_LISTED: usize = 24;
/// No more conditions than this are given as the reason for anything.
const MAX_REASONS: usize = 3;

/// With an overview and the model itself first. The steps of proofs are there only if asked for.
pub fn standalone(model: &Model, study: &Study, explain: bool) -> Document {
    let mut whole = Document::new();
    let overview = overview::document(study);
    let title = model.title.as_deref();
    let heading = if overview.is_empty() { title } else { None };
    if !overview.is_empty() {
        whole.section(title.unwrap_or("At a glance")).append(overview);
    }
    if model.dimension() <= MAX_REPEATED {
        whole.section(heading.unwrap_or("The model")).append(super::model::document(model));
    }
    whole.append(document(model, study));
    if !explain && whole.close_folds() {
        whole
            .paragraph(say!("`--explain` shows the working of the bifurcations and the proofs of the global results."));
    }
    whole
}

pub fn document(model: &Model, study: &Study) -> Document {
    let mut document = Document::new();
    let parts = [
        (
            "The epidemic",
            study.global.as_ref().map(|global| epidemic::document(&study.symbolic, global)).unwrap_or_default(),
        ),
        ("The domain", existence::domain(&study.symbolic)),
        ("Equilibria", existence::equilibria(&study.symbolic)),
        ("Local stability", stability::document(model, &study.symbolic)),
        ("Thresholds", stability::thresholds(model, &study.symbolic)),
        ("At the given values", study.at_values.as_ref().map(|table| at_values(study, table)).unwrap_or_default()),
        ("Global behaviour", study.global.as_ref().map(global::document).unwrap_or_default()),
        ("Left out", left_out(study)),
    ];
    for (title, part) in parts.into_iter().filter(|(_, part)| !part.is_empty()) {
        document.section(title).append(part);
    }
    document
}

fn at_values(study: &Study, table: &EquilibriumTable) -> Document {
    // The count of those outside the domain points to `equilibria --all`, which is not this command's flag.
    let mut named = EquilibriumTable { outside_domain: None, ..table.clone() };
    for decision in study.decisions.iter().rev() {
        if let Some(place) = decision.equilibrium.filter(|&place| table.equilibria[place].name.is_none()) {
            named.equilibria[place].name = Some(decision.name.clone());
        }
    }
    let mut document = Document::new();
    if named.equilibria.len() > MAX_LISTED {
        let stable = || named.equilibria.iter().filter(|found| found.stability == Some(Stability::Stable));
        let (all, count) = (named.equilibria.len(), stable().count());
        document.paragraph(say!(
            "`nullcline equilibria` lists {} equilibria in the domain. The stable ones number {}.",
            all.to_string(),
            count.to_string()
        ));
        document.list(stable().take(MAX_LISTED).map(point));
    } else {
        document.append(equilibria::document(&named));
    }
    if let Some(count @ 1..) = table.outside_domain {
        let lie = if count == 1 { "lies" } else { "lie" };
        document.paragraph(say!(
            "{} more {} outside the domain: see `nullcline equilibria --all`.",
            count.to_string(),
            lie
        ));
    }
    let reasons: Vec<Line> = study.decisions.iter().filter_map(|decision| reason(study, table, decision)).collect();
    document.paragraph(if reasons.is_empty() { "" } else { "By the conditions above:" }).list(reasons);
    document
}

fn reason(study: &Study, table: &EquilibriumTable, decision: &DecidingConditions) -> Option<Line> {
    let family = study.symbolic.equilibria.iter().find(|family| family.name == decision.name)?;
    let listed = |conditions: &[Formula], verb: &str| {
        let more = conditions.len().saturating_sub(MAX_REASONS);
        let all =
            conditions.iter().take(MAX_REASONS).map(math).chain((more > 0).then(|| format!("{more} more").into()));
        spans![Line::series(all, "and"), " ", verb, if conditions.len() == 1 { "s." } else { "." }]
    };
    let name = named(&decision.name);
    let Some(found) = decision.equilibrium.map(|place| &table.equilibria[place]) else {
        return Some(match &decision.fails[..] {
            [] => spans![name, " does not exist: its equations have no solution that meets its conditions."],
            fails => spans![name, " does not exist: ", listed(fails, "fail")],
        });
    };
    let several = study.decisions.iter().filter(|other| other.name == decision.name).count() > 1;
    let name = if several { spans![name, " at ", point(found)] } else { name };
    let symbols = family.stability.as_ref()?;
    let always = symbols.confirmed.is_confirmed().then_some(&symbols.verdict);
    Some(match (&symbols.verdict, found.stability? == Stability::Stable) {
        (StabilityClass::When, true) if !decision.holds.is_empty() => {
            spans![name, " is stable: ", listed(&decision.holds, "hold")]
        }
        (StabilityClass::When, false) if !decision.fails.is_empty() => {
            spans![name, " is not stable: ", listed(&decision.fails, "fail")]
        }
        (_, true) if always == Some(&StabilityClass::Always) => spans![name, " is stable, as always."],
        (StabilityClass::Unstable { .. } | StabilityClass::Never { .. }, false) if always.is_some() => {
            spans![name, " is not stable, as always."]
        }
        _ => return None,
    })
}

fn left_out(study: &Study) -> Document {
    let mut items: Vec<Line> = study.symbolic.left_out.iter().map(omissions::sentence).collect();
    if let Some(first) = study.unvalued.first() {
        let names = Line::series(study.unvalued.iter().map(math), "and");
        let how = say!(". Give values with `par`, or as in {}.", code(format!("-p {first}=1")));
        items.push(spans!["The equilibria at given values: there is no value for ", names, how]);
    }
    let mut document = Document::new();
    document.list(items);
    document
}

pub(super) fn point(found: &Equilibrium) -> Line {
    math(Formula::tuple(found.point.values().map(|x| Formula::rounded(x, 6))))
}
